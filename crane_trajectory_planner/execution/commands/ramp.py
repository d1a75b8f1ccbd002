"""The last resort: each axis brakes to rest at its limits, whatever that does to the load.

A ramp keeps every axis's range and its limits of speed, acceleration and jerk.

- An axis that follows its command brakes from the first instant at which that keeps its range and
  its speed limit. Until then it stays on the command, which was verified to keep them.
- An axis that has left its command brakes at once, from its measured state. If it is too fast to
  stop within its range, its whole ramp is scaled down until it does. The drive then meets a step
  in speed, and is never told to run into its end stop. An axis that is found beyond its range is
  told to go no further.

It brakes the command, which a late drive then follows. A lag only smooths what it is given, so the
axis keeps the limits that the ramp does. But the command of a lagging drive may exceed the
acceleration limit, and then braking also waits until the axis itself would keep it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.execution.commands.braking import AxisMotion, braked, integrated
from crane_trajectory_planner.execution.commands.command import OVERLAP, Command
from crane_trajectory_planner.execution.commands.expectation import memory
from crane_trajectory_planner.execution.snapshot import JointReading
from crane_trajectory_planner.model.trajectory import Trajectory, subdivided
from crane_trajectory_planner.model.values import AXES, Array
from crane_trajectory_planner.verification.tolerances import TOLERANCE

# The longest time between two samples of a ramp, in s.
_STEP = 0.02
# Braking is tried at every so many samples, which bounds the time that the search can take.
_SEARCH_STRIDE = 5
# An axis without a jerk limit takes this many seconds to reach full acceleration.
_QUICKEST_RISE = 0.1
# Seconds of rest that end a ramp. A controller refuses a command that ends in the past, and would
# drive on with the old one.
_DWELL = 10.0
# The rounding of a position, in m or rad.
_ROUNDING = 1e-9
# The shifts in time, in s, at which a measured axis is looked for on its command.
_SHIFTS = np.linspace(-1.0, 1.0, 401)
# In that search an error of speed counts as much as the distance it makes in this many seconds.
_SPEED_WEIGHT = 0.2
# An axis that is faster than this multiple of a command's speed is not following that command.
_FASTEST_PACE = 1.1
# The share by which a lagging axis may seem to exceed its acceleration limit. Its command's
# acceleration is taken as linear between the samples, which it is not quite.
_LAGGED_TOLERANCE = 0.005


class _Limits(NamedTuple):
    """The limits of one axis."""

    lowest: float
    highest: float
    speed: float
    acceleration: float
    jerk: float
    lag: float

    @property
    def braking_time(self) -> float:
        """A bound on the time to rest from full speed and full acceleration, in s."""
        return self.speed / self.acceleration + 3 * self.acceleration / self.jerk + _STEP

    def including(self, positions: Array) -> _Limits:
        """Widen the range to positions that the axis has, or is commanded to have, anyway."""
        lowest, highest = min(self.lowest, positions.min()), max(self.highest, positions.max())
        return self._replace(lowest=lowest, highest=highest)


def ramped(
    command: Command,
    now: float,
    splice: float,
    rig: Rig,
    measured: Mapping[int, JointReading],
    earlier: Sequence[Command] = (),
) -> Command:
    """Give the command that repeats `command` from `now` until `splice`, and then brakes.

    The axes in `measured` have left the command, so they go on from those states instead. They may
    still be following one of the `earlier` commands.
    """
    trajectory, limits = (
        command.trajectory,
        [_limits(rig, axis, lag) for axis, lag in enumerate(command.drives.lag)],
    )
    since = min([now - OVERLAP, *(each.time for each in measured.values())]) - command.start
    since -= memory(command.drives)
    # A trajectory that has begun may have begun in motion, so it cannot be continued backwards.
    since = max(since, 0.0) if now >= command.start else since
    longest = max(each.braking_time for each in limits)
    splice -= command.start
    time = _sample_times(trajectory, since, splice + 4 * longest)
    first, last = np.searchsorted(time, [splice, splice + 3 * longest]).tolist()
    commanded = np.array([trajectory(time, order) for order in range(3)])
    motions = []
    for axis, each in enumerate(limits):
        if reading := measured.get(axis):
            likely = _likely_acceleration([command, *earlier], axis, reading, command.start + time)
            reading = reading._replace(time=reading.time - command.start)
            motions.append(_from_reading(reading, likely, time, first, each))
        else:
            motion = AxisMotion(*commanded[..., axis])
            motions.append(_from_command(motion, time, range(first, last, _SEARCH_STRIDE), each))
    ramp = _command_of(command, time, np.stack(motions, axis=-1), first)
    # An axis that starts from its reading has lost nothing so far.
    lost = np.where([axis in measured for axis in range(len(AXES))], 0.0, command.lost(now))
    return replace(ramp, lost_before=tuple(lost - ramp.lost(now)))


def _limits(rig: Rig, axis: int, lag: float) -> _Limits:
    acceleration = rig.max_acceleration[axis]
    jerk = min(rig.max_jerk[axis], acceleration / _QUICKEST_RISE)
    lowest, highest = rig.joint_range[:, axis]
    return _Limits(lowest, highest, rig.max_speed[axis], acceleration, jerk, lag)


def _sample_times(trajectory: Trajectory, since: float, until: float) -> Array:
    """Give times that enclose a span, at most `_STEP` apart, with all of the trajectory's own."""
    around = np.arange(since - _STEP, until + 2 * _STEP, _STEP)
    resting = around[(around < -_STEP / 2) | (around > trajectory.duration + _STEP / 2)]
    breaks = _enclosing(np.union1d(trajectory.time, resting), since, until)
    return _enclosing(subdivided(breaks, 1.001 * _STEP).round(6), since, until)


