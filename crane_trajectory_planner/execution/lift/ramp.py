"""The last resort: each axis brakes to rest at its limits, whatever that does to the load."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.execution.commands.command import Command
from crane_trajectory_planner.execution.lift.encoder import JointReading
from crane_trajectory_planner.kinematics import nearest_turn
from crane_trajectory_planner.model.trajectory import MAX_SAMPLE_STEP, TICK, Trajectory, subdivided
from crane_trajectory_planner.model.values import SLEW, Array

_STEP = 0.02
_FEWEST_STEPS = 20
# Leaves room for the correction that makes up for braking in whole steps.
_LIMIT_SHARE = 0.98
# An axis without a jerk limit takes this long to reach full acceleration.
_QUICKEST_RISE = 0.1
# A controller refuses a command that ends in the past, and would drive on with the old one.
_DWELL = 10.0
_LIKE_SPEED = 0.1
# How far ahead of its command or behind it an axis is looked for, in seconds.
_SLIPS = np.linspace(-1.0, 1.0, 401)
_SPEED_WEIGHT = 0.2


def ramp_to_rest(position: Array, velocity: Array, acceleration: Array, rig: Rig) -> Trajectory:
    """Brake from this state. The acceleration is continuous, and straight between samples."""
    most = _LIMIT_SHARE * rig.max_acceleration
    jerk = np.minimum(_LIMIT_SHARE * rig.max_jerk, most / _QUICKEST_RISE)
    corners = [_braking(*each) for each in zip(velocity, acceleration, most, jerk, strict=True)]
    steps = [max(math.ceil(times[-1] / _STEP), _FEWEST_STEPS) for times, _ in corners]
    time = (np.arange(max(steps) + 1) * _STEP).round(6)
    braking = np.stack([np.interp(time, *each) for each in corners], axis=1)
    for axis, count in enumerate(steps):
        tent = np.maximum(count / 2 - np.abs(np.arange(len(time)) - count / 2), 0.0)
        left_over = velocity[axis] + _STEP * (braking[:, axis].sum() - braking[0, axis] / 2)
        braking[:, axis] -= left_over * tent / (_STEP * tent.sum())
    before, after = braking[:-1], braking[1:]
    speed = np.cumsum([velocity, *(_STEP * (before + after) / 2)], axis=0)
    speed[np.arange(len(time))[:, None] >= steps] = 0.0
    strides = _STEP * speed[:-1] + _STEP**2 * (2 * before + after) / 6
    return Trajectory(time, np.cumsum([position, *strides], axis=0), speed, braking)


def _braking(speed: float, acceleration: float, most: float, jerk: float) -> tuple[Array, Array]:
    """Give the corners, as times and accelerations, of the quickest way to rest."""
    sign = math.copysign(1.0, speed + acceleration * abs(acceleration) / (2 * jerk))
    speed, first = sign * speed, sign * acceleration
    peak = min(math.sqrt(max(jerk * speed + first**2 / 2, 0.0)), most)
    rise, fall = abs(first + peak) / jerk, peak / jerk
    remaining = speed + (first - peak) * rise / 2 - peak * fall / 2
    hold = max(remaining / peak, 0.0) if peak else 0.0
    return np.cumsum([0.0, rise, hold, fall]), sign * np.array([first, -peak, -peak, 0.0])


def ramped(
    command: Command, now: float, splice: float, rig: Rig, astray: Mapping[int, JointReading]
) -> Command:
    """Follow a command from `now` to its first sample after `splice`, and then brake.

    The axes in `astray` have left the command, so they go on from their readings instead.
    """
    trajectory = command.trajectory
    time = _samples_around(trajectory, now - command.start, splice - command.start)
    position, velocity, acceleration = (trajectory(time, order) for order in range(3))
    for axis, reading in astray.items():
        measured = reading.position
        if axis == SLEW and rig.crane.slew.range is None:
            measured = nearest_turn(measured, position[0, SLEW])
        # A wild reading must not lengthen the way to rest.
        speed = np.clip(reading.velocity, -rig.max_speed[axis], rig.max_speed[axis])
        at = reading.time - command.start
        slip = _slip(trajectory, axis, at, measured, speed)
        told = np.array([trajectory(at + slip, order)[axis] for order in range(2)])
        # An axis that is only beside its command keeps that one's acceleration; another coasts.
        kept = float(abs(speed - told[1]) < _LIKE_SPEED * abs(speed))
        offset, drift = np.array([measured, speed]) - kept * told
        followed = [kept * trajectory(time + slip, order)[:, axis] for order in range(3)]
        position[:, axis] = followed[0] + offset + drift * (time - at)
        velocity[:, axis], acceleration[:, axis] = followed[1] + drift, followed[2]
    approach = Trajectory((time - time[0]).round(6), position, velocity, acceleration)
    ramp = ramp_to_rest(position[-1], velocity[-1], acceleration[-1], rig)
    still = np.zeros((2, 3))
    dwell = Trajectory(np.array([0.0, _DWELL]), ramp.position[[-1, -1]], still, still)
    return Command(command.start + time[0], Trajectory.joined([approach, ramp, dwell]), _DWELL)


def _samples_around(trajectory: Trajectory, since: float, until: float) -> Array:
    """Give the sample times that enclose a span, with new ones where the trajectory holds still."""
    ends = [min(since, 0.0) - _STEP, max(until, trajectory.duration) + _STEP]
    breaks = _enclosing(np.union1d(trajectory.time, ends), since, until)
    longest = np.where(np.diff(breaks) > MAX_SAMPLE_STEP + TICK, _STEP, math.inf)
    return _enclosing(subdivided(breaks, longest).round(6), since, until)


def _enclosing(time: Array, since: float, until: float) -> Array:
    return time[np.searchsorted(time, since, side="right") - 1 : np.searchsorted(time, until) + 1]


def _slip(trajectory: Trajectory, axis: int, at: float, position: float, speed: float) -> float:
    """Give the shift in time that best fits a trajectory to an axis's state at `at`."""
    positions, speeds = (trajectory(at + _SLIPS, order)[:, axis] for order in range(2))
    misfit = np.abs(positions - position) + _SPEED_WEIGHT * np.abs(speeds - speed)
    return float(_SLIPS[misfit.argmin()])
