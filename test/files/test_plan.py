import csv
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from cranes import SITE, SITE_LIFT, SITE_ZONES

from crane_trajectory_planner.errors import InputError, VerificationError
from crane_trajectory_planner.files import read_plan, write_plan
from crane_trajectory_planner.model.crane import Drives
from crane_trajectory_planner.model.options import Load, Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.planning import plan_lift

STORED = Path(__file__).with_name("samples") / "format-1"
OPTIONS = Options(optimizer="sweep", select="fastest", load=Load(mass=900), site=SITE_ZONES)


@pytest.fixture(scope="module")
def plan():
    crane = replace(SITE, drives=Drives(2e7, 400, 0.8))
    return replace(plan_lift(SITE_LIFT, crane, OPTIONS), notes=("Mind the “gap”.",))


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copytree(STORED, tmp_path / "stored"))


def keys(data):
    if isinstance(data, dict):
        return {f"{key}.{inner}" for key, each in data.items() for inner in {"", *keys(each)}}
    return {key for each in data for key in keys(each)} if isinstance(data, list) else set()


def test_a_written_plan_reads_back_exactly(plan, tmp_path):
    write_plan(plan, tmp_path, report=False)
    read = read_plan(str(tmp_path))
    for name in ("crane", "path", "options", "operations", "notes", "stopped_at"):
        assert getattr(read, name) == getattr(plan, name)
    assert read.verification.checks == plan.verification.checks
    assert np.array_equal(read.trajectory.acceleration, plan.trajectory.acceleration)


def test_a_plan_that_moves_nothing_reads_back(tmp_path):
    path = LiftPath([((10, 0, 25), True, 0.5)], cartesian=True)
    write_plan(plan_lift(path, SITE), tmp_path, report=False)
    assert (read_plan(tmp_path).duration, read_plan(tmp_path).path) == (0, path)


def test_the_files_keep_their_contract(plan, tmp_path):
    write_plan(plan, tmp_path, report=False)
    data = json.loads((tmp_path / "plan.json").read_text(), parse_constant=pytest.fail)
    header, *rows = csv.reader((tmp_path / "trajectory.csv").read_text().splitlines())
    samples = np.array(rows, float)
    assert header == (STORED / "trajectory.csv").read_text().splitlines()[0].split(",")
    assert (samples[0, 0], samples[-1, 0]) == (0, data["duration"])
    assert 0 < np.diff(samples[:, 0]).min() <= np.diff(samples[:, 0]).max() <= 0.1
    assert {each["start_time"] for each in data["operations"]} <= set(samples[:, 0])
    assert np.array_equal(samples[:, -2:], plan.verification.swing)
    assert data["energy"]["kwh"] > 0
    assert keys(data) >= keys(json.loads((STORED / "plan.json").read_text()))


def test_an_old_report_never_stays_beside_a_new_plan(stored):
    write_plan(read_plan(stored), stored)
    assert "<html" in (stored / "report.html").read_text(encoding="utf-8")
    write_plan(read_plan(stored), stored, report=False)
    assert sorted(file.name for file in stored.iterdir()) == ["plan.json", "trajectory.csv"]


def test_a_stored_plan_with_a_change_of_course_is_still_read():
    (change,) = read_plan(STORED.with_name("format-1-changed")).changes
    assert (change.new_obstacles, change.former_berth.heading) == ((0,), 0)


@pytest.mark.parametrize("damage", [{"waypoint": 99}, {"new_obstacles": [1]}])
def test_a_change_that_names_what_the_plan_lacks_is_refused(tmp_path, damage):
    file = Path(shutil.copytree(STORED.with_name("format-1-changed"), tmp_path / "a"), "plan.json")
    data = json.loads(file.read_text())
    data["changes"][0] |= damage
    file.write_text(json.dumps(data))
    with pytest.raises(InputError, match="change 1 lies outside"):
        read_plan(file.parent)


def test_a_plan_stored_in_format_1_is_still_read():
    plan = read_plan(STORED)
    assert [each.axis for each in plan.operations] == ["hoist", "trolley"]
    assert (plan.options.load.mass, plan.options.site) == (900, SITE_ZONES)
    assert list(plan.trajectory.position[-1]) == [0, 18.1, 5]


def test_a_stored_verdict_is_not_trusted(stored):
    data = json.loads((stored / "plan.json").read_text())
    data["crane"]["hoist"]["max_speed"] = 0.01
    (stored / "plan.json").write_text(json.dumps(data))
    with pytest.raises(VerificationError, match="hoist"):
        read_plan(stored)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "format is '2'"),
        ({"duration": 1}, "not this plan's"),
        ({"crane": None}, "crane is missing"),
        ({"path": {"cartesian": False, "waypoints": []}}, "the path is empty"),
        ({"options": {"seed": "one"}}, "seed must be a number"),
        ({"options": {"sead": 1}}, "did you mean 'seed'"),
        ({"options": []}, "options must hold keys"),
        ({"operations": [{"axis": "hoist"}]}, "operations.1.start_time is missing"),
        ({"stopped_at": "soon"}, "stopped_at must be a finite number"),
    ],
)
def test_a_damaged_plan_is_refused(stored, change, message):
    file = stored / "plan.json"
    file.write_text(json.dumps(json.loads(file.read_text()) | change))
    with pytest.raises(InputError, match=f"plan.json: .*{message}"):
        read_plan(stored)


@pytest.mark.parametrize("text", ["", "{", "[]", "[" * 100_000], ids=len)
def test_what_is_no_plan_is_refused(stored, text):
    (stored / "plan.json").write_text(text)
    with pytest.raises(InputError, match=r"plan\.json"):
        read_plan(stored)
