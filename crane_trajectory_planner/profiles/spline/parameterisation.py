"""How the splines' coordinates c give the joints q.

Along a leg there is one coordinate, the progress from 0 to 1. Where the axes move freely, each of
them has a coordinate of its own.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crane_trajectory_planner.compiled import Array3, Matrix, Vector, kernel
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.kinematics import moves_pivot, rope_length
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.values import Array

# The progress values over which a curved leg's typical dq/ds is averaged.
_CURVE_SAMPLES = np.linspace(0.0, 1.0, 33)
_WHOLE_LEG = np.array([[0.0], [1.0]])


@dataclass(frozen=True, eq=False)
class Parameterisation:
    """The joints q(c) = origin + c @ directions, or q(c) = curve(c) on a leg straight in space.

    Attributes:
        origin: The joints at c = 0.
        directions: dq/dc with shape (coordinates, 3). On a curve it is the root mean square.
        bounds: The lowest and the highest c, with shape (2, coordinates).
        monotonic: Whether c may only grow, so that no axis reverses along a leg.
    """

    origin: Array
    directions: Array
    bounds: Array
    monotonic: bool = False
    curve: Leg | None = None

    @classmethod
    def along(cls, leg: Leg) -> Parameterisation:
        """Parameterise a leg by its progress."""
        bounds, change = _WHOLE_LEG, leg.end - leg.start
        if not leg.cartesian:
            return cls(leg.start, change[None], bounds, monotonic=True)
        typical = np.copysign(np.sqrt(np.mean(leg(_CURVE_SAMPLES, 1) ** 2, axis=0)), change)
        return cls(leg.start, typical[None], bounds, monotonic=True, curve=leg)

    @classmethod
    def free(cls, origin: Array, box: Array, rig: Rig) -> Parameterisation:
        """Let each joint move between the two rows of `box`, unless they are equal there.

        A coordinate counts seconds at its axis's top speed, which scales all of them alike.
        """
        axes = np.flatnonzero(box[1] > box[0])
        units = rig.max_speed[axes]
        return cls(origin, np.eye(3)[axes] * units[:, None], (box - origin)[:, axes] / units)

    @property
    def count(self) -> int:
        """The number of coordinates."""
        return len(self.directions)

    @cached_property
    def moves_pivot(self) -> bool:
        """Whether the motion is more than a hoist, and so can start or absorb a swing."""
        return moves_pivot(self.directions)

    @cached_property
    def hoists(self) -> bool:
        """Whether the rope's length can change."""
        return self.curve is not None or bool(np.count_nonzero(rope_length(self.directions)))

    @cached_property
    def joint_bounds(self) -> Array:
        """The lowest and the highest joints within `bounds`, as (2, 3). A curve's are sampled."""
        joints = self.curve(_CURVE_SAMPLES) if self.curve else self.joints(self.bounds)
        return np.array([joints.min(axis=0), joints.max(axis=0)])

    def rate_limits(self, rig: Rig) -> Array:
        """Give the limits of c', c'' and c''' as (3, coordinates). A curve's are only typical."""
        limits = [each.tolist() for each in (rig.max_speed, rig.max_acceleration, rig.max_jerk)]
        directions = self.directions.tolist()
        return np.array([[_least_ratio(limit, each) for each in directions] for limit in limits])

    def joints(self, coordinates: Array) -> Array:
        """Give q(c) with shape (times, 3), for c of shape (times, coordinates)."""
        if self.curve:
            return self.curve(coordinates[:, 0])
        return np.asarray(self.origin + coordinates.dot(self.directions))

    def jacobian(self, coordinates: Array) -> Array:
        """Give dq/dc with shape (times, coordinates, 3)."""
        if self.curve:
            return self.curve(coordinates, 1)
        return self.directions[None].repeat(len(coordinates), axis=0)

    def motion(self, derivatives: Array, duration: float = 1.0) -> Array:
        """Give q, q' and q'' as (3, times, 3).

        `derivatives` holds c and its first two derivatives by t / `duration`, with shape
        (3, times, coordinates).
        """
        if not self.curve:
            return _linear_motion(self.origin, self.directions, derivatives, duration)
        progress, speed = derivatives[0, :, 0], derivatives[1] / duration
        q0, q1, q2 = (self.curve(progress, order) for order in range(3))
        return np.array([q0, q1 * speed, q1 * derivatives[2] / duration**2 + q2 * speed**2])

    def coordinates(self, joints: Array) -> Array:
        """Give the c whose joints are nearest to these: the inverse of `joints`."""
        if self.curve:
            hook = self.curve.kinematics.hook(joints)
            first, last = self.curve.kinematics.hook(self.curve.ends)
            chord = last - first
            return np.asarray(
                np.clip((hook - first) @ chord / (chord @ chord or 1), 0, 1)[..., None]
            )
        return self.coordinate_changes(joints - self.origin)

    def coordinate_changes(self, changes: Array) -> Array:
        """Give the changes of c that come nearest to these changes of the joints, off a curve."""
        return np.asarray(changes.dot(self._inverse))

    def coordinate_derivatives(self, state: CraneState) -> Array:
        """Give c, c', c'' and c''' of one state, with shape (4, coordinates).

        On a curve with the derivatives q1, q2 and q3 by c, this solves the chain rule

            q' = q1 c',   q'' = q1 c'' + q2 c'^2,   q''' = q1 c''' + 3 q2 c' c'' + q3 c'^3.
        """
        coordinates = self.coordinates(state.position)
        if not self.curve:
            rates = np.array([state.velocity, state.acceleration, state.jerk])
            return np.concatenate([coordinates[None], self.coordinate_changes(rates)])
        q1, q2, q3 = (self.curve(coordinates[0], order) for order in (1, 2, 3))
        inverse = q1 / (q1 @ q1)
        speed = inverse @ state.velocity
        acceleration = inverse @ (state.acceleration - q2 * speed**2)
        jerk = inverse @ (state.jerk - 3 * q2 * speed * acceleration - q3 * speed**3)
        return np.array([coordinates, [speed], [acceleration], [jerk]])

    @cached_property
    def _inverse(self) -> Array:
        """dc/dq as (3, coordinates). The directions are orthogonal, so each is a projection."""
        squares = (self.directions**2).sum(axis=1)
        return np.asarray(self.directions.T / np.where(squares > 0, squares, 1.0))


def _least_ratio(limits: list[float], direction: list[float]) -> float:
    """Give the least limit / |dq/dc| over the joints that move."""
    pairs = zip(limits, direction, strict=True)
    return min([limit / abs(slope) for limit, slope in pairs if slope], default=math.inf)


@kernel
def _linear_motion(
    origin: Vector, directions: Matrix, derivatives: Array3, duration: float
) -> Array3:
    """Give origin + c @ directions, and its derivatives by time."""
    _, times, coordinates = derivatives.shape
    motion = np.empty((3, times, 3))
    for order in range(3):
        per_time = duration**-order
        for now in range(times):
            for axis in range(3):
                total = 0.0 if order else origin[axis]
                for coordinate in range(coordinates):
                    total += derivatives[order, now, coordinate] * directions[coordinate, axis]
                motion[order, now, axis] = total * per_time
    return motion
