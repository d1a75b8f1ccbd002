import re

import pytest
from cranes import path_in_degrees

from crane_trajectory_planner.errors import PathError
from crane_trajectory_planner.files import read_path

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*columns passed over. 'id'")

HEADER = "slew_deg,trolley_m,hoist_m"
JOINTS = (0, 20, 40), (0, 20, 10), (90, 20, 10), (90, 20, 40)
ROWS = "0,20,40\n0,20,10\n90,20,10\n90,20,40\n"
PATH = path_in_degrees(*JOINTS)


def labelled(*labels):
    rows = (f"{label},{row}\n" for label, row in zip(labels, ROWS.split(), strict=True))
    return f"id,{HEADER},stop\n{''.join(rows)}"


def test_rows_labelled_with_a_number_sign_are_waypoints_however_short(saved):
    content = labelled("#1", "#2", "#3", "#4").replace("40\n", "40,yes\n")
    waypoints = read_path(saved(content)).waypoints
    assert [each.position for each in waypoints] == [each.position for each in PATH.waypoints]
    assert [each.stop for each in waypoints] == [True, False, False, True]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (labelled(1, "#2", 3, 4), "line 3: '#2' may be a label or the start of a comment"),
        (labelled(1, "// hoist up", 3, 4), "line 3.*may be a label"),
        (labelled("#1", "#2", "#3", "#4") + "#5,90", "line 6.*an empty cell"),
        (labelled("a", "b", "c", "Sum"), "line 5: 'Sum' is not the sum of the values above"),
        (f"0,20,50\n{HEADER}\n{ROWS}", "line 1: these values stand above the header"),
        (f"{HEADER}\n{ROWS}####,20,30", "line 6.*'####'"),
    ],
    ids=["one mark", "slashes", "cut short", "no total", "above the header", "too wide"],
)
def test_a_row_that_may_be_a_waypoint_is_never_dropped(saved, content, message):
    with pytest.raises(PathError, match=message):
        read_path(saved(content))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (labelled(*"abcd") + "Sum,180,80,100", "line 6 passed over as a total: 'Sum,180,80,100'"),
        (labelled(*"abcd") + "Total:,,,100", "line 6 passed over as a total"),
        (f"{HEADER}\n{ROWS}Total,80,100", "line 6 passed over as a total"),
        (f"Tower B\n{HEADER}\n{ROWS}", r"lines passed over: 1 \('Tower B'\)"),
        (f"{HEADER}\n{ROWS}# 45,20,40", r"lines passed over: 6 \('# 45,20,40'\)"),
        (labelled(*"abcd") + "then wait,,,", r"lines passed over: 6 \('then wait'\)"),
    ],
    ids=["total", "part total", "total in place", "title", "commented out", "no values"],
)
def test_a_row_that_is_passed_over_is_named(saved, content, message):
    with pytest.warns(UserWarning, match="passed over") as notes:
        assert read_path(saved(content)) == PATH
    assert any(re.search(message, str(each.message)) for each in notes)


def test_comments_rules_and_repeated_headers_need_no_warning(saved):
    content = f"sep=,\n#\n# lift 4\n{HEADER}\n---,---,---\n{ROWS}// done, at last\n{HEADER}\n#####"
    assert read_path(saved(content)) == PATH
