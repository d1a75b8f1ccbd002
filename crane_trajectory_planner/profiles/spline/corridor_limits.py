"""Keep the load inside a corridor, in the order of its segments.

The union of the segments' tubes is not convex, but each tube nearly is. So the times at which
the load is handed from one tube to the next are variables, and the load is checked at fixed
fractions of the time that it spends in each.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.kinematics import in_space
from crane_trajectory_planner.model.values import SLEW, Array
from crane_trajectory_planner.profiles.spline.response import Excitation, Grid, Response
from crane_trajectory_planner.profiles.spline.rows import Candidate, Rows

_NAME = "the load's distance from the path, as a share of the corridor"
_SIDES = 12
# A tube reaches this many widths past each end, which costs it 1% of its radius.
OVERRUN = 0.14
# The load is handed on within this many widths of the corner, measured along the narrower tube.
_CORNER_CUT = 1.05
_TARGET = 0.995
# For a load on another rope length: how many tubes it may be from the nominal one, the ratio below
# which its row is left out of a step, and a target that allows for the tube's wall being round.
_NEIGHBOURS, _NEAR, _TARGET_BESIDE = 2, 0.5, 0.98


@dataclass(frozen=True)
class Tube:
    """A segment that bends little, and how many times the load is checked in it."""

    segment: PathSegment
    width: float
    checks: int
    overrun: float = OVERRUN


class CorridorLimit:
    """The rows for a load that passes through `tubes`, keeping `margin` of their widths free."""

    def __init__(self, tubes: Sequence[Tube], margin: float) -> None:
        self._tubes, self._margin = tubes, margin
        self._owners = np.repeat(np.arange(len(tubes)), [tube.checks for tube in tubes])
        fractions = np.concatenate([np.linspace(0, 1, tube.checks) for tube in tubes])
        # Each check's time, as a mix of the start, the handovers and the end.
        self._mix = np.zeros((len(fractions), len(tubes) + 1))
        checks = np.arange(len(fractions))
        self._mix[checks, self._owners], self._mix[checks, self._owners + 1] = (
            1 - fractions,
            fractions,
        )
        self._ends = [
            (tube.segment.point([0.0, 1.0]), _unit(tube.segment.tangent([0.0, 1.0])))
            for tube in tubes
        ]

    def __call__(
        self, candidate: Candidate, grid: Grid, drive: Excitation, response: Response
    ) -> Iterator[Rows]:
        """Linearise the corridor about a candidate."""
        marks = np.concatenate([[0.0], candidate.handovers, [1.0]])
        places, changes = self._load(self._mix @ marks, grid, drive, response)
        if response.length_scale != 1:
            yield self._rows_beside_the_nominal(places, changes)
            return
        walls = [wall for index in range(len(self._tubes)) for wall in self._walls(index, places)]
        checks, normals, ratios = (np.concatenate(part) for part in zip(*walls, strict=True))
        later = checks > 0  # no step can change where the load starts
        gradient = np.einsum("rx,rxc->rc", normals[later], changes[checks[later]])
        yield Rows(_NAME, 1.0, "", ratios[later], gradient, _TARGET)
        order = -np.diff(np.eye(len(marks)), axis=0)[:, 1:-1]
        gradient = np.hstack([np.zeros((len(order), len(drive.trolley) - 1)), order])
        yield Rows(
            "the order of the legs", 1.0, "", 1 - np.diff(marks), gradient, 1 - 1e-9, soft=False
        )

    def _rows_beside_the_nominal(self, places: Array, changes: Array) -> Rows:
        """Linearise the distance of a load on another rope length, from the tube that suits it.

        It leads or trails the nominal load, so it may already, or still, be in the next tube.
        """
        ratios, normals = np.full(len(places), np.inf), np.zeros_like(places)
        for index, tube in enumerate(self._tubes):
            checks = np.flatnonzero(np.abs(self._owners - index) <= _NEIGHBOURS)
            width = tube.width * (1 - self._margin)
            away = places[checks] - tube.segment.point(tube.segment.nearest(places[checks]))
            ratio = np.linalg.norm(away, axis=1) / width
            better = ratio < ratios[checks]
            ratios[checks[better]] = ratio[better]
            normals[checks[better]] = _unit(away[better]) / width
        near = np.flatnonzero(ratios[1:] > _NEAR) + 1
        gradient = np.einsum("rx,rxc->rc", normals[near], changes[near])
        return Rows(_NAME, 1.0, "", ratios[near], gradient, _TARGET_BESIDE)

    def _load(
        self, times: Array, grid: Grid, drive: Excitation, response: Response
    ) -> tuple[Array, Array]:
        """Give the load's places, and their derivatives as (time, direction, variable)."""
        level = drive.trolley + response.offsets.sum(axis=1)
        height = (
            self._tubes[0].segment.leg.kinematics.crane.jib_height
            - self._tubes[0].segment.drop
            - drive.rope[0]
            + response.sag
        )
        course = CubicSpline(grid.time, in_space(level[0], height))
        after = np.clip(np.searchsorted(grid.time, times), 1, len(grid.steps))
        back = (grid.time[after] - times) / grid.steps[after - 1]

        def at_times(rows: Array) -> Array:
            return np.asarray(rows[1:, after] * (1 - back) + rows[1:, after - 1] * back)

        by_shape = in_space(at_times(level), -at_times(drive.rope)).transpose(1, 2, 0)
        by_handover = course(times, 1)[:, :, None] * self._mix[:, None, 1:-1]
        return course(times), np.concatenate([by_shape, by_handover], axis=2)

    def _walls(self, index: int, places: Array) -> Iterator[tuple[NDArray[np.intp], Array, Array]]:
        """Give each wall of a tube as the checks that it bounds, its normals and their ratios."""
        tube, checks = self._tubes[index], np.flatnonzero(self._owners == index)
        segment, points = tube.segment, places[checks]
        width = tube.width * (1 - self._margin)
        progress = segment.nearest(points)
        ahead = _unit(segment.tangent(progress))
        # The polygon's corners point along the axes, since that is where a next leg turns.
        slew = segment.leg(progress)[:, SLEW]
        reference = (
            np.array([0.0, 0.0, 1.0])
            if abs(ahead[0, 2]) < 0.7
            else in_space(np.exp(1j * slew), 0.0)
        )
        side = _unit(np.cross(ahead, reference))
        angles = (2 * np.arange(_SIDES) + 1)[:, None, None] * math.pi / _SIDES
        inradius = width * math.sqrt(1 - tube.overrun**2) * math.cos(math.pi / _SIDES)
        normals = (np.cos(angles) * side + np.sin(angles) * np.cross(ahead, side)) / inradius
        ratios = np.sum(normals * (points - segment.point(progress)), axis=-1)
        yield np.tile(checks, _SIDES), normals.reshape(-1, 3), ratios.ravel()

        corners, directions = self._ends[index]
        for end, sign, neighbour in ((0, -1, index - 1), (-1, 1, index + 1)):
            outwards = sign * directions[end] / width
            beyond = (points - corners[end]) @ outwards
            yield checks, np.tile(outwards, (len(checks), 1)), beyond + 1 - tube.overrun
            if 0 <= neighbour < len(self._tubes) and tube.width <= self._tubes[neighbour].width:
                yield checks[[end]], -outwards[None], 1 - _CORNER_CUT - beyond[[end]]


def _unit(vectors: Array) -> Array:
    return np.asarray(vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-300))
