"""The path as a row of tubes, and the distances of points from their centre lines.

A centre line c(u), for u from -1 to 1, is where a leg or a part of one takes a still load. It is
held as a polynomial, so that the kernels need not know the kind of crane.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from crane_trajectory_planner.compiled import Array3, Matrix, Vector, kernel, subroutine
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.segments import (
    NEGLIGIBLE_BULGE,
    THINNING_TOLERANCE,
    WIDEST_TURN,
)
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.values import Array

# Through this many Chebyshev points, a polynomial follows an arc of `WIDEST_TURN` on a jib of
# 100 m within a nanometre.
_TERMS = 10
_NODES = chebyshev.chebpts2(_TERMS)
_COEFFICIENTS_OF_NODES = np.linalg.inv(np.vander(_NODES, increasing=True))
# On such an arc, this many Gauss-Newton steps from the chord find the nearest point.
_PROJECTION_STEPS = 3
# The rows of a centre line: its two ends, and then the coefficients of c(u) from the power 0 on.
_START, _END, _CONSTANT = 0, 1, 2
# Points are first tried this far apart. The worst of those spares most others an exact distance.
_FIRST_STRIDE = 97

_Point = tuple[float, float, float]


class Trace(NamedTuple):
    """The positions of a point that should follow the path.

    Attributes:
        points: In m, with shape (samples, 3).
        margin: The metres to add to each sample's distance, with shape (samples,).
    """

    points: Array
    margin: Array


@dataclass(frozen=True, eq=False)
class Tubes:
    """Centre lines in the path's order, each with the corridor about it.

    Attributes:
        lines: In m, as (tube, row, xyz), with the rows `_START`, `_END` and `_CONSTANT` onwards.
        bends: Whether each line leaves its chord enough to matter.
        widths: Each corridor's width in m, or 0 where the axes follow the line exactly.
        legs: The index of the path's leg that each line is a part of.
    """

    lines: Array
    bends: NDArray[np.bool_]
    widths: Array
    legs: NDArray[np.int_]

    @classmethod
    def along(cls, path: LiftPath, rig: Rig, corridor: float | None, joints: Array) -> Tubes:
        """Follow the waypoints' `joints`, with a tube for each `WIDEST_TURN` of a leg.

        `corridor` is the width in m of the legs that state none. A lone waypoint gives a point.
        """
        kinematics, goals = rig.kinematics, path.waypoints[1:] or path.waypoints
        starts, changes = joints[: len(goals)], joints[-len(goals) :] - joints[: len(goals)]
        turns = (np.abs(changes) * kinematics.revolute).max(axis=1) * (not path.cartesian)
        parts = np.maximum(np.ceil(turns / WIDEST_TURN), 1).astype(int)
        leg = np.arange(len(goals)).repeat(parts)
        parts_before = np.arange(len(leg)) - (parts.cumsum() - parts)[leg]
        changes = changes[leg] / parts[leg, None]
        starts = starts[leg] + parts_before[:, None] * changes
        widths = np.array([goal.corridor or corridor or 0.0 for goal in goals], float)[leg]

        # A line leaves its chord by about |c''| / 8, for a progress from 0 to 1.
        bulges = np.sqrt((kinematics.bias_acceleration(starts, changes) ** 2).sum(axis=1)) / 8
        bends = bulges > NEGLIGIBLE_BULGE * np.where(widths, widths, THINNING_TOLERANCE)
        bends &= not path.cartesian
        progress = (_NODES[:, None] + 1) / 2
        at_nodes = starts[:, None] + progress * changes[:, None]
        nodes = kinematics.hook(at_nodes, rig.pendulum.sling_length)
        first, last = nodes[:, :1], nodes[:, -1:]
        ways = np.where(bends[:, None, None], nodes - first, progress * (last - first))
        lines = np.concatenate([first, last, _COEFFICIENTS_OF_NODES @ ways], axis=1)
        lines[:, _CONSTANT] += lines[:, _START]
        return cls(lines, bends, widths, leg)

    @property
    def ends(self) -> Array:
        """The first and the last point of each line, as (tube, 2, xyz)."""
        return self.lines[:, :_CONSTANT]

    def with_corridor(self) -> Tubes:
        """Leave out the tubes that have no width."""
        kept = self.widths > 0
        return Tubes(self.lines[kept], self.bends[kept], self.widths[kept], self.legs[kept])

    def ratios(self, tube: int, trace: Trace, limit: float, samples: range, cutoff: float) -> Array:
        """Give (distance from one line + margin) / `limit`, but not below 0, for these `samples`.

        Those that follow are added for as long as the ratio is within `cutoff`.
        """
        line, bends = self.lines[tube], bool(self.bends[tube])
        return _ratios(line, bends, *trace, limit, samples.start, samples.stop, cutoff)

    def worst(self, trace: Trace) -> tuple[float, float, int]:
        """Find the sample that is furthest outside the union of the tubes, which all need a width.

        A sample's ratio is the least over the tubes of (distance + margin) / width. The result is
        the greatest ratio, the width of the tube that gives it, and the sample.
        """
        # Since |u| <= 1, a line stays this near to c(0).
        reaches = np.sqrt((self.lines[:, _CONSTANT + 1 :] ** 2).sum(axis=2)).sum(axis=1)
        return _worst(self.lines, self.bends.astype(float), self.widths, reaches, *trace)


@kernel
def _ratios(
    line: Matrix,
    bends: bool,
    points: Matrix,
    margin: Vector,
    limit: float,
    start: int,
    stop: int,
    cutoff: float,
) -> Array:
    """See `Tubes.ratios`. A point that is not a number counts as infinitely far."""
    ratios, count = np.empty(len(points) - start), 0
    for sample in range(start, len(points)):
        point = _row(points, sample)
        distance = _distance(point, _nearest(line, bends, point)) + margin[sample]
        ratio = np.inf if np.isnan(distance) else max(distance, 0.0) / limit
        ratios[count], count = ratio, count + 1
        if sample >= stop - 1 and ratio > cutoff:
            break
    return ratios[:count].copy()


@kernel
def _worst(
    lines: Array3, bends: Vector, widths: Vector, reaches: Vector, points: Matrix, margin: Vector
) -> tuple[float, float, int]:
    """Measure only the samples that could be the worst.

    Any point of any line bounds a sample's ratio from above. The last one found is tried first, and
    then the tubes in turn outwards from that one, until the sample is proven not to be the worst.
    """
    worst, worst_tube, worst_sample = -1.0, 0, 0
    tube, on_line = 0, _row(lines[0], _START)
    for stride in (_FIRST_STRIDE, 1):
        for sample in range(0, len(points), stride):
            point = _row(points, sample)
            if _distance(point, on_line) + margin[sample] < worst * widths[tube]:
                continue
            least, last_tube = np.inf, tube
            for turn in range(len(lines)):
                other = (last_tube + (turn + 1) // 2 * (1 if turn % 2 else -1)) % len(lines)
                at_least = _distance(point, _row(lines[other], _CONSTANT)) - reaches[other]
                if at_least + margin[sample] < least * widths[other]:
                    nearest = _nearest(lines[other], bends[other] != 0, point)
                    ratio = (_distance(point, nearest) + margin[sample]) / widths[other]
                    if ratio < least:
                        least, tube, on_line = ratio, other, nearest
                    if least < worst:
                        break
            if least > worst or (least == worst and sample < worst_sample):
                worst, worst_tube, worst_sample = least, tube, sample
    return worst, widths[worst_tube], worst_sample


@subroutine
def _nearest(line: Array, bends: bool, point: _Point) -> _Point:
    """Give the point of a centre line that is nearest to x.

    The projection onto the chord is refined by u += (x - c) . c' / |c'|^2.
    """
    start = _row(line, _START)
    chord = _plus(_row(line, _END), -1.0, start)
    along = _dot(_plus(point, -1.0, start), chord) / (_dot(chord, chord) + 1e-30)
    along = min(max(along, 0.0), 1.0)
    if not bends:
        return _plus(start, along, chord)
    u = 2 * along - 1
    for _ in range(_PROJECTION_STEPS):
        place, tangent = _place_and_tangent(line, u)
        u += _dot(_plus(point, -1.0, place), tangent) / (_dot(tangent, tangent) + 1e-30)
        u = min(max(u, -1.0), 1.0)
    return _place_and_tangent(line, u)[0]


@subroutine
def _place_and_tangent(line: Array, u: float) -> tuple[_Point, _Point]:
    """Give c(u) and c'(u), by Horner's rule."""
    place, tangent = _row(line, _CONSTANT + _TERMS - 1), (0.0, 0.0, 0.0)
    for power in range(_TERMS - 2, -1, -1):
        place, tangent = _plus(_row(line, _CONSTANT + power), u, place), _plus(place, u, tangent)
    return place, tangent


@subroutine
def _row(points: Array, index: int) -> _Point:
    return points[index, 0], points[index, 1], points[index, 2]


@subroutine
def _plus(a: _Point, factor: float, b: _Point) -> _Point:
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@subroutine
def _dot(a: _Point, b: _Point) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@subroutine
def _distance(a: _Point, b: _Point) -> float:
    apart = _plus(a, -1.0, b)
    return math.sqrt(_dot(apart, apart))
