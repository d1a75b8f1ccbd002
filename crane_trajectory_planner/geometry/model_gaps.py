"""The gap between a moving body and a model's triangles, over continuous time.

A *stretch* is some consecutive steps of a `Sweep`, for some of its bodies. Over a stretch, each
corner stays within a small *deviation* of a straight chord. So all that is swept lies in one convex
hull: that of the body at both ends of the chords, grown by the deviation. The hull's distance from
the triangles bounds the gap from below. Halving a stretch quarters its deviation, so that a few
halvings near the least gap find it to millimetres.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from functools import cached_property
from itertools import count

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.compiled import Indices
from crane_trajectory_planner.geometry.sweep import Gap, Sweep
from crane_trajectory_planner.geometry.triangles import Triangles
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.values import Array

#: The gap in m that is reported for a collision, whose depth an open mesh does not define.
COLLISION = -0.001
# A gap is found to within these metres, or this share of it if that is more.
_ACCURACY, _RELATIVE_ACCURACY = 0.005, 0.02
# A limit counts as broken if it cannot be proven at this deviation in m.
_FINEST = 0.0005
# A hull is worth building only once its deviation is below these metres, or this share of the gap.
_COARSEST, _COARSEST_SHARE = 0.5, 0.2
# After so many stretches the lower bound is reported, which errs on the safe side.
_MOST_STRETCHES = 5000
# A circle counts as a polygon about it, with at least and at most so many sides.
_FEWEST_SIDES, _MOST_SIDES = 4, 256
# A polygon within the circle, which proves that a gap is reached, has so many.
_SIDES_WITHIN = 12
# In m. Every corner is grown by this much, so that even the hull of a line has a volume.
_THICKNESS = 1e-5
# The planner needs the room beyond a clearance only to within this share of it.
_ROOM_ACCURACY = 0.1
# The coordinates of a control point: its position, and the cylinder about it.
_XYZ, _RADIUS, _HALF_HEIGHT = slice(3), 3, 4


class _Stretch:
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

    @property
    def deviation(self) -> float:
        """The most in m by which its hull may reach beyond what is truly swept."""
        return self._chords[2]

    def measure(self, accuracy: float) -> None:
        """Raise `lower` to the hull's distance. Polygons stand for circles within `accuracy` m."""
        ends, margins, _ = self._chords
        radius = margins[0].max() + _THICKNESS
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
        sizes = np.array([radii, radii, half_heights]).T + _THICKNESS
        points = (corners[:, :, None] + sizes[:, None] * prism).reshape(-1, 3)
        return self._triangles.distance(points, self._patches, self._bounds, enough)

    def halves(self, *, in_time: bool = False) -> list[_Stretch]:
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

    def ends(self) -> Iterator[_Stretch]:
        """Give its first step and its last."""
        yield self._part(self.cells[:1], self.first, self.first + 1)
        yield self._part(self.cells[-1:], self.last - 1, self.last)

    def _part(self, cells: Array, first: float, last: float) -> _Stretch:
        part = _Stretch(cells, first, last, self._triangles, self._patches, self._ceiling)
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


def least_model_gap(sweep: Sweep, model: Model, limit: float, ceiling: float) -> Gap | None:
    """Give the least gap, or None if it is above `ceiling`. It never overstates the gap.

    The result is at least `limit` only if that has been proven for every instant. If the `ceiling`
    is no higher than that, only the verdict matters, and the first gap that breaks it is given.
    """
    # The search knows nothing of the sweep's ball, so its gaps are larger by the radius.
    only_decides, limit = ceiling <= limit, max(limit + sweep.radius, _THICKNESS)
    ceiling, conclusive = max(ceiling + sweep.radius, limit), limit if only_decides else _THICKNESS
    queue: list[tuple[int, float, int, bool, _Stretch]] = []
    numbers = count()

    def enqueue(stretch: _Stretch, *, is_measured: bool) -> None:
        # Along a wall or over a flat roof all gaps are alike. The finest stretch then goes first.
        if stretch.lower < ceiling:
            rank = math.floor((stretch.lower - limit) / _ACCURACY)
            heapq.heappush(queue, (rank, stretch.deviation, next(numbers), is_measured, stretch))

    enqueue(_whole(sweep, model, ceiling), is_measured=False)
    while queue:
        _, deviation, number, is_measured, stretch = heapq.heappop(queue)
        wanted = _FINEST if stretch.lower < limit else _accuracy_at(stretch.lower)
        if (
            is_measured
            and stretch.lower < conclusive
            and (gap := stretch.reached(conclusive)) < conclusive
        ):
            return _gap_of(sweep, stretch, gap)
        if (is_measured and deviation <= wanted) or number > _MOST_STRETCHES:
            return _gap_of(
                sweep, stretch, min([stretch.lower, *(each[-1].lower for each in queue)])
            )
        if is_measured or deviation > max(_COARSEST, _COARSEST_SHARE * stretch.lower):
            for half in stretch.halves():
                enqueue(half, is_measured=False)
        else:
            _measure_against(stretch, limit)
            enqueue(stretch, is_measured=True)
    return None


