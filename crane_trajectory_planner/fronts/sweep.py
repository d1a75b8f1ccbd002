"""A deterministic search: a coarse grid, refined where the choice of a point depends on it."""

from __future__ import annotations

import math

import numpy as np

from crane_trajectory_planner.fronts.problem import Budget, Problem
from crane_trajectory_planner.model.values import Array

# The first grid is geometric, with this many points or more, and neighbours at most this far apart.
# Effort is nearly a power of the duration, so that is enough to bracket the best membership.
_FEWEST_POINTS, _WIDEST_RATIO = 7, 1.25
# Each round halves the intervals that matter, so four leave them within 1.4% of their duration.
_REFINEMENTS = 4


def search(problem: Problem, _: Budget) -> Array:
    """Bisect beside the best membership and the slow end, and give every duration tried."""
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
