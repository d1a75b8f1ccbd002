"""Cuts the logs into windows, and predicts the swing sensor's readings in each.

Every window starts from a state of its own, which is fitted too. So a load that already swings, a
gust or a rigger's hand disturbs one window, and not all that follows.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.dynamics.replay import first_state, replay_from, step_length
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.identification.parameters import EARLIEST_READING, LATEST_READING
from crane_trajectory_planner.identification.recording import Recording
from crane_trajectory_planner.model.log import SWING, Log, Signal
from crane_trajectory_planner.model.trajectory import Trajectory, subdivided
from crane_trajectory_planner.model.values import HOIST, SLEW, Array, ComplexArray
from crane_trajectory_planner.smoothing.curve import usual_step
from crane_trajectory_planner.smoothing.noise import high_pass

# A window holds so many periods of the swing, but no more than so many seconds. A longer one tells
# more, but its cost has narrower minima, and the air's damping begins to show.
_PERIODS, _LONGEST_WINDOW = 8, 60.0
# Readings are averaged over this share of the shortest period, and at most so many s.
_BIN_SHARE, _LONGEST_BIN = 1 / 30, 0.1
# A window needs so many of those averages.
_FEWEST_BINS = 40
# In s. A longer gap in moving joints ends a window, since its bridge would mislead the fit.
_LONGEST_GAP = 0.5
# A reading is an outlier if it lies so many of the usual steps from the median of five.
_OUTLIER_STEPS = 8.0
# In rad: the standard deviations of what is known beforehand of a window's first swing, twist and
# pitch, and of the load's lean in calm air.
_PRIOR_SWING, _PRIOR_TWIST, _PRIOR_PITCH, _PRIOR_LEAN = 0.1, 0.02, 0.002, 0.002


@dataclass(frozen=True, eq=False)
class Window:
    """A stretch of a log. Times are in s from its own start.

    Attributes:
        start: Its start on the log's clock.
        trajectory: The smoothed joints, with a sample at each step of the integration.
        time: The times of the n readings.
        sides: Which of the radial (0) and the tangential (1) angle are measured.
        readings: In rad, with shape (sides, n).
        excitation: How much each axis changes its speed in all, as a share of its limit.
    """

    start: float
    trajectory: Trajectory
    time: Array
    sides: tuple[int, ...]
    readings: Array
    excitation: Array

    def still_state(self, pendulum: Pendulum) -> ComplexArray:
        """Give the state vector in which the load hangs straight down at the start."""
        return first_state(self.trajectory, pendulum, None)

    def deviations(self, pendulum: Pendulum) -> ComplexArray:
        """Give one standard deviation of each unknown of the first state, as (entry, unknown)."""
        lengths = pendulum.lengths(self.trajectory.position[0, HOIST])
        frequency, sizes = math.sqrt(pendulum.gravity / sum(lengths)), []
        for link, length in enumerate(lengths):
            for entry, rate in ((2 * link, 1.0), (2 * link + 1, frequency)):
                sizes += [(entry, way * _PRIOR_SWING * length * rate) for way in (1, 1j)]
        if structure := pendulum.structure:
            first = 2 * pendulum.links
            parts = (
                (first, structure.twist, _PRIOR_TWIST),
                (first + 2, structure.pitch, _PRIOR_PITCH),
            )
            for entry, part, prior in parts:
                sizes += [(entry, prior), (entry + 1, prior * part.frequency)] * part.flexes
        deviations = np.zeros((len(self.still_state(pendulum)), len(sizes)), complex)
        for unknown, (entry, size) in enumerate(sizes):
            deviations[entry, unknown] = size
        return deviations

    def leans(self) -> Array:
        """Give the readings of one standard deviation of lean along x and y, as (2, sides, n)."""
        to_jib = _PRIOR_LEAN * np.exp(-1j * self.trajectory(self.time)[:, SLEW])
        return np.array([[lean.real, lean.imag] for lean in (to_jib, 1j * to_jib)])[:, self.sides]

    def predicted(self, pendulum: Pendulum, first: ComplexArray, delay: float) -> Array:
        """Give the readings of a sensor that is `delay` s late, as (member, sides, n).

        `first` has a state vector for each member, with shape (entry, member).
        """
        from scipy.interpolate import CubicSpline

        ensemble = replace(pendulum, length_scale=np.full(first.shape[1], pendulum.length_scale))
        steps = self.trajectory.time
        swing = replay_from(self.trajectory, ensemble, steps, first).swing()
        angles = np.nan_to_num(np.stack([swing[side] for side in self.sides], axis=1))
        return np.asarray(CubicSpline(steps, angles, axis=-1)(self.time - delay))


def windows_of(recording: Recording, rig: Rig, start: float, end: float) -> Iterator[Window]:
    """Give the windows between two times in s in which the crane moves, or has just moved."""
    signals = recording.log.signals
    sides = tuple(side for side, name in enumerate(SWING) if name in signals)
    if not sides:
        return
    swing = [_without_outliers(signals[SWING[side]]) for side in sides]
    ropes = recording.motion.curves[HOIST](np.linspace(start, end, 1000))
    pendulum, has_moved = rig.pendulum, False
    span = min(_PERIODS * float(pendulum.period(ropes.mean())), _LONGEST_WINDOW)
    step = step_length(pendulum, float(ropes.min()))
    frequencies = [mode.frequency for mode in pendulum.modes(ropes.min())[:1]]
    frequencies += pendulum.structure.frequencies if pendulum.structure else []
    width = min(_BIN_SHARE * math.tau / max(frequencies), _LONGEST_BIN)
    for first, last in _spans(recording, start, end, span):
        follows_move, has_moved = has_moved, recording.moves(first, last)
        time, readings = _binned(swing, first + LATEST_READING, last - EARLIEST_READING, width)
        if (has_moved or follows_move) and len(time) >= _FEWEST_BINS:
            trajectory = recording.motion.sampled(first, last, step)
            changes = np.abs(np.diff(recording.speeds(first, last), axis=0)).sum(axis=0)
            yield Window(first, trajectory, time - first, sides, readings, changes)


def why_no_windows(logs: Sequence[Log]) -> str:
    """Give the reason for which logs of a moving crane have no windows."""
    has_swing = any(log.signals.keys() & set(SWING) for log in logs)
    return "there are too few readings of the swing" if has_swing else "no swing was logged"


def sensor_noise(windows: Sequence[Window]) -> float:
    """Estimate the standard deviation in rad of the windows' readings."""
    rough = [high_pass(Signal(each.time, side)) for each in windows for side in each.readings]
    return math.sqrt(np.mean(np.concatenate(rough) ** 2))


