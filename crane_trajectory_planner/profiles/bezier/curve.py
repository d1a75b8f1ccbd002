"""Progress along a leg, from 0 to 1, as an 11th-degree Bezier curve in normalised time.

A curve is a row of twelve control points. The four at each end are equal, which makes speed,
acceleration and jerk zero there; the middle four give the shape.
"""

from __future__ import annotations

import math

import numpy as np

from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.model.values import HOIST, Array
from crane_trajectory_planner.profiles.operation import Operation

_POINTS = 12


def progress(curves: Array, at: Array, order: int = 0) -> Array:
    """Give the curves' derivative of that order, with normalised time in the last array axis."""
    # SciPy's BPoly gives the same, but would take a quarter of the search's time.
    count = _POINTS - order
    binomials = [math.comb(count - 1, each) for each in range(count)]
    bernstein = binomials * np.vander(at, count, increasing=True) * np.vander(1 - at, count)
    return np.asarray(math.perm(_POINTS - 1, order) * np.diff(curves, order) @ bernstein.T)


def _from_middle(*middle: float) -> Array:
    return np.array([0, 0, 0, 0, *middle, 1, 1, 1, 1], dtype=float)


#: The paper's 7th-degree hoist curve (0, 0, 0, 0, 1, 1, 1, 1), raised to the 11th degree.
HOIST_CURVE = _from_middle(*np.array([7, 23, 43, 59]) / 66)
#: The paper's flat output, the load's progress; and its second derivative at the same degree.
FLAT_OUTPUT = _from_middle(0, 0, 1, 1)
_FLAT_ACCELERATION = np.array([0, 0, 0, 0, 42, 30, -30, -42, 0, 0, 0, 0], dtype=float)


def _effort_form() -> Array:
    nodes, weights = np.polynomial.legendre.leggauss(_POINTS)
    accelerations = progress(np.eye(_POINTS), (nodes + 1) / 2, 2)
    return np.asarray(accelerations * weights / 2 @ accelerations.T)


_EFFORT_FORM = _effort_form()
#: Four changes to the middle control points, orthonormal in the integral of acceleration^2.
RESHAPINGS = np.linalg.solve(np.linalg.cholesky(_EFFORT_FORM[4:8, 4:8]), np.eye(_POINTS)[4:8])


def published_curves(operation: Operation, durations: Array) -> Array:
    """Give the paper's curve for each duration; a slew gets the trolley's.

    A trolley leads its load by rope_length / gravity times the load's acceleration.
    """
    if operation.axis == "hoist":
        return np.tile(HOIST_CURVE, (len(durations), 1))
    pendulum = operation.rig.pendulum
    [length] = pendulum.lengths(operation.leg(0.5)[HOIST])
    lead = length / pendulum.gravity / durations**2
    return np.asarray(FLAT_OUTPUT + lead[:, None] * _FLAT_ACCELERATION)


def efforts(operation: Operation, curves: Array, durations: Array) -> Array:
    """Integrate (acceleration / max_acceleration)^2, summed over the axes."""
    scale = np.sum(
        ((operation.leg.end - operation.leg.start) / operation.rig.max_acceleration) ** 2
    )
    return np.asarray(scale * np.sum(curves @ _EFFORT_FORM * curves, axis=-1) / durations**3)


def joints(leg: Leg, curves: Array, durations: Array, at: Array) -> list[Array]:
    """Give position, velocity, acceleration and jerk, each indexed by (curve, time, axis)."""
    along = progress(curves, at)
    speed, acceleration, jerk = (
        (progress(curves, at, order) / durations[:, None] ** order)[..., None]
        for order in (1, 2, 3)
    )
    position, tangent, bend, twist = (leg(along, order) for order in range(4))
    return [
        position,
        tangent * speed,
        tangent * acceleration + bend * speed**2,
        tangent * jerk + (3 * bend * acceleration + twist * speed**2) * speed,
    ]
