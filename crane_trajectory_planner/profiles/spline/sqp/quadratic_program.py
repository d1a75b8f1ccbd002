"""Assemble the rows of a step's quadratic program, and solve it from the last step's active set.

The program's variables are, in this order:

    du / scale   the change of the free control points, scaled to be of order one,
    dT / T       the relative change of the duration,
    dh           the change of any handover times, as shares of T,
    da           the change of any allowances, which a constraint brings and only this file knows,
    s            the slacks, by which soft constraints may be broken.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from crane_trajectory_planner.cancellation import check_canceled
from crane_trajectory_planner.compiled import (
    Array3,
    Indices,
    Matrix,
    OutIndexMatrix,
    OutIndices,
    OutMatrix,
    OutVector,
    Vector,
    kernel,
    subroutine,
    vectorised_kernel,
)
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.basis import END_POINTS
from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    Limit,
    LinearisedConstraints,
)
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.problem import MotionProblem
from crane_trajectory_planner.profiles.spline.sqp.active_set import TERMS, minimise
from crane_trajectory_planner.profiles.spline.sqp.variables import BANDS, ControlPointVariables

# A row's label is its instance's, plus this for each set of constraints before it.
_LABELS_PER_SET = 2**32
# The ranges' rows come last, and their labels count from here.
_FIRST_RANGE_LABEL = 2**62
# An allowance's entry in H. It only keeps H positive definite.
_ALLOWANCE_CURVATURE = 0.1


class Slack(NamedTuple):
    """The slack s that relaxes a soft constraint, to ratio <= target + (units + per_norm |J|) s."""

    number: int
    units: float
    per_norm: float


_NO_SLACK = Slack(0, units=0.0, per_norm=0.0)


class Objective(NamedTuple):
    """x' H x / 2 + f' x.

    Attributes:
        scale: The unit of du in the program.
        effort_weight: For du / scale, H is this times W, and f is `effort_gradient`.
        curvatures: For dT / T, dh and s, H is diagonal with these entries, and f is `prices`.
    """

    scale: float
    effort_weight: float
    effort_gradient: Array
    curvatures: list[float]
    prices: list[float]


class QuadraticProgram:
    """The programs of one problem's steps, which differ little from one to the next.

    Args:
        problem: What is to be solved.
        slack_of: Gives the slack of a soft limit.
    """

    def __init__(self, problem: MotionProblem, slack_of: Callable[[Limit], Slack]) -> None:
        self._slack_of = slack_of
        self._allowance_prices = [p for each in problem.constraints for p in each.allowance_prices]
        self.points = ControlPointVariables(problem)
        #: The labels of the rows that were active in the last solution.
        self._active: Indices = np.zeros(0, np.int64)

    def solve(
        self,
        iterate: Iterate,
        constraints: Sequence[LinearisedConstraints],
        objective: Objective,
        ranges: list[tuple[float, float]],
    ) -> Array | None:
        """Give the variables that minimise `objective`, or None if the program is infeasible.

        `ranges` holds the least and the greatest value of dT / T, and of each dh and s.
        """
        check_canceled()
        prices, at = self._allowance_prices, 1 + len(iterate.handovers)
        if not prices:
            return self._solve(iterate, constraints, objective, ranges)

        def with_allowances(others: list[Any], entries: list[Any]) -> list[Any]:
            return [*others[:at], *entries, *others[at:]]

        # The first price is that of the duration.
        objective = objective._replace(
            curvatures=with_allowances(objective.curvatures, [_ALLOWANCE_CURVATURE] * len(prices)),
            prices=with_allowances(objective.prices, [objective.prices[0] * p for p in prices]),
        )
        ranges = with_allowances(ranges, [(-math.inf, math.inf)] * len(prices))
        solution, at = self._solve(iterate, constraints, objective, ranges), at + self.points.free
        if solution is None:
            return None
        return np.delete(solution, slice(at, at + len(prices)))

    def _solve(
        self,
        iterate: Iterate,
        constraints: Sequence[LinearisedConstraints],
        objective: Objective,
        ranges: list[tuple[float, float]],
    ) -> Array | None:
        """Do the work of `solve`, with the allowances in `objective`, `ranges` and the result."""
        free, others = self.points.free, len(ranges)
        rows = self._rows(iterate, constraints, objective.scale, ranges)
        vectors, terms, weights, bounds, labels = rows
        hessian = np.zeros((free + others, BANDS))
        np.multiply(self.points.free_effort_bands, objective.effort_weight, out=hessian[:free])
        hessian[free:, 0] = objective.curvatures
        gradient = np.concatenate([objective.effort_gradient, objective.prices])

        program = hessian, gradient, vectors, terms, weights, bounds, self.points.equalities
        solved = False
        if len(self._active):
            # A row that has gone is stood in for by the next, which is most often its neighbour.
            solved, solution, active = minimise(*program, labels.searchsorted(self._active))
        if not solved:
            # Start afresh, from the rows that hold the slacks at zero.
            slacks = others - self._first_slack(iterate)
            solved, solution, active = minimise(
                *program, len(bounds) - 2 * np.arange(1, slacks + 1)
            )
        self._active = labels[active]
        return solution if solved else None

    def _first_slack(self, iterate: Iterate) -> int:
        """Count the variables from dT / T up to the slacks."""
        return 1 + len(iterate.handovers) + len(self._allowance_prices)

    def _rows(
        self,
        iterate: Iterate,
        constraints: Sequence[LinearisedConstraints],
        scale: float,
        ranges: list[tuple[float, float]],
    ) -> tuple[Array, Indices, Array, Array, Indices]:
        """Give the vectors, terms, weights and bounds for `minimise`, and the rows' labels."""
        sets, others = [self.points.bounds(iterate), *constraints], len(ranges)
        count, components = 2 * others, others
        for each in sets:
            count, components = count + len(each.ratio), components + each.components
        vectors = np.empty((components, self.points.inner + others))
        terms, weights = np.zeros((count, TERMS), np.int64), np.zeros((count, TERMS))
        rows = vectors, terms, weights, np.empty(count), np.empty(count, np.int64)
        _write_ranges(np.array(ranges), *rows)

        by_duration = self.points.by_duration(iterate)
        first_slack, vector, row = self._first_slack(iterate), others, 0
        for number, each in enumerate(sets):
            if not len(each.ratio):
                continue
            limit, first_label = each.limit, number * _LABELS_PER_SET
            slack, units, per_norm = self._slack_of(limit) if limit.soft else _NO_SLACK
            vector, row = _write_set(
                each.ratio,
                each.normals,
                each.points,
                each.jacobians,
                each.labels,
                limit.target,
                first_slack + slack,
                units,
                per_norm,
                END_POINTS,
                scale,
                by_duration,
                vector,
                row,
                first_label,
                *rows,
            )
        return self.points.restricted(vectors), *rows[1:]


