"""Quartic B-splines in the normalised time tau = t / T, given by their speed's control points.

A coordinate c has the speed dc/dtau = sum_i u_i B_i(tau), where B_i are the cubic B-splines and u
the control points. A quartic is the lowest degree with continuous jerk. A B-spline lies in the
convex hull of its control points, and so does each of its derivatives. A bound on those few numbers
therefore holds at every instant.
"""

from __future__ import annotations

from itertools import accumulate, pairwise

import numpy as np

from crane_trajectory_planner.compiled import (
    Array3,
    Indices,
    Matrix,
    Vector,
    kernel,
    vectorised_kernel,
)
from crane_trajectory_planner.model.values import Array

#: At each end, this many control points fix the speed, the acceleration and the jerk.
END_POINTS = 3
_DEGREE = 4
_FIRST_KNOTS, _LAST_KNOTS = np.zeros(_DEGREE), np.ones(_DEGREE)
# Three nodes integrate the squared acceleration, a quartic, exactly.
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)
# A quartic's values at five even nodes give its Bezier points, by the inverse Bernstein matrix.
_BEZIER_NODES = np.linspace(0.0, 1.0, _DEGREE + 1)
_TO_BEZIER_POINTS = np.linalg.inv(
    np.vander(_BEZIER_NODES, increasing=True) * np.vander(1 - _BEZIER_NODES) * [1, 4, 6, 4, 1]
)


class Basis:
    """The splines whose polynomial spans meet at `breaks`, which run from 0 to 1.

    Attributes:
        size: n, the number of control points.
        greville_abscissae: The normalised time on which each control point acts most, as (n,).
        integrals: The integral of each B_i, so that the distance covered is integrals . u.
        derivative_control_points: The matrices D_0 to D_3, each with n columns. D_k u are the
            control points of the k-th derivative, where the 0-th is the distance covered.
        gram: G with shape (n, n), such that the integral of (d^2c/dtau^2)^2 is u' G u.
    """

    def __init__(self, breaks: Array) -> None:
        self.breaks, self.size = breaks, len(breaks) + 2
        self._knots = knots = np.concatenate([_FIRST_KNOTS, breaks, _LAST_KNOTS])
        self.greville_abscissae = (knots[2:-4] + knots[3:-3] + knots[4:-2]) / 3
        self._to_derivatives = stacked = _derivative_matrices(knots)
        ends = accumulate(range(self.size + 1, self.size - 3, -1), initial=0)
        self.derivative_control_points = tuple(stacked[slice(*rows)] for rows in pairwise(ends))
        self.integrals = self.derivative_control_points[0][-1]

        half = (breaks[1:, None] - breaks[:-1, None]) / 2
        nodes = (breaks[:-1, None] + half * (_GAUSS_NODES + 1)).ravel()
        weighted = self.functions(nodes)[2] * np.sqrt(half * _GAUSS_WEIGHTS).reshape(-1, 1)
        self.gram = weighted.T.dot(weighted)

    def evaluate(self, control_points: Array, time: Array, orders: int = 3) -> Array:
        """Give the distance covered and its derivatives by tau, as (orders, times, splines).

        `control_points` has shape (splines, n). The times must rise.
        """
        return _evaluate(self._knots, self._to_derivatives @ control_points.T, time, orders)

    def functions(self, time: Array, orders: int = 3) -> Array:
        """Give what one unit of each control point adds to `evaluate`, as (orders, times, n)."""
        return _evaluate(self._knots, self._to_derivatives, time, orders)

    def inner_bezier_points(self) -> tuple[Array, Array]:
        """Give the times and the `functions` of the three inner Bezier points of each span.

        They bound any sum of the spline and its first two derivatives, which share no B-splines.
        The point on a break is left out: such a sum has a continuous slope, so that point lies
        between its two neighbours.
        """
        time = self.breaks[:-1, None] + np.diff(self.breaks)[:, None] * _BEZIER_NODES
        time[:, -1] = self.breaks[1:]
        samples = self.functions(time.ravel()).reshape(3, *time.shape, self.size)
        points = _TO_BEZIER_POINTS[1:-1] @ samples
        return time[:, 1:-1].ravel(), points.reshape(3, -1, self.size)

    def first_active(self, time: Array) -> Indices:
        """Give the first of the four control points whose B_i is not zero at each time."""
        return self.breaks[1:-1].searchsorted(time, side="right")


@kernel
def _derivative_matrices(knots: Vector) -> Matrix:
    """Give D_0 to D_3, stacked. D_1 is the identity, and the others follow by de Boor's rule.

    A spline of the degree p with the points a_i has a derivative with the points

        p (a_i+1 - a_i) / (t_i+p+1 - t_i+1).
    """
    size = len(knots) - 2 * _DEGREE + 2
    stacked = np.zeros((4 * size - 2, size))
    for point in range(size):
        for later in range(point + 1, size + 1):
            stacked[later, point] = (knots[point + _DEGREE + 1] - knots[point + 1]) / _DEGREE
        stacked[size + 1 + point, point] = 1.0
    source = size + 1
    for degree in (3, 2):
        count = size + degree - 3
        for point in range(count - 1):
            factor = degree / (knots[point + _DEGREE + 1] - knots[point + _DEGREE + 1 - degree])
            for column in range(point, point + _DEGREE + 1 - degree):
                change = stacked[source + point + 1, column] - stacked[source + point, column]
                stacked[source + count + point, column] = change * factor
        source += count
    return stacked


@vectorised_kernel
def _evaluate(knots: Vector, points: Matrix, time: Vector, orders: int) -> Array3:
    """Sum the control points of each derivative, stacked in `points`, times their B-splines.

    The B-splines of the degree p follow from those of p - 1 by the Cox-de Boor recursion

        B_i,p = w_i B_i,p-1 + (1 - w_i+1) B_i+1,p-1,   w_i = (tau - t_i) / (t_i+p - t_i).
    """
    spans, splines = len(knots) - 2 * _DEGREE - 1, points.shape[1]
    values, weights = np.zeros((orders, len(time), splines)), np.empty(_DEGREE + 1)
    span = 0
    for sample, tau in enumerate(time):
        while span < spans - 1 and tau >= knots[span + _DEGREE + 1]:
            span += 1
        weights[0], first = 1.0, len(points)
        for degree in range(1, _DEGREE + 1):
            carried = 0.0
            for index in range(degree):
                end = span + _DEGREE + 1 + index
                share = weights[index] / (knots[end] - knots[end - degree])
                weights[index] = carried + (knots[end] - tau) * share
                carried = (tau - knots[end - degree]) * share
            weights[degree] = carried
            # The derivative of this degree has spans + degree control points.
            order, first = _DEGREE - degree, first - spans - degree
            for index in range(degree + 1 if order < orders else 0):
                weight, point = weights[index], first + span + index
                for spline in range(splines):
                    values[order, sample, spline] += weight * points[point, spline]
    return values
