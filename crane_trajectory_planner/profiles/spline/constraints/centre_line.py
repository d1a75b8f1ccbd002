"""The middle of a corridor, as the optimiser sees it: a polynomial c(s) for each segment.

A polynomial needs no knowledge of the crane, so one compiled projection serves every kind.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from crane_trajectory_planner.compiled import (
    Array3,
    Indices,
    Matrix,
    Vector,
    subroutine,
    vectorised_kernel,
)
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.model.values import Array

# So many Chebyshev points follow an arc of 45 degrees within a billionth of its radius.
_COEFFICIENTS = 8
_NODES = (1 - np.cos(np.linspace(0, np.pi, _COEFFICIENTS))) / 2
_TO_COEFFICIENTS = np.linalg.inv(np.vander(_NODES, increasing=True))
# The nodes miss a little of a segment's greatest distance from its chord, which this factor covers.
_BULGE_ALLOWANCE = 1.1
# In m. A segment that leaves its chord by less is straight but for rounding.
_STRAIGHT = 1e-9
# On such an arc, so many Gauss-Newton steps from the chord find the nearest point.
_PROJECTION_STEPS = 3

_Point = tuple[float, float, float]


class CentreLine:
    """Segments that each bend little, with their progress s from 0 to 1. All lengths are in m.

    Args:
        from_above: Whether all heights count as zero.

    Attributes:
        ends: The first and the last point of each segment, with shape (segments, 2, 3).
    """

    def __init__(self, segments: Sequence[PathSegment], *, from_above: bool = False) -> None:
        points = np.array([each.point(_NODES) for each in segments])
        if from_above:
            points[..., 2] = 0.0
        self.ends = points[:, [0, -1]]
        start, chord = points[:, :1], points[:, -1:] - points[:, :1]
        bends = points - start - _NODES[:, None] * chord
        coefficients = _TO_COEFFICIENTS @ bends
        coefficients[:, :2] += np.concatenate([start, chord], axis=1)
        bulges = _BULGE_ALLOWANCE * np.linalg.norm(bends, axis=2).max(axis=1)
        self._curves = coefficients, chord[:, 0].copy(), bulges

    def nearest(self, points: Array, segments: Indices) -> tuple[Array, Array, Array]:
        """Project each point x onto its segment. Give s, x - c(s), and the unit tangent there."""
        return _nearest(*self._curves, points, segments)

    def deepest(
        self, points: Array, leans: Array, widths: Array, first: Indices, last: Indices
    ) -> tuple[Array, Array]:
        """Give each point's least (distance + lean) / width, and the gradient of that in 1/m.

        The least is over the segments from its `first` to its `last`, which have these `widths`.
        """
        return _deepest(*self._curves, points, leans, widths, first, last)


@vectorised_kernel
def _nearest(
    coefficients: Array3, chords: Matrix, bulges: Vector, points: Matrix, segments: Indices
) -> tuple[Vector, Matrix, Matrix]:
    """See `CentreLine.nearest`. On a curve c(s), the nearest point has (x - c) . c' = 0."""
    progress = np.empty(len(points))
    offsets, tangents = np.empty((len(points), 3)), np.empty((len(points), 3))
    for row, segment in enumerate(segments):
        point = points[row, 0], points[row, 1], points[row, 2]
        along, offset, tangent = _on_chord(coefficients, chords, segment, point)
        if bulges[segment] > _STRAIGHT:
            along, offset, tangent = _on_curve(coefficients, segment, point, along)
        progress[row], scale = along, 1 / (math.sqrt(_dot(tangent, tangent)) + 1e-300)
        for axis in range(3):
            offsets[row, axis], tangents[row, axis] = offset[axis], tangent[axis] * scale
    return progress, offsets, tangents


@vectorised_kernel
def _deepest(
    coefficients: Array3,
    chords: Matrix,
    bulges: Vector,
    points: Matrix,
    leans: Vector,
    widths: Vector,
    first: Indices,
    last: Indices,
) -> tuple[Vector, Matrix]:
    """See `CentreLine.deepest`. It finds the least (|x - c| + lean) / width over the segments."""
    ratios, normals = np.full(len(points), np.inf), np.zeros((len(points), 3))
    best = 0
    for row in range(len(points)):
        point = points[row, 0], points[row, 1], points[row, 2]
        # The last point's segment goes first, since its ratio rules out most of the others.
        choices = last[row] - first[row] + 1
        skipped = min(max(best, first[row]), last[row]) - first[row]
        for choice in range(skipped, skipped + choices):
            segment = first[row] + (choice if choice < choices else choice - choices)
            along, offset, _ = _on_chord(coefficients, chords, segment, point)
            to_beat = ratios[row] * widths[segment] - leans[row]
            if _dot(offset, offset) > (to_beat + bulges[segment]) ** 2:
                continue
            if bulges[segment] > _STRAIGHT:
                _, offset, _ = _on_curve(coefficients, segment, point, along)
            distance = math.sqrt(_dot(offset, offset))
            if distance < to_beat:
                best, ratios[row] = segment, (distance + leans[row]) / widths[segment]
                scale = 1 / (distance * widths[segment] + 1e-300)
                for axis in range(3):
                    normals[row, axis] = offset[axis] * scale
    return ratios, normals


@subroutine
def _on_chord(
    coefficients: Array3, chords: Matrix, segment: int, point: _Point
) -> tuple[float, _Point, _Point]:
    """Project a point x onto a segment's chord. Give s, x - c(s) and dc/ds."""
    chord = chords[segment, 0], chords[segment, 1], chords[segment, 2]
    offset = _plus(point, -1.0, _coefficient(coefficients, segment, 0))
    along = min(max(_dot(offset, chord) / (_dot(chord, chord) + 1e-30), 0.0), 1.0)
    return along, _plus(offset, -along, chord), chord


@subroutine
def _on_curve(
    coefficients: Array3, segment: int, point: _Point, along: float
) -> tuple[float, _Point, _Point]:
    """Refine a projection by s += (x - c) . c' / |c'|^2. Give s, x - c(s) and dc/ds."""
    offset = tangent = (0.0, 0.0, 0.0)
    for _ in range(_PROJECTION_STEPS + 1):
        ahead = _dot(offset, tangent) / (_dot(tangent, tangent) + 1e-30)
        along = min(max(along + ahead, 0.0), 1.0)
        centre = tangent = (0.0, 0.0, 0.0)
        for power in range(_COEFFICIENTS - 1, -1, -1):
            tangent = _plus(centre, along, tangent)
            centre = _plus(_coefficient(coefficients, segment, power), along, centre)
        offset = _plus(point, -1.0, centre)
    return along, offset, tangent


@subroutine
def _coefficient(coefficients: Array3, segment: int, power: int) -> _Point:
    return (
        coefficients[segment, power, 0],
        coefficients[segment, power, 1],
        coefficients[segment, power, 2],
    )


@subroutine
def _plus(a: _Point, factor: float, b: _Point) -> _Point:
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@subroutine
def _dot(a: _Point, b: _Point) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
