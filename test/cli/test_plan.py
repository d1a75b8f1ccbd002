import json
import re
from math import radians
from pathlib import Path

import pytest
from cranes import REFERENCE_LIFT, SITE_ZONES

from crane_trajectory_planner.cli import plan as command
from crane_trajectory_planner.files import read_plan
from crane_trajectory_planner.model.options import Load

QUICK = "--crane scale.yaml --optimizer sweep --select fastest --no-report"
HEADER = "slew_deg,trolley_m,hoist_m\n"


def test_the_reference_lift_is_planned_printed_and_written(crane_plan):
    result = crane_plan("plan examples/reference-lift.csv --crane terex-sk415-20-scale --out a/b")
    plan = read_plan("a/b")
    assert (result.status, result.err) == (0, "")
    assert (plan.path, len(plan.operations)) == (REFERENCE_LIFT, 9)
    assert result.out.startswith("#  axis")
    assert re.search(r"^3 +slew +83 -> 66 deg ", result.out, re.MULTILINE)
    assert f"Verified: {plan.duration:.2f} s, effort {plan.effort:.3f}" in result.out
    assert "rad " not in result.out
    assert "<html" in Path("a/b/report.html").read_text(encoding="utf-8")


def test_the_same_seed_writes_the_same_files(crane_plan):
    line = "plan short.csv --crane scale.yaml --profile bezier --seed 5 --evaluations 300"
    for out in "ab":
        crane_plan(f"{line} --no-report --out {out}")
    for name in ("trajectory.csv", "plan.json"):
        assert Path("a", name).read_bytes() == Path("b", name).read_bytes()


def test_without_out_nothing_is_written(crane_plan):
    before = set(Path().iterdir())
    assert "Not saved" in crane_plan(f"plan short.csv {QUICK}").out
    assert set(Path().iterdir()) == before


def test_the_load_and_the_site_reach_the_plan(crane_plan):
    result = crane_plan(
        "plan examples/site-lift.csv --crane terex-ctt-222-10 --select fastest --no-report "
        "--load-mass 900 --load-area 2 --wind 3 --site examples/site-zones.yaml --out lift"
    )
    options = read_plan("lift").options
    assert (options.load, options.wind, options.site) == (Load(mass=900, area=2), 3, SITE_ZONES)
    assert "kWh" in result.out


def test_a_cartesian_path_in_a_corridor_is_planned_and_then_passes_verify(crane_plan):
    Path("xyz.csv").write_text("x_m,y_m,z_m\n2,0,2\n2,0,2.5\n2,0.5,2.5")
    assert "combined" in crane_plan(f"plan xyz.csv {QUICK} --corridor 0.1 --out lift").out
    line = "verify lift/trajectory.csv --crane scale.yaml --path xyz.csv"
    assert crane_plan(f"{line} --corridor 0.1").status == 0
    assert crane_plan(f"{line} --corridor 0.01").status == 3


def test_a_negative_initial_swing_is_read_in_degrees(crane_plan):
    assert crane_plan(f"plan short.csv {QUICK} --initial-swing -1,0.5 --out lift").status == 0
    assert read_plan("lift").options.initial_swing == (radians(-1), radians(0.5), 0, 0)


def test_notes_are_warnings_on_standard_error(crane_plan):
    Path("far.csv").write_text(f"{HEADER}170,2,3\n-170,2,3")
    result = crane_plan(f"plan far.csv {QUICK} --out lift")
    [note] = json.loads(Path("lift/plan.json").read_text())["notes"]
    assert (result.status, result.err) == (0, f"crane-plan: warning: {note}\n")


def test_a_wrapped_slew_is_told_of_unwrap_which_takes_the_short_way(crane_plan):
    Path("wrapped.csv").write_text(f"{HEADER}179,2,3\n-179,2,3")
    warning = crane_plan(f"plan wrapped.csv {QUICK}").err
    assert re.search("slews 358 degrees.*--unwrap", warning)
    result = crane_plan(f"plan wrapped.csv {QUICK} --unwrap --out lift")
    assert (result.status, result.err) == (0, "")
    assert read_plan("lift").trajectory.position[-1, 0] == pytest.approx(radians(181))


