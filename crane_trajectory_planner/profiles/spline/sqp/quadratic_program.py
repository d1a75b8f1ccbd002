"""Assemble the rows of a step's quadratic program, and solve it from the last step's active set.

The program's variables are, in this order:

    du / scale   the change of the free control points, scaled to be of order one,
    dT / T       the relative change of the duration,
    dh           the change of any handover times, as shares of T,
    s            the slacks, by which soft constraints may be broken.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.compiled import (
    Array3,
    Indices,
    Matrix,
    OutIndexMatrix,
    OutIndices,
    OutMatrix,
    OutVector,
    Vector,
    vectorised_kernel,
)
from crane_trajectory_planner.model.cancellation import check_canceled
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
_FIRST_SLACK_LABEL = 2**62
_TRUST_REGION = Limit("the trust region", 1.0, "", target=0.0, soft=False)


class Slack(NamedTuple):
    """The slack s that relaxes a soft constraint, to ratio <= target + (units + per_norm |J|) s."""

    number: int
    units: float
    per_norm: float


_NO_SLACK = Slack(0, units=0.0, per_norm=0.0)


class Objective(NamedTuple):
    """x' H x / 2 + f' x, where H is `effort_weight` W for du / scale, and diagonal for the rest.

    Attributes:
        diagonal: H for dT / T, for dh and for s.
        gradient: f for all variables.
    """

    effort_weight: float
    diagonal: Array
    gradient: Array


class QuadraticProgram:
    """The programs of one problem's steps, which differ little from one to the next.

    Args:
        problem: What is to be solved.
        slacks: How many slacks there are.
        slack_of: Gives the slack of a soft limit.
    """

    def __init__(
        self, problem: MotionProblem, slacks: int, slack_of: Callable[[Limit], Slack]
    ) -> None:
        self._problem, self._slacks, self._slack_of = problem, slacks, slack_of
        self.points = ControlPointVariables(problem)
        #: The labels of the rows that were active in the last solution.
        self._active: Indices | None = None
        self._trust_region: LinearisedConstraints | None = None

    def solve(
        self,
        iterate: Iterate,
        constraints: Sequence[LinearisedConstraints],
        objective: Objective,
        scale: float,
        radii: tuple[float, float, float],
    ) -> Array | None:
        """Give the variables that minimise `objective`, or None if the program is infeasible.

        `radii` holds how far dT / T may go down, how far up, and how far dh may go either way.
        """
        check_canceled()
        size, slacks, free = len(objective.gradient), self._slacks, len(self.points.free)
        sets = [self.points.bounds(iterate), self._within(iterate, radii), *constraints]
        numbered = [(number, each) for number, each in enumerate(sets) if len(each.ratio)]
        count = slacks + sum([len(each.ratio) for _, each in numbered])
        vectors = np.empty((slacks + sum([each.components for _, each in numbered]), size))
        terms, weights = np.zeros((count, TERMS), np.int64), np.zeros((count, TERMS))
        bounds, labels = np.zeros(count), np.empty(count, np.int64)
        # The first vectors are those of the slacks, and the last rows say that none is negative.
        vectors[:slacks] = 0.0
        for slack in range(slacks):
            vectors[slack, slack - slacks] = 1.0
            terms[slack - slacks, 0], weights[slack - slacks, 0] = slack, -1.0
            labels[slack - slacks] = _FIRST_SLACK_LABEL + slack

        by_duration, vector, row = self.points.by_duration(iterate), slacks, 0
        for number, each in numbered:
            limit, first_label = each.limit, number * _LABELS_PER_SET
            slack_of_set = self._slack_of(limit) if limit.soft else _NO_SLACK
            end = _write_vectors(each.jacobians, END_POINTS, scale, by_duration, vector, vectors)
            row = _write_rows(
                *(each.ratio, each.normals, each.points, each.labels, limit.target, *slack_of_set),
                *(vectors, vector, row, first_label, terms, weights, bounds, labels),
            )
            vector = end

        hessian = np.zeros((size, BANDS))
        np.multiply(self.points.free_effort_bands, objective.effort_weight, out=hessian[:free])
        hessian[free:, 0] = objective.diagonal
        # A row that has gone is stood in for by the next, which is most often its neighbour.
        guess = (
            np.arange(count - slacks, count)
            if self._active is None
            else labels.searchsorted(self._active)
        )
        rows = vectors, terms, weights, bounds, self.points.equalities
        solved, solution, active = minimise(hessian, objective.gradient, *rows, guess)
        if not solved and self._active is not None:
            self._active = None
            return self.solve(iterate, constraints, objective, scale, radii)
        self._active = labels[active] if solved else None
        return solution if solved else None

    def _within(self, iterate: Iterate, radii: tuple[float, float, float]) -> LinearisedConstraints:
        """Give the rows that bound dT / T and each dh from below and from above."""
        if self._trust_region is None:
            points, others = iterate.control_points.size, 1 + len(iterate.handovers)
            jacobian = np.eye(others, points + others, points)
            self._trust_region = LinearisedConstraints.on_both_sides(
                _TRUST_REGION, np.zeros(others), jacobian
            )
        down, up, either_way = radii
        ratio = np.array([-up, -down, *[-either_way] * (2 * len(iterate.handovers))])
        return self._trust_region.with_ratio(ratio)


@vectorised_kernel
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
            # Unsigned indices cannot count from the end, so the loop needs no test for that.
            source = np.uint64(coordinate * spline_size + fixed)
            target = np.uint64(coordinate * free)
            for index in range(np.uint64(free)):
                vectors[first + row, target + index] = scale * sources[row, source + index]
        for column in range(vectors.shape[1] - coordinates * free):
            given = sources[row, points + column] if points + column < columns else 0.0
            vectors[first + row, coordinates * free + column] = given
        total = 0.0
        for index in range(points):
            total += sources[row, index] * rates[index]
        vectors[first + row, coordinates * free] += total
    return first + len(sources)


@vectorised_kernel
def _write_rows(
    ratio: Vector,
    normals: Matrix,
    points: Indices,
    instance_labels: Indices,
    target: float,
    slack: int,
    units: float,
    per_norm: float,
    vectors: Matrix,
    first_vector: int,
    first_row: int,
    first_label: int,
    terms: OutIndexMatrix,
    weights: OutMatrix,
    bounds: OutVector,
    labels: OutIndices,
) -> int:
    """Write a row for each instance of one `LinearisedConstraints`, and give the next free row.

    Its terms are the components of its point, and in the last place its `Slack`. Its |J|^2 is
    n' G n, where G holds the dot products of the point's vectors.
    """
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
    return first_row + len(points)
