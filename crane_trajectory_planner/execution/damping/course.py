"""A plan as the damper needs it: the swing that it intends, and the headroom that it leaves."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from crane_trajectory_planner.dynamics.replay import Replay, replay
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.execution.damping.room import correction_room
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.trajectory import MAX_SAMPLE_STEP, Trajectory
from crane_trajectory_planner.model.values import HOIST, SLEW, TROLLEY, Array, ComplexArray
from crane_trajectory_planner.verification.envelope import envelope_of

#: The correction is a cubic spline with this many knots in a pendulum period.
KNOTS_PER_PERIOD = 12
#: Damping may go on for this many periods after the plan and its hold.
OVERTIME = 2.5
CORRECTED = slice(SLEW, TROLLEY + 1)
# The swing is forecast for some time after the last correction.
_AFTERMATH = 1.0
_REST_STEP = 0.99 * MAX_SAMPLE_STEP
# An axis without a jerk limit still takes this many seconds to its full acceleration.
_QUICKEST_RISE = 0.1
# A stop may claim the headroom at once, so the correction has a knot at each of its first samples.
_NIMBLE_SAMPLES = 12

Indices = NDArray[np.intp]


class Planned(NamedTuple):
    """The plan at some times. From `phase` on, there is a column for each mode.

    `share` and `exposure` say how much of the trolley's motion and of the wind's push a mode
    feels, and `angle` how far one metre of it tilts the rope or the load.
    """

    jib: ComplexArray
    radius: Array
    phase: Array
    frequency: Array
    share: Array
    exposure: Array
    angle: Array
    offset: ComplexArray
    rate: ComplexArray


def sample_times(trajectory: Trajectory) -> Iterator[float]:
    """Give a trajectory's times, and without end those at which its rest is sampled."""
    yield from trajectory.time.tolist()
    for step in itertools.count(1):
        yield round(trajectory.duration + step * _REST_STEP, 9)


class Course:
    """The plan's samples, continued at rest. `knots`, `end` and `deadline` are indices of them.

    `motion` is (derivative, sample, axis). `lowest` and `highest` bound a correction of slew and
    trolley, and its three derivatives, from each sample to the next: (derivative, sample, axis).
    """

    def __init__(self, plan: Plan, hold: float) -> None:
        self.rig = rig = Rig(plan.crane, plan.options.load)
        trajectory = plan.trajectory
        period = rig.pendulum.period(trajectory.position[-1, HOIST])
        resting = math.ceil((hold + (OVERTIME + _AFTERMATH) * period) / _REST_STEP) + 1
        self.time: Array = np.fromiter(
            sample_times(trajectory), float, len(trajectory.time) + resting
        )
        motion = [trajectory.position, trajectory.velocity, trajectory.acceleration]
        self.motion = _continued(np.array(motion), resting)
        self.end = self.sample_from(plan.duration + hold)
        self.deadline = self.sample_from(plan.duration + hold + OVERTIME * period) - 1

        run = replay(trajectory, rig.pendulum, plan.options.initial_swing)
        steps = np.searchsorted(run.time, trajectory.time - 1e-11)
        self._table = self._tabulate(run, steps)
        self.phase: Array = self.at(self.time).phase[:, 0]
        self.knots = self._choose_knots(plan.stopped_at)
        below, above = correction_room(plan, rig, run)
        self.lowest = -self._headroom(trajectory, -1, -below[steps])
        self.highest = self._headroom(trajectory, 1, above[steps])

    def sample_from(self, time: float) -> int:
        """Give the index of the first sample at or after `time`."""
        return int(np.searchsorted(self.time, time - 1e-7))

    def at(self, times: Array) -> Planned:
        """Look the plan up at these times."""
        columns = self._table(times)
        modal = np.moveaxis(columns[:, 2:].reshape(len(times), 7, -1), 1, 0)
        jib, radius = np.exp(1j * columns[:, SLEW].real), columns[:, TROLLEY].real
        return Planned(jib, radius, *modal[:5].real, *modal[5:])

    def trolley(self, times: Array, correction: Array) -> ComplexArray:
        """Locate the trolley at these times, with a row of corrections for each."""
        slew, radius = np.moveaxis(self._table(times)[:, CORRECTED].real + correction, -1, 0)
        return np.asarray(radius * np.exp(1j * slew))

    def _choose_knots(self, stopped_at: float | None) -> Indices:
        marks = np.floor(self.phase * KNOTS_PER_PERIOD / (2 * np.pi))
        chosen = np.diff(marks, prepend=-1.0) > 0
        chosen[[self.end, self.deadline]] = True
        if stopped_at is not None:
            chosen[self.sample_from(stopped_at) :][:_NIMBLE_SAMPLES] = True
        return np.flatnonzero(chosen[: self.deadline + 1])

    def _tabulate(self, run: Replay, steps: Indices) -> CubicSpline:
        pendulum, position = self.rig.pendulum, self.motion[0]
        rope, ones = position[:, HOIST], np.ones(len(self.time))
        lengths = pendulum.lengths(rope)
        states = np.pad(run.states[:, steps], ((0, 0), (0, len(self.time) - len(steps))))
        modes = []
        for frequency, shape, weights in pendulum.modes(rope):
            phase = np.cumsum(np.diff(self.time) * (frequency[1:] + frequency[:-1]) / 2)
            angle = np.maximum(np.abs(shape[0]) / lengths[0], 1 / sum(lengths))
            shares = np.array(weights).reshape(len(weights), -1) * ones
            offset, rate = (np.sum(shares * states[order::2], axis=0) for order in (0, 1))
            modes.append([[0, *phase], frequency, shares[0], shares[-1], angle, offset, rate])
        modal = np.transpose(modes, (2, 1, 0)).reshape(len(self.time), -1)
        return CubicSpline(self.time, np.hstack([position[:, CORRECTED], modal]))

    def _headroom(self, trajectory: Trajectory, sign: int, room: Array) -> Array:
        """Give what the plan leaves of each limit, in the direction of `sign`."""
        rig, count = self.rig, len(trajectory.time) - 1
        jerk = np.where(np.isinf(rig.max_jerk), rig.max_acceleration / _QUICKEST_RISE, rig.max_jerk)
        limits = np.array(
            [sign * rig.joint_range[max(sign, 0)], rig.max_speed, rig.max_acceleration, jerk]
        )
        used = np.zeros((4, len(self.time) - 1, 3))
        used[0] = sign * trajectory.position[-1]
        envelope = envelope_of(trajectory)
        extremes = envelope.highs if sign > 0 else -envelope.lows
        used[:, :count] = extremes.transpose(0, 2, 1)[:, :count]
        used[3][:, np.isinf(rig.max_jerk)] = 0.0
        left = np.maximum(limits[:, None] - used, 0.0)[..., CORRECTED]
        room = _continued(room, len(self.time) - len(room))
        left[0] = np.minimum(left[0], np.minimum(room[:-1], room[1:]))
        return np.asarray(left)


def _continued(samples: Array, count: int) -> Array:
    return np.concatenate([samples, np.repeat(samples[..., -1:, :], count, axis=-2)], axis=-2)
