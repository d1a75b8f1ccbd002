"""Quartic B-splines in the normalised time tau = t / T, given by their speed's control points.

A coordinate c has the speed dc/dtau = sum_i u_i B_i(tau), where B_i are the cubic B-splines and u
the control points. A quartic is the lowest degree with continuous jerk. A B-spline lies in the
convex hull of its control points, and so does each of its derivatives. A bound on those few numbers
therefore holds at every instant.
"""

from __future__ import annotations

import numpy as np
from scipy.interpolate import BSpline

from crane_trajectory_planner.model.values import Array

#: At each end, this many control points fix the speed, the acceleration and the jerk.
END_POINTS = 3
_DEGREE = 4
# Three nodes integrate the squared acceleration, a quartic, exactly.
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)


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
        self.breaks = breaks
        self.size = size = len(breaks) + 2
        knots = np.concatenate([np.zeros(3), breaks, np.ones(3)])
        self.greville_abscissae = (knots[1:-3] + knots[2:-2] + knots[3:-1]) / 3
        self.integrals = (knots[4:] - knots[:-4]) / 4
        distance, speed = np.tri(size + 1, size, -1) * self.integrals, np.eye(size)
        # De Boor's rule: a derivative of degree p has the points p (u_i+1 - u_i) / (knot span).
        acceleration = np.diff(speed, axis=0) * (3 / (knots[4:-1] - knots[1:-4]))[:, None]
        jerk = np.diff(acceleration, axis=0) * (2 / (knots[4:-2] - knots[2:-4]))[:, None]
        self.derivative_control_points = (distance, speed, acceleration, jerk)
        self._distance_knots = np.concatenate([[0.0], knots, [1.0]])

        half = np.diff(breaks)[:, None] / 2
        nodes = (breaks[:-1, None] + half * (_GAUSS_NODES + 1)).ravel()
        weighted = self.functions(nodes, 2) * np.sqrt(half * _GAUSS_WEIGHTS).reshape(-1, 1)
        self.gram = weighted.T @ weighted

    def evaluate(self, control_points: Array, time: Array, order: int = 0) -> Array:
        """Give the distance covered, or its derivative of that order by tau.

        `control_points` has shape (splines, n), and the result has shape (times, splines).
        """
        distances = self.derivative_control_points[0] @ control_points.T
        spline = BSpline.construct_fast(self._distance_knots, distances, _DEGREE)
        return np.asarray(spline(time, order))

    def functions(self, time: Array, order: int = 0) -> Array:
        """Give what one unit of each control point adds to `evaluate`, with shape (times, n)."""
        return self.evaluate(np.eye(self.size), time, order)
