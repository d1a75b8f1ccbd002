"""A plan as the damper's reference: its motion, its planned swing and the correction's bounds."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from crane_trajectory_planner.dynamics.drives import DriveModel, response_to
from crane_trajectory_planner.dynamics.replay import Replay, replay
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.dynamics.swing import static_flex
from crane_trajectory_planner.execution.damping.bounds import CORRECTED, correction_bounds
from crane_trajectory_planner.execution.damping.coupled import flexible_parts
from crane_trajectory_planner.execution.damping.kalman import Estimate
from crane_trajectory_planner.execution.damping.lateness import Lateness
from crane_trajectory_planner.kinematics import horizontal, rope_length
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.state import CraneState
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
    """The pendulum's modes along the plan, as (times, modes), and the structure's parts."""

    #: The integral of `frequency` from the plan's start in rad, and the frequency in rad/s.
    phase: Array
    frequency: Array
    #: s and e in eta'' = -frequency^2 eta - s p'' + e f, for the pivot p and a specific force f.
    pivot_gain: Array
    wind_gain: Array
    #: In rad/m: the larger of the rope's and the load's angle for one metre of eta.
    angle_gain: Array
    #: The planned eta in m from where the joints put the pivot, and its rate in m/s.
    offset: ComplexArray
    rate: ComplexArray
    #: The planned angle of each of the `flexible_parts` and its rate, as (times, parts).
    flex: Array
    flex_rate: Array

    def first_state(self) -> Estimate:
        """Give the state of a crane that is as stated and moves as planned, at the first time."""
        count = self.flex.shape[1]
        parts = self.flex[0], self.flex_rate[0], np.ones(count), np.zeros(count + 1)
        return Estimate(self.offset[0], self.rate[0], 0j, 0j, 1.0, *parts)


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
        motion: The commanded position, velocity and acceleration, as (derivative, sample, joint).
        end: The index of the sample at which the plan and its `hold` of some seconds end.
        deadline: The index of the sample by which every correction has ended.
        knots: The indices of the samples at which a correction has its knots.
        bounds: What a correction may use between one sample and the next.
        lateness: When the drives carry a correction out.
    """

    def __init__(self, plan: Plan, hold: float) -> None:
        self.rig = rig = Rig(plan.crane, plan.options.load)
        trajectory = plan.trajectory
        period = rig.pendulum.period(float(rope_length(trajectory.position[-1])))
        self.lateness = Lateness(DriveModel.of(plan.crane))
        seconds = hold + (OVERTIME + _PREDICTION_TAIL) * period + self.lateness.delay
        resting = math.ceil(seconds / _REST_STEP) + 1
        count = len(trajectory.time) + resting
        self.time: Array = np.fromiter(sample_times(trajectory), float, count)
        motion = np.array([trajectory.position, trajectory.velocity, trajectory.acceleration])
        self.motion: Array = np.pad(motion, ((0, 0), (0, resting), (0, 0)), mode="edge")
        self.end = self.sample_from(plan.duration + hold)
        self.deadline = self.sample_from(plan.duration + hold + OVERTIME * period) - 1

        run = replay(response_to(trajectory, plan.crane), rig.pendulum, plan.options.initial_swing)
        self._table = self._tabulate(run)
        self.phase: Array = self.at(self.time)[1].phase[:, 0]
        self.knots = self._choose_knots(plan.stopped_at)
        self.bounds = correction_bounds(plan, rig, run, self.time)

    def sample_from(self, time: float) -> int:
        """Give the index of the first sample at or after `time`."""
        return int(np.searchsorted(self.time, time - _SAME_SAMPLE))

    def at(self, times: Array) -> tuple[Array, PlannedModes]:
        """Give where the plan's commands put the joints, as (times, 3), and the planned swing."""
        columns, count = self._table(times), len(flexible_parts(self.rig.pendulum))
        joints, flex, flex_rate, modes = np.split(columns, [3, 3 + count, 3 + 2 * count], axis=1)
        fields = modes.reshape(len(times), -1, self.rig.pendulum.links).swapaxes(0, 1)
        planned = *fields[:-2].real, *fields[-2:], flex.real, flex_rate.real
        return joints.real, PlannedModes._make(planned)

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

    def _tabulate(self, run: Replay) -> CubicSpline:
        """Interpolate the joints, the parts and the modes' fields, as columns of one spline.

        Once the axes rest the reference swing is zero, whatever residual the plan leaves.
        """
        pendulum, count = self.rig.pendulum, len(self.time)
        position = run.trajectory(self.time)
        rope = rope_length(position) * (1 + self.rig.kinematics.rope_strain)
        lengths, is_moving = pendulum.lengths(rope), self.time < run.time[-1] + _SAME_SAMPLE
        states = [is_moving * np.interp(self.time, run.time, each) for each in _planned_states(run)]
        vectors, parts = np.split(np.array(states), [2 * pendulum.links])
        modes = []
        for frequency, shape, weights in pendulum.modes(rope):
            phase = np.cumsum(np.diff(self.time) * (frequency[1:] + frequency[:-1]) / 2)
            angle_gain = np.maximum(np.abs(shape[0]) / lengths[0], 1 / sum(lengths))
            gains = np.array(weights).reshape(len(weights), -1) * np.ones(count)
            offset, rate = (np.sum(gains * vectors[order::2], axis=0) for order in (0, 1))
            modes.append([[0, *phase], frequency, gains[0], gains[-1], angle_gain, offset, rate])
        fields = np.transpose(modes, (2, 1, 0)).reshape(count, -1)
        return CubicSpline(self.time, np.hstack([position, parts.T, fields]))


def _planned_states(run: Replay) -> ComplexArray:
    """Give the links' entries, and then the angles and the rates of the parts, at each step.

    As in `coupled`, the rope's offset counts from where the joints put the pivot, and the pitch
    from its static sag.
    """
    pendulum, parts = run.pendulum, flexible_parts(run.pendulum)
    links = run.states[: 2 * pendulum.links].copy()
    if not parts:
        return links
    flex, sag = run.flex, static_flex(pendulum, CraneState(run.position, run.velocity))
    shift = horizontal(run.pivot() - pendulum.kinematics.pivot(run.position))
    links[0] += shift
    if len(run.time) > 1:
        links[1] += np.gradient(shift, run.time)
    angles = np.array([flex.twist, flex.pitch - sag.pitch])
    rates = np.array([flex.twist_rate, flex.pitch_rate - sag.pitch_rate])
    return np.concatenate([links, angles[parts], rates[parts]])
