"""Fits a drive's dead time D and lag T, in T y' + y = u(t - D), to its command and its readings."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.dynamics.dead_band import dead_banded
from crane_trajectory_planner.dynamics.drives import LaggingAxis
from crane_trajectory_planner.identification.recording import Recording
from crane_trajectory_planner.identification.uncertainty import squared_misfit, uncertainties
from crane_trajectory_planner.model.crane import AxisLimits, Crane
from crane_trajectory_planner.model.identification import Estimate
from crane_trajectory_planner.model.log import COMMANDS, Signal
from crane_trajectory_planner.model.trajectory import Trajectory, subdivided
from crane_trajectory_planner.model.values import AXES, Array
from crane_trajectory_planner.smoothing.curve import Curve

# In s. The least uncertainty of a delay, for the difference between two signals' time stamps.
_LEAST_UNCERTAINTY = 0.005
# In s: the range of the search, which is beyond what a crane file may state.
_LONGEST_DELAY, _SHORTEST_LAG = 5.0, 1e-4
# A logged command is smoothed with knots at most so many s apart, and sampled at this step.
_COMMAND_KNOT_STEP, _COMMAND_STEP = 0.2, 0.05
# Readings count while the command has moved at this share of top speed in the last so many s.
_MOVING_SHARE, _SETTLING_TIME = 0.01, 3.0
# Each block of so many s has a zero of its own, so that lost distance is not taken for delay.
_BLOCK_TIME = 10.0
# More readings of one log than this are thinned, and fewer in all tell nothing.
_MOST_READINGS, _FEWEST_READINGS = 20_000, 20
# In rad or m. Even exact readings count as this noisy.
_LEAST_NOISE = 1e-6


class Drive(NamedTuple):
    """One axis in one log: its `command` u, and the `response` y on the same clock.

    Attributes:
        noise: The response's RMS error, in rad or m.
        lateness: How late either may be stamped, in s.
    """

    command: Trajectory
    response: Signal
    noise: float
    lateness: float


@dataclass(frozen=True)
class DriveFit:
    """One axis's figures in s, and its RMS errors in rad or m.

    Attributes:
        delay: D + T, which readings tell far better than either part.
        before: The error with the stated figures, and `after` that with the fitted ones.
        timing_error: `after` without the noise, as the time in s in which the axis covers it.
    """

    delay: Estimate
    dead_time: Estimate
    lag: Estimate
    before: float
    after: float
    noise: float
    timing_error: float


def logged_drive(recording: Recording, axis: int) -> Drive | None:
    """Give an axis's logged command and its readings, or None if no command was logged."""
    if (logged := recording.log.signals.get(COMMANDS[axis])) is None:
        return None
    curve = Curve.through(logged, axis, _COMMAND_KNOT_STEP)
    time = subdivided(np.array([0.0, recording.log.duration]), _COMMAND_STEP)
    states = np.zeros((3, len(time), len(AXES)))
    states[..., axis] = [curve(time, order) for order in range(3)]
    unknown = [*curve.gaps]
    if not (curve.rests[0] and recording.motion.curves[axis].rests[0]):
        unknown.append((-math.inf, logged.time[0]))
    if not curve.rests[-1]:
        unknown.append((logged.time[-1], math.inf))
    drive = driven_by(Trajectory(time, *states), recording, axis)
    kept = np.ones(len(drive.response.time), bool)
    for start, end in unknown:
        kept &= (drive.response.time < start) | (drive.response.time > end + _SETTLING_TIME)
    response = Signal(*(each[kept] for each in drive.response))
    return drive._replace(response=response, lateness=max(drive.lateness, curve.noise.lateness))


def driven_by(command: Trajectory, recording: Recording, axis: int, start: float = 0.0) -> Drive:
    """Set an axis's readings beside a `command` that begins at `start` on the log's clock."""
    curve = recording.motion.curves[axis]
    time, value = curve.readings
    for first, last in curve.gaps:
        time, value = (each[(time <= first) | (time >= last)] for each in (time, value))
    return Drive(command, Signal(time - start, value), curve.noise.typical, curve.noise.lateness)


def fit_drive(drives: Sequence[Drive], crane: Crane, axis: int) -> DriveFit | None:
    """Fit one axis to all its logs. Give None if it is not commanded to move in any."""
    from scipy.optimize import least_squares

    limits = crane.axes[axis]
    moves = [move for each in drives if len((move := _Move(each, limits, axis)).time)]
    if (
        sum(len(move.time) for move in moves) < _FEWEST_READINGS
        or max(np.ptp(move.time) for move in moves) < _SETTLING_TIME
    ):
        return None
    noise = max(_LEAST_NOISE, *(each.noise for each in drives))

    def residuals(figures: Array) -> Array:
        return np.concatenate([move.errors(*figures) for move in moves]) / noise

    stated = np.array([limits.dead_time + limits.lag, max(limits.lag, _SHORTEST_LAG)])
    bounds = [-_LONGEST_DELAY, _SHORTEST_LAG], [_LONGEST_DELAY] * 2
    # A lag of nearly nothing has no gradient to start from.
    fit = least_squares(residuals, np.maximum(stated, 0.1), bounds=bounds, xtol=1e-5, ftol=1e-6)
    misfit = squared_misfit([fit.fun])
    of_stamps = _LEAST_UNCERTAINTY + max(each.lateness for each in drives)
    (delay, lag), (of_delay, of_lag) = fit.x, uncertainties(fit.jac, misfit) + of_stamps
    of_lag = min(of_lag, max(lag, delay - lag) + of_delay)
    name = AXES[axis]
    speed = np.concatenate([move.speeds for move in moves])
    return DriveFit(
        Estimate(f"{name} dead time + lag", float(delay), float(of_delay), "s", float(stated[0])),
        Estimate(
            f"{name}.dead_time", float(delay - lag), float(of_lag + of_delay), "s", limits.dead_time
        ),
        Estimate(f"{name}.lag", float(lag), float(of_lag), "s", limits.lag),
        before=noise * _rms(residuals(stated)),
        after=noise * _rms(fit.fun),
        noise=noise,
        timing_error=noise * math.sqrt(misfit / len(fit.fun)) / _rms(speed),
    )


class _Move:
    """The readings of one log that tell of the drive, since its command has just moved."""

    def __init__(self, drive: Drive, limits: AxisLimits, axis: int) -> None:
        self._axis, band = axis, limits.min_speed * (np.arange(len(AXES)) == axis)
        self._command = command = dead_banded(drive.command, band)
        moving = command.time[np.abs(command.velocity[:, axis]) > _MOVING_SHARE * limits.max_speed]
        time, value = drive.response
        last_move = np.append(-np.inf, moving)[moving.searchsorted(time)]
        kept = np.flatnonzero(time - last_move < _SETTLING_TIME)
        kept = kept[:: len(kept) // _MOST_READINGS + 1]
        self.time, self._value = time[kept], value[kept]
        self._block = np.unique(self.time // _BLOCK_TIME, return_inverse=True)[1]
        self.speeds = command(self.time, 1)[:, axis]

    def errors(self, delay: float, lag: float) -> Array:
        """Give the readings less the response, for D + T = `delay` and T = `lag`."""
        undelayed = np.maximum(self.time - (delay - lag), 0.0)
        errors = self._value - LaggingAxis(self._command, self._axis, lag)(undelayed)[0]
        zeros = np.bincount(self._block, errors) / np.bincount(self._block)
        return np.asarray(errors - zeros[self._block])


def _rms(values: Array) -> float:
    return math.sqrt(np.mean(values**2))