def _or_collision(distance: float) -> float:
    return distance if distance >= _THICKNESS else COLLISION


def _gap_of(sweep: Sweep, stretch: _Stretch, distance: float) -> Gap:
    time = np.interp((stretch.first + stretch.last) / 2, range(len(sweep.time)), sweep.time)
    return Gap(_or_collision(distance) - sweep.radius, float(time))


def gaps_by_pose(
    sweep: Sweep, model: Model, limit: float, ceiling: float, *, least_only: bool
) -> Array:
    """Bound the gap at each pose from below, as closely as the room beyond `limit` m needs.

    No more than `ceiling` metres is looked for. With `least_only`, every pose gets the least gap.
    """
    gaps = np.full(len(sweep.cells) + 1, ceiling)
    if least_only:
        least = least_model_gap(sweep, model, limit, ceiling)
        return np.minimum(gaps, least.distance) if least else gaps
    # The stretches know nothing of the sweep's ball.
    limit, ceiling = limit + sweep.radius, ceiling + sweep.radius
    for stretch in _even_stretches(_whole(sweep, model, ceiling), limit, ceiling):
        poses = slice(int(stretch.first), math.ceil(stretch.last) + 1)
        gaps[poses] = np.minimum(gaps[poses], _or_collision(stretch.lower) - sweep.radius)
    return gaps


def steps_within(sweep: Sweep, model: Model, limit: float) -> NDArray[np.bool_]:
    """Say of each step whether it may come nearer to the model than `limit` metres."""
    is_near, ceiling = np.zeros(len(sweep.cells), bool), max(limit + sweep.radius, _THICKNESS)
    pending = [_whole(sweep, model, ceiling)]
    while pending:
        stretch = pending.pop()
        is_one_step = len(stretch.cells) == 1
        if stretch.lower < ceiling and (is_one_step or stretch.deviation <= _COARSEST):
            stretch.measure(_ACCURACY)
        if stretch.lower < ceiling and is_one_step:
            is_near[int(stretch.first)] = True
        elif stretch.lower < ceiling:
            pending += stretch.halves(in_time=True)
    return is_near


def _even_stretches(whole: _Stretch, limit: float, ceiling: float) -> Iterator[_Stretch]:
    """Cut what is nearer than `ceiling` into stretches that are about as near at both ends."""

    def slack(stretch: _Stretch) -> float:
        return max(_ROOM_ACCURACY * abs(stretch.lower - limit), _ACCURACY)

    def near(stretches: list[_Stretch]) -> list[_Stretch]:
        for each in stretches:
            if each.lower < ceiling and each.deviation <= _COARSEST:
                each.measure(max(each.deviation, slack(each)) / 2)
        return [each for each in stretches if each.lower < ceiling]

    def is_even(stretch: _Stretch) -> bool:
        most = stretch.lower + slack(stretch)
        return all(any(each.lower <= most for each in near([end])) for end in stretch.ends())

    pending = near([whole])
    while pending:
        stretch = pending.pop()
        is_fine = stretch.deviation <= min(slack(stretch), _COARSEST)
        if is_fine and (len(stretch.cells) == 1 or is_even(stretch)):
            yield stretch
        else:
            pending += near(stretch.halves(in_time=is_fine))


def _whole(sweep: Sweep, model: Model, ceiling: float) -> _Stretch:
    triangles = Triangles.of(model)
    patches = np.arange(len(triangles.boxes))
    return _Stretch(sweep.cells, 0, len(sweep.cells), triangles, patches, ceiling)


def _accuracy_at(gap: float) -> float:
    return max(_ACCURACY, _RELATIVE_ACCURACY * gap)


def _measure_against(stretch: _Stretch, limit: float) -> None:
    """Measure with coarse polygons, and again with fine ones if they may have hidden the limit."""
    accuracy = max(stretch.deviation, _accuracy_at(stretch.lower)) / 2
    stretch.measure(accuracy)
    finer = max(stretch.deviation, _FINEST) / 2
    if limit - accuracy < stretch.lower < limit and finer < accuracy:
        stretch.measure(finer)


def _halved_cubics(cells: Array) -> tuple[Array, Array]:
    """Split the Bezier curves of one step in the middle, by De Casteljau's construction."""
    early, late, row = [], [], cells
    while row.shape[2]:
        early.append(row[:, :, 0])
        late.append(row[:, :, -1])
        row = (row[:, :, 1:] + row[:, :, :-1]) / 2
    return np.stack(early, axis=2), np.stack(late[::-1], axis=2)
