"""The parts of a step's quadratic program that are the same for every iterate."""

from __future__ import annotations

import numpy as np

from crane_trajectory_planner.compiled import Matrix, Vector, kernel, vectorised_kernel
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.basis import END_POINTS
from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    Limit,
    LinearisedConstraints,
)
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.problem import MotionProblem

#: Four cubic B-splines overlap, so W has its diagonal and three bands on each side.
BANDS = 4
# A bound counts as kept within this many units of a coordinate.
_ROUNDING = 1e-8
_BOUNDS = Limit("the coordinates' bounds", 1.0, "", target=0.0, soft=False)


class ControlPointVariables:
    """The control points u of all coordinates, flattened into one vector.

    The positions' control points P u lie within the coordinates' bounds. The last of each spline
    is where it ends, and equals any goal. Along a leg, u >= 0 keeps every axis from reversing.

    Attributes:
        inner: How many are not fixed: all but those at both ends of each spline.
        free: How many variables a step has for those. That is fewer only in `subspaces`.
        free_effort_bands: With the effort u' W u / T^3, the bands of W's part for the free points.
        equalities: How many of the first `bounds` are equalities.
    """

    def __init__(self, problem: MotionProblem) -> None:
        transcription, start = problem.transcription, problem.initial_conditions.coordinates
        basis, parameterisation = transcription.basis, transcription.parameterisation
        count, size, inner = parameterisation.count, basis.size, slice(END_POINTS, -END_POINTS)
        self.free = self.inner = count * (size - 2 * END_POINTS)
        self._gram, self._effort_weights = basis.gram, transcription.effort_weights
        self._start, self._monotonic = problem.initial_conditions, parameterisation.monotonic
        self.free_effort_bands = _bands(basis.gram, transcription.effort_weights, END_POINTS)
        self._subspaces = [each[inner] for each in problem.subspaces]
        if self._subspaces:
            pairs = zip(problem.subspaces, transcription.effort_weights[:, None], strict=True)
            self.free_effort_bands = np.concatenate(
                [_bands(each.T @ basis.gram @ each, weight, 0) for each, weight in pairs]
            )
            self.free = len(self.free_effort_bands)

        # Each entry is (rows for one spline, their upper bound for each coordinate).
        distances = basis.derivative_control_points[0]
        lowest, highest = parameterisation.bounds - start
        if problem.goal is None:
            self.equalities = 0
            parts = [(distances[-1:], highest), (-distances[-1:], -lowest)]
        else:
            self.equalities = count
            parts = [(distances[-1:], parameterisation.coordinates(problem.goal) - start)]
        if parameterisation.monotonic:
            # Where no axis reverses, the end bounds all positions before it.
            parts += [(-basis.derivative_control_points[1][inner], np.zeros(count))]
        else:
            before_the_end = distances[END_POINTS + 1 : -END_POINTS - 1]
            parts += [(before_the_end, highest), (-before_the_end, -lowest)]
        self._matrix = np.concatenate([_for_each_spline(rows, count) for rows, _ in parts])
        self._upper = np.concatenate([bound.repeat(len(rows)) for rows, bound in parts])
        self._rows = LinearisedConstraints.of_rows(_BOUNDS, self._upper, self._matrix)

    def effort_model(self, iterate: Iterate) -> tuple[float, float, Array]:
        """Give the largest |u|, u' W u, and the entries of W u that belong to free points."""
        model = _effort_model(iterate.control_points, self._gram, self._effort_weights, END_POINTS)
        return *model[:2], self.restricted(model[2])

    def restricted(self, derivatives: Array) -> Array:
        """Turn derivatives by the `inner` points, on the last axis, into those by the `free` ones.

        Any further columns stay as they are.
        """
        if not self._subspaces:
            return derivatives
        ends = np.cumsum([len(each) for each in self._subspaces])
        *by_points, others = np.split(derivatives, ends, axis=-1)
        return np.concatenate([*map(np.matmul, by_points, self._subspaces), others], axis=-1)

    def by_duration(self, iterate: Iterate) -> Array:
        """Give the rates at which a step's change of log T carries the control points along.

        From rest the distances stay, so these are zero. From a moving start the speeds u / T stay.
        Otherwise du would have to follow the start's own points, and the effort would punish that.
        """
        if not self._start.is_moving:
            return np.zeros(iterate.control_points.shape)
        rates = iterate.control_points.copy()
        rates[:, :END_POINTS] = self._start.control_point_rates(iterate.duration)
        return rates

    def moved(self, iterate: Iterate, change: Array, duration: float) -> Array:
        """Give the control points after a step that has the `change` du, and that `duration`."""
        points = iterate.control_points.copy()
        if self._start.is_moving:
            points *= duration / iterate.duration
            points[:, :END_POINTS] = self._start.control_points(duration)
        free = points[:, END_POINTS:-END_POINTS]
        if self._subspaces:
            parts = np.split(change, np.cumsum([each.shape[1] for each in self._subspaces])[:-1])
            change = np.array(list(map(np.matmul, self._subspaces, parts)))
        free += change.reshape(free.shape)
        if self._monotonic:
            # A step keeps a bound only to its accuracy, and even that much would be a reversal.
            np.maximum(free, 0.0, out=free)
        return points

    def bounds(self, iterate: Iterate) -> LinearisedConstraints:
        """Give the bounds as linear constraints, whose ratios are the excess over them."""
        return self._rows.with_ratio(self._matrix.dot(iterate.control_points.ravel()) - self._upper)

    def keeps_bounds(self, iterate: Iterate) -> bool:
        """Say whether an iterate stays within the coordinates' bounds, and ends on any goal."""
        excess = self.bounds(iterate).ratio
        return bool(
            excess.max() < _ROUNDING and excess[: self.equalities].min(initial=0.0) > -_ROUNDING
        )


@kernel
def _bands(gram: Matrix, weights: Vector, fixed: int) -> Matrix:
    """Give W[i, i - k] as (i, k) for the free points. W has a block w G for each coordinate."""
    free = len(gram) - 2 * fixed
    bands = np.zeros((len(weights) * free, BANDS))
    for coordinate, weight in enumerate(weights):
        for point in range(free):
            for band in range(min(point + 1, BANDS)):
                entry = gram[fixed + point, fixed + point - band]
                bands[coordinate * free + point, band] = weight * entry
    return bands


@vectorised_kernel
def _effort_model(
    points: Matrix, gram: Matrix, weights: Vector, fixed: int
) -> tuple[float, float, Vector]:
    """Give max |u|, u' W u = sum over the coordinates of w u' G u, and W u at the free points."""
    size, largest, effort = len(gram), 0.0, 0.0
    free = size - 2 * fixed
    weighted = np.empty(len(points) * free)
    for coordinate, spline in enumerate(points):
        for point in range(size):
            total = 0.0
            for other in range(max(point - BANDS + 1, 0), min(point + BANDS, size)):
                total += weights[coordinate] * gram[point, other] * spline[other]
            largest, effort = max(largest, abs(spline[point])), effort + spline[point] * total
            if fixed <= point < size - fixed:
                weighted[coordinate * free + point - fixed] = total
    return largest, effort, weighted


def _for_each_spline(rows: Array, count: int) -> Array:
    """Repeat rows that act on one spline's control points for each of `count` splines."""
    if count == 1:
        return rows
    matrix = np.zeros((count, len(rows), count, rows.shape[1]))
    for spline in range(count):
        matrix[spline, :, spline] = rows
    return matrix.reshape(count * len(rows), -1)
