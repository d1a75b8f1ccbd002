import runpy
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
import trimesh

from crane_trajectory_planner.files import read_crane, read_site
from crane_trajectory_planner.model.options import Load, Options
from crane_trajectory_planner.model.values import HOIST, TROLLEY
from crane_trajectory_planner.planning import find_route

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(scope="module")
def script():
    return runpy.run_path(str(EXAMPLES / "make_precast_building.py"))


def test_the_committed_model_is_what_the_script_writes(script):
    assert script["MODEL_FILE"].read_text() == script["obj_text"](script["building"]())


def test_each_element_is_a_closed_solid_with_a_name_of_its_own(script):
    elements = script["building"]()
    assert len({each.name for each in elements}) == len(elements) >= 40
    assert all(trimesh.Trimesh(*script["surface"](each)).is_volume for each in elements)


def test_no_two_elements_overlap_and_the_next_slab_is_that_of_the_example_lift(script):
    next_slab = list(script["slabs"](script["STOREYS"]))[script["TOP_SLABS"]]
    for one, other in combinations([*script["building"](), next_slab], 2):
        overlap = np.minimum(one.high, other.high) - np.maximum(one.low, other.low)
        assert overlap.min() < 1e-9, (one.name, other.name)
    x, y, _ = np.add(next_slab.low, next_slab.high) / 2 + (50, 40, 0)
    assert f"--to {x:g},{y:g},{next_slab.low[2]:g} " in (EXAMPLES / "precast-site.yaml").read_text()


def test_the_example_lift_goes_round_the_stair_core_and_not_over_it(script):
    crane, site = (
        read_crane(EXAMPLES / "precast-crane.yaml"),
        read_site(EXAMPLES / "precast-site.yaml"),
    )
    options = Options(load=Load(mass=2100, sling_length=4, size=(6, 1.2, 0.2)), site=site)
    joints = find_route((30, 30, 0), (59.1, 45.6, 9.4), crane, options).positions
    assert crane.jib_height - joints[:, HOIST].min() < script["core_roof"]().high[2]
    assert joints[:, TROLLEY].min() < joints[[0, -1], TROLLEY].min() - 3
