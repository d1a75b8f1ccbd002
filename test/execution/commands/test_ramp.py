"""The ramp keeps every axis's range and its limits, from any instant and from any reading."""

from dataclasses import replace

import numpy as np
import pytest
from cranes import SCALE, SITE
from lift_bench import QUICK

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.execution.commands.command import Command
from crane_trajectory_planner.execution.commands.ramp import ramped
from crane_trajectory_planner.execution.snapshot import JointReading
from crane_trajectory_planner.model.options import Load
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.planning import plan_lift

NO_JERK_LIMIT = replace(SCALE, trolley=replace(SCALE.trolley, max_jerk=None))
CRANES = {"scale": SCALE, "site": SITE, "no jerk limit": NO_JERK_LIMIT}
LEAD, TROLLEY = 0.1, 1
HERE = np.array([1.0, 4.0, 4.0])
AT_REST = Command(0.0, Trajectory.at_rest(HERE))


def to_the_ends_of_the_ranges(crane):
    """Give a lift in which trolley and hoist each brake into the very end of their range."""
    outermost, highest = crane.trolley.range[1], crane.hoist.range[0]
    start = (0.0, 0.8 * outermost, 4 * highest)
    path = LiftPath([start, (0.3, outermost, start[2]), (0.3, outermost, highest)])
    return Command(0.0, plan_lift(path, crane, QUICK).trajectory)


def assert_keeps_limits_and_ends_at_rest(ramp, rig, since):
    trajectory = ramp.trajectory
    time = np.linspace(since, ramp.end, 1000) - ramp.start
    lowest, highest = rig.joint_range
    assert (lowest - 1e-8 <= trajectory(time)).all()
    assert (trajectory(time) <= highest + 1e-8).all()
    for order, limit in enumerate((rig.max_speed, rig.max_acceleration, rig.max_jerk), start=1):
        assert (np.abs(trajectory(time, order)) <= 1.001 * limit).all()
    assert not trajectory.velocity[-1].any()
    assert not trajectory.acceleration[-1].any()


@pytest.mark.parametrize("crane", CRANES.values(), ids=CRANES)
def test_from_any_instant_of_a_lift_it_joins_the_command_and_keeps_limits_and_ranges(crane):
    rig, lift = Rig(crane, Load()), to_the_ends_of_the_ranges(crane)
    for now in np.linspace(-0.3, lift.end + 0.3, 100):
        ramp = ramped(lift, now, now + LEAD, rig, {})
        assert_keeps_limits_and_ends_at_rest(ramp, rig, now)
        shared = np.linspace(now, now + LEAD, 5)
        for order in range(3):
            joined = ramp.trajectory(shared - ramp.start, order)
            assert joined == pytest.approx(lift.trajectory(shared, order), abs=1e-4)


@pytest.mark.parametrize("crane", CRANES.values(), ids=CRANES)
def test_from_any_reading_it_keeps_limits_and_ranges(crane):
    rig, lift = Rig(crane, Load()), to_the_ends_of_the_ranges(crane)
    random = np.random.default_rng(1)
    for now in np.linspace(0.0, lift.end, 100):
        slipped = now + random.uniform(-1, 1)
        speeds = lift.trajectory(slipped, 1) * random.choice([0, 0.5, 1, 1.05])
        speeds += random.choice([0, 1]) * random.uniform(-1.5, 1.5, 3) * rig.max_speed
        states = zip(lift.trajectory(slipped), speeds, strict=True)
        readings = {axis: JointReading(now, *state) for axis, state in enumerate(states)}
        ramp = ramped(lift, now, now + LEAD, rig, readings)
        assert_keeps_limits_and_ends_at_rest(ramp, rig, now)
        assert ramp.position(now) == pytest.approx(lift.trajectory(slipped), abs=1e-4)


def test_an_axis_that_is_found_beyond_its_range_is_told_to_go_no_further():
    beyond = SCALE.trolley.range[1] + 0.1
    ramp = ramped(AT_REST, 1.0, 1.1, Rig(SCALE, Load()), {TROLLEY: JointReading(1.0, beyond, 0.2)})
    assert ramp.position(np.linspace(1.0, 5.0, 50))[:, TROLLEY] == pytest.approx(beyond)


def test_from_just_over_the_speed_limit_it_only_brakes_and_nearly_as_hard_as_it_may():
    reading = JointReading(1.0, HERE[TROLLEY], 1.01 * 0.25)
    ramp = ramped(AT_REST, 1.0, 1.0 + LEAD, Rig(SCALE, Load()), {TROLLEY: reading})
    assert (np.diff(ramp.trajectory.velocity[:, TROLLEY]) <= 1e-6).all()
    assert ramp.end - 1.0 - LEAD <= 1.03 * (0.25 / 0.2 + 0.2 / 0.8)
    assert (ramp.trajectory.position[:, [0, 2]] == HERE[[0, 2]]).all()
