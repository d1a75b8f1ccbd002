"""The frame that pictures are drawn in: the site's, since that is what users measure in."""

from __future__ import annotations

import math
from dataclasses import dataclass

from numpy.typing import ArrayLike

from crane_trajectory_planner.geometry.outlines import Extrusion
from crane_trajectory_planner.kinematics import horizontal, in_space
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.model.values import Array

# The false origin lies at a multiple of this many metres. WebGL has seven digits, which resolve
# a survey coordinate to half a metre, and what is left of it to a tenth of a millimetre.
_ORIGIN_STEP = 1000


@dataclass(frozen=True)
class DrawnFrame:
    """The site's frame, less a false origin of whole kilometres that the axes' titles state."""

    crane_pose: Pose

    @property
    def origin(self) -> list[int]:
        """The false origin in the site's frame, in m."""
        return [_ORIGIN_STEP * math.trunc(each / _ORIGIN_STEP) for each in self.crane_pose.position]

    @property
    def pose(self) -> Pose:
        """Where `crane_base` lies in this frame."""
        x, y, z = (math.fmod(each, _ORIGIN_STEP) for each in self.crane_pose.position)
        return Pose((x, y, z), self.crane_pose.yaw)

    @property
    def mast(self) -> Array:
        """The mast's foot."""
        return self.points([0.0, 0.0, 0.0])

    def points(self, in_crane_base: ArrayLike) -> Array:
        """Convert points of shape (..., 3)."""
        return self.pose.to_site(in_crane_base)

    def prism(self, in_crane_base: Extrusion) -> Extrusion:
        """Convert an upright extrusion."""
        corners, rise = self.points(in_space(in_crane_base.corners, 0.0)), self.pose.position[2]
        return Extrusion(horizontal(corners), in_crane_base.bottom + rise, in_crane_base.top + rise)

    def title(self, axis: str) -> str:
        """Give the title of the axis "x", "y" or "z"."""
        if self.crane_pose == Pose():
            return f"{axis} (m)"
        origin = self.origin["xyz".index(axis)]
        sign = "\N{MINUS SIGN}" if origin > 0 else "+"
        return f"site {axis} {sign} {abs(origin):,} (m)" if origin else f"site {axis} (m)"
