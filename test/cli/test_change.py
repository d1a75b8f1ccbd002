from pathlib import Path

import pytest
from sites import PICK, round_the_tower, undersides

from crane_trajectory_planner.files import read_plan, write_plan

SITE = """
clearance: 1
zones: [{name: lorry, box: {center: [22, -20, 0], size: [4, 3, 6]}}]
"""


def test_a_stored_route_gets_a_new_target_on_a_new_site_and_can_be_changed_again(crane_plan):
    write_plan(round_the_tower(), "route", report=False)
    Path("later.yaml").write_text(SITE)
    flags = "--site later.yaml --to-heading 90 --out changed"
    result = crane_plan(f"change route --at 20 --to 10,30,0 {flags}")
    changed = read_plan("changed")

    assert result.status == 0
    assert "The change takes over at 20.00 s" in result.out
    assert "no longer has model 'tower'" in result.err
    assert undersides(changed)[[0, -1]].ravel() == pytest.approx([*PICK, 10, 30, 0], abs=0.01)
    assert changed.options.to_heading == pytest.approx(1.5708, abs=1e-4)
    assert "Its course changes at 20.00 s" in Path("changed/report.html").read_text()
    assert crane_plan("change changed --at 25 --to 14,30,0 --no-report --out again").status == 0
    assert [each.new_obstacles for each in read_plan("again").changes] == [(0,), ()]


def test_a_stored_lift_takes_a_new_path(crane_plan, lift):
    slew, trolley, hoist = read_plan(lift).path.positions[0].tolist()
    end = read_plan(lift).path.positions[1].tolist()
    rows = [(slew, trolley, hoist), end, (end[0] + 0.2, *end[1:])]
    lines = ["slew_rad,trolley_m,hoist_m", *(",".join(map(repr, row)) for row in rows)]
    Path("new.csv").write_text("\n".join(lines))

    assert crane_plan(f"change {lift} --at 0.5 --path new.csv --no-report --out new").status == 0
    assert read_plan("new").trajectory.position[-1] == pytest.approx(rows[-1])


@pytest.mark.parametrize(
    ("line", "why"),
    [
        ("--at 1 --out b", "one of the arguments --to --path is required"),
        ("--at 1 --to 1,1,1 --path far.csv --out b", "not allowed with"),
        ("--at 1 --to 1,1,1 --out b", "load's size"),
        ("--at 1 --to 1,1,1 --unwrap --out b", "only to a --path"),
        ("--at 1 --path far.csv --out b", "m from where the load is at 1.00 s"),
        ("--at 999 --path far.csv --out b", "the time of the change"),
        ("--at 1 --path far.csv --out ./lift", "would replace the plan"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(crane_plan, lift, line, why):
    Path("far.csv").write_text("slew_deg,trolley_m,hoist_m\n170,5,1\n170,6,1\n")
    result = crane_plan(f"change {lift} {line}")

    assert (result.status, result.out) == (2, "")
    assert why in result.err
    assert not Path("b").exists()
    assert not read_plan(lift).changes
