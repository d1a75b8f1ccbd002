"""The extremes of each axis's position and derivatives, between every two samples."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicHermiteSpline, PPoly

from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import Array

# Position, speed, acceleration and jerk.
_ORDERS = 4
# A fitted curve may ripple this far past its samples, in rad and m, where the axis does not.
_ANGLE_FIT_ERROR, _LENGTH_FIT_ERROR = 1e-4, 1e-3
# Newton's method finds a quintic's extreme, starting from the best of these normalised times.
_PROBES, _NEWTON_STEPS = np.linspace(0.0, 1.0, 7), 2
# The maximum, and then the minimum.
_SIGNS = np.array([[1.0], [-1.0]])
# Divided differences are taken over every sample, every second one, and so on. A wider stride
# suffers less from rounding.
_STRIDES = 2 ** np.arange(7)
# The decimal places that a file may have been rounded to. Values with fewer are taken as exact.
_DECIMALS = range(3, 13)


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


def envelope_of(trajectory: Trajectory, revolute: Sequence[bool] = (True,) * 3) -> Envelope:
    """Give the extremes of the controller's quintics, or what samples without accelerations prove.

    A position is never less extreme than on the curve that the swing is replayed on, nor than on
    the cubics with which a controller joins positions and speeds. `revolute` says which joints
    are angles, whose fitted curves get the finer tolerance.
    """
    time, times = trajectory.time, trajectory.pieces.x[:-1]
    if not trajectory.estimated or len(time) == 1:
        return Envelope(times, *_curve_extremes(trajectory.pieces, _ORDERS))
    highs, lows = _proven_extremes(time, trajectory.position.T)
    curves = [trajectory.pieces]
    if trajectory.given_order:
        of_speeds = _proven_extremes(time, trajectory.velocity.T)
        highs[1:] = np.maximum(highs[1:], of_speeds[0][:-1])
        lows[1:] = np.minimum(lows[1:], of_speeds[1][:-1])
        curves.append(CubicHermiteSpline(time, trajectory.position, trajectory.velocity))
    fit_error = np.where(revolute, _ANGLE_FIT_ERROR, _LENGTH_FIT_ERROR)[:, None]
    for curve in curves:
        (highest,), (lowest,) = _curve_extremes(curve, 1)
        highs[0] = np.where(highest > highs[0] + fit_error, highest, highs[0])
        lows[0] = np.where(lowest < lows[0] - fit_error, lowest, lows[0])
    return Envelope(times, highs, lows)


def _curve_extremes(curve: PPoly, orders: int) -> tuple[Array, Array]:
    """Give a piecewise polynomial's highs and lows, each with shape (orders, axis, pieces)."""
    # Highest power first, in a variable that runs from 0 to 1 over each piece.
    steps, powers = np.diff(curve.x), np.arange(len(curve.c))[::-1, None, None]
    polynomials = curve.c.transpose(0, 2, 1) * steps**powers
    extremes = np.zeros((2, orders, *polynomials.shape[1:]))
    extremes[:, 0] = polynomials[-1]
    moving = polynomials[:-1].any(axis=0)
    coefficients, steps = polynomials[:, moving], np.broadcast_to(steps, moving.shape)[moving]
    for order in range(orders):
        extremes[:, order, moving] = _extremes(coefficients) / steps**order
        coefficients = _differentiated(coefficients)
    return extremes[0], extremes[1]


def _extremes(coefficients: Array) -> Array:
    """Give the maxima and minima on [0, 1] as (2, n), for coefficients of shape (powers, n)."""
    slope = _differentiated(coefficients)
    curvature = _differentiated(slope)
    probed = np.vander(_PROBES, len(coefficients)) @ coefficients
    place = _PROBES[np.array([probed.argmax(axis=0), probed.argmin(axis=0)])]
    for _ in range(_NEWTON_STEPS):
        second = np.minimum(_SIGNS * _evaluate(curvature, place), -1e-30)
        place = np.clip(place - _SIGNS * _evaluate(slope, place) / second, 0.0, 1.0)
    highest, lowest = _evaluate(coefficients, place)
    return np.array(
        [np.maximum(highest, probed.max(axis=0)), np.minimum(lowest, probed.min(axis=0))]
    )


def _differentiated(coefficients: Array) -> Array:
    return np.asarray(coefficients[:-1] * np.arange(len(coefficients) - 1, 0, -1)[:, None])


def _evaluate(coefficients: Array, place: Array) -> Array:
    total = coefficients[0]
    for coefficient in coefficients[1:]:
        total = total * place + coefficient
    return np.asarray(total)


def _proven_extremes(time: Array, positions: Array) -> tuple[Array, Array]:
    """Give values that any motion through the samples must reach, by the mean value theorem.

    Somewhere among n + 1 samples, the n-th derivative equals n! times their divided difference.
    A fitted curve would instead overshoot a limit that the true motion only touches. What the
    rounding of the samples could explain is not counted. `positions` has shape (axis, samples).
    """
    highs, lows = np.zeros((2, _ORDERS, len(positions), len(time) - 1))
    highs[0] = np.maximum(positions[:, :-1], positions[:, 1:])
    lows[0] = np.minimum(positions[:, :-1], positions[:, 1:])
    rounding = np.array([[_resolution(axis) / 2] for axis in positions])
    for stride in _STRIDES:
        times, differences = time[::stride], positions[:, ::stride]
        error = rounding * np.ones_like(differences)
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


def _resolution(values: Array) -> float:
    """Give the last decimal place, from the third on, that the values were written to."""
    for digits in _DECIMALS:
        if np.array_equal(values.round(digits), values):
            return 10.0**-digits
    return 4 * math.ulp(float(np.abs(values).max()))
