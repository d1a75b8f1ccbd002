"""The extremes of each axis's position and derivatives, between every two samples."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner.compiled import Array3, Vector, kernel, subroutine
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import Array

# Position, speed, acceleration and jerk.
_ORDERS = 4
# A fitted curve may ripple this far past its samples, in rad and m, where the axis does not.
_ANGLE_FIT_ERROR, _LENGTH_FIT_ERROR = 1e-4, 1e-3
# Newton's method finds a quintic's extreme, from the best of this many evenly spaced times.
_PROBES, _NEWTON_STEPS = 7, 2
# Divided differences are taken over every sample, every second one, and so on. A wider stride
# suffers less from rounding.
_STRIDES = 2 ** np.arange(7)
# The decimal places that a file may have been rounded to. Values with fewer are taken as exact.
_DECIMALS = range(3, 13)

#: The coefficients of the powers from 0 to 5.
_Quintic = tuple[float, float, float, float, float, float]


@dataclass(frozen=True)
class Envelope:
    """The greatest and the least value of each derivative on each piece between two samples.

    Attributes:
        times: When each piece starts, in s, with shape (pieces,).
        highs: With shape (order of the derivative from 0 to 3, axis, pieces).
        lows: Likewise.
    """

    times: Array
    highs: Array
    lows: Array


def envelope_of(
    trajectory: Trajectory,
    revolute: Sequence[bool] = (True,) * 3,
    source: Trajectory | None = None,
    errors: Array | None = None,
) -> Envelope:
    """Give the extremes of the controller's quintics, or what samples without accelerations prove.

    A position is never less extreme than on the curve that the swing is replayed on, nor than on
    the cubics with which a controller joins positions and speeds. `revolute` says which joints
    are angles, whose fitted curves get the finer tolerance. Samples that were computed from a
    `source` are as uncertain as its rounding. Smoothed ones may be off by each axis's `errors`.
    """
    time = trajectory.time
    times, steps = (time[:-1], time[1:] - time[:-1]) if len(time) > 1 else (time, np.ones(1))
    if not trajectory.estimated or len(time) == 1:
        return Envelope(times, *_curve_extremes(trajectory.coefficients, steps, _ORDERS))
    if errors is not None:
        highs, lows = _proven_extremes(time, trajectory.position.T, errors)
        highs[0], lows[0] = highs[0] - errors[:, None], lows[0] + errors[:, None]
        return Envelope(times, highs, lows)
    source = source or trajectory
    highs, lows = _proven_extremes(time, trajectory.position.T, _rounding(source.position))
    curves = [trajectory.coefficients]
    if trajectory.given_order:
        of_speeds = _proven_extremes(time, trajectory.velocity.T, _rounding(source.velocity))
        highs[1:] = np.maximum(highs[1:], of_speeds[0][:-1])
        lows[1:] = np.minimum(lows[1:], of_speeds[1][:-1])
        curves.append(_cubics(trajectory, steps))
    fit_error = np.where(revolute, _ANGLE_FIT_ERROR, _LENGTH_FIT_ERROR)[:, None]
    for curve in curves:
        (highest,), (lowest,) = _curve_extremes(curve, steps, 1)
        highs[0] = np.where(highest > highs[0] + fit_error, highest, highs[0])
        lows[0] = np.where(lowest < lows[0] - fit_error, lowest, lows[0])
    return Envelope(times, highs, lows)


def _cubics(trajectory: Trajectory, steps: Array) -> Array:
    """Give the cubics that match positions and speeds, in the form of `Trajectory.coefficients`."""
    position, velocity = trajectory.position.T, trajectory.velocity.T
    first, last, mean = velocity[:, :-1], velocity[:, 1:], np.diff(position) / steps
    square, cube = (3 * mean - 2 * first - last) / steps, (first + last - 2 * mean) / steps**2
    return np.array([position[:, :-1], first, square, cube, 0 * cube, 0 * cube])


@kernel
def _curve_extremes(coefficients: Array3, steps: Vector, orders: int) -> tuple[Array, Array]:
    """Give the highs and lows of `Trajectory.coefficients`, each as (orders, axis, pieces)."""
    _, axes, pieces = coefficients.shape
    highs, lows = np.zeros((orders, axes, pieces)), np.zeros((orders, axes, pieces))
    for axis in range(axes):
        for piece in range(pieces):
            h, c = steps[piece], coefficients[:, axis, piece]
            if not (c[1] or c[2] or c[3] or c[4] or c[5]):
                highs[0, axis, piece] = lows[0, axis, piece] = c[0]
                continue
            # In a variable that runs from 0 to 1 over the piece.
            curve = (c[0], c[1] * h, c[2] * h**2, c[3] * h**3, c[4] * h**4, c[5] * h**5)
            unit = 1.0
            for order in range(orders):
                highest, lowest = _extremes(curve)
                highs[order, axis, piece], lows[order, axis, piece] = highest / unit, lowest / unit
                curve, unit = _differentiated(curve), unit * h
    return highs, lows


@subroutine
def _extremes(curve: _Quintic) -> tuple[float, float]:
    """Give a polynomial's maximum and minimum on [0, 1]."""
    highest = lowest = curve[0]
    top = bottom = 0.0
    for probe in range(1, _PROBES):
        place = probe / (_PROBES - 1)
        value = _value(curve, place)
        if value > highest:
            highest, top = value, place
        if value < lowest:
            lowest, bottom = value, place
    slope = _differentiated(curve)
    outwards_at_top = _value(slope, top) * (top - 0.5) >= 0 and top in (0.0, 1.0)
    outwards_at_bottom = _value(slope, bottom) * (bottom - 0.5) <= 0 and bottom in (0.0, 1.0)
    if outwards_at_top and outwards_at_bottom:
        return highest, lowest  # Newton's method would not leave those ends.
    curvature = _differentiated(slope)
    for _ in range(_NEWTON_STEPS):
        # Where the curve bends the wrong way, the step runs on to an end of the interval.
        top -= _value(slope, top) / min(_value(curvature, top), -1e-30)
        bottom -= _value(slope, bottom) / max(_value(curvature, bottom), 1e-30)
        top, bottom = min(max(top, 0.0), 1.0), min(max(bottom, 0.0), 1.0)
    return max(highest, _value(curve, top)), min(lowest, _value(curve, bottom))


