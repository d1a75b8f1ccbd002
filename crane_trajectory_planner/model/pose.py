"""Where something stands in the site's frame."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from crane_trajectory_planner.model.values import Array, require_finite

# Two poses are the same within these, in m and rad. Either moves a jib's tip by a millimetre at
# most, and they allow for a yaw in degrees that was rounded to radians.
_SAME_POSITION, _SAME_YAW = 1e-3, 1e-5


@dataclass(frozen=True)
class Pose:
    """An upright frame, turned counter-clockwise by `yaw` in rad and moved to `position` in m."""

    position: tuple[float, float, float] = (0.0, 0.0, 0.0)
    yaw: float = 0.0

    def __post_init__(self) -> None:
        for value in (*self.position, self.yaw):
            require_finite("position and yaw", value)

    def to_site(self, points: ArrayLike) -> Array:
        """Convert points of shape (..., 3) from this frame to the site's."""
        return np.asarray(np.asarray(points, float) @ self._rotation.T + self.position)

    def from_site(self, points: ArrayLike) -> Array:
        """Convert points of shape (..., 3) from the site's frame to this one.

        The difference comes first, so that survey coordinates lose no digits to the rotation.
        """
        return np.asarray((np.asarray(points, float) - self.position) @ self._rotation)

    @property
    def _rotation(self) -> Array:
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return np.array([[cos, -sin, 0.0], [sin, cos, 0.0], [0.0, 0.0, 1.0]])

    def matches(self, other: Pose) -> bool:
        """Say whether two poses are the same, but for rounding."""
        turn = math.remainder(self.yaw - other.yaw, math.tau)
        return math.dist(self.position, other.position) <= _SAME_POSITION and abs(turn) <= _SAME_YAW

    def __str__(self) -> str:
        position = ", ".join(f"{each:.3f}" for each in self.position)
        return f"({position}) m with a yaw of {self.yaw:.6f} rad"
