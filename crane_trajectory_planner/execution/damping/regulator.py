"""One step of model predictive control: a finite-horizon LQR with constraints.

For the correction c(t) of the two joints that move the pivot, it solves

    minimise     sum over the nodes and outputs of  q |swing error|^2
               + sum over n = 0..3 of  r_n |angle_gain lever c^(n) / w^n|^2
    subject to   lower_n <= c^(n) <= upper_n   for n = 0..3.

Both terms are squared angles, so one set of weights serves every rope length and radius. On a
flexible crane the jib's own motion is among the outputs, so a correction pays for ringing it.

c is a cubic B-spline. Its first three control points continue the last command, and its last three
are zero, so it ends at rest on the plan. A B-spline and its derivatives lie within the convex hulls
of their control points, so bounds on those hold at every instant. The error is linear in c, which
makes this a quadratic program in the remaining control points.
"""

from __future__ import annotations

import math

import daqp
import numpy as np
from scipy.interpolate import BSpline

from crane_trajectory_planner.execution.damping.bounds import CORRECTED
from crane_trajectory_planner.execution.damping.lateness import Lateness
from crane_trajectory_planner.execution.damping.prediction import NODES_PER_KNOT, Prediction
from crane_trajectory_planner.execution.damping.reference import Indices, Reference
from crane_trajectory_planner.model.values import Array

#: A spline with fewer pieces has no control point left to choose.
FEWEST_PIECES = 4
# r_n for the correction's position, speed, acceleration and jerk. They add up to less than the
# error's weight of 1, so a swing is worth a correction of its own size. Speed and acceleration
# carry most of it; position only draws the pivot back to the plan, and jerk only smooths.
_EFFORT_WEIGHTS = np.array([0.05, 0.3, 0.2, 0.02])
# q after the correction's end, and 1 before it. This is the terminal cost: that swing would last.
_TERMINAL_WEIGHT = 3.0
# In m per unit of a joint. Without it, slewing would cost nothing with the pivot at the mast.
_SHORTEST_LEVER = 0.1
# Bounds are kept to this share of the speed or acceleration limit, or of a metre or a radian. The
# slack lets a correction that ran along a bound be continued in spite of rounding.
_TOLERANCE = 1e-7
_FREE = slice(3, -3)


def regulate(
    reference: Reference,
    prediction: Prediction,
    knots: Indices,
    initial: Array,
    past: Array,
    authority: float,
) -> BSpline | None:
    """Give the optimal correction, or None if none keeps the bounds.

    Args:
        reference: The plan, with the bounds.
        prediction: The swing error's model.
        knots: The indices of the samples at which the correction has its knots, first to last.
        initial: c, c' and c'' at the first knot, with shape (derivative, 2).
        past: The correction that was sent, at the nodes' `Lateness.taps`. It counts before the
            first knot.
        authority: In rad. A larger disturbance is scaled down to this, which limits the gain.
    """
    spline = _Spline(reference.time[knots], initial)
    cost = _error_cost(spline, prediction, reference.lateness, past, authority)
    cost += _effort_cost(spline, prediction)
    solution = _solve(cost[:, :-1], cost[:, -1], *_constraints(spline, reference, knots))
    if solution is None:
        return None
    control_points = spline.fixed.copy()
    control_points[_FREE] = solution.reshape(2, -1).T
    return BSpline.construct_fast(spline.knot_vector, control_points, 3)


class _Spline:
    """A clamped cubic B-spline in two joints, with `free_count` unknown control points in each.

    Attributes:
        fixed: The control points as (points, 2), with zeros for the unknown ones.
        derivatives: The matrix from the control points to those of derivatives 0 to 3, stacked.
        orders: The derivative to which each row of that matrix belongs.
    """

    def __init__(self, times: Array, initial: Array) -> None:
        self.start, self.end, self.free_count = times[0], times[-1], len(times) - FEWEST_PIECES
        self.knot_vector = np.concatenate([[self.start] * 3, times, [self.end] * 3])
        matrices = _derivative_matrices(self.knot_vector)
        self.derivatives = np.concatenate(matrices)
        self.orders = np.repeat(np.arange(4), [len(each) for each in matrices])
        self.fixed = np.zeros((len(times) + 2, 2))
        self.fixed[:3] = np.linalg.solve([each[0, :3] for each in matrices[:3]], initial)

    def basis(self, times: Array) -> Array:
        """Give the matrix from the control points to the positions, with shape (*times, points)."""
        functions = BSpline.construct_fast(self.knot_vector, np.eye(len(self.fixed)), 3)
        return np.asarray(functions(np.clip(times, self.start, self.end)))