@kernel
def _write_ranges(
    ranges: Matrix,
    vectors: OutMatrix,
    terms: OutIndexMatrix,
    weights: OutMatrix,
    bounds: OutVector,
    labels: OutIndices,
) -> None:
    """Begin the vectors with those of dT / T, dh and s, and end the rows with their ranges."""
    others = len(ranges)
    for other in range(others):
        for column in range(vectors.shape[1]):
            vectors[other, column] = column == vectors.shape[1] - others + other
        for side in range(2):
            row, sign = len(bounds) - 2 * (others - other) + side, 2 * side - 1
            terms[row, 0], weights[row, 0], bounds[row] = other, sign, sign * ranges[other, side]
            labels[row] = _FIRST_RANGE_LABEL + 2 * other + side


@subroutine
def _write_vectors(
    jacobians: Array3,
    fixed: int,
    scale: float,
    by_duration: Matrix,
    first: int,
    vectors: OutMatrix,
) -> int:
    """Turn derivatives by the iterate's variables into those by the program's, from row `first` on.

    The `fixed` control points at each end of a spline are no variables. All change with log T at
    the rates `by_duration`, which has shape (coordinates, points). The result is the next free row.
    """
    coordinates, spline_size = by_duration.shape
    free, columns = spline_size - 2 * fixed, jacobians.shape[2]
    sources, points = jacobians.reshape(-1, columns), coordinates * spline_size
    rates = by_duration.reshape(points)
    for row in range(len(sources)):
        for coordinate in range(coordinates):
            source = sources[row, coordinate * spline_size + fixed :]
            target = vectors[first + row, coordinate * free :]
            for index in range(free):
                target[index] = scale * source[index]
        for column in range(vectors.shape[1] - coordinates * free):
            given = sources[row, points + column] if points + column < columns else 0.0
            vectors[first + row, coordinates * free + column] = given
        total = 0.0
        for index in range(points):
            total += sources[row, index] * rates[index]
        vectors[first + row, coordinates * free] += total
    return first + len(sources)


@vectorised_kernel
def _write_set(
    ratio: Vector,
    normals: Matrix,
    points: Indices,
    jacobians: Array3,
    instance_labels: Indices,
    target: float,
    slack: int,
    units: float,
    per_norm: float,
    fixed: int,
    scale: float,
    by_duration: Matrix,
    first_vector: int,
    first_row: int,
    first_label: int,
    vectors: OutMatrix,
    terms: OutIndexMatrix,
    weights: OutMatrix,
    bounds: OutVector,
    labels: OutIndices,
) -> tuple[int, int]:
    """Write one `LinearisedConstraints`, and give the next free vector and the next free row.

    Each instance has a row, whose terms are the components of its point, and in the last place its
    `Slack`. Its |J|^2 is n' G n, where G holds the dot products of the point's vectors.
    """
    next_vector = _write_vectors(jacobians, fixed, scale, by_duration, first_vector, vectors)
    components, known = normals.shape[1], -1
    gram = np.zeros((components, components))
    for instance in range(len(points)):
        row, first = first_row + instance, first_vector + points[instance] * components
        if per_norm and first != known:
            known = first
            for one in range(components):
                for other in range(one + 1):
                    total = 0.0
                    for index in range(vectors.shape[1]):
                        total += vectors[first + one, index] * vectors[first + other, index]
                    gram[one, other] = gram[other, one] = total
        square = 0.0
        for one in range(components):
            terms[row, one], weights[row, one] = first + one, normals[instance, one]
            for other in range(components):
                square += normals[instance, one] * gram[one, other] * normals[instance, other]
        terms[row, -1], weights[row, -1] = slack, -units - per_norm * math.sqrt(abs(square))
        bounds[row], labels[row] = target - ratio[instance], first_label + instance_labels[instance]
    return next_vector, first_row + len(points)