def _enclosing(time: Array, since: float, until: float) -> Array:
    first = max(int(np.searchsorted(time, since, side="right")) - 1, 0)
    return time[first : np.searchsorted(time, until) + 1]


def _from_command(command: AxisMotion, time: Array, starts: range, limits: _Limits) -> AxisMotion:
    """Brake from the first of the samples `starts` from which that keeps speed limit and range."""
    limits = limits.including(command.position)
    for first in starts:
        motion = braked(time, command, first, limits.acceleration, limits.jerk)
        lowest, highest, fastest = _extremes(time, motion, first)
        in_range = limits.lowest - _ROUNDING <= lowest and highest <= limits.highest + _ROUNDING
        in_speed = fastest <= (1 + TOLERANCE) * limits.speed
        if in_range and in_speed and _keeps_acceleration(time, motion, first, limits):
            return motion
    motion = braked(time, command, starts[0], limits.acceleration, limits.jerk)
    extremes = _extremes(time, motion, starts[0])
    return _scaled_to_fit(motion, extremes, command.position[starts[0]], limits)


def _keeps_acceleration(time: Array, command: AxisMotion, first: int, limits: _Limits) -> bool:
    """Say whether a lagging axis keeps its acceleration limit from the sample `first` on.

    Its acceleration a obeys T a' + a = u''. Over a step h in which u'' changes at the rate j, the
    difference a - u'' + T j decays by exp(-h / T).
    """
    most, commanded = (1 + TOLERANCE) * limits.acceleration, command.acceleration
    beyond = first + np.flatnonzero(np.abs(commanded[first:]) > most)
    if not (limits.lag and beyond.size):
        return True
    step = np.diff(time[: beyond[-1] + 2])
    trailing = limits.lag * np.diff(commanded[: beyond[-1] + 2]) / step
    acceleration = commanded[0]
    for sample, (decay, behind) in enumerate(
        zip(np.exp(-step / limits.lag), trailing, strict=True)
    ):
        transient = (acceleration - commanded[sample] + behind) * decay
        acceleration = commanded[sample + 1] - behind + transient
        if sample >= first and abs(acceleration) > (1 + _LAGGED_TOLERANCE) * limits.acceleration:
            return False
    return True


