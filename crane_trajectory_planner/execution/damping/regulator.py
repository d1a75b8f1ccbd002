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
# Bounds are kept to this share of the largest one for that derivative and axis.
_TOLERANCE = 1e-7


def regulate(
    course: Course, forecast: Forecast, knots: Indices, state: Array, past: Array, authority: float
) -> BSpline | None:
    """Find the best correction from the first of the samples `knots` to the last, if there is one.

    `state` has rows of the position, speed and acceleration from which it starts, and `past` has
    the correction at each time of the forecast, of which those before the start count. It takes
    on a swing of at most the angle `authority` at a time.
    """
    times = course.time[knots]
    clamped = np.concatenate([[times[0]] * 3, times, [times[-1]] * 3])
    derivatives = _derivative_matrices(clamped)
    fixed = np.zeros((len(times) + 2, 2))
    fixed[:3] = np.linalg.solve([each[0, :3] for each in derivatives[:3]], state)
    rows = np.concatenate(derivatives)

    basis = BSpline.construct_fast(clamped, derivatives[0], 3)(
        np.clip(forecast.time, *times[[0, -1]])
    )
    given = np.where(forecast.time[:, None] < times[0], past, basis @ fixed)
    shifts = np.hstack([basis[:, 3:-3] * each[:, None] for each in forecast.directions.T])
    lasting = np.where(forecast.time > times[-1], math.sqrt(_LASTING), 1.0)[:, None]
    by_choice = np.concatenate(lasting * (forecast.response @ shifts))
    heeded = min(authority / (forecast.uncorrected + 1e-30), 1.0)
    unchosen = np.ravel(lasting[:, 0] * forecast.angles(given, heeded))
    hessian, gradient = (by_choice.conj().T @ by_choice).real, (unchosen.conj() @ by_choice).real

    planned, count = forecast.planned, len(times) - FEWEST_PIECES
    orders = np.repeat(np.arange(4), [len(each) for each in derivatives])
    effort = (_WEIGHTS / planned.frequency[0, 0] ** (2 * np.arange(4)))[orders]
    effort = rows.T @ (effort[:, None] * rows)
    as_angle = planned.angle[0, 0] * np.array([max(planned.radius.mean(), 0.1), 1.0])
    constraints = np.zeros((2, len(rows), 2, count))
    for axis, part in enumerate((slice(count), slice(count, None))):
        hessian[part, part] += 2 * as_angle[axis] ** 2 * effort[3:-3, 3:-3]
        gradient[part] += 2 * as_angle[axis] ** 2 * effort[3:-3] @ fixed[:, axis]
        constraints[axis, :, axis] = rows[:, 3:-3]

    lowest, highest = -_tightest(-course.lowest, knots), _tightest(course.highest, knots)
    rig = course.rig
    units = np.array([np.ones(3), rig.max_speed, rig.max_acceleration, rig.max_acceleration])
    unit = units[orders, :2].T.reshape(-1, 1)
    lower, upper = ((each - rows @ fixed).T.reshape(-1, 1) / unit for each in (lowest, highest))
    matrix = constraints.reshape(-1, 2 * count) / unit
    chosen = _solve(hessian, gradient, matrix, lower.ravel(), upper.ravel())
    if chosen is None:
        return None
    fixed[3:-3] = chosen.reshape(2, count).T
    return BSpline.construct_fast(clamped, fixed, 3)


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
