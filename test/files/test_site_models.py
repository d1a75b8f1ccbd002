"""The keys `crane_pose` and `models` of a site file."""

import math

import numpy as np
import pytest
from model_files import box_corners, obj_text

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files import read_site
from crane_trajectory_planner.files.models import limits
from crane_trajectory_planner.model.site import Sector

POSE = "crane_pose: {position: [500000, 5800000, 100], yaw: 90 deg}\n"


@pytest.fixture
def read(saved):
    saved(obj_text(box_corners()), "box.obj")
    return lambda text: read_site(saved(text, "site.yaml"))


def test_zones_are_converted_to_crane_base(read):
    site = read(f"""{POSE}zones:
- box: {{center: [500000, 5800020, 105], size: [2, 4, 10], yaw: 90 deg}}
- cylinder: {{center: [499990, 5800000], radius: 1, base: 90, height: 98}}
- prism: {{outline: [[500000, 5800010], [500000, 5800020], [499995, 5800010]], top: 130}}
- {{name: railway, sector: {{slew: [0, 1]}}}}
""")
    bounds = (
        [(19, -2, 0), (21, 2, 10)],
        [(-1, 9, -10), (1, 11, -2)],
        [(10, 0, -math.inf), (20, 5, 30)],
    )
    np.testing.assert_allclose(site.bounds[:3], bounds, atol=1e-9)
    assert site.zones[3] == Sector("railway", (0, 1))


def test_a_cylinder_may_end_below_zero_only_with_a_crane_pose(read):
    zones = "zones:\n- {name: pile, cylinder: {center: [9, 0], radius: 1, height: -2}}"
    assert read(f"crane_pose: {{position: [0, 0, -7]}}\n{zones}").zones[0].height == 5
    with pytest.raises(InputError, match="line 2: zone 'pile': height must be positive"):
        read(zones)


def test_a_model_is_scaled_then_turned_then_moved(read):
    keys = "unit: ft, yaw: 180 deg, position: [500000, 5800020, 101]"
    [model] = read(f"{POSE}models: [{{file: box.obj, {keys}}}]").models
    expected = np.array([(-2, 0, 0), (0, 4, 3)]) * 0.3048 + (20, 0, 1)
    np.testing.assert_allclose(model.bounds, expected, atol=1e-9)


def test_each_model_gets_a_name_of_its_own(read):
    names = "", "", "name: box.obj (2)", "name: tower"
    site = read("models:\n" + "".join(f"- {{file: .\\box.obj, unit: m, {n}}}\n" for n in names))
    expected = ["box.obj (1)", "box.obj (2) (2)", "box.obj (2) (3)", "tower"]
    assert [model.name for model in site.models] == expected


def test_a_model_far_from_the_crane_gets_a_warning(read):
    with pytest.warns(UserWarning, match="box.obj: it lies 5,821,5.. m from the crane"):
        read(POSE + "models: [{file: box.obj, unit: m}]")


def test_the_limit_on_triangles_is_for_all_models_together(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_TRIANGLES", 20)
    with pytest.raises(InputError, match=r"line 3: .*24 triangles"):
        read("models:\n" + "- {file: box.obj, unit: m}\n" * 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("clearance: 1", "zones is missing"),
        ("crane_pose: {yaw: 1}", "crane_pose.position is missing"),
        ("crane_pose: {position: [1, 2]}", "needs 3 values"),
        ("crane_pose:\nzones: []", "crane_pose must hold keys"),
        ("models: box.obj", "models must be a list"),
        ("models: [{name: a}]", "models.1.file is missing"),
        ("models: [{file: box.obj}]", "box.obj: it does not state its unit"),
        ("models: [{file: box.obj, units: m}]", "did you mean 'unit'"),
        ("models: [{file: box.obj, unit: 1000}]", "unit cannot be '1000'; a length is in m"),
        ("models: [{file: box.obj, unit: m, georeferenced: yes}]", "only IFC has"),
        ("models: [{file: box.obj, unit: m, position: [1e9, 0, 0]}]", "and its position"),
        ("models: [{file: box.obj, unit: m, yaw: 1e300}]", "of ordinary size"),
        ("models: [{file: bax.obj, unit: m}]", "bax.obj: it cannot be read: No such file"),
    ],
)
def test_a_wrong_key_is_refused_with_its_line(read, text, message):
    with pytest.raises(InputError, match=f"site.yaml, line 1: .*{message}"):
        read(text)
