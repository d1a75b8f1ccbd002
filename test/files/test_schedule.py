import math
import runpy
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from days import write_day
from sites import block

from crane_trajectory_planner import InputError, Load, Options
from crane_trajectory_planner.files.names import folder_name
from crane_trajectory_planner.files.schedule import MAX_ROWS, read_schedule
from crane_trajectory_planner.model.building import Element
from crane_trajectory_planner.model.site import Site

EXAMPLES = Path(__file__).parents[2] / "examples"
SURVEY = (
    "Mark;Pick E (m);Pick N (m);Pick RL (m);Set E (m);Set N (m);Set RL (mm);Set heading (°);"
    "L (m);W (m);H (m);Weight (t);Rigging (kg);Slings (m);Rigging (min);De-rig (min)\n"
    "12;30,5;31;0;59,1;45,6;9400;270;6;1,2;0,2;2,1;60;4;2;3\n"
)
SLAB = replace(
    block("floor", (10, 20, 3), (11.2, 26, 3.2)),
    elements=(Element("0slab", "IfcSlab"),),
    element_of_face=block("", (0, 0, 0), (1, 1, 1)).faces[:, 0] * 0,
)
WITH_A_SLAB = Options(site=Site((), models=(SLAB,)))
BY_ELEMENT = {"element": "0slab"} | dict.fromkeys(
    ("to_x_m", "to_y_m", "to_z_m", "load_length_m", "load_width_m", "load_height_m"), ""
)


def require_the_survey_row(row):
    task, details = row.task, row.details
    assert (details.id, details.rigging_mass, details.rig_time, details.unrig_time) == (
        "12",
        60,
        120,
        180,
    )
    assert (task.pick, task.placement.point) == ((30.5, 31, 0), (59.1, 45.6, 9.4))
    assert task.options.load == Load(mass=2160, sling_length=4, size=(6, 1.2, 0.2))
    assert task.options.to_heading == pytest.approx(-math.pi / 2)


def test_survey_headers_are_read_in_their_units(saved):
    (row,) = read_schedule(saved(SURVEY), Options())
    require_the_survey_row(row)


def test_a_workbook_with_a_title_and_a_total_gives_the_same(tmp_path):
    header, values = (line.split(";") for line in SURVEY.splitlines())
    book, numbers = openpyxl.Workbook(), [float(each.replace(",", ".")) for each in values]
    for cells in (["Lift schedule, week 12"], [], header, numbers, ["Total", *[None] * 10, 2.1]):
        book.active.append(cells)
    book.save(tmp_path / "day.xlsx")
    with pytest.warns(UserWarning, match="passed over"):
        (row,) = read_schedule(tmp_path / "day.xlsx", Options())
    require_the_survey_row(row)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"load_mass_kg": ""}, "the weight is missing; fill in 'load_mass_kg'"),
        ({"load_mass_kg": "tbc"}, "'load_mass_kg' needs a finite number, not 'tbc'"),
        ({"load_mass_kg": 0}, "give the load's true weight"),
        ({"id": "a"}, "the id 'a' is repeated from line 2; give this lift an id of its own"),
        ({"id": ""}, "this lift has no id"),
        ({"id": "x" * 201}, "shorten it to 200"),
        ({"to_z_m": ""}, "the set point is missing; fill in 'to_z_m'"),
        ({"load_width_m": -1}, "load_size must be 0.001 to 200 m"),
        ({"sling_length_m": ""}, "the slings' length is missing"),
        ({"rig_time_s": "05:00"}, "may be hours or minutes"),
        ({"from_y_m": 10, "from_heading_deg": 90}, "and lift 'A' has 0.0 deg"),
        ({"rig_time_s": -5}, "'rig_time_s' must be 0 to"),
        (
            BY_ELEMENT | {"element": "0SLAB"},
            "the element '0SLAB' is in none of .*; copy the GlobalId",
        ),
        (BY_ELEMENT | {"to_z_m": 3.2}, "'to_z_m' is 3.200 m, and the model has 3.000 m"),
        (BY_ELEMENT | {"to_heading_deg": 0}, "the model has 90.0 deg"),
    ],
)
def test_a_bad_row_fails_alone_with_its_line_and_the_remedy(tmp_path, changes, message):
    file = write_day(tmp_path / "day.csv", {}, {"id": "B"} | changes, {"id": "C"})
    first, bad, last = read_schedule(file, replace(WITH_A_SLAB, load=Load(mass=1)))
    assert (first.task.pick, last.task.pick) == ((20, -10, 0),) * 2
    assert str(bad.task).count("day.csv") == 1
    with pytest.raises(InputError, match=f"day.csv, line 3: .*{message}"):
        raise bad.task


