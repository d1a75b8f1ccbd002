import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from cranes import SCALE, SITE, path_in_degrees
from lifts import check_named, distance_from_path, quickest

from crane_trajectory_planner import LiftPath, Load, Options, Trajectory, verify
from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.dynamics.replay import replay
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.crane import LoadChart
from crane_trajectory_planner.model.path import Waypoint
from crane_trajectory_planner.model.site import Cylinder, Site
from crane_trajectory_planner.verification.ensemble import Ensemble

SLEW = path_in_degrees((0, 45, 50), (90, 45, 50))
CORNER = path_in_degrees((0, 20, 30), (0, 30, 30), (25, 30, 30))


def load_on(trajectory, scale):
    """The load's places over the ground on a rope of another length, at its nominal height."""
    run = replay(trajectory, Pendulum(kinematics_of(SITE), SITE.gravity, length_scale=scale))
    places = run.chain()[-1]
    places[:, 2] += (scale - 1) * run.position[:, 2]
    return places


def test_windows_give_the_same_swing_as_one_replay():
    trajectory = quickest(SLEW, SITE).trajectory
    family = Ensemble.within(0.1, trajectory, Pendulum(kinematics_of(SITE), SITE.gravity), None)
    whole = replay(trajectory, family.pendulum)
    assert family.state_at(whole.time[200]) == pytest.approx(whole.states[..., 200], abs=1e-9)
    assert family.residuals() == pytest.approx(whole.residual(), abs=1e-9)
    before = trajectory.between(0.0, float(whole.time[300]))
    assert family.branch(before).residuals() == pytest.approx(whole.residual(300), abs=1e-9)


def test_a_corridor_that_holds_on_the_nominal_rope_alone_fails():
    plan = quickest(CORNER, SITE, corridor=0.5)
    judged = verify(plan.trajectory, SITE, CORNER, replace(plan.options, rope_tolerance=0.1))
    check = check_named(judged, "distance from the path within the rope tolerance")
    strays = [distance_from_path(load_on(plan.trajectory, s), CORNER, 70) for s in (0.9, 1.1)]
    assert not check.passed
    assert check.value == pytest.approx(max(strays), rel=0.03)


def test_a_leg_without_a_corridor_is_not_held_to_its_neighbours():
    path = LiftPath([(0, 20, 30), Waypoint((0, 30, 30), corridor=0.3), (1.5, 30, 30)])
    plan = quickest(path, SITE, rope_tolerance=0.05)
    assert check_named(plan.verification, "distance from the path within").value <= 0.3
    assert distance_from_path(plan.verification.load_position, path, 70) > 0.5


def test_the_load_chart_holds_on_every_length():
    crane, load = replace(SITE, load_chart=LoadChart(((46, 1000),), True)), Load(mass=1000)
    nominal = quickest(SLEW, crane, load=load)
    judged = verify(nominal.trajectory, crane, SLEW, Options(load=load, rope_tolerance=0.1))
    assert any(each.name.startswith("load at a radius") for each in judged.failures)
    robust = quickest(SLEW, crane, load=load, rope_tolerance=0.1).trajectory
    assert 45.9 < np.linalg.norm(load_on(robust, 1.1)[:, :2], axis=1).max() < 46.01


def test_the_swing_that_goes_on_after_the_end_counts():
    # Pushed outwards at the last moment, the load reaches the pole only once the axes rest.
    start = Options(initial_swing=(0, 0, 0.01, 0), site=Site((Cylinder("pole", (31, 0), 0.9, 60),)))
    judged = verify(Trajectory.at_rest((0, 30, 30)), SITE, None, start)
    assert check_named(judged, "clearance to zone 'pole'").passed
    assert not check_named(judged, "clearance to zone 'pole' once the axes rest").passed


def test_memory_does_not_grow_with_every_length_times_every_step():
    time = np.linspace(0, 80, 801)
    still = Trajectory(time, np.tile([0, 2, 3.0], (801, 1)), *np.zeros((2, 801, 3)))
    tracemalloc.start()
    try:
        judged = verify(still, SCALE, None, Options(rope_tolerance=0.45))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    states_of_all_lengths = 330 * 2400 * 2 * 16
    assert judged.passed
    assert peak < states_of_all_lengths
