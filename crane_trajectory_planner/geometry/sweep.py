"""The least gap between a moving body and a zone, over continuous time.

A body is a point, a straight line or a box. Between two poses each of its corners follows a cubic
Bezier curve, so all that the body sweeps lies in the convex hull of the control points: a cell.
`gap_search` halves the cells near a zone until the gap is known, so nothing slips between samples.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from crane_trajectory_planner.compiled import Array3, Vector, kernel
from crane_trajectory_planner.geometry.gap_search import ACCURACY, Obstacle
from crane_trajectory_planner.geometry.interpolation import Spline
from crane_trajectory_planner.geometry.solids import Solid
from crane_trajectory_planner.model.values import Array

# Consecutive steps that are first tested as one box, since most lie far from the least gap.
_STEPS_IN_A_GROUP = 16
# The coordinates of a control point: its position, and the cylinder about it.
_FIRST_MARGIN, _COORDINATES = 3, 5
_XYZ, _MARGINS = slice(_FIRST_MARGIN), slice(_FIRST_MARGIN, _COORDINATES)
# Whether each coordinate takes a group's lowest or highest value, in four points whose hull is as
# near to an upright solid as the group's box is. They have the largest margins.
_BOX_CORNERS = np.array([[0, 0, 0, 1, 1], [1, 0, 1, 1, 1], [0, 1, 0, 1, 1], [1, 1, 1, 1, 1]])


class Gap(NamedTuple):
    """A signed distance in metres, and the time at which it occurs."""

    distance: float
    time: float


@dataclass(frozen=True, eq=False)
class Sweep:
    """The volume that one or more bodies of the same shape sweep.

    Attributes:
        time: Of each pose, with shape (poses,).
        cells: With shape (step, body, control point, corner, coordinate). A point has one corner,
            a line two and a box eight. A lone pose makes one step.
        boxes: The range of the coordinates in each group of steps, as (group, low or high,
            coordinate).
        radius: That of the ball by which each body is grown, in m.
    """

    time: Array
    cells: Array
    boxes: Array
    radius: float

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

        `corners` has the axes (pose, body, *edges, xyz). A point has no edge axis, a line has one
        and a box has three, each with its two ends. The body is grown by an upright cylinder about
        each corner, whose radius and half height are the last axis of `margins`, and then by a
        ball of `radius`.
        """
        poses = np.empty((*corners.shape[:-1], _COORDINATES))
        poses[..., _XYZ], poses[..., _MARGINS] = corners, margins
        return cls.of_cylinders(time, poses, radius, smooth=smooth)

    @classmethod
    def of_cylinders(cls, time: Array, cylinders: Array, radius: float, *, smooth: bool) -> Sweep:
        """Do the same, for corners that have their margins after their xyz in the last axis."""
        poses = np.ascontiguousarray(cylinders).reshape(*cylinders.shape[:2], -1)
        if not np.isfinite(poses).all():
            # The kernels' comparisons would take such a pose to be clear of everything.
            raise ValueError("a pose of a sweep is not finite")
        slopes = Spline.through(time, poses).slopes if smooth else poses[:0]
        cells, boxes = _cells(time, poses, slopes)
        return cls(time, cells.reshape(*cells.shape[:3], -1, _COORDINATES), boxes, radius)

    def bounds_to_boxes(self, boxes: Array) -> Array:
        """Bound from below the gap to each axis-aligned box, given as (box, low or high, xyz)."""
        distances = _distances_to_boxes(self.boxes, boxes)
        return np.where(distances > 0, distances - self.radius, -math.inf)

    def bounds_by_step(self, solid: Solid) -> Array:
        """Bound the gap in each step from below, without halving any cell."""
        points = self.cells.reshape(len(self.cells), -1, _COORDINATES)
        return solid.distance(points[..., _XYZ], points[..., _MARGINS]) - self.radius

    def bounds_by_pose(self, solid: Solid) -> Array:
        """Bound the gap at each pose from below."""
        poses = np.concatenate([self.cells[:, :, 0], self.cells[-1:, :, -1]])
        points = poses.reshape(len(poses), -1, _COORDINATES)
        return solid.distance(points[..., _XYZ], points[..., _MARGINS]) - self.radius

    def least_gap(self, obstacle: Obstacle, limit: float, ceiling: float = math.inf) -> Gap | None:
        """Give the least gap, or None if it is above `ceiling`.

        The result is at least `limit` only if that has been proven for every instant.
        """
        # The search knows nothing of the ball, so its gaps are larger by the radius.
        limit, ceiling = limit + self.radius, max(ceiling, limit) + self.radius
        bounds = obstacle.lower_bounds(self.boxes[:, _BOX_CORNERS, np.arange(_COORDINATES)])
        if bounds.min() > ceiling:
            return None
        # No group matters that is further away than a corner at the start of another.
        reached = obstacle.lower_bounds(self.cells[::_STEPS_IN_A_GROUP, 0, 0, -1:]).min()
        is_far = bounds > min(reached + ACCURACY, ceiling)
        steps, bodies = self.cells.shape[:2]
        chosen = np.flatnonzero(~is_far.repeat(_STEPS_IN_A_GROUP * bodies)[: steps * bodies])
        cells = self.cells.reshape(steps * bodies, *self.cells.shape[2:])
        distance, cell, share = obstacle.least_gap(cells, chosen, limit, ceiling)
        if distance > ceiling:
            return None
        start, end = self.time[cell // bodies :][:2][[0, -1]].tolist()
        return Gap(distance - self.radius, (1 - share) * start + share * end)


@kernel
def _cells(time: Vector, poses: Array3, slopes: Array3) -> tuple[Array, Array]:
    """Give the `cells` and `boxes` of a `Sweep`, with corners and coordinates in one last axis.

    Over a step h between the poses p and q, the control points are p, p + p' h / 3, q - q' h / 3
    and q. Without any `slopes`, both p' and q' are the chord's.
    """
    count, bodies, columns = poses.shape
    steps = max(count - 1, 1)
    cells = np.empty((steps, bodies, 4, columns))
    boxes = np.empty(((steps - 1) // _STEPS_IN_A_GROUP + 1, 2, _COORDINATES))
    lows, highs = np.empty((bodies, columns)), np.empty((bodies, columns))
    for group in range(len(boxes)):
        lows[:], highs[:] = np.inf, -np.inf
        for step in range(group * _STEPS_IN_A_GROUP, min((group + 1) * _STEPS_IN_A_GROUP, steps)):
            following = min(step + 1, count - 1)
            third = (time[following] - time[step]) / 3
            for body in range(bodies):
                for column in range(columns):
                    p, q = poses[step, body, column], poses[following, body, column]
                    if len(slopes):
                        after_p = p + third * slopes[step, body, column]
                        before_q = q - third * slopes[following, body, column]
                    else:
                        after_p, before_q = p + (q - p) / 3, q - (q - p) / 3
                    cells[step, body, 0, column], cells[step, body, 1, column] = p, after_p
                    cells[step, body, 2, column], cells[step, body, 3, column] = before_q, q
                    lows[body, column] = min(lows[body, column], p, after_p, before_q, q)
                    highs[body, column] = max(highs[body, column], p, after_p, before_q, q)
        for k in range(_COORDINATES):
            low, high = np.inf, -np.inf
            for body in range(bodies):
                for column in range(k, columns, _COORDINATES):
                    low, high = min(low, lows[body, column]), max(high, highs[body, column])
            boxes[group, 0, k], boxes[group, 1, k] = low, high
    return cells, boxes


@kernel
def _distances_to_boxes(groups: Array3, boxes: Array3) -> Array:
    """Give each box's least distance in m from the `Sweep.boxes` of any group.

    Along each axis, two boxes are max(low - other high, other low - high) - margin apart, or 0.
    """
    distances = np.empty(len(boxes))
    for box in range(len(boxes)):
        least = np.inf
        for group in range(len(groups)):
            square = 0.0
            for axis in range(3):
                above = boxes[box, 0, axis] - groups[group, 1, axis]
                below = groups[group, 0, axis] - boxes[box, 1, axis]
                margin = groups[group, 1, _FIRST_MARGIN + (axis == 2)]
                # NumPy's extremes pass a NaN on, which then counts as contact.
                square += np.maximum(np.maximum(above, below) - margin, 0.0) ** 2
            least = np.minimum(least, square)
        distances[box] = math.sqrt(least)
    return distances
