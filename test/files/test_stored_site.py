import hashlib
import io
import json
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from cranes import SITE
from model_files import BOX_TRIANGLES, box_corners

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files import read_plan, write_plan
from crane_trajectory_planner.model.building import Element, Model
from crane_trajectory_planner.model.options import Load, Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.model.site import Cylinder, Site
from crane_trajectory_planner.planning import plan_lift

OF_A_SCHEDULE = Path(__file__).with_name("samples") / "format-1-of-a-schedule"
FACES = np.int32(BOX_TRIANGLES)
WALL = Element("0" * 22, "IfcWall 'Süd'")
BUILT_UP = Site(
    (Cylinder("pile", (9.1, 9.2), 1, -2),),
    clearance=0.5,
    models=(
        Model("block", box_corners() + 30.1, FACES, (WALL,), np.zeros(12, np.int32)),
        Model("../shed", box_corners() - 20.3, FACES),
    ),
    crane_pose=Pose((500_000.1, 5_800_000.2, 100), 0.3),
)
OPTIONS = Options(
    optimizer="sweep",
    select="fastest",
    load=Load(mass=900, sling_length=3, size=(4, 1.2, 0.4)),
    site=BUILT_UP,
    to_heading=0.2,
)


@pytest.fixture(scope="module")
def plan():
    points = BUILT_UP.crane_pose.to_site([(20, 0, 25), (20, 0, 26)])
    return plan_lift(LiftPath(points, cartesian=True), SITE, OPTIONS)


@pytest.fixture
def folder(plan, tmp_path):
    write_plan(plan, tmp_path, report=False)
    return tmp_path


def test_a_plan_keeps_the_geometry_that_it_was_verified_against(plan, folder):
    read = read_plan(folder)
    assert (read.options, read.path, read.path.in_crane_base) == (OPTIONS, plan.path, True)
    assert [model.element_at(3) for model in read.options.site.models] == [WALL, None]
    assert read.verification.checks == plan.verification.checks


def test_old_geometry_never_stays_beside_a_new_plan(plan, folder):
    open_site = replace(OPTIONS, site=replace(BUILT_UP, models=()))
    write_plan(replace(plan, options=open_site), folder, report=False)
    assert (read_plan(folder).options, (folder / "site.npz").exists()) == (open_site, False)


def test_a_plan_without_its_own_geometry_is_refused(folder):
    file = folder / "site.npz"
    file.write_bytes(file.read_bytes().replace(b"IfcWall", b"IfcSlab"))
    with pytest.raises(InputError, match=r"site\.npz: it is not the geometry"):
        read_plan(folder)
    file.unlink()
    with pytest.raises(InputError, match=r"cannot read .*site\.npz"):
        read_plan(folder)


@pytest.mark.parametrize(
    ("name", "array", "message"),
    [
        ("faces_0", FACES + 1, "vertex that does not exist"),
        ("vertices_0", box_corners() * np.nan, "not a finite number"),
        ("vertices_0", np.array([{}]), "wrong type or size"),
        ("element_of_face_0", np.ones(12, np.int32), "element that does not exist"),
    ],
)
def test_geometry_is_checked_even_if_its_digest_matches(folder, name, array, message):
    file, content = folder / "site.npz", io.BytesIO()
    with np.load(file) as arrays:
        np.savez(content, **{**arrays, name: array})
    file.write_bytes(content.getvalue())
    data = json.loads((folder / "plan.json").read_text())
    data["options"]["site"]["models"]["sha256"] = hashlib.sha256(content.getvalue()).hexdigest()
    (folder / "plan.json").write_text(json.dumps(data))
    with pytest.raises(InputError, match=message):
        read_plan(folder)


def test_a_route_stored_in_format_1_is_still_read():
    plan = read_plan(Path(__file__).with_name("samples") / "format-1-with-a-model")
    site, checks = plan.options.site, {each.name: each for each in plan.verification.checks}
    assert (plan.options.load.size, plan.options.to_heading) == ((1.2, 0.8, 0.4), 0.5)
    assert site.crane_pose == Pose((500_000, 5_800_000, 100), np.pi / 2)
    assert site.models[0].element_at(0).label == "IfcSlab 'plinth'"
    np.testing.assert_allclose(site.models[0].bounds, [(21.5, -1.5, 50), (24.5, 1.5, 50.3)])
    assert plan.verification.passed
    assert checks["clearance to model 'plinth'"].value == pytest.approx(0.7, abs=0.05)


def test_a_schedules_plan_opens_with_its_shared_parts_and_its_footprint():
    plan = read_plan(OF_A_SCHEDULE / "B")
    assert plan.verification.passed
    assert [model.name for model in plan.options.site.models] == ["loads set down"]
    assert len(plan.options.load.footprint) == 4


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("../common", "/elsewhere", "no part of a schedule's site"), ("0.49", "0.7", "footprint: y")],
)
def test_a_schedules_plan_that_was_altered_is_refused(tmp_path, old, new, message):
    file = shutil.copytree(OF_A_SCHEDULE, tmp_path / "day") / "B/plan.json"
    file.write_text(re.sub(rf"{re.escape(old)}\b", new, file.read_text()))
    with pytest.raises(InputError, match=message):
        read_plan(file.parent)
