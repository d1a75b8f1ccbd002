import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from cranes import REFERENCE_LIFT, SCALE, path_in_degrees
from luffing_crane import LUFFING
from report_plans import eased_plan

from benchmarks.damping_cases import NOISE, Mix, PoorSensor, broken_limits, watch
from crane_trajectory_planner import LiftPath, Load, Options, plan_lift, plan_stop
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.execution.damping.bounds import MAX_CORRECTION_SHARE
from crane_trajectory_planner.execution.damping.damper import SENSOR_FAILED, SWING_GREW, Damper
from crane_trajectory_planner.execution.damping.estimator import SwingEstimator
from crane_trajectory_planner.kinematics import horizontal, kinematics_of
from crane_trajectory_planner.model.crane import LoadChart
from crane_trajectory_planner.model.site import Box, Site
from crane_trajectory_planner.model.values import HOIST, TROLLEY
from crane_trajectory_planner.simulation.crane import SimulatedCrane

DEGREE = math.radians(1)
SHORT = path_in_degrees((0, 2, 3), (30, 2, 3), (30, 3, 3), (30, 3, 2.5))
HERE = path_in_degrees((0, 3, 4))
LEAD = 0.1


@cache
def planned(path=SHORT, crane=SCALE, **options):
    return plan_lift(path, crane, Options(optimizer="sweep", select="fastest", **options))


class Loop:
    """A damper on a simulated crane whose clock shows 100 s as the plan starts."""

    def __init__(self, plan, hold=0.0, mix=None, **settings):
        rig = Rig(plan.crane, plan.options.load)
        sensor, start = PoorSensor(mix or Mix()), plan.trajectory.position[0]
        self.crane = SimulatedCrane(
            rig, start, time=100.0, lag=0.1, sensor=sensor, groups=[(0, 1, 2)], **settings
        )
        self.plan, self.estimator, self.commands = plan, SwingEstimator(rig), []
        self.follow(Damper(plan, self.estimator, 100.0, lead=LEAD, hold=hold))

    @property
    def time(self):
        return self.crane.time - 100.0

    def follow(self, damper):
        self.damper = damper
        self.commands.append((self.time, damper.trajectory))
        self.crane.send(damper.trajectory, 100.0)

    def run(self, until=math.inf):
        while self.time < min(until, self.damper.trajectory.duration + 1):
            watch(self.crane, self.estimator, 0.1)
            if self.damper.update(self.crane.time):
                self.follow(self.damper)
        return self

    def shifts(self):
        command = self.damper.trajectory
        pivot = kinematics_of(self.plan.crane).pivot
        return horizontal(pivot(command.position) - pivot(self.plan.trajectory(command.time)))

    def assert_sound_commands(self):
        for (_, old), (time, new) in zip(self.commands, self.commands[1:], strict=False):
            kept = np.linspace(max(time - 1, 0), time + LEAD, 12)
            for order in range(3):
                assert new(kept, order) == pytest.approx(old(kept, order), abs=1e-8)
        for _, command in self.commands[::3] + self.commands[-1:]:
            assert broken_limits(self.plan, command) == []
            assert not command.velocity[-1].any()


def test_every_command_continues_the_last_keeps_the_limits_and_ends_on_the_target():
    loop = Loop(planned(), rope_error=-0.25, swing=(2 * DEGREE, -DEGREE)).run()
    assert len(loop.commands) > 20
    assert np.diff([time for time, _ in loop.commands[1:]]).min() > 0.19
    loop.assert_sound_commands()
    target = loop.plan.trajectory.position[-1]
    assert all((command.position[-1] == target).all() for _, command in loop.commands)
    assert loop.crane.residual() < NOISE


def test_the_correction_keeps_its_stated_distance_under_a_large_swing():
    loop = Loop(planned(HERE), hold=30, swing=(6 * DEGREE, 6 * DEGREE)).run()
    assert 0.02 < np.abs(loop.shifts()).max() <= MAX_CORRECTION_SHARE * 4
    assert loop.crane.residual() < NOISE


def test_a_load_that_swings_as_planned_is_left_nearly_alone():
    loop = Loop(planned(REFERENCE_LIFT)).run()
    assert np.abs(loop.shifts()).max() < 0.01
    assert loop.damper.trajectory.duration == loop.plan.duration


def test_a_steady_lean_is_not_fought():
    plan = planned(HERE, load=Load(mass=20, area=0.2))
    loop = Loop(plan, hold=40, air=lambda _: 8.0, swing=(DEGREE, 0)).run()
    assert np.abs(loop.shifts()[loop.damper.trajectory.time > 20]).max() < 0.002
    assert loop.crane.swing()[0] == pytest.approx(math.atan(9.408 / 196), abs=NOISE)


