"""Lifts and stops on drives with dead time and lag: the commands lead, and the axes move as one."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from cranes import SCALE, SITE, SITE_LIFT
from late_drives import DEAD_TIMES, LAGS, NONE, distance_from_path, driven, late, swung

from benchmarks.peers.flexible_replay import replay
from crane_trajectory_planner import (
    LiftPath,
    Load,
    Options,
    Trajectory,
    plan_lift,
    plan_stop,
    read_crane,
    read_plan,
    verify,
    write_plan,
)
from crane_trajectory_planner.dynamics.drives import response_to
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import InfeasibleError
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.planning.stop_bound import stop_bound

FASTEST = Options(optimizer="sweep", select="fastest", workers=1)
IN_CORRIDOR = replace(FASTEST, corridor=2.0)
PATH = LiftPath([(0.2, 2.0, 3.0), (0.2, 2.0, 2.5), (0.6, 2.0, 2.5), (0.9, 3.0, 2.0)])
LINE = LiftPath(kinematics_of(SCALE).hook(PATH.positions[2:]), cartesian=True)
NO_JERK_LIMIT = replace(SCALE, trolley=replace(SCALE.trolley, max_jerk=None))
LIFTS = {
    "legs": (PATH, late(SCALE), FASTEST),
    "corridor": (PATH, late(SCALE, (0.137, 0.02, 0.4)), replace(FASTEST, corridor=0.1)),
    "cartesian": (LINE, late(SCALE), FASTEST),
    "bezier": (LiftPath(PATH.positions[:3]), late(SCALE), replace(FASTEST, profile="bezier")),
    "dead time alone": (PATH, late(SCALE, DEAD_TIMES, NONE), FASTEST),
    "lag alone": (PATH, late(SCALE, NONE, LAGS), FASTEST),
    "no jerk limit": (PATH, late(NO_JERK_LIMIT), FASTEST),
}


@cache
def planned(name):
    return plan_lift(*LIFTS[name])


def swing_left(plan):
    """Give the largest angle in degrees over the period after the plan's end."""
    time, joints = driven(plan.trajectory, plan.crane, longer=4, step=0.01)
    return swung(time, joints, plan.crane)[1][time >= plan.duration].max()


def test_the_site_lift_keeps_its_corridor_and_leaves_the_load_still():
    crane = late(SITE)
    plan = plan_lift(SITE_LIFT, crane, IN_CORRIDOR)
    time, joints = driven(plan.trajectory, crane, longer=12, step=0.01)
    load, angle = swung(time, joints, crane)
    assert distance_from_path(load, kinematics_of(crane).hook, SITE_LIFT.positions) <= 2.0
    assert angle[time >= plan.duration].max() <= 0.02


def test_so_it_does_on_the_flexible_crane():
    # Its own mast and rope are too short for this lift.
    crane = read_crane("site-crane-elastic")
    crane = late(replace(crane, jib_height=70.0, hoist=replace(crane.hoist, range=(3.0, 60.0))))
    options = replace(IN_CORRIDOR, load=Load(mass=2000.0))
    plan = plan_lift(SITE_LIFT, crane, options)
    time, joints = driven(plan.trajectory, crane, longer=15, step=0.01)
    run = replay(Trajectory.fitted(time[::5], joints[::5]), crane, options)
    hook = Rig(crane, options.load).kinematics.hook
    assert distance_from_path(run.load, hook, SITE_LIFT.positions) <= 2.0
    rope = (run.load - run.pivot)[run.time >= plan.duration]
    assert np.degrees(np.hypot(*rope.T[:2]) / -rope[:, 2]).max() <= 0.02


def test_a_plan_for_ideal_drives_fails_on_late_ones():
    plan = plan_lift(SITE_LIFT, SITE, IN_CORRIDOR)
    failures = verify(plan.trajectory, late(SITE), SITE_LIFT, IN_CORRIDOR).failures
    assert {"residual swing", "distance from the path"} & {check.name for check in failures}


