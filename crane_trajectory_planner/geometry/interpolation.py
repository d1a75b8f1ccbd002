"""The cubic spline through samples, with not-a-knot ends, for many quantities at once.

It is the curve of SciPy's `CubicSpline`, which takes far longer to import and to set up.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from crane_trajectory_planner.compiled import Matrix, Vector, kernel, subroutine
from crane_trajectory_planner.model.values import Array


@dataclass(frozen=True, eq=False)
class Spline:
    """A cubic from each knot to the next, given by the values and the slopes at both.

    Attributes:
        knots: Increasing, with shape (knots,).
        values: With shape (knots, ...).
        slopes: The derivatives of `values` by the knots' variable, with the same shape.
    """

    knots: Array
    values: Array
    slopes: Array

    @classmethod
    def through(cls, knots: Array, values: Array) -> Spline:
        """Interpolate. One knot gives a constant, two a line, and three a parabola."""
        values = np.ascontiguousarray(values)
        slopes = _slopes(knots, values.reshape(len(knots), -1))
        return cls(knots, values, slopes.reshape(values.shape))

    def __call__(self, places: ArrayLike) -> Array:
        """Give the values at increasing `places`, as (places, ...). The end pieces extend."""
        count = len(self.knots)
        if count == 1:
            return self.values.repeat(np.size(places), axis=0)
        values, slopes = self.values.reshape(count, -1), self.slopes.reshape(count, -1)
        found = _evaluate(self.knots, values, slopes, np.asarray(places))
        return found.reshape(len(found), *self.values.shape[1:])


@kernel
def _slopes(knots: Vector, values: Matrix) -> Array:
    """Solve for the slopes s of each column, by Gaussian elimination of a tridiagonal system.

    With the steps h and the chords' slopes m, a continuous second derivative at knot i is

        h[i] s[i-1] + 2 (h[i-1] + h[i]) s[i] + h[i-1] s[i+1] = 3 (h[i] m[i-1] + h[i-1] m[i]).
    """
    count, columns = values.shape
    slopes, upper = np.zeros((count, columns)), np.zeros(count)
    if count == 2:
        for column in range(columns):
            chord = (values[1, column] - values[0, column]) / (knots[1] - knots[0])
            slopes[0, column] = slopes[1, column] = chord
    if count <= 2:
        return slopes
    for row in range(count):
        middle, previous = min(max(row, 1), count - 2), max(row - 1, 0)
        before, after = knots[middle] - knots[middle - 1], knots[middle + 1] - knots[middle]
        if row == 0:
            lower = 0.0
            diagonal, beside, of_before, of_after = _end_condition(before, after, count)
        elif row == count - 1:
            beside = 0.0
            diagonal, lower, of_after, of_before = _end_condition(after, before, count)
        else:
            lower, diagonal, beside = after, 2 * (before + after), before
            of_before, of_after = 3 * after, 3 * before
        inverse = 1 / (diagonal - lower * upper[previous])
        upper[row], of_before, of_after = beside * inverse, of_before / before, of_after / after
        for column in range(columns):
            here = values[middle, column]
            known = of_before * (here - values[middle - 1, column])
            known += of_after * (values[middle + 1, column] - here)
            slopes[row, column] = (known - lower * slopes[previous, column]) * inverse
    for row in range(count - 2, -1, -1):
        for column in range(columns):
            slopes[row, column] -= upper[row] * slopes[row + 1, column]
    return slopes


@subroutine
def _end_condition(outer: float, inner: float, count: int) -> tuple[float, float, float, float]:
    """Give (a, b, c, d) in a s[0] + b s[1] = c m[0] + d m[1], from the two steps at one end.

    Both steps lie on one cubic. With three knots in all, that cubic is a parabola.
    """
    if count == 3:
        return 1.0, 1.0, 2.0, 0.0
    both = outer + inner
    return inner, both, (outer + 2 * both) * inner / both, outer * outer / both


@kernel
def _evaluate(knots: Vector, values: Matrix, slopes: Matrix, places: Vector) -> Array:
    """Evaluate the cubic Hermite basis, at the share u of the step in which each place lies."""
    found, piece = np.empty((len(places), values.shape[1])), 0
    for index in range(len(places)):
        while piece < len(knots) - 2 and places[index] >= knots[piece + 1]:
            piece += 1
        step = knots[piece + 1] - knots[piece]
        u = (places[index] - knots[piece]) / step
        of_change = u * u * (3 - 2 * u)
        of_first, of_last = step * u * (1 - u) * (1 - u), step * u * u * (u - 1)
        for column in range(values.shape[1]):
            start, end = values[piece, column], values[piece + 1, column]
            bend = of_first * slopes[piece, column] + of_last * slopes[piece + 1, column]
            found[index, column] = start + (of_change * (end - start) + bend)
    return found
