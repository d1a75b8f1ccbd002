"""A luffing jib needs only its `Kinematics` class in luffing_crane.py, and no other change."""

from dataclasses import replace
from math import radians

import numpy as np
import pytest
from cranes import SWING
from lifts import keeps_axis_limits, quickest
from luffing_crane import BOOM, LUFFING
from mujoco_crane import mujoco_replay

from crane_trajectory_planner import LiftPath, Load, plan_stop
from crane_trajectory_planner.errors import KeepOutError
from crane_trajectory_planner.model.site import Cylinder, Site

CRANE = replace(LUFFING, swing=SWING)
TOLERANCE = radians(0.02)
#: Hoist, luff in, slew, and luff out while lowering: (slew, luff, rope) in rad, rad and m.
LIFT = LiftPath([(0, 0.5, 40), (0, 0.5, 25), (0, 1.1, 25), (0.9, 1.1, 25), (0.9, 0.7, 35)])
LEVEL_LUFFING = LiftPath([(34, 0, 20), (18, 0, 20), (16, 14, 24)], cartesian=True)
CASES = {
    "one leg at a time": (LIFT, {}),
    "slings": (LIFT, {"load": Load(mass=2000, hook_mass=300, sling_length=6)}),
    "corridor": (LIFT, {"corridor": 1.0}),
    "straight in space": (LEVEL_LUFFING, {}),
}


def degrees_from_mujoco(plan):
    """Give the peak swing, and how far the rope's angles and the load's direction are from ours."""
    load, predicted = plan.options.load, plan.verification
    swing, load_position = mujoco_replay(plan.trajectory, CRANE, load, BOOM)
    apart = np.linalg.norm(load_position - predicted.load_position, axis=1)
    as_angle = apart / (plan.trajectory.position[:, 2] + load.sling_length)
    return np.abs(swing).max(), max(np.abs(swing - predicted.swing).max(), as_angle.max())


@pytest.mark.parametrize("case", CASES)
def test_a_lift_is_planned_and_verified_and_mujoco_agrees_with_its_swing(case):
    path, options = CASES[case]
    plan = quickest(path, CRANE, **options)
    peak, difference = degrees_from_mujoco(plan)
    print(f"\n{case}, in degrees: peak {np.degrees(peak):.2f}, {np.degrees(difference):.1e} apart")
    assert plan.verification.passed
    assert plan.verification.residual_swing <= SWING.max_residual
    assert not plan.notes
    assert keeps_axis_limits(plan)
    assert peak > 50 * TOLERANCE
    assert difference <= TOLERANCE


def test_a_stop_while_luffing_leaves_the_load_still():
    plan = quickest(LIFT, CRANE)
    luffing = plan.operations[1]
    stop = plan_stop(plan, luffing.start_time + 0.25 * luffing.duration)
    assert stop.duration < luffing.end_time
    assert not stop.given_up
    assert degrees_from_mujoco(stop)[1] <= TOLERANCE


def test_a_path_is_refused_where_the_luffed_jib_hangs_the_load_in_a_zone():
    silo = Site((Cylinder("silo", (18.1 * np.cos(0.45), 18.1 * np.sin(0.45)), 2.0, 45.0),))
    with pytest.raises(KeepOutError, match="silo"):
        quickest(LIFT, CRANE, site=silo)