def test_what_a_reader_passes_over_is_a_warning(crane_plan):
    Path("more.csv").write_text(f"dwell_s,{HEADER}60,10,2,3")
    result = crane_plan(f"plan more.csv {QUICK}")
    assert result.status == 0
    assert result.err == "crane-plan: warning: more.csv: columns passed over: 'dwell_s'\n"


def test_nothing_to_do_is_a_success(crane_plan):
    Path("here.csv").write_text(f"{HEADER}10,2,3")
    result = crane_plan("plan here.csv --crane scale.yaml --out lift")
    assert (result.status, read_plan("lift").duration) == (0, 0)


@pytest.mark.parametrize(
    ("rows", "old", "new", "message"),
    [
        ("", "", "", "the path is empty"),
        ("0,2,3\n0,nan,3", "", "", "line 3"),
        ("0,2,3\n0,9,3", "", "", "waypoint 2.*trolley"),
        ("0,2,3\n0,2,6", "jib_height: 6.55", "jib_height: 5", "waypoint 2.*ground"),
        ("0,2,3", "max_speed: 0.25, ", "", "trolley.max_speed is missing"),
        ("0,2,3", "max_speed: 0.25", "max_speed: -1", "trolley.max_speed must be positive"),
    ],
    ids=["empty", "NaN", "out of range", "below ground", "missing limit", "negative limit"],
)
def test_a_bad_file_is_one_line_of_error_and_writes_nothing(crane_plan, rows, old, new, message):
    Path("bad.csv").write_text(HEADER + rows)
    Path("scale.yaml").write_text(Path("scale.yaml").read_text().replace(old, new))
    result = crane_plan(f"plan bad.csv {QUICK} --out lift")
    assert (result.status, result.out) == (2, "")
    assert re.fullmatch(f"crane-plan: error: .*{message}.*\n", result.err)
    assert not Path("lift").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--within 60", "not allowed with argument --select"),
        ("--profile splin", "did you mean 'spline'"),
        ("--load-mass -5", "--load-mass must be at least 0"),
        ("--load-mass 2ton", "cannot be in 'ton'; a mass is in kg or t or lb"),
        ("--load-mass 2m", "--load-mass: the value cannot be in 'm'"),
        ("--load-mass 4,800kg", "may mean 4.8 or 4800"),
        ("--wind nan", "must be a finite number, not 'nan'"),
        ("--seed 1.5", "--seed"),
        ("--initial-swing 1", "--initial-swing needs two angles"),
        ("--initial-swing 90,0", "within 28.6 degrees"),
        ("--site absent.yaml", "cannot read absent.yaml"),
        ("--crane site_crane", "did you mean 'site-crane'"),
        ("--crane potain-md-1600", "set --load-mass"),
        ("--out=", "name is empty"),
        ("--corr 1", "unrecognized"),
    ],
)
def test_a_bad_flag_is_named(crane_plan, flags, message):
    result = crane_plan(f"plan short.csv {QUICK} {flags}")
    assert (result.status, result.out) == (2, "")
    assert message in result.err


def test_an_unwritable_folder_is_found_before_planning(crane_plan, monkeypatch):
    monkeypatch.setattr(command, "plan_lift", lambda *_, **__: pytest.fail("it planned"))
    result = crane_plan(f"plan short.csv {QUICK} --out short.csv/lift")
    assert result.status == 2
    assert "cannot write into short.csv/lift" in result.err


def test_no_safe_plan_leaves_the_earlier_one_as_it_was(crane_plan, lift):
    before = {file: file.read_bytes() for file in lift.iterdir()}
    result = crane_plan("plan short.csv --crane scale.yaml --optimizer sweep --within 1 --out lift")
    assert (result.status, result.out) == (3, "")
    assert "1 s" in result.err
    assert {file: file.read_bytes() for file in lift.iterdir()} == before
