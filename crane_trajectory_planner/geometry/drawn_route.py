"""The path as a line in space, and the surface of the corridor around it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.outlines import triangles_of
from crane_trajectory_planner.geometry.segments import PathSegment, segments_from
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.values import Array, ComplexArray

# Arcs are drawn with a point at least this often.
_ARC_STEP = math.radians(2)
# The corridor is drawn true to this share of its width, if this many segments can do it.
_ERROR_PER_WIDTH, _MOST_SEGMENTS = 0.02, 400
# The sides of a tube, and the latitudes in rad of the rings that round its end.
_SIDES = 12
_CAP = np.linspace(0, np.pi / 2, 4)
# Past a gentler bend than this, the next tube follows on without a ball between them.
_SHARP_BEND = math.cos(math.radians(15))


@dataclass(frozen=True, eq=False)
class Route:
    """Where the load was cleared to go.

    Attributes:
        waypoints: In m, with shape (waypoints, 3).
        sections: For each run of legs with one corridor, its points with shape (points, 3) and
            that corridor's width in m, or None.
    """

    waypoints: Array
    sections: list[tuple[Array, float | None]]

    @classmethod
    def of(cls, plan: Plan, rig: Rig) -> Route:
        """Follow the plan's path with a load that hangs straight down."""
        start = plan.trajectory.position[0]
        segments = segments_from(start, plan.path, rig, plan.options.corridor)
        legs = [(_points(segment), segment.width) for segment in segments]
        sections = [
            (np.concatenate([points for points, _ in run]), width)
            for width, run in groupby(legs, key=lambda leg: leg[1])
        ]
        return cls(np.array([legs[0][0][0], *(points[-1] for points, _ in legs)]), sections)

    @property
    def points(self) -> Array:
        """The whole line."""
        return np.concatenate([points for points, _ in self.sections])

    @property
    def widest(self) -> float:
        """The widest corridor, or 0 without one."""
        return max(width or 0.0 for _, width in self.sections)

    def corridor_from_above(self) -> list[ComplexArray]:
        """Give closed outlines, all turning the same way, which together cover the corridor."""
        half_turn = np.exp(1j * np.linspace(-np.pi / 2, np.pi / 2, _SIDES + 1))
        outlines = []
        for points, width in self._corridors():
            for start, end in pairwise(points[:, 0] + 1j * points[:, 1]):
                cap = width * half_turn * np.exp(1j * np.angle(end - start))
                outlines.append(np.concatenate([end + cap, start - cap, end + cap[:1]]))
        return outlines

    def corridor_surface(self) -> tuple[Array, NDArray[np.int64]]:
        """Give the corridor's tubes as rows of (x, y, z), and each triangle's row numbers."""
        tubes = [tube for points, width in self._corridors() for tube in _tubes(points, width)]
        rings = np.concatenate(tubes)
        last_rings = np.cumsum([len(tube) for tube in tubes]) - 1
        first = _SIDES * np.setdiff1d(np.arange(len(rings)), last_rings)[:, None]
        here, beside = first + np.arange(_SIDES), first + np.roll(np.arange(_SIDES), -1)
        quads = np.stack([here, beside, beside + _SIDES, here + _SIDES], axis=-1)
        return rings.reshape(-1, 3), triangles_of(quads)

    def _corridors(self) -> Iterator[tuple[Array, float]]:
        for points, width in self.sections:
            if width:
                yield _simplified(points, _ERROR_PER_WIDTH * width), width


def _points(segment: PathSegment) -> Array:
    return segment.point(np.linspace(0, 1, max(math.ceil(segment.arc_angle / _ARC_STEP), 1) + 1))


def _simplified(points: Array, tolerance: float) -> Array:
    """Simplify a polyline by adding its worst-fitted point until all lie within `tolerance` m."""
    along = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))])
    kept = np.array([0, len(points) - 1])
    while len(kept) <= _MOST_SEGMENTS:
        drawn = np.column_stack([np.interp(along, along[kept], each) for each in points[kept].T])
        misses = np.linalg.norm(points - drawn, axis=1)
        if misses.max() <= tolerance:
            break
        kept = np.union1d(kept, misses.argmax())
    return np.asarray(points[kept])


def _tubes(points: Array, radius: float) -> Iterator[Array]:
    """Give the rings of a tube about each segment, rounded at the ends and at sharp bends."""
    # A tiny vertical offset gives a zero-length segment a direction.
    steps = np.diff(points, axis=0) + np.array([0, 0, 1e-12])
    headings = steps / np.linalg.norm(steps, axis=1, keepdims=True)
    sharp = [*(np.sum(headings[:-1] * headings[1:], axis=1) < _SHARP_BEND), True]
    around = np.linspace(0, 2 * np.pi, _SIDES, endpoint=False)[:, None]
    for index, ((start, end), heading) in enumerate(zip(pairwise(points), headings, strict=True)):
        bearing = np.arctan2(heading[1], heading[0])
        side = np.array([-np.sin(bearing), np.cos(bearing), 0.0])
        circle = np.cos(around) * side + np.sin(around) * np.cross(heading, side)
        latitudes = [(start, -angle) for angle in (_CAP[::-1] if index == 0 else [0.0])]
        latitudes += [(end, angle) for angle in (_CAP if sharp[index] else [0.0])]
        yield np.array(
            [at + radius * (np.cos(up) * circle + np.sin(up) * heading) for at, up in latitudes]
        )
