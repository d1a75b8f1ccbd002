from dataclasses import astuple, replace

import numpy as np
import pytest
from cranes import SITE

from crane_trajectory_planner.dynamics.hook_offset import hook_offset
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.files import read_crane
from crane_trajectory_planner.model.options import Load
from crane_trajectory_planner.model.path import LiftPath

ELASTIC, LOAD = read_crane("site-crane-elastic"), Load(mass=2000)
OUT_AND_BACK = LiftPath([(0, 10, 20), (1, 50, 5), (1, 30, 40)])


def test_the_offset_is_the_static_pitch_and_stretch_and_is_greatest_at_the_far_waypoint():
    weight = 2300 * ELASTIC.gravity

    def expected(radius, rope):
        pitch = weight * radius / 100e6
        return radius * pitch + weight * rope / 20e6, 26 * pitch

    offset = hook_offset(OUT_AND_BACK, Rig(ELASTIC, LOAD))
    assert np.allclose(astuple(offset), [expected(10, 20), expected(30, 40), expected(50, 5)])


@pytest.mark.parametrize(
    ("path", "crane"),
    [
        (OUT_AND_BACK, SITE),
        (LiftPath([(20, 0, 30), (30, 0, 30)], cartesian=True), ELASTIC),
        (
            OUT_AND_BACK,
            replace(ELASTIC, flexibility=replace(ELASTIC.flexibility, pitch=None, rope=None)),
        ),
    ],
    ids=["rigid", "compensated", "only twists"],
)
def test_there_is_no_offset_where_the_hook_hangs_as_the_path_says(path, crane):
    assert hook_offset(path, Rig(crane, LOAD)) is None
