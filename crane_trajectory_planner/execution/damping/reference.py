"""A plan as the damper's reference: its motion, its planned swing and the correction's bounds."""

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
from crane_trajectory_planner.execution.damping.bounds import CORRECTED, correction_bounds
from crane_trajectory_planner.kinematics import horizontal, rope_length
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.trajectory import MAX_SAMPLE_STEP, Trajectory
from crane_trajectory_planner.model.values import Array, ComplexArray

#: The correction is a cubic spline with this many knots in a pendulum period. That is enough to
#: shape each half swing, and keeps the quadratic program at about 30 unknowns.
KNOTS_PER_PERIOD = 12
#: Damping may prolong the plan and its hold by at most this many periods.
OVERTIME = 2.5
# The reference goes on for this many periods more, since a prediction outlasts its correction.
_PREDICTION_TAIL = 1.0
# Seconds between samples at rest. Rounding must not take a step past the longest that is allowed.
_REST_STEP = 0.99 * MAX_SAMPLE_STEP
# A stop may take up the headroom at once. To give way in time, the correction has a knot at each of
# this many samples from the stop's start.
_DENSE_KNOTS = 12
# In s. Times that differ by less than this are the same sample's, apart from rounding.
_SAME_SAMPLE = 1e-7

Indices = NDArray[np.intp]


class PlannedModes(NamedTuple):
    """The pendulum's modes along the plan. Each array has shape (times, modes)."""

    #: The integral of `frequency` from the plan's start in rad, and the frequency in rad/s.
    phase: Array
    frequency: Array
    #: s and e in eta'' = -frequency^2 eta - s p'' + e f, for the pivot p and a specific force f.
    pivot_gain: Array
    wind_gain: Array
    #: In rad/m: the larger of the rope's and the load's angle for one metre of eta.
    angle_gain: Array
    #: The planned eta in m, and its rate in m/s.
    offset: ComplexArray
    rate: ComplexArray


def sample_times(trajectory: Trajectory) -> Iterator[float]:
    """Give a trajectory's sample times in s, followed by endless evenly spaced ones at rest."""
    yield from trajectory.time.tolist()
    for step in itertools.count(1):
        yield round(trajectory.duration + step * _REST_STEP, 9)


class Reference:
    """The plan's samples, continued at rest for as long as damping may go on.

    Attributes:
        time: In s from the plan's start, with shape (samples,).
        phase: The slowest mode's phase at those times, in rad.
        motion: The joints' position, velocity and acceleration, as (derivative, sample, joint).
        end: The index of the sample at which the plan and its `hold` of some seconds end.
        deadline: The index of the sample by which every correction has ended.
        knots: The indices of the samples at which a correction has its knots.
        bounds: What a correction may use between one sample and the next.
    """

    def __init__(self, plan: Plan, hold: float) -> None:
        self.rig = rig = Rig(plan.crane, plan.options.load)
        trajectory = plan.trajectory
        period = rig.pendulum.period(float(rope_length(trajectory.position[-1])))
        resting = math.ceil((hold + (OVERTIME + _PREDICTION_TAIL) * period) / _REST_STEP) + 1
        count = len(trajectory.time) + resting
        self.time: Array = np.fromiter(sample_times(trajectory), float, count)
        motion = np.array([trajectory.position, trajectory.velocity, trajectory.acceleration])
        self.motion: Array = np.pad(motion, ((0, 0), (0, resting), (0, 0)), mode="edge")
        self.end = self.sample_from(plan.duration + hold)
        self.deadline = self.sample_from(plan.duration + hold + OVERTIME * period) - 1

        run = replay(trajectory, rig.pendulum, plan.options.initial_swing)
        sample_steps = np.searchsorted(run.time, trajectory.time - 1e-11)
        self._table = self._tabulate(run, sample_steps)
        self.phase: Array = self.at(self.time)[1].phase[:, 0]
        self.knots = self._choose_knots(plan.stopped_at)
        self.bounds = correction_bounds(plan, rig, run, sample_steps, count)

    def sample_from(self, time: float) -> int:
        """Give the index of the first sample at or after `time`."""
        return int(np.searchsorted(self.time, time - _SAME_SAMPLE))

    def at(self, times: Array) -> tuple[Array, PlannedModes]:
        """Give the planned joints, with shape (times, 3), and the planned swing."""
        columns = self._table(times)
        fields = columns[:, 3:].reshape(len(times), len(PlannedModes._fields), -1).swapaxes(0, 1)
        return columns[:, :3].real, PlannedModes(*fields[:-2].real, *fields[-2:])

    def pivot(self, times: Array, correction: Array) -> ComplexArray:
        """Give the pivot's horizontal position under a correction of shape (times, 2)."""
        joints = self._table(times)[:, :3].real
        joints[:, CORRECTED] += correction
        return horizontal(self.rig.kinematics.pivot(joints))

    def _choose_knots(self, stopped_at: float | None) -> Indices:
        """Space the knots evenly in phase, so that they follow the period as the rope changes."""
        intervals = np.floor(self.phase * KNOTS_PER_PERIOD / (2 * np.pi))
        is_knot = np.diff(intervals, prepend=-1.0) > 0
        is_knot[[self.end, self.deadline]] = True
        if stopped_at is not None:
            is_knot[self.sample_from(stopped_at) :][:_DENSE_KNOTS] = True
        return np.flatnonzero(is_knot[: self.deadline + 1])

    def _tabulate(self, run: Replay, sample_steps: Indices) -> CubicSpline:
        """Interpolate the joints and then each field of `PlannedModes`, as columns of one spline.

        After the plan's end the reference swing is zero, whatever residual the plan leaves.
        """
        pendulum, position = self.rig.pendulum, self.motion[0]
        rope, count = rope_length(position), len(self.time)
        lengths = pendulum.lengths(rope)
        vectors = np.pad(run.states[:, sample_steps], ((0, 0), (0, count - len(sample_steps))))
        modes = []
        for frequency, shape, weights in pendulum.modes(rope):
            phase = np.cumsum(np.diff(self.time) * (frequency[1:] + frequency[:-1]) / 2)
            angle_gain = np.maximum(np.abs(shape[0]) / lengths[0], 1 / sum(lengths))
            gains = np.array(weights).reshape(len(weights), -1) * np.ones(count)
            offset, rate = (np.sum(gains * vectors[order::2], axis=0) for order in (0, 1))
            modes.append([[0, *phase], frequency, gains[0], gains[-1], angle_gain, offset, rate])
        fields = np.transpose(modes, (2, 1, 0)).reshape(count, -1)
        return CubicSpline(self.time, np.hstack([position, fields]))