@subroutine
def _differentiated(c: _Quintic) -> _Quintic:
    return c[1], 2 * c[2], 3 * c[3], 4 * c[4], 5 * c[5], 0.0


@subroutine
def _value(c: _Quintic, u: float) -> float:
    return c[0] + u * (c[1] + u * (c[2] + u * (c[3] + u * (c[4] + u * c[5]))))


def _proven_extremes(time: Array, positions: Array, errors: Array) -> tuple[Array, Array]:
    """Give values that any motion through the samples must reach, by the mean value theorem.

    Somewhere among n + 1 samples, the n-th derivative equals n! times their divided difference.
    A fitted curve would instead overshoot a limit that the true motion only touches. What each
    axis's `errors` could explain is not counted. `positions` has shape (axis, samples).
    """
    errors = np.maximum(errors, np.spacing(np.abs(positions).max(axis=1)))
    highs, lows = np.zeros((2, _ORDERS, len(positions), len(time) - 1))
    highs[0] = np.maximum(positions[:, :-1], positions[:, 1:])
    lows[0] = np.minimum(positions[:, :-1], positions[:, 1:])
    for stride in _STRIDES:
        times, differences = time[::stride], positions[:, ::stride]
        error = errors[:, None] * np.ones_like(differences)
        for order in range(1, min(_ORDERS, len(times))):
            spans = (times[order:] - times[:-order]) / order
            differences, error = (
                np.diff(differences) / spans,
                (error[:, 1:] + error[:, :-1]) / spans,
            )
            pieces = (order, slice(None), slice(0, len(spans) * stride, stride))
            highs[pieces] = np.maximum(highs[pieces], differences - error)
            lows[pieces] = np.minimum(lows[pieces], differences + error)
    return highs, lows


def _rounding(written: Array) -> Array:
    """Give the greatest rounding error of each axis, for values of shape (samples, axis)."""
    return np.array([_resolution(axis) / 2 for axis in written.T])


def _resolution(values: Array) -> float:
    """Give the last decimal place, from the third on, that the values were written to."""
    for digits in _DECIMALS:
        if np.array_equal(values.round(digits), values):
            return 10.0**-digits
    return 4 * math.ulp(float(np.abs(values).max()))