@pytest.mark.parametrize("name", LIFTS)
def test_the_axes_rest_on_each_operations_end_and_the_load_is_still(name):
    plan = planned(name)
    time, joints = driven(plan.trajectory, plan.crane, longer=1)
    speeds = np.abs(np.gradient(joints, time, axis=0)).max(axis=1)
    delay = max(axis.dead_time for axis in plan.crane.axes)
    assert (plan.operations[0].start_time, plan.operations[-1].end_time) == (delay, plan.duration)
    assert speeds[(time < delay) | (time > plan.duration)].max() < 1e-5
    assert np.interp([each.end_time for each in plan.operations], time, speeds).max() < 1e-5
    assert swing_left(plan) <= 0.01
    steps = np.diff(plan.trajectory.time)
    assert 0.001 - 1e-9 <= steps.min() <= steps.max() <= 0.1
    assert np.array_equal(plan.trajectory.time, plan.trajectory.time.round(6))
    assert len(plan.verification.swing) == len(plan.trajectory.time)


@pytest.mark.parametrize("name", LIFTS)
def test_a_stop_leaves_earlier_commands_alone_and_rests_within_its_bound(name):
    plan = planned(name)
    lift, rig = plan.trajectory, Rig(plan.crane, plan.options.load)
    for at in (0.0, 0.35 * plan.duration, plan.operations[0].end_time - 0.15, plan.duration - 2):
        stop = plan_stop(plan, at)
        before = np.linspace(0, stop.stopped_at, 500)
        for order in range(3):
            assert stop.trajectory(before, order) == pytest.approx(lift(before, order), abs=1e-7)
        assert stop.duration <= at + stop_bound(lift, rig, at)
        assert response_to(stop.trajectory, plan.crane).duration == stop.duration
        assert not stop.given_up
    assert swing_left(plan_stop(plan, 0.7 * plan.duration)) <= 0.02


def test_the_bound_on_a_stop_gains_the_longest_dead_time():
    plan = planned("legs")
    response = response_to(plan.trajectory, plan.crane)
    ideal = stop_bound(response, Rig(SCALE, Load()), 5.3)
    assert stop_bound(plan.trajectory, Rig(plan.crane, Load()), 5.0) == pytest.approx(ideal + 0.3)


def test_a_stored_plan_reads_back_and_can_be_stopped(tmp_path):
    plan = planned("corridor")
    write_plan(plan, tmp_path, report=False)
    stored = read_plan(tmp_path)
    assert stored.verification.checks == plan.verification.checks
    assert plan_stop(stored, 3.0).duration == plan_stop(plan, 3.0).duration < plan.duration


def test_within_counts_the_dead_time():
    least = planned("legs").duration
    plan = plan_lift(PATH, late(SCALE), Options(optimizer="sweep", within=least + 1))
    assert least + 0.9 < plan.duration <= least + 1
    with pytest.raises(InfeasibleError, match=f"is {math.ceil(least * 100) / 100:.2f} s"):
        plan_lift(PATH, late(SCALE), Options(optimizer="sweep", within=least - 0.1))


@pytest.mark.parametrize("profile", ["spline", "bezier"])
def test_the_ends_of_the_ranges_are_reached_with_commands_that_stay_inside(profile):
    path = LiftPath(
        [(0, 7.5, 1.0), (0.1, 7.5, 1.0), (0.1, 7.5, 0.3), (0.1, 7, 0.3), (0.1, 7.5, 0.3)]
    )
    plan = plan_lift(path, late(SCALE), replace(FASTEST, profile=profile))
    assert [each.axis for each in plan.operations] == ["slew", "hoist", "trolley", "trolley"]
    assert plan.trajectory.position[-1] == pytest.approx((0.1, 7.4995, 0.3005))
    assert plan.trajectory.position[:, 1].max() <= 7.5 + 1e-6
    assert plan.trajectory.position[:, 2].min() >= 0.3 - 1e-6


def test_an_initial_swing_goes_on_while_the_dead_time_passes():
    options = replace(FASTEST, initial_swing=(0.02, -0.01), rope_tolerance=0.03)
    plan = plan_lift(PATH, late(SCALE, (0.8, 0.5, 0.0)), options)
    assert plan.verification.swing[0] == pytest.approx((0.02, -0.01))
    assert plan.verification.residual_swing <= math.radians(0.02)
    assert not plan_stop(plan, 0.0).given_up