def test_an_element_gives_size_heading_and_set_point_and_is_set_down_once(tmp_path):
    file = write_day(tmp_path / "day.csv", BY_ELEMENT, BY_ELEMENT | {"id": "B"})
    first, second = read_schedule(file, WITH_A_SLAB)
    assert first.task.placement.point == (10.6, 23, 3)
    assert first.task.options.load.size == (6, 1.2, 0.2)
    assert first.task.options.to_heading == pytest.approx(math.pi / 2)
    assert "the element '0slab' is repeated from line 2" in str(second.task)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Weight (t)", "Weight", "has no unit"),
        ("Weight (t)", "Notes", "no column for load_mass"),
        ("Rigging (kg)", "Spreader (kg)", "may describe the load"),
        ("Rigging (kg)", "Rigging", "may describe the load"),
        ("Rigging (kg)", "Forecast (km/h)", "may describe the load"),
        ("Set heading (°)", "Rot (deg)", "may describe the load"),
        ("Set heading (°)", "Bearing (°)", "may describe the load"),
        ("Pick N (m)", "Pick Northing (m);Pick Y (m)", "both give from_y"),
    ],
)
def test_a_header_that_could_be_misread_fails_the_file(saved, old, new, message):
    with pytest.raises(InputError, match=f"line 1: .*{message}"):
        read_schedule(saved(SURVEY.replace(old, new)), Options())


def test_a_load_is_picked_up_again_as_it_stands_and_alone_from_its_stack(tmp_path):
    plate = {"load_height_m": 0.02, "to_heading_deg": 90}
    stack = [plate | {"id": n, "to_z_m": 0.02 * n} for n in range(3)]
    again = plate | {"from_y_m": 10, "from_z_m": 0.04, "to_x_m": 30, "load_mass_kg": 200}
    tasks = [
        row.task for row in read_schedule(write_day(tmp_path / "day.csv", *stack, again), Options())
    ]
    assert [task.source for task in tasks] == [None, None, None, 2]
    assert tasks[-1].options.from_heading == pytest.approx(math.pi / 2)
    assert tasks[-1].notes == ("this load weighed 2000 kg when lift '2' set it down",)


def test_a_column_that_is_passed_over_is_named_on_each_sheet(tmp_path):
    with pytest.warns(UserWarning, match="columns passed over: 'Area'"):
        (row,) = read_schedule(write_day(tmp_path / "day.csv", {"Area": "Zone B"}), Options())
    assert row.task.notes == ("the schedule's columns passed over: 'Area'",)


def test_the_options_stand_in_for_missing_columns(saved):
    file = saved("id,from_x_m,from_y_m,from_z_m,to_x_m,to_y_m,to_z_m\nA,1,2,3,4,5,6")
    options = Options(load=Load(mass=500, sling_length=2, size=(1, 1, 1)), wind=3)
    with pytest.warns(UserWarning, match="no rig_time or unrig_time"):
        (row,) = read_schedule(file, options)
    assert row.task.options == options


def test_too_many_rows_are_refused(tmp_path):
    with pytest.raises(InputError, match=f"limit of {MAX_ROWS}"):
        read_schedule(write_day(tmp_path / "day.csv", *[{}] * (MAX_ROWS + 1)), Options())


def test_an_id_names_one_folder_inside_the_day():
    plain = ["S3-13", "Träger 2.1", "壁_1"]
    others = ["../x", "a/b", "a\\b", "..", ".git", "-rf", "CON", "nul.txt", "Common", "é" * 200]
    names = [folder_name(each, {"common"}) for each in plain + others]
    assert names[:3] == plain
    assert len({*names, *others}) == len(names) + len(others)
    assert all(Path(name).name == name and name[0].isalnum() for name in names)
    assert max(len(name.encode()) for name in names) < 255


def test_the_example_day_is_what_its_script_writes_and_spans_three_storeys(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    script = runpy.run_path(str(EXAMPLES / "make_precast_day.py"))
    assert script["SCHEDULE_FILE"].read_text() == script["csv_text"]()
    rows = read_schedule(script["SCHEDULE_FILE"], Options())
    assert len([row.task.placement for row in rows]) >= 40
    assert {row.details.description[-1] for row in rows} == {"3", "4", "5"}