def _likely_acceleration(
    commands: Sequence[Command], axis: int, reading: JointReading, time: Array
) -> Array:
    """Give the acceleration of a measured axis at these times, since encoders give none.

    The axis is taken to run through that command c, from that instant t0, which fits its reading
    best. With its pace p = q' / c'(t0),

        q''(t) = p^2 c''(t0 + p (t - t_reading)).

    An axis whose pace is negative or above `_FASTEST_PACE` is taken to coast.
    """
    fits = []
    for command in commands:
        instants = reading.time - command.start + _SHIFTS
        positions = command.trajectory(instants)[:, axis]
        speeds = command.trajectory(instants - reading.velocity_age, 1)[:, axis]
        misfit = abs(positions - reading.position) + _SPEED_WEIGHT * abs(speeds - reading.velocity)
        best = misfit.argmin()
        fits.append((misfit[best], instants[best], speeds[best], command.trajectory))
    _, instant, speed, trajectory = min(fits, key=lambda fit: float(fit[0]))
    pace = float(reading.velocity / speed) if speed else 0.0
    pace = min(pace, 1.0) if 0 < pace <= _FASTEST_PACE else 0.0
    return np.asarray(pace**2 * trajectory(instant + pace * (time - reading.time), 2)[:, axis])


def _from_reading(
    reading: JointReading, acceleration: Array, time: Array, first: int, limits: _Limits
) -> AxisMotion:
    """Go on from a measured state at this `acceleration` until the sample `first`, and brake."""
    age = reading.velocity_age
    gained = age * np.interp(reading.time - age / 2, time, acceleration)
    speed = float(np.clip(reading.velocity + gained, -limits.speed, limits.speed))

    # Add the straight line that makes the motion pass through the reading.
    free = integrated(time, 0.0, 0.0, acceleration)
    at = float(np.clip(reading.time, time[0], time[first]))
    curve = CubicHermiteSpline(time, free.position, free.velocity)
    drift = speed - float(curve(at, 1))
    origin = reading.position + speed * (at - reading.time)
    line: Array = origin - float(curve(at)) + drift * (time - at)
    onwards = AxisMotion(free.position + line, free.velocity + drift, acceleration)
    motion = braked(time, onwards, first, limits.acceleration, limits.jerk)

    # Only what follows the reading has to keep the limits.
    later, state = time > at, (origin, speed, float(np.interp(at, time, acceleration)))
    ahead = AxisMotion(*(np.append(a, b[later]) for a, b in zip(state, motion, strict=True)))
    extremes = _extremes(np.append(at, time[later]), ahead, 0)
    limits = limits.including(np.array(reading.position))
    return _scaled_to_fit(motion, extremes, reading.position, limits)


def _scaled_to_fit(
    motion: AxisMotion, extremes: tuple[float, float, float], origin: float, limits: _Limits
) -> AxisMotion:
    """Give origin + s (q - origin), with the largest s <= 1 that keeps speed limit and range."""
    lowest, highest, fastest = extremes
    needed_and_allowed = [
        (origin - lowest, origin - limits.lowest),
        (highest - origin, limits.highest - origin),
        (fastest, limits.speed),
    ]
    scale = min((most / need for need, most in needed_and_allowed if need > most), default=1.0)
    position = origin + scale * (motion.position - origin)
    return AxisMotion(position, scale * motion.velocity, scale * motion.acceleration)


def _extremes(time: Array, motion: AxisMotion, first: int) -> tuple[float, float, float]:
    """Bound the lowest and highest position and the top speed, from the sample `first` on.

    Where a rate changes sign between two samples, the quantity peaks between them. It does so by
    less than that rate times the step.
    """
    step = np.diff(time[first:])
    position, velocity, acceleration = (each[first:] for each in motion)

    def with_peaks(values: Array, rates: Array) -> Array:
        turns = rates[:-1] * rates[1:] < 0
        return np.append(values, (values[:-1] + rates[:-1] * step)[turns])

    positions, speeds = with_peaks(position, velocity), with_peaks(velocity, acceleration)
    return positions.min(), positions.max(), np.abs(speeds).max()


def _command_of(before: Command, time: Array, states: Array, first: int) -> Command:
    """Cut the `states`, of shape (derivative, sample, axis), where all rest. Add the dwell."""
    moving = np.flatnonzero(states[1:].any(axis=(0, 2)))
    count = max(int(moving.max(initial=0)) + 1, first) + 1
    dwell = _DWELL + memory(before.drives)
    times = np.append(time[:count], time[count - 1] + dwell) - time[0]
    samples = states[:, [*range(count), count - 1]]
    trajectory = Trajectory(times.round(6), *samples)
    return Command(before.start + time[0], trajectory, dwell, is_stop=True, drives=before.drives)
