from dataclasses import replace
from math import radians

import numpy as np
import pytest
from cranes import REFERENCE_LIFT, SCALE, SITE, SITE_LIFT
from lifts import keeps_axis_limits, quickest, residual_degrees

from crane_trajectory_planner import LiftPath, Load, Options, Trajectory, verify

IN_SLINGS = Load(mass=2000, hook_mass=300, sling_length=6)
ONE_DEGREE = (radians(1), radians(1))


def test_both_modes_of_a_load_in_slings_are_cancelled():
    plan = quickest(SITE_LIFT, SITE, load=IN_SLINGS)
    assert plan.duration <= 145
    assert residual_degrees(plan) <= 0.02
    as_a_point = verify(quickest(SITE_LIFT, SITE).trajectory, SITE, options=Options(load=IN_SLINGS))
    assert np.degrees(as_a_point.residual_swing) > 0.5


@pytest.mark.parametrize("scale", [0.9, 0.95, 1.04, 1.1])
def test_a_rope_tolerance_holds_with_a_wrong_length(scale):
    def left_by(plan):
        parts = (plan.trajectory.position, plan.trajectory.velocity, plan.trajectory.acceleration)
        wrong = Trajectory(plan.trajectory.time, *(part * [1, 1, scale] for part in parts))
        return np.degrees(verify(wrong, SITE).residual_swing)

    robust = quickest(SITE_LIFT, SITE, rope_tolerance=0.1)
    assert robust.duration <= 145
    assert left_by(robust) <= 0.1 < left_by(quickest(SITE_LIFT, SITE))


@pytest.mark.parametrize("lift", [(REFERENCE_LIFT, SCALE), (SITE_LIFT, SITE)])
def test_a_lift_that_starts_with_a_hoist_first_settles_the_load(lift):
    plan = quickest(*lift, initial_swing=ONE_DEGREE)
    assert [operation.axis for operation in plan.operations[:2]] == ["combined", "hoist"]
    assert np.degrees(plan.verification.swing[0]) == pytest.approx([1, 1])
    assert residual_degrees(plan) <= 0.02
    assert keeps_axis_limits(plan)


def test_a_first_slew_absorbs_the_swing_on_its_way():
    plan = quickest(LiftPath(SITE_LIFT.positions[1:3]), SITE, initial_swing=(*ONE_DEGREE, 0.005, 0))
    assert [operation.axis for operation in plan.operations] == ["slew"]
    assert residual_degrees(plan) <= 0.02


@pytest.mark.parametrize(
    "crane", [SITE, replace(SITE, trolley=replace(SITE.trolley, range=(3, 18)))]
)
def test_one_waypoint_settles_the_load_within_the_reach_of_its_swing(crane):
    plan = quickest(LiftPath([(0.5, 18, 30)]), crane, initial_swing=ONE_DEGREE, select="balanced")
    strays = np.linalg.norm((plan.trajectory.position - [0.5, 18, 30]) * [18, 1, 1], axis=1)
    assert 0.1 < strays.max() <= 30 * radians(2**0.5)
    assert strays[-1] == 0
    assert residual_degrees(plan) <= 0.02
