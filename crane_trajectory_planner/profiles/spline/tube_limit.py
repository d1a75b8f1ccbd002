"""Keep the load of a stop inside its corridor, wherever along that the stop may end.

A lift passes every piece of its corridor, so `CorridorLimit` can make the times of the handovers
its variables. A stop does not know how far it will get. So here each iterate's own course says
which piece holds the load at each time, and the distance from that piece is linearised.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.interpolate import CubicSpline

from crane_trajectory_planner.geometry.segments import WAYPOINT_REACH, PathSegment
from crane_trajectory_planner.model.trajectory import subdivided
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.load_course import LoadCourse
from crane_trajectory_planner.profiles.spline.response import Grid
from crane_trajectory_planner.profiles.spline.rows import Rows

_NAME = "the load's distance from the path, as a share of the corridor"
_SIDES = 12
_ANGLES = (2 * np.arange(_SIDES) + 1)[:, None, None] * math.pi / _SIDES
# Leaves room for peaks between the times of the grid.
_TARGET = 0.993
# Where one plane stands for a tube's round wall: a target that allows for that, and the ratio below
# which the row is left out of a step.
_TARGET_IN_ANY_PIECE, _NEAR = 0.985, 0.5
# A handover is looked for at this many times in each step of the grid.
_LOOKS = 24
# Any direction that no path runs in. It orients the polygon about a load that is on its path.
_ASKEW = 1e-9 * np.array([0.36, 0.48, 0.8])


class TubeLimit:
    """The rows for a load that starts in the piece `first` of a corridor, and goes on in order."""

    def __init__(self, pieces: Sequence[PathSegment], first: int) -> None:
        self._all, self._pieces = pieces, pieces[first:]

    def rows(self, grid: Grid, course: LoadCourse, *, nominal: bool) -> Iterator[Rows]:
        """Linearise the corridor about an iterate's course.

        Only the moving load on the `nominal` rope has to keep the order of the pieces. On another
        rope, or once the axes rest, it only swings about that one, and may be in any piece.
        """
        if nominal:
            yield from self._rows_in_order(grid, course)
        yield self._rows_in_any_piece(course, course.moving if nominal else 1)

    def _rows_in_any_piece(self, course: LoadCourse, first: int) -> Rows:
        """Linearise the distance from the piece that holds the load best, from a column onwards."""
        places, lean = course.places[first:], course.lean[first:]
        ratios, normals = np.full(len(places), np.inf), np.zeros_like(places)
        middle = places.mean(axis=0)
        spread = np.linalg.norm(places - middle, axis=1).max()
        for piece in self._all:
            width = piece.width or 0.0
            # No point of a piece is further from its nearer end than its chord is long.
            to_ends = np.linalg.norm(piece.ends - middle, axis=1)
            if to_ends.min() > spread + 2 * width + math.dist(*piece.ends):
                continue
            away = places - piece.point(piece.nearest(places))
            ratio = (np.linalg.norm(away, axis=1) + lean) / width
            better = ratio < ratios
            ratios[better], normals[better] = ratio[better], _unit(away[better]) / width
        near = np.flatnonzero((ratios > _NEAR) & np.isfinite(ratios))
        gradient = np.einsum("tx,vtx->tv", normals[near], course.changes(near + first))
        return Rows(_NAME, 1.0, "", ratios[near], gradient, _TARGET_IN_ANY_PIECE)

    def _rows_in_order(self, grid: Grid, load_course: LoadCourse) -> Iterator[Rows]:
        moving = slice(load_course.moving)
        samples = np.column_stack([load_course.places, load_course.lean])[moving]
        course, changes = CubicSpline(grid.time, samples), load_course.changes(moving)
        marks = [0.0, *self._handovers(grid, course), 1.0]

        def rows(times: Array, centres: Array, axes: Array, radius: float) -> Rows:
            load, axes = course(times), _unit(axes)
            offsets = load[:, :3] - centres
            # At a handover only the sideways offset counts, since a step may move it in time.
            ahead = np.sum(offsets * axes, axis=1) * np.isin(times, marks[1:-1])
            offsets -= ahead[:, None] * axes
            after = np.clip(np.searchsorted(grid.time, times), 1, len(grid.steps))
            back = ((grid.time[after] - times) / grid.steps[after - 1])[:, None]
            change = changes[:, after] * (1 - back) + changes[:, after - 1] * back
            return _polygon_rows(offsets, change, axes, radius, load[:, 3])

        for index, piece in enumerate(self._pieces[: len(marks) - 1]):
            entered, left = marks[index : index + 2]
            inside = grid.time[(grid.time > entered) & (grid.time < left)]
            # No step can change where the load starts.
            times = np.concatenate([[entered] if index else [], inside, [left]])
            progress = piece.nearest(course(times)[:, :3])
            yield rows(times, piece.point(progress), piece.tangent(progress), piece.width or 0.0)
            if index:
                reach = _reach(self._pieces[index - 1], piece)
                yield rows(times[:1], piece.ends[:1], course(times[:1], 1)[:, :3], reach)

    def _handovers(self, grid: Grid, course: CubicSpline) -> Iterator[float]:
        """Give the normalised times at which the load enters each next piece that it reaches.

        It is handed on where it is deepest in both pieces and nearest to the corner between them,
        provided that it would not do better to stay.
        """
        times = subdivided(grid.time, np.inf, fewest=_LOOKS)
        load = course(times)
        for piece, following in zip(self._pieces, self._pieces[1:], strict=False):
            places, lean = load[:, :3], load[:, 3]
            corner = np.linalg.norm(places - piece.ends[1], axis=1) + lean
            corner /= _reach(piece, following)
            near = np.flatnonzero(corner <= max(1.0, 1.2 * corner.min()))
            # Only the first pass counts, should the path return to this corner.
            near = near[near - near[0] == np.arange(len(near))]
            ratios = [
                (each.distance(places[near]) + lean[near]) / (each.width or 0.0)
                for each in (piece, following)
            ]
            worst = np.max([*ratios, corner[near]], axis=0)
            best = near[worst.argmin()]
            later = slice(best, None, _LOOKS // 4)
            staying, entering = (
                np.max((each.distance(places[later]) + lean[later]) / (each.width or 0.0))
                for each in (piece, following)
            )
            if staying <= worst.min() or (staying <= entering and staying <= _TARGET):
                return
            times, load = times[best:], load[best:]
            yield float(times[0])


def _reach(piece: PathSegment, following: PathSegment) -> float:
    """Give the distance in metres within which the load must pass the corner between two pieces."""
    return WAYPOINT_REACH * min(piece.width or 0.0, following.width or 0.0)


def _polygon_rows(offsets: Array, changes: Array, axes: Array, radius: float, lean: Array) -> Rows:
    """Linearise |offset| + lean <= radius, across `axes`, for a row of `offsets` at each time.

    The circle is replaced by an inscribed polygon with a corner in the offset's own direction. The
    ratio is then exact at the iterate, and a step that keeps the rows stays inside the circle.
    `changes` are the offsets' derivatives as (variable, time, direction).
    """
    outwards = _unit(offsets + _ASKEW)
    sideways = _unit(np.cross(axes + _ASKEW[::-1], outwards))
    normals = (np.cos(_ANGLES) * outwards + np.sin(_ANGLES) * sideways) / math.cos(math.pi / _SIDES)
    ratio = (np.sum(normals * offsets, axis=-1) + lean).T / radius
    gradient = normals.transpose(1, 0, 2) @ changes.transpose(1, 2, 0) / radius
    return Rows(_NAME, 1.0, "", ratio.ravel(), gradient.reshape(ratio.size, -1), _TARGET)


def _unit(vectors: Array) -> Array:
    return np.asarray(vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-300))
