"""Keep-out zones and loads as upright extrusions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from crane_trajectory_planner.geometry.structure import full_extent, range_ends
from crane_trajectory_planner.kinematics import height, in_space, kinematics_of
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.site import Cylinder, Sector, Zone
from crane_trajectory_planner.model.values import Array, ComplexArray

# Arcs are drawn with a corner at least this often.
_ARC_STEP = math.radians(7.5)
# A sector has no outer edge, so it is drawn to a little past the jib's tip.
_SECTOR_OVERHANG = 1.1
# A whole ring is drawn with a slit of this many radians, so that it has one outline.
_SLIT = 1e-4


@dataclass(frozen=True, eq=False)
class Extrusion:
    """A polygon with counter-clockwise `corners` x + iy, raised from `bottom` to `top`, in m."""

    corners: ComplexArray
    bottom: float
    top: float

    @property
    def footprint(self) -> ComplexArray:
        """The outline from above, with its first point repeated at the end."""
        return np.append(self.corners, self.corners[0])

    @property
    def bounds(self) -> Array:
        """The lowest and the highest corner of its axis-aligned box, with shape (2, 3)."""
        x, y = self.corners.real, self.corners.imag
        return np.array([[x.min(), y.min(), self.bottom], [x.max(), y.max(), self.top]])

    @property
    def inner_point(self) -> complex:
        """A point well inside the outline."""
        return complex(*_polygon(self.corners).representative_point().coords[0])

    def triangles(self) -> tuple[Array, NDArray[np.int64]]:
        """Give the surface as rows of (x, y, z), and each triangle's three row numbers."""
        corners, count = self.corners, len(self.corners)
        vertices = np.concatenate([in_space(corners, self.bottom), in_space(corners, self.top)])
        here = np.arange(count)
        ahead = (here + 1) % count
        walls = triangles_of(np.stack([here, ahead, ahead + count, here + count], axis=-1))
        pieces = shapely.constrained_delaunay_triangles(_polygon(corners))
        coordinates = shapely.get_coordinates(pieces).reshape(-1, 4, 2)[:, :3] @ np.array([1, 1j])
        # Corners in the order of a counter-clockwise outline make a triangle that faces up.
        floor = np.sort(np.abs(coordinates[..., None] - corners).argmin(axis=-1), axis=1)
        return vertices, np.concatenate([walls, floor[:, ::-1], floor + count])


def load_box(size: Sequence[float], centre: ArrayLike, heading: float) -> Extrusion:
    """Give the box of this length, width and height in m, with its length along `heading`."""
    half, (x, y, z) = complex(size[0], size[1]) / 2, np.asarray(centre).tolist()
    corners = np.array([-half, half.conjugate(), half, -half.conjugate()]) * np.exp(1j * heading)
    return Extrusion(complex(x, y) + corners, z - size[2] / 2, z + size[2] / 2)


def triangles_of(quads: NDArray[np.int64]) -> NDArray[np.int64]:
    """Split each four corners into two triangles."""
    # RViz blends triangles in this order, so the halves of a face must stay together.
    return quads[..., [0, 1, 2, 0, 2, 3]].reshape(-1, 3)


def zone_prism(zone: Zone, crane: Crane) -> Extrusion:
    """Outline a zone, without its clearance."""
    if isinstance(zone, Sector):
        arc = _arc(zone.slew[0], min(zone.slew[1] - zone.slew[0], math.tau - _SLIT))
        kinematics = kinematics_of(crane)
        outer = _SECTOR_OVERHANG * max(full_extent(kinematics).length, zone.beyond_radius)
        top = float(height(kinematics.pivot(range_ends(crane))).max())
        inner = zone.beyond_radius * arc[::-1] if zone.beyond_radius else [0j]
        return Extrusion(np.append(outer * arc, inner), crane.ground_height, top)
    if isinstance(zone, Cylinder):
        corners = complex(*zone.center) + zone.radius * _arc(0.0, math.tau)[:-1]
    else:
        corners = np.array(zone.outline) @ np.array([1, 1j])
        corners = corners if _polygon(corners).exterior.is_ccw else corners[::-1]
    (*_, base), (*_, top) = zone.bounds
    return Extrusion(corners, base if math.isfinite(base) else min(crane.ground_height, top), top)


def _polygon(corners: ComplexArray) -> Any:
    return shapely.Polygon(np.column_stack([corners.real, corners.imag]))


def _arc(first: float, span: float) -> ComplexArray:
    angles = first + np.linspace(0.0, span, math.ceil(span / _ARC_STEP) + 1)
    return np.asarray(np.exp(1j * angles))