def test_the_trolley_stays_in_its_range_and_still_damps_at_its_end():
    loop = Loop(planned(path_in_degrees((0, 7.5, 3))), hold=25, swing=(2 * DEGREE, 0)).run()
    assert loop.damper.trajectory.position[:, TROLLEY].max() < 7.5 + 1e-6
    assert loop.crane.residual() < NOISE


def test_the_trolley_stays_within_the_load_charts_radius():
    crane = replace(SCALE, load_chart=LoadChart(((1.0, 30.0), (6.0, 5.0)), includes_hook=True))
    plan = planned(path_in_degrees((0, 2.995, 3)), crane, load=Load(mass=10))
    radius = Loop(plan, hold=15, swing=(2 * DEGREE, 0)).run().damper.trajectory.position[:, TROLLEY]
    assert radius.min() < 2.98 < radius.max() < 3 + 1e-6


@pytest.mark.parametrize(
    "bound",
    [
        {"corridor": 0.02},
        {"site": Site((Box("wall", (4.02, 0, 3), (1, 4, 6)),), clearance=0.5)},
    ],
    ids=["corridor", "zone"],
)
def test_the_correction_takes_only_the_clearance_that_is_left(bound):
    free, bounded = (
        np.abs(Loop(planned(HERE, **options), 10, swing=(DEGREE, DEGREE)).run().shifts()).max()
        for options in ({}, bound)
    )
    assert 0.01 < bounded <= 0.02 + 1e-6 < free


def test_axes_without_jerk_limits_are_damped_too():
    axes = {name: replace(getattr(SCALE, name), max_jerk=None) for name in ("slew", "trolley")}
    loop = Loop(planned(SHORT, replace(SCALE, **axes)), rope_error=0.2).run()
    loop.assert_sound_commands()
    assert loop.crane.residual() < NOISE


def test_a_short_rope_is_damped():
    plan = planned(path_in_degrees((0, 2, 0.4), (0, 2.5, 0.4), (20, 2.5, 0.4)))
    free, damped = (Mix(0.2).run(plan, damping=on) for on in (False, True))
    assert damped.residual_swing < 2 * NOISE < free.residual_swing


def test_a_jib_that_luffs_is_damped():
    path = LiftPath([(0, 60 * DEGREE, 10), (10 * DEGREE, 50 * DEGREE, 10)])
    plan = eased_plan(path, LUFFING, seconds_per_leg=25)
    loop = Loop(plan, hold=10, rope_error=0.15, swing=(DEGREE, DEGREE)).run()
    loop.assert_sound_commands()
    assert loop.damper.fault is None
    assert loop.crane.residual() < NOISE


@pytest.mark.parametrize("at", [0.9, 2.3, 3.6, 5.2, 7.4])
def test_a_stop_takes_the_correction_over_and_is_damped(at):
    loop = Loop(planned(), rope_error=-0.2, swing=(DEGREE, 0)).run(at - 0.3)
    stop, before = plan_stop(loop.plan, at), loop.damper.trajectory
    diverted = loop.damper.diverted(stop)
    assert loop.damper.trajectory is before
    loop.follow(diverted)
    loop.run().assert_sound_commands()
    assert loop.crane.position == pytest.approx(stop.trajectory.position[-1], abs=1e-4)
    assert loop.crane.residual() < 2 * NOISE


def test_a_stop_after_the_plans_end_changes_nothing_that_was_sent():
    plan = planned()
    loop = Loop(plan).run(plan.duration - 1)
    loop.crane.knock(DEGREE, DEGREE)
    loop.run(plan.duration + 1).follow(loop.damper.diverted(plan_stop(plan, plan.duration)))
    loop.run().assert_sound_commands()
    assert loop.damper.trajectory.duration > plan.duration + 1


def test_a_knock_is_damped_and_is_no_fault():
    loop = Loop(planned(HERE), hold=25).run(6)
    loop.crane.knock(3 * DEGREE, -DEGREE)
    assert loop.run().damper.fault is None
    assert loop.crane.residual() < NOISE


@pytest.mark.parametrize(
    ("failure", "fault"),
    [("silent", SENSOR_FAILED), ("frozen", SENSOR_FAILED), ("reversed", SWING_GREW)],
)
def test_a_failing_sensor_is_reported_and_the_correction_fades_out(failure, fault):
    mix = Mix(failure=failure, fails_at=104.0)
    loop = Loop(planned(REFERENCE_LIFT), mix=mix, rope_error=0.15, swing=(DEGREE, 0)).run()
    assert loop.damper.fault == fault
    loop.assert_sound_commands()
    faded = loop.commands[-1][0] + 1.5 * Rig(SCALE, Load()).pendulum.period(5.5)
    assert faded < 25
    assert np.abs(loop.shifts()[loop.damper.trajectory.time > faded]).max() < 1e-12
    assert loop.crane.position[HOIST] == pytest.approx(2.7, abs=1e-4)
    assert loop.crane.residual() < 4 * DEGREE
