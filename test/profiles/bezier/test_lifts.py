"""Whole lifts with the bezier profile."""

from dataclasses import replace
from math import degrees, radians

import numpy as np
import pytest
from cranes import REFERENCE_LIFT, SCALE, SITE, SITE_LIFT, path_in_degrees

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.dynamics.replay import replay
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.planning import plan_lift

QUICK = Options(profile="bezier", optimizer="sweep", workers=1)
LIFTS = {
    "reference": (SCALE, REFERENCE_LIFT),
    "site": (SITE, SITE_LIFT),
    "through 0": (SCALE, path_in_degrees((20, 2.5, 5), (-20, 2.5, 5))),
    "through 180": (SCALE, path_in_degrees((170, 2.5, 5), (190, 2.5, 5))),
    "whole turn": (SCALE, path_in_degrees((0, 7, 6), (360, 7, 6))),
    "whole turn on site": (SITE, path_in_degrees((180, 60, 3), (-180, 60, 3))),
}


def assert_still_at_every_waypoint(plan, path):
    run = replay(plan.trajectory, Pendulum(kinematics_of(plan.crane), plan.crane.gravity))
    rests = np.searchsorted(run.time, [each.end_time - 1e-8 for each in plan.operations])
    assert run.position[rests] == pytest.approx(path.positions[1:], abs=1e-9)
    assert degrees(run.residual(rests).max()) <= 0.01
    assert plan.verification.passed


@pytest.mark.parametrize("name", LIFTS)
def test_a_lift_rests_without_swing_at_every_waypoint(name):
    crane, path = LIFTS[name]
    assert_still_at_every_waypoint(plan_lift(path, crane, QUICK), path)


def test_a_time_limit_is_met_with_less_effort_than_the_fastest_lift():
    path = LiftPath(REFERENCE_LIFT.positions[:4].tolist())
    fastest = plan_lift(path, SCALE, replace(QUICK, select="fastest"))
    plan = plan_lift(path, SCALE, replace(QUICK, within=fastest.duration + 3))
    assert plan.duration <= fastest.duration + 3
    assert plan.effort < fastest.effort


def random_lift(seed):
    random = np.random.default_rng(seed)

    def scaled(axis):
        speed, acceleration, jerk = np.exp(random.uniform(-0.7, 0.7, 3))
        return replace(
            axis,
            max_speed=speed * axis.max_speed,
            max_acceleration=acceleration * axis.max_acceleration,
            max_jerk=jerk * axis.max_jerk,
        )

    crane = (SCALE, SITE)[seed % 2]
    slew, trolley, hoist = map(scaled, crane.axes)
    crane = replace(crane, slew=slew, trolley=trolley, hoist=hoist)
    reach = np.transpose([(-radians(180), radians(180)), trolley.range, hoist.range])
    waypoints = [random.uniform(*reach)]
    for axis in random.permutation(3).tolist():
        waypoints.append(waypoints[-1].copy())
        towards = random.uniform(*reach)[axis] - waypoints[-1][axis]
        waypoints[-1][axis] += towards * random.choice([1, 0.2, 0.02])
    return crane, LiftPath(np.array(waypoints).tolist())


@pytest.mark.parametrize("seed", range(6))
def test_every_ordinary_lift_gets_a_plan(seed):
    crane, path = random_lift(seed)
    select = ("fastest", "balanced", "least-effort")[seed % 3]
    assert_still_at_every_waypoint(plan_lift(path, crane, replace(QUICK, select=select)), path)
