"""Where a flexible crane puts the rope's pivot: at any instant, and under a load that hangs still.

With the twist phi and the pitch psi about a point h below the jib, the pivot is at the angle
theta + phi, the radius r + h psi and the height H - r psi.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crane_trajectory_planner.dynamics.structure import Structure
from crane_trajectory_planner.kinematics import (
    JibExtent,
    JointCurve,
    Kinematics,
    TrolleyJib,
    height,
    horizontal,
    in_space,
)
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.state import Flex
from crane_trajectory_planner.model.values import HOIST, SLEW, TROLLEY, Array


def flexed_pivot(joints: Array, flex: Flex, pivot_depth: float, jib_height: float) -> Array:
    """Give the pivot's (x, y, z) in m, for joints of shape (..., 3) and a flex that broadcasts."""
    trolley, jib = joints[..., TROLLEY], np.exp(1j * (joints[..., SLEW] + flex.twist))
    return in_space((trolley + pivot_depth * flex.pitch) * jib, jib_height - trolley * flex.pitch)


@dataclass(frozen=True)
class SaggingJib(Kinematics):
    """A trolley jib in static equilibrium with its load, which pitches it by psi = c r.

        p = ((1 + c h) r cos theta, (1 + c h) r sin theta, H - c r^2)

    Attributes:
        pitch_per_metre: c = m g / K in rad/m, for the hanging mass m and the stiffness K.
        pivot_depth: h in m.
        dynamic_pitch: What the `jib_extent` allows for beyond psi, in rad.
    """

    pitch_per_metre: float = 0.0
    pivot_depth: float = 0.0
    dynamic_pitch: float = 0.0

    @classmethod
    def under(cls, crane: Crane, structure: Structure) -> SaggingJib:
        """Give the kinematics of a crane under the load that `structure` was made for."""
        strain, pitch = structure.rope_compliance, structure.pitch.compliance
        return cls(crane, strain * crane.gravity, pitch * crane.gravity, structure.pivot_depth)

    @property
    def curved(self) -> tuple[bool, bool, bool]:
        return True, self.pitch_per_metre > 0, False

    def pivot(self, joints: Array) -> Array:
        return self._leaning(self._level.pivot(joints), joints[..., TROLLEY] ** 2)

    def jacobian(self, joints: Array) -> Array:
        jacobian = self._level.jacobian(joints) * self._reach
        jacobian[..., 2, TROLLEY] = -2 * self.pitch_per_metre * joints[..., TROLLEY]
        return jacobian

    def bias_acceleration(self, joints: Array, velocity: Array) -> Array:
        level = self._level.bias_acceleration(joints, velocity)
        return self._leaning(level, 2.0 * velocity[..., TROLLEY] ** 2.0)

    def inverse(self, hook: Array) -> Array:
        joints = self._level.inverse(hook)
        joints[..., TROLLEY] /= self._reach
        joints[..., HOIST] -= self.pitch_per_metre * joints[..., TROLLEY] ** 2
        joints[..., HOIST] /= 1 + self.rope_strain
        return joints

    def jib_extent(self, lowest: Array, highest: Array) -> JibExtent:
        length, bottom, top = self._level.jib_extent(lowest, highest)
        pitch = self.pitch_per_metre * float(highest[TROLLEY]) + self.dynamic_pitch
        # The tip goes down, and the top leans outwards.
        outwards = (self.pivot_depth + top - bottom) * pitch
        return JibExtent(length + outwards, bottom - length * pitch, top)

    def pivot_with_changes(self, joints: Array, changes: Array) -> tuple[Array, Array]:
        pivot, moves = self._level.pivot_with_changes(joints, changes)
        trolley = joints[:, TROLLEY]
        by_changes = 2.0 * trolley[:, None] * changes[..., TROLLEY]
        return self._leaning(pivot, trolley**2), self._leaning(moves, by_changes)

    def radius(self, joints: Array) -> Array:
        return joints[..., TROLLEY] * self._reach

    def straight_line(self, start: Array, end: Array) -> JointCurve:
        """Slew and trolley are those of a level jib, and the hoist makes up for the sag c r^2.

        Along a straight line, r^2 is a parabola in the progress s. It lies |chord|^2 s (1 - s)
        below the straight line between its ends.
        """
        level = self._level.straight_line(start, end)
        first, last = horizontal(self._level.pivot(np.array([start, end])))
        bulge = self.pitch_per_metre * abs(last - first) ** 2 / (1 + self.rope_strain)

        def curve(progress: Array, order: int) -> Array:
            joints = level(progress, order)
            parabola = (progress * (1 - progress), 1 - 2 * progress, -2.0, 0.0, 0.0)[order]

            joints[..., HOIST] += bulge * parabola
            return joints

        return curve

    @cached_property
    def _level(self) -> TrolleyJib:
        return TrolleyJib(self.crane)

    @property
    def _reach(self) -> float:
        """The pivot's radius for each metre of the trolley's."""
        return 1 + self.pitch_per_metre * self.pivot_depth

    def _leaning(self, level: Array, squared_radius: Array) -> Array:
        """Turn a level jib's p, or a derivative, into this one's.

        For a derivative of p, `squared_radius` is the same derivative of r^2.
        """
        level[..., :2] *= self._reach
        level[..., 2] = height(level) - self.pitch_per_metre * squared_radius
        return level
