"""A convex hull that holds part of a sweep, and its distance from a model's triangles.

A *stretch* is some consecutive steps of a `Sweep`, for some of its bodies. Over a stretch, each
corner stays within a small *deviation* of a straight chord. So all that is swept lies in one convex
hull: that of the body at both ends of the chords, grown by the deviation. The hull's distance from
the triangles bounds the gap from below. Halving a stretch quarters its deviation, so that a few
halvings near the least gap find it to millimetres.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from crane_trajectory_planner.compiled import Indices
from crane_trajectory_planner.geometry.sweep import Sweep
from crane_trajectory_planner.geometry.triangles import Triangles
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.values import Array

# A circle counts as a polygon about it, with at least and at most so many sides.
_FEWEST_SIDES, _MOST_SIDES = 4, 256
# A polygon within the circle, which proves that a gap is reached, has so many.
_SIDES_WITHIN = 12
#: In m. Every corner is grown by this much, so that even the hull of a line has a volume.
THICKNESS = 1e-5
# The coordinates of a control point: its position, and the cylinder about it.
_XYZ, _RADIUS, _HALF_HEIGHT = slice(3), 3, 4


class Stretch:
    """Part of a sweep, with the patches of triangles that may be within `ceiling` metres of it.

    Args:
        cells: As those of a `Sweep`.
        first, last: Where it starts and ends, counted in the sweep's steps.

    Attributes:
        lower: The best lower bound so far on its gap, in m.
    """

    def __init__(
        self,
        cells: Array,
        first: float,
        last: float,
        triangles: Triangles,
        patches: Indices,
        ceiling: float,
    ) -> None:
        self.cells, self.first, self.last = cells, first, last
        self._triangles, self._ceiling = triangles, ceiling
        points = cells.reshape(-1, cells.shape[-1]).T.copy()
        low, high, boxes = points.min(axis=1), points.max(axis=1), triangles.boxes[patches]
        apart = np.maximum(np.maximum(boxes[:, 0] - high[_XYZ], low[_XYZ] - boxes[:, 1]), 0.0)
        aside = np.maximum(np.hypot(apart[:, 0], apart[:, 1]) - high[_RADIUS], 0.0)
        bounds = np.hypot(aside, np.maximum(apart[:, 2] - high[_HALF_HEIGHT], 0.0))
        is_near = bounds < ceiling
        self._patches, self._bounds = patches[is_near], bounds[is_near]
        self.lower = float(self._bounds.min(initial=ceiling))

    @classmethod
    def whole(cls, sweep: Sweep, model: Model, ceiling: float) -> Stretch:
        """Take all of a sweep, and all of a model that is within `ceiling` metres of it."""
        triangles = Triangles.of(model)
        patches = np.arange(len(triangles.boxes))
        return cls(sweep.cells, 0, len(sweep.cells), triangles, patches, ceiling)

    @property
    def deviation(self) -> float:
        """The most in m by which its hull may reach beyond what is truly swept."""
        return self._chords[2]

    def measure(self, accuracy: float) -> None:
        """Raise `lower` to the hull's distance. Polygons stand for circles within `accuracy` m."""
        ends, margins, _ = self._chords
        radius = margins[0].max() + THICKNESS
        # A polygon of n sides about a circle of the radius r has its corners at r / cos(pi / n).
        sides = math.ceil(math.pi / math.acos(radius / (radius + accuracy)) / 4) * 4
        sides = min(max(sides, _FEWEST_SIDES), _MOST_SIDES)
        radii = margins[0] / math.cos(math.pi / sides)
        self.lower = max(self.lower, self._distance(ends, radii, margins[1], sides, self._ceiling))

    def reached(self, enough: float) -> float:
        """Give a gap in m, up to `enough`, that one of its bodies surely comes as near as."""
        pose = self.cells[len(self.cells) // 2, 0, 0]
        margins = pose[:, _RADIUS], pose[:, _HALF_HEIGHT]
        return self._distance(pose[None, :, _XYZ], *margins, _SIDES_WITHIN, enough)

    def _distance(
        self, corners: Array, radii: Array, half_heights: Array, sides: int, enough: float
    ) -> float:
        """Measure the hull of upright prisms about `corners`, given as (pose, corner, xyz)."""
        angles = (np.arange(2 * sides) + 0.5) * (math.tau / sides)
        prism = np.array([np.cos(angles), np.sin(angles), np.repeat([-1.0, 1.0], sides)]).T
        sizes = np.array([radii, radii, half_heights]).T + THICKNESS
        points = (corners[:, :, None] + sizes[:, None] * prism).reshape(-1, 3)
        return self._triangles.distance(points, self._patches, self._bounds, enough)

    def halves(self, *, in_time: bool = False) -> list[Stretch]:
        """Split it in time, or among its bodies if they spread by much of the deviation."""
        cells, first, last = self.cells, self.first, self.last
        middle = cells[len(cells) // 2, :, 0, :, _XYZ].reshape(cells.shape[1], -1)
        spreads = np.ptp(middle, axis=0)
        if not in_time and cells.shape[1] > 1 and spreads.max() >= self.deviation / 2:
            groups = np.array_split(middle[:, spreads.argmax()].argsort(), 2)
            parts = [(cells[:, each], first, last) for each in groups]
        elif (half := len(cells) // 2) > 0:
            parts = [(cells[:half], first, first + half), (cells[half:], first + half, last)]
        else:
            early, late = _halved_cubics(cells)
            parts = [(early, first, (first + last) / 2), (late, (first + last) / 2, last)]
        return [self._part(*each) for each in parts]

    def ends(self) -> Iterator[Stretch]:
        """Give its first step and its last."""
        yield self._part(self.cells[:1], self.first, self.first + 1)
        yield self._part(self.cells[-1:], self.last - 1, self.last)

    def _part(self, cells: Array, first: float, last: float) -> Stretch:
        part = Stretch(cells, first, last, self._triangles, self._patches, self._ceiling)
        part.lower = max(part.lower, self.lower)
        return part

    @cached_property
    def _chords(self) -> tuple[Array, Array, float]:
        """Each corner's chord as (end, corner, xyz), its two margins, and the deviation."""
        cells = self.cells
        ends = np.array(
            [cells[0, :, 0, :, _XYZ].mean(axis=0), cells[-1, :, -1, :, _XYZ].mean(axis=0)]
        )
        points = cells.reshape(-1, *cells.shape[-2:])
        chords, offsets = ends[1] - ends[0], points[..., _XYZ] - ends[0]
        along = np.einsum("pcx,cx->pc", offsets, chords) / ((chords**2).sum(axis=1) + 1e-30)
        offsets -= along.clip(0.0, 1.0)[..., None] * chords
        stated = points[..., _RADIUS:].transpose(2, 0, 1)
        strays = np.array([np.hypot(offsets[..., 0], offsets[..., 1]), np.abs(offsets[..., 2])])
        margins = (stated + strays).max(axis=1)
        return ends, margins, float(np.hypot(*(margins - stated.min(axis=1))).max())


def _halved_cubics(cells: Array) -> tuple[Array, Array]:
    """Split the Bezier curves of one step in the middle, by De Casteljau's construction."""
    early, late, row = [], [], cells
    while row.shape[2]:
        early.append(row[:, :, 0])
        late.append(row[:, :, -1])
        row = (row[:, :, 1:] + row[:, :, :-1]) / 2
    return np.stack(early, axis=2), np.stack(late[::-1], axis=2)
