"""The least gap between a moving body and a solid, over continuous time.

A body is a point, a straight line or a box. Between two poses each of its corners follows a cubic
Bezier curve, so all that the body sweeps lies in the convex hull of the control points: a cell.
A solid bounds its distance to a cell from below, and the cell's corners bound it from above.
Cells are halved until the two bounds meet (branch and bound), so nothing slips between samples.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from crane_trajectory_planner.geometry.interpolation import Spline
from crane_trajectory_planner.geometry.solids import Solid
from crane_trajectory_planner.model.values import Array

#: A gap is found to within this many metres.
ACCURACY = 1e-3
# Consecutive steps that are first tested as one hull, since most lie far from the least gap.
_STEPS_IN_A_GROUP = 16
# How many cells may be made to refine a gap's value, and how many to decide whether a limit holds.
# Past these, the lower bound is reported, which errs on the safe side.
_CELLS_TO_REFINE, _CELLS_TO_DECIDE = 10_000, 200_000
# Each round splits this many cells, and this share of all made so far: few while the best gap still
# prunes quickly, and then enough that NumPy's overhead does not count.
_FIRST_BATCH, _BATCH_SHARE = 8, 0.125
# De Casteljau's construction: the control points of the first half of a line and of a cubic.
_FIRST_HALF = {
    2: np.array([[2, 0], [1, 1]]) / 2,
    4: np.array([[8, 0, 0, 0], [4, 4, 0, 0], [2, 4, 2, 0], [1, 3, 3, 1]]) / 8,
}
# The coordinates of a control point: its position, the cylinder and ball about it, and its time.
_XYZ, _MARGINS, _RADIUS, _TIME, _COORDINATES = slice(3), slice(3, 5), 5, 6, 7


class Gap(NamedTuple):
    """A signed distance in metres, and the time at which it occurs."""

    distance: float
    time: float


@dataclass(frozen=True, eq=False)
class Sweep:
    """The volume that one or more bodies of the same shape sweep.

    `cells` has shape (step, body, control point, *edges, coordinate). A point has no edge axis, a
    line has one and a box has three, each with its two ends.
    """

    cells: Array

    @classmethod
    def through(
        cls,
        time: Array,
        corners: Array,
        margins: ArrayLike = 0.0,
        radius: float = 0.0,
        *,
        smooth: bool,
    ) -> Sweep:
        """Join poses with a cubic spline if `smooth`, and otherwise with straight lines.

        `corners` has the axes (pose, body, *edges, xyz). The body is grown by an upright cylinder
        about each corner, whose radius and half height are the last axis of `margins`, and then
        by a ball of `radius`.
        """
        poses = np.empty((*corners.shape[:-1], _COORDINATES))
        poses[..., _XYZ], poses[..., _MARGINS] = corners, margins
        poses[..., _RADIUS], poses.T[_TIME] = radius, time
        first, last = (poses[:-1], poses[1:]) if len(time) > 1 else (poses, poses)
        if not smooth or len(time) == 1:
            return cls(np.stack([first, last], axis=2))
        rates = Spline.through(time, poses).slopes
        thirds = np.diff(time).reshape(-1, *[1] * (poses.ndim - 1)) / 3
        inner = [first + thirds * rates[:-1], last - thirds * rates[1:]]
        return cls(np.stack([first, *inner, last], axis=2))

    def bounds_to_boxes(self, boxes: Array) -> Array:
        """Bound from below the gap to each axis-aligned box, given as (box, low or high, xyz)."""
        lows, highs = self._groups.min(axis=1), self._groups.max(axis=1)
        apart = np.maximum(boxes[:, :1] - highs[:, _XYZ], lows[:, _XYZ] - boxes[:, 1:])
        apart -= highs[:, _MARGINS][:, [0, 0, 1]]
        distances = np.sqrt(np.sum(np.maximum(apart, 0.0) ** 2, axis=-1))
        gaps = np.where(distances > 0, distances - highs[:, _RADIUS], -math.inf)
        return np.asarray(gaps.min(axis=1))

    def bounds_by_step(self, solid: Solid) -> Array:
        """Bound the gap in each step from below, without halving any cell."""
        return _lower_bounds(solid, self.cells)

    def least_gap(self, solid: Solid, limit: float, ceiling: float = math.inf) -> Gap | None:
        """Give the least gap, or None if it is above `ceiling`.

        The result is at least `limit` only if that has been proven for every instant.
        """
        ceiling = max(ceiling, limit)
        bounds = _lower_bounds(solid, self._groups)
        if bounds.min() > ceiling:
            return None
        any_cell = self.cells[bounds.argmin() * _STEPS_IN_A_GROUP, :1]
        near = bounds <= min(_corner_gaps(solid, any_cell)[0, 0] + ACCURACY, ceiling)
        cells = self.cells[np.repeat(near, _STEPS_IN_A_GROUP)[: len(self.cells)]]
        gap = _branch_and_bound(solid, cells.reshape(-1, *cells.shape[2:]), limit, ceiling)
        return gap if gap.distance <= ceiling else None

    @cached_property
    def _groups(self) -> Array:
        """The control points of each group of steps; the last step fills up the last group."""
        groups = math.ceil(len(self.cells) / _STEPS_IN_A_GROUP)
        steps = np.minimum(np.arange(groups * _STEPS_IN_A_GROUP), len(self.cells) - 1)
        return np.asarray(self.cells[steps].reshape(groups, -1, _COORDINATES))


def _branch_and_bound(solid: Solid, cells: Array, limit: float, ceiling: float) -> Gap:
    """Split the open cells until none could lower the best gap, or take it below `limit`.

    A violation is reported at a corner that the body reaches. Otherwise the result is the least
    lower bound of the pruned cells, so that it never overstates the gap.
    """
    lower, corners = _lower_bounds(solid, cells), _corner_gaps(solid, cells)
    best, least_pruned, made = Gap(math.inf, 0.0), math.inf, 0
    while True:
        best = min(best, Gap(*corners[corners[:, 0].argmin()].tolist()))
        violated = best.distance < limit
        refines = (lower < min(best.distance - ACCURACY, ceiling)) & (made < _CELLS_TO_REFINE)
        decides = (lower < limit) & (not violated and made < _CELLS_TO_DECIDE)
        is_open = refines | decides
        least_pruned = min(least_pruned, float(lower[~is_open].min(initial=math.inf)))
        if not is_open.any():
            return best if violated else Gap(min(best.distance, least_pruned), best.time)
        # The nearest cells go first, since the gap that they reveal prunes most of the others.
        order = np.flatnonzero(is_open)[corners[is_open, 0].argsort()]
        chosen, waiting = np.split(order, [_FIRST_BATCH + int(made * _BATCH_SHARE)])
        parts = _halved(_halved(cells[chosen]))
        made += len(parts)
        cells = np.concatenate([cells[waiting], parts])
        lower = np.concatenate([lower[waiting], _lower_bounds(solid, parts)])
        corners = np.concatenate([corners[waiting], _corner_gaps(solid, parts)])


def _lower_bounds(solid: Solid, cells: Array) -> Array:
    points = cells.reshape(len(cells), -1, _COORDINATES)
    distance = solid.distance(points[..., _XYZ], points[..., _MARGINS])
    return np.asarray(distance - points[..., _RADIUS].max(axis=1))


def _corner_gaps(solid: Solid, cells: Array) -> Array:
    """Give rows of each cell's least gap at a corner, which the body does reach, and its time."""
    corners = cells[:, [0, -1]].reshape(len(cells), -1, _COORDINATES)
    gaps = _lower_bounds(solid, corners.reshape(-1, 1, _COORDINATES)).reshape(len(cells), -1)
    rows, nearest = np.arange(len(cells)), gaps.argmin(axis=1)
    return np.column_stack([gaps[rows, nearest], corners[rows, nearest, _TIME]])


def _halved(cells: Array) -> Array:
    """Cut each cell in two across its longest extent, be that in time or along an edge."""
    axes = range(1, cells.ndim - 1)
    extents = [np.ptp(cells[..., :_TIME], axis).reshape(len(cells), -1).max(1) for axis in axes]
    longest, halves = np.argmax(extents, axis=0) + 1, []
    for axis in axes:
        points = np.moveaxis(cells[longest == axis], axis, -1)
        first = _FIRST_HALF[points.shape[-1]]
        halves += [np.moveaxis(points @ half.T, -1, axis) for half in (first, first[::-1, ::-1])]
    return np.concatenate(halves)