def _error_cost(
    spline: _Spline, prediction: Prediction, lateness: Lateness, past: Array, authority: float
) -> Array:
    """Give [H | g] of the cost x^T H x / 2 + g^T x, where x has the slew's unknowns first.

    The weighted angles are A x + a, so H = Re(A^H A) and g = Re(A^H a).
    """
    taps = lateness.taps(prediction.time)
    basis = spline.basis(taps)
    fixed = np.einsum("jntp,pj->jnt", basis, spline.fixed)
    known = lateness.acting(np.where(taps < spline.start, past, fixed)).T
    share = min(authority / (prediction.peak_disturbance + 1e-30), 1.0)
    unknown = prediction.sensitivity(lateness.acting(basis[..., _FREE]))
    angles = np.dstack([unknown, prediction.angles(known, share)])
    is_after = prediction.time > spline.end + lateness.delay
    weights = np.outer(prediction.weights, np.where(is_after, math.sqrt(_TERMINAL_WEIGHT), 1.0))
    weighted = np.concatenate(weights[..., None] * angles)
    return np.asarray((weighted[:, :-1].conj().T @ weighted).real)


def _effort_cost(spline: _Spline, prediction: Prediction) -> Array:
    """Give [H | g] of the correction's own size, as a sum over its derivatives' control points."""
    planned, count, derivatives = prediction.planned, spline.free_count, spline.derivatives
    weights = (_EFFORT_WEIGHTS / planned.frequency[0, 0] ** (2 * np.arange(4)))[spline.orders]
    effort = NODES_PER_KNOT * derivatives[:, _FREE].T @ (weights[:, None] * derivatives)
    levers = np.maximum(np.abs(prediction.jacobian).mean(axis=0), _SHORTEST_LEVER)
    cost = np.zeros((2 * count, 2 * count + 1))
    for joint, to_angle in enumerate(planned.angle_gain[0, 0] * levers):
        part = slice(joint * count, (joint + 1) * count)
        cost[part, part] = to_angle**2 * effort[:, _FREE]
        cost[part, -1] = to_angle**2 * effort @ spline.fixed[:, joint]
    return cost


def _constraints(
    spline: _Spline, reference: Reference, knots: Indices
) -> tuple[Array, Array, Array]:
    """Give (C, lower, upper) of lower <= C x <= upper, with each row scaled by its limit."""
    rig, matrix = reference.rig, np.zeros((2, len(spline.derivatives), 2, spline.free_count))
    matrix[0, :, 0] = matrix[1, :, 1] = spline.derivatives[:, _FREE]
    scales = np.array([np.ones(3), rig.max_speed, rig.max_acceleration, rig.max_acceleration])
    scale, known = scales[spline.orders, CORRECTED].T.ravel(), spline.derivatives @ spline.fixed
    lower = (-_tightest(-reference.bounds.lower, knots) - known).T.ravel()
    upper = (_tightest(reference.bounds.upper, knots) - known).T.ravel()
    return matrix.reshape(len(scale), -1) / scale[:, None], lower / scale, upper / scale


def _derivative_matrices(knot_vector: Array) -> list[Array]:
    """Give the matrices from a cubic's control points to those of its derivatives 0 to 3.

    At the degree p, with the knots t, they are P'[i] = p (P[i+1] - P[i]) / (t[i+p+1] - t[i+1]).
    """
    matrices = [np.eye(len(knot_vector) - 4)]
    for degree in (3, 2, 1):
        knot_vector = knot_vector[1:-1]
        spans = (knot_vector[degree:] - knot_vector[:-degree]) / degree
        matrices.append((matrices[-1][1:] - matrices[-1][:-1]) / spans[:, None])
    return matrices


def _tightest(upper: Array, knots: Indices) -> Array:
    """Give each derivative's control points the least upper bound within their support.

    `upper` is (derivative, interval, 2), and the result is ordered as `_Spline.derivatives`.
    """
    pieces = np.minimum.reduceat(upper[:, knots[0] : knots[-1]], knots[:-1] - knots[0], axis=1)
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
    """Solve the quadratic program, and accept the answer only if it keeps every bound.

    The solver is not given the rows that no unknown enters, but those are checked too.
    """
    scale, has_unknowns = np.trace(hessian) / len(hessian), matrix.any(axis=1)
    bounds = upper[has_unknowns] + _TOLERANCE, lower[has_unknowns] - _TOLERANCE
    solution, _, exit_flag, _ = daqp.solve(
        hessian / scale,
        gradient / scale,
        matrix[has_unknowns],
        *bounds,
        primal_tol=_TOLERANCE / 100,
    )
    values = matrix @ solution
    feasible = np.all((lower - 2 * _TOLERANCE <= values) & (values <= upper + 2 * _TOLERANCE))
    return np.asarray(solution) if exit_flag > 0 and feasible else None
