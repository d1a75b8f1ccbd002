"""The linear-quadratic regulator, over a finite horizon and within the plan's headroom.

The correction is a cubic B-spline. Its first three coefficients continue the last command, and
its last three are zero, so it ends at rest on the plan. A B-spline and its derivatives lie within
their coefficients, so bounds on those hold at every instant.
"""

from __future__ import annotations

import math

import daqp
import numpy as np
from scipy.interpolate import BSpline

from crane_trajectory_planner.execution.damping.course import Course, Indices
from crane_trajectory_planner.execution.damping.forecast import Forecast
from crane_trajectory_planner.model.values import Array

#: A spline with fewer pieces has no coefficient left to choose.
FEWEST_PIECES = 4
# Beside the squared swing, the cost counts these multiples of the squared angles that stand for
# the correction's position, speed, acceleration and jerk.
_WEIGHTS = np.array([0.05, 0.3, 0.2, 0.02])
# The swing that a correction leaves behind counts this many times, as it would last.
_LASTING = 3.0
# Bounds are kept to this share of the speed or acceleration limit, or of a metre or a radian.
_TOLERANCE = 1e-7
_FREE = slice(3, -3)


def regulate(
    course: Course, forecast: Forecast, knots: Indices, state: Array, past: Array, authority: float
) -> BSpline | None:
    """Find the best correction from the first of the samples `knots` to the last, if there is one.

    `state` has rows of the position, speed and acceleration from which it starts, and `past` has
    the correction at each time of the forecast, of which those before the start count. It takes
    on a swing of at most the angle `authority` at a time.
    """
    spline = _Spline(course.time[knots], state)
    cost = _swing_cost(spline, forecast, past, authority) + _effort_cost(spline, forecast)
    chosen = _solve(cost[:, :-1], cost[:, -1], *_constraints(spline, course, knots))
    if chosen is None:
        return None
    coefficients = spline.fixed.copy()
    coefficients[_FREE] = chosen.reshape(2, -1).T
    return BSpline.construct_fast(spline.clamped, coefficients, 3)


class _Spline:
    """A correction whose `fixed` coefficients are known, and whose `count` free ones are not.

    `rows` turn coefficients into those of every derivative, and `orders` says of which.
    """

    def __init__(self, times: Array, state: Array) -> None:
        self.start, self.end, self.count = times[0], times[-1], len(times) - FEWEST_PIECES
        self.clamped = np.concatenate([[self.start] * 3, times, [self.end] * 3])
        derivatives = _derivative_matrices(self.clamped)
        self.rows = np.concatenate(derivatives)
        self.orders = np.repeat(np.arange(4), [len(each) for each in derivatives])
        self.fixed = np.zeros((len(times) + 2, 2))
        self.fixed[:3] = np.linalg.solve([each[0, :3] for each in derivatives[:3]], state)

    def basis(self, times: Array) -> Array:
        """Give the matrix from coefficients to positions at these times."""
        each = BSpline.construct_fast(self.clamped, np.eye(len(self.fixed)), 3)
        return np.asarray(each(np.clip(times, self.start, self.end)))


def _swing_cost(spline: _Spline, forecast: Forecast, past: Array, authority: float) -> Array:
    """Give the Hessian in the free coefficients, slew's first, with the gradient beside it."""
    basis = spline.basis(forecast.time)
    given = np.where(forecast.time[:, None] < spline.start, past, basis @ spline.fixed)
    shifts = np.hstack([basis[:, _FREE] * each[:, None] for each in forecast.directions.T])
    heeded = min(authority / (forecast.uncorrected + 1e-30), 1.0)
    angles = np.dstack([forecast.response @ shifts, forecast.angles(given, heeded)])
    lasting = np.where(forecast.time > spline.end, math.sqrt(_LASTING), 1.0)
    weighted = np.concatenate(lasting[:, None] * angles)
    return np.asarray((weighted[:, :-1].conj().T @ weighted).real)


def _effort_cost(spline: _Spline, forecast: Forecast) -> Array:
    """Give the same for the correction's own size, scheduled on rope length and radius."""
    planned, count = forecast.planned, spline.count
    weights = (_WEIGHTS / planned.frequency[0, 0] ** (2 * np.arange(4)))[spline.orders]
    # The forecast has two times for each coefficient.
    effort = 2 * spline.rows[:, _FREE].T @ (weights[:, None] * spline.rows)
    as_angle = planned.angle[0, 0] * np.array([max(planned.radius.mean(), 0.1), 1.0])
    cost = np.zeros((2 * count, 2 * count + 1))
    for axis in range(2):
        part = slice(axis * count, (axis + 1) * count)
        cost[part, part] = as_angle[axis] ** 2 * effort[:, _FREE]
        cost[part, -1] = as_angle[axis] ** 2 * effort @ spline.fixed[:, axis]
    return cost


def _constraints(spline: _Spline, course: Course, knots: Indices) -> tuple[Array, Array, Array]:
    """Give a matrix for the free coefficients, and the lower and upper bounds of its rows."""
    rig, matrix = course.rig, np.zeros((2, len(spline.rows), 2, spline.count))
    matrix[0, :, 0] = matrix[1, :, 1] = spline.rows[:, _FREE]
    units = np.array([np.ones(3), rig.max_speed, rig.max_acceleration, rig.max_acceleration])
    unit, taken = units[spline.orders, :2].T.ravel(), spline.rows @ spline.fixed
    lower = (-_tightest(-course.lowest, knots) - taken).T.ravel()
    upper = (_tightest(course.highest, knots) - taken).T.ravel()
    return matrix.reshape(len(unit), -1) / unit[:, None], lower / unit, upper / unit


def _derivative_matrices(clamped: Array) -> list[Array]:
    """Give the matrices from a spline's coefficients to those of its derivatives 0 to 3."""
    matrices = [np.eye(len(clamped) - 4)]
    for degree in (3, 2, 1):
        clamped = clamped[1:-1]
        spans = (clamped[degree:] - clamped[:-degree]) / degree
        matrices.append((matrices[-1][1:] - matrices[-1][:-1]) / spans[:, None])
    return matrices


def _tightest(headroom: Array, knots: Indices) -> Array:
    """Give each coefficient of each derivative the least headroom of the pieces that it shapes."""
    pieces = np.minimum.reduceat(headroom[:, knots[0] : knots[-1]], knots[:-1] - knots[0], axis=1)
    bounds = []
    for order in range(4):
        least = pieces[order]
        for _ in range(3 - order):
            least = np.concatenate([least[:1], np.minimum(least[1:], least[:-1]), least[-1:]])
        bounds.append(least)
    return np.concatenate(bounds)


def _solve(
    hessian: Array, gradient: Array, matrix: Array, lower: Array, upper: Array
) -> Array | None:
    """Solve the quadratic programme, and believe the solver only if its answer keeps the bounds."""
    size, open_rows = np.trace(hessian) / len(hessian), matrix.any(axis=1)
    bounds = upper[open_rows] + _TOLERANCE, lower[open_rows] - _TOLERANCE
    chosen, _, flag, _ = daqp.solve(
        hessian / size, gradient / size, matrix[open_rows], *bounds, primal_tol=_TOLERANCE / 100
    )
    reached = matrix @ chosen
    kept = np.all((lower - 2 * _TOLERANCE <= reached) & (reached <= upper + 2 * _TOLERANCE))
    return np.asarray(chosen) if flag > 0 and kept else None
