"""Fixed obstacles, behind the one query that the planner needs to keep clear of them.

Shapely is imported late: it is slow to import, and most lifts have no zones.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from crane_trajectory_planner.model.site import Cylinder, Sector, Zone
from crane_trajectory_planner.model.values import Array

#: A body may sink this many metres into a solid and still only touch it, as a load that has been
#: set down does. It covers the error of interpolating between poses.
CONTACT = 1e-5
#: Solids are grown sideways and downwards by this much, so that crossing the thinnest is more
#: than a touch.
SKIN = 3 * CONTACT
#: A sector's two edges are infinite; no crane reaches this many metres along them.
HORIZON = 1e5
#: The `margins` of points that stand only for themselves.
NO_MARGINS = np.zeros((1, 1, 2))


class Solid(Protocol):
    """An obstacle of any shape."""

    def distance(self, points: Array, margins: Array = NO_MARGINS) -> Array:
        """Bound from below the signed distance in m to each convex hull in `points`.

        `points` has the shape (hulls, points in a hull, 3). Each point stands for an upright
        cylinder about it, whose radius and half height are the last axis of `margins`. A distance
        is negative inside the solid. The bound must approach the true distance as a hull shrinks,
        and equal it for one point.
        """


class _Footprint(Protocol):
    """A region of the ground plane. Arrays end in (x, y)."""

    def to_points(self, points: Array) -> Array:
        """Give each point's distance, negative inside the region."""

    def to_hulls(self, points: Array) -> Array:
        """Give each convex hull's distance, or at most 0 if it meets the region."""


@dataclass(frozen=True)
class _Extruded:
    """A footprint raised from the height `base` to `top`."""

    footprint: _Footprint
    base: float
    top: float

    def distance(self, points: Array, margins: Array = NO_MARGINS) -> Array:
        """Combine the horizontal distance h and the vertical one v, each negative inside.

        The signed distance is sqrt(max(h, 0)^2 + max(v, 0)^2) + min(max(h, v), 0). It rises
        with both, so the least h and the least v of a hull bound it from below.
        """
        heights, (radii, half_heights) = points[..., 2], np.moveaxis(margins, -1, 0)
        lowest, highest = (heights - half_heights).min(axis=1), (heights + half_heights).max(axis=1)
        base = self.base - 2 * SKIN
        vertical = np.maximum(lowest - self.top, base - highest)
        # No point lies deeper than half way between base and top.
        vertical = np.maximum(vertical, (base - self.top) / 2)
        horizontal = self._horizontal(points[..., :2]) - radii.max(axis=1) - SKIN
        outside = np.hypot(np.maximum(horizontal, 0.0), np.maximum(vertical, 0.0))
        return np.asarray(outside + np.minimum(np.maximum(horizontal, vertical), 0.0))

    def _horizontal(self, points: Array) -> Array:
        if points.shape[1] == 1:
            return self.footprint.to_points(points[:, 0])
        distance = self.footprint.to_hulls(points)
        # No point of a hull lies deeper inside than its centre's depth plus its radius.
        meets = distance <= 0
        centres = points[meets].mean(axis=1)
        radii = np.linalg.norm(points[meets] - centres[:, None], axis=-1).max(axis=1)
        distance[meets] = np.minimum(self.footprint.to_points(centres) - radii, 0.0)
        return distance


def solid_of(zone: Zone) -> Solid:
    """Give the space that a zone fills."""
    footprint: _Footprint
    if isinstance(zone, Cylinder):
        footprint = _Disc(zone.center, zone.radius)
    elif isinstance(zone, Sector):
        footprint = _Wedge(zone)
    else:
        import shapely

        footprint = _Polygon(shapely.Polygon(zone.outline))
    (*_, base), (*_, top) = zone.bounds
    return _Extruded(footprint, base, top)


@dataclass(frozen=True)
class _Disc:
    center: tuple[float, float]
    radius: float

    def to_points(self, points: Array) -> Array:
        return np.asarray(np.linalg.norm(points - self.center, axis=-1) - self.radius)

    def to_hulls(self, points: Array) -> Array:
        import shapely

        return _hull_distance(points, shapely.Point(self.center)) - self.radius


@dataclass(frozen=True)
class _Polygon:
    polygon: Any

    def to_points(self, points: Array) -> Array:
        import shapely

        to_edge = shapely.distance(shapely.points(points), self.polygon.exterior)
        return np.asarray(np.where(shapely.contains_xy(self.polygon, points), -to_edge, to_edge))

    def to_hulls(self, points: Array) -> Array:
        return _hull_distance(points, self.polygon)


@dataclass(frozen=True)
class _Wedge:
    """A sector: all beyond an arc about the mast, between two radial edges."""

    sector: Sector

    def to_points(self, points: Array) -> Array:
        (first, last), inner = self.sector.slew, self.sector.beyond_radius
        turned = (points[..., 0] + 1j * points[..., 1]) * np.exp(-0.5j * (first + last))
        to_arc, half_angle = inner - np.abs(turned), (last - first) / 2
        if half_angle >= math.pi:
            return np.asarray(to_arc)
        # Mirror into the upper half, then measure along and across the edge that lies there.
        from_edge = (turned.real + 1j * np.abs(turned.imag)) * np.exp(-1j * half_angle)
        to_edge = np.abs(from_edge - np.maximum(from_edge.real, inner))
        within = np.maximum(to_arc, -to_edge)
        return np.asarray(np.where(np.abs(np.angle(turned)) <= half_angle, within, to_edge))

    def to_hulls(self, points: Array) -> Array:
        import shapely

        # The arc curves round a hull, so if the arc is nearest, it is so at a corner of the hull.
        radii = np.array([[self.sector.beyond_radius], [HORIZON]])
        edges = [radii * [math.cos(angle), math.sin(angle)] for angle in self.sector.slew]
        to_edges = _hull_distance(points, shapely.MultiLineString(edges))
        return np.asarray(np.minimum(to_edges, self.to_points(points).min(axis=1)))


def _hull_distance(points: Array, geometry: Any) -> Array:
    import shapely

    hulls = shapely.convex_hull(shapely.linestrings(points))
    return np.asarray(shapely.distance(hulls, geometry))
