"""Keep-out zones as upright prisms, for whatever draws them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.site import Box, Cylinder, Zone
from crane_trajectory_planner.model.values import Array, ComplexArray
from crane_trajectory_planner.physics.kinematics import in_space

_ARC_STEP = math.radians(7.5)
# A sector has no outer edge, so it is drawn to a little past the jib's tip.
_SECTOR_OVERHANG = 1.1


@dataclass(frozen=True, eq=False)
class Prism:
    """The ground between two rows of equally many points, raised from `bottom` to `top`."""

    one_side: ComplexArray
    other_side: ComplexArray
    bottom: float
    top: float

    @property
    def footprint(self) -> ComplexArray:
        """The outline from above, with its first point repeated at the end."""
        return np.concatenate([self.one_side, self.other_side[::-1], self.one_side[:1]])

    def triangles(self) -> tuple[Array, NDArray[np.int64]]:
        """Give the surface as rows of (x, y, z), and each triangle's three row numbers."""
        outline = self.footprint[:-1]
        count = len(outline)
        vertices = np.concatenate([in_space(outline, self.bottom), in_space(outline, self.top)])
        here = np.arange(count)
        ahead = (here + 1) % count
        walls = np.stack([here, ahead, ahead + count, here + count], axis=-1)
        along = here[: count // 2 - 1]
        floor = np.stack([along, along + 1, count - 2 - along, count - 1 - along], axis=-1)
        quads = np.concatenate([walls, floor[:, ::-1], floor + count])
        return vertices, triangles_of(quads)


def triangles_of(quads: NDArray[np.int64]) -> NDArray[np.int64]:
    """Split each four corners into two triangles."""
    # RViz blends triangles in this order, so the halves of a face must stay together.
    return quads[..., [0, 1, 2, 0, 2, 3]].reshape(-1, 3)


def jib_length(crane: Crane) -> float:
    """Give the farthest radius that the trolley reaches."""
    return max(crane.trolley.range or (0.0,))


def zone_prism(zone: Zone, crane: Crane) -> Prism:
    """Outline a zone, without its clearance."""
    if isinstance(zone, Box):
        x, y, z = zone.center
        length, width, height = zone.size
        side = np.array([-length - 1j * width, length - 1j * width]) / 2
        center, turn = complex(x, y), np.exp(1j * zone.yaw)
        sides = center + turn * side, center + turn * side.conj()
        return Prism(*sides, z - height / 2, z + height / 2)
    if isinstance(zone, Cylinder):
        center, half = complex(*zone.center), zone.radius * _arc(0.0, math.pi)
        return Prism(center + half, center + half.conj(), crane.ground_height, zone.height)
    arc = _arc(*zone.slew)
    outer = _SECTOR_OVERHANG * max(jib_length(crane), zone.beyond_radius)
    return Prism(outer * arc, zone.beyond_radius * arc, crane.ground_height, crane.jib_height)


def _arc(first: float, last: float) -> ComplexArray:
    span = min(last - first, 2 * math.pi)
    angles = first + np.linspace(0.0, span, math.ceil(span / _ARC_STEP) + 1)
    return np.asarray(np.exp(1j * angles))
