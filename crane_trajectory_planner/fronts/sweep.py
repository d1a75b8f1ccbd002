"""A deterministic search: a coarse grid, refined where the choice of a point depends on it."""

from __future__ import annotations

import math

import numpy as np

from crane_trajectory_planner.fronts.problem import Budget, Problem
from crane_trajectory_planner.model.values import Array

_FEWEST_POINTS = 7
_WIDEST_RATIO = 1.25
_REFINEMENTS = 4


def search(problem: Problem, _: Budget) -> Array:
    """Give every duration that was tried."""
    lowest, highest = problem.bounds
    points = max(_FEWEST_POINTS, 1 + math.ceil(math.log(highest / lowest, _WIDEST_RATIO)))
    problem.evaluate(np.geomspace(lowest, highest, points))
    for _round in range(_REFINEMENTS):
        tried = problem.tried
        front = problem.front(tried)
        best = np.searchsorted(tried, front.durations[front.membership.argmax()])
        # The slow end scales every membership, and may lie at the edge of a gap.
        slowest = np.searchsorted(tried, front.durations[-1])
        intervals = [each for each in (best - 1, best, slowest) if 0 <= each < len(tried) - 1]
        problem.evaluate(np.sqrt(tried[:-1] * tried[1:])[intervals])
    return problem.tried