def _spans(
    recording: Recording, start: float, end: float, longest: float
) -> Iterator[tuple[float, float]]:
    """Cut the time evenly between the gaps. Spans overlap by the sensor's unknown delay."""
    overlap = LATEST_READING + EARLIEST_READING
    for first, last in [*recording.motion.gaps, (end, math.inf)]:
        if last - first > _LONGEST_GAP and last > start:
            if min(first, end) - start > 2 * overlap:
                edges = subdivided(np.array([start, min(first, end) - overlap]), longest)
                yield from ((a, b + overlap) for a, b in pairwise(edges.tolist()))
            start = last


def _without_outliers(signal: Signal) -> Signal:
    """Drop readings that only repeat the one before, and lone ones far from their neighbours."""
    time, value = signal
    changes = np.diff(value, prepend=np.nan) != 0
    # A sensor with coarse steps repeats itself by chance, and one that is dead does so for good.
    if 0.05 < changes.mean() < 0.6:
        time, value = time[changes], value[changes]
    if len(value) < _FEWEST_BINS:
        return Signal(time, value)
    medians = np.median(sliding_window_view(np.pad(value, 2, mode="reflect"), 5), axis=1)
    usual = np.quantile(np.abs(np.diff(value)), 0.75)
    kept = np.abs(value - medians) <= _OUTLIER_STEPS * usual
    return Signal(time[kept], value[kept])


def _binned(swing: list[Signal], start: float, end: float, width: float) -> tuple[Array, Array]:
    """Average the readings in bins of `width` s, at the times of the first angle's."""
    time = swing[0].between(start, end).time
    for other in swing[1:]:
        # The other angle is interpolated, and so must have a reading nearby.
        after = np.clip(other.time.searchsorted(time), 1, len(other.time) - 1)
        nearest = np.minimum(np.abs(other.time[after] - time), np.abs(time - other.time[after - 1]))
        time = time[nearest <= usual_step(other)]
    # The small shift keeps evenly spaced readings off the bins' edges.
    bins = np.unique(np.floor((time - time[:1].sum()) / width + 0.01), return_inverse=True)[1]
    means = [
        np.bincount(bins, each) / np.bincount(bins)
        for each in (time, *(np.interp(time, *side) for side in swing))
    ]
    return means[0], np.array(means[1:])
