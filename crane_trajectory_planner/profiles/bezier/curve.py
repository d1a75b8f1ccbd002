"""The progress s(tau) along a leg, as an 11th-degree Bezier curve in the normalised time t / T.

A curve is a row of twelve control points, and s runs from 0 to 1. The four points at each end are
equal, which makes speed, acceleration and jerk zero there; the middle four give the shape. Arrays
of curves have shape (curves, 12), and their durations T in s have shape (curves,).
"""

from __future__ import annotations

import math

import numpy as np

from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.values import AXES, HOIST, Array
from crane_trajectory_planner.profiles.operation import Operation

_POINTS = 12
_MIDDLE = slice(4, 8)


def progress(curves: Array, tau: Array, order: int = 0) -> Array:
    """Give s, or its derivative of that order by tau, with shape (curves, times)."""
    # SciPy's BPoly gives the same, but would take a quarter of the search's time.
    count = _POINTS - order
    binomials = [math.comb(count - 1, each) for each in range(count)]
    bernstein = binomials * np.vander(tau, count, increasing=True) * np.vander(1 - tau, count)
    return np.asarray(math.perm(_POINTS - 1, order) * np.diff(curves, order) @ bernstein.T)


def _from_middle(*middle: float) -> Array:
    return np.array([0, 0, 0, 0, *middle, 1, 1, 1, 1], dtype=float)


#: The paper's 7th-degree hoist curve (0, 0, 0, 0, 1, 1, 1, 1), raised to the 11th degree.
HOIST_CURVE = _from_middle(*np.array([7, 23, 43, 59]) / 66)
#: The paper's flat output f, the load's progress; and f'' at the same degree.
FLAT_OUTPUT = _from_middle(0, 0, 1, 1)
_FLAT_ACCELERATION = np.array([0, 0, 0, 0, 42, 30, -30, -42, 0, 0, 0, 0], dtype=float)


def _gram_matrix() -> Array:
    """Give G of shape (12, 12), with which the integral of s''^2 over tau is p^T G p."""
    nodes, weights = np.polynomial.legendre.leggauss(_POINTS)
    accelerations = progress(np.eye(_POINTS), (nodes + 1) / 2, 2)
    return np.asarray(accelerations * weights / 2 @ accelerations.T)


_GRAM = _gram_matrix()
#: Four changes to the middle control points, with shape (4, 12). They are orthonormal in the
#: integral of s''^2, so the norm of a correction measures how much it changes the acceleration.
CORRECTION_BASIS = np.linalg.solve(
    np.linalg.cholesky(_GRAM[_MIDDLE, _MIDDLE]), np.eye(_POINTS)[_MIDDLE]
)


def published_curves(operation: Operation, durations: Array) -> Array:
    """Give the paper's curve for each duration: s = f + l / (g T^2) f'', or its hoist curve.

    The first cancels a small swing under a pivot that moves on a level, straight line. For any
    other way of the pivot, such as a slew's arc, it is only the correction's first guess.
    """
    if operation.axis == AXES[HOIST]:
        return np.tile(HOIST_CURVE, (len(durations), 1))
    pendulum = operation.rig.pendulum
    [length] = pendulum.lengths(rope_length(operation.leg(0.5)))
    lead = length / pendulum.gravity / durations**2
    return np.asarray(FLAT_OUTPUT + lead[:, None] * _FLAT_ACCELERATION)


def corrected_curves(operation: Operation, durations: Array, corrections: Array) -> Array:
    """Add `corrections` to the paper's curves: weights of `CORRECTION_BASIS`, as (curves, 4)."""
    return np.asarray(published_curves(operation, durations) + corrections @ CORRECTION_BASIS)


def efforts(operation: Operation, curves: Array, durations: Array) -> Array:
    """Give E = sum over the axes of (change / max_acceleration)^2 * p^T G p / T^3, in s."""
    change = operation.leg.end - operation.leg.start
    scale = np.sum((change / operation.rig.max_acceleration) ** 2)
    return np.asarray(scale * np.sum(curves @ _GRAM * curves, axis=-1) / durations**3)


def crane_states(leg: Leg, curves: Array, durations: Array, tau: Array) -> CraneState:
    """Give the joints q(s(t)) and their derivatives by the chain rule, as (curves, times, 3)."""
    along = progress(curves, tau)
    speed, acceleration, jerk = (
        (progress(curves, tau, order) / durations[:, None] ** order)[..., None]
        for order in (1, 2, 3)
    )
    if not leg.cartesian:
        slope = leg.end - leg.start
        return CraneState(leg(along), slope * speed, slope * acceleration, slope * jerk)
    position, first, second, third = (leg(along, order) for order in range(4))
    return CraneState(
        position,
        first * speed,
        first * acceleration + second * speed**2,
        first * jerk + (3 * second * acceleration + third * speed**2) * speed,
    )
