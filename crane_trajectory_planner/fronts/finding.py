"""Run the optimiser that the options name."""

from __future__ import annotations

from importlib import import_module

import numpy as np

from crane_trajectory_planner.fronts.front import Front, choose
from crane_trajectory_planner.fronts.problem import Budget, Problem
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.operation import Motions

# The longest duration is at least this many times the least one, so that there is a choice even
# where the axis cannot reach its `min_mean_speed`.
_NARROWEST_FRONT = 1.15
# The same ratio for an axis without one. Effort falls with the cube of the duration, so this front
# already spans a factor of over three.
_DEFAULT_FRONT = 1.5


def longest_duration(least: float, mean_speed_time: float | None) -> float:
    """Give a front's longest duration in s, from the move's time at `min_mean_speed`, if any."""
    if mean_speed_time is None:
        return _DEFAULT_FRONT * least
    return max(mean_speed_time, _NARROWEST_FRONT * least)


def run_optimizer(name: str, problem: Problem, budget: Budget) -> Array:
    """Give the durations that an optimiser ends with. It is loaded late: pymoo is slow to load."""
    durations: Array = import_module(f"{__package__}.{name}").search(problem, budget)
    return durations


def find_front(motions: Motions, bounds: tuple[float, float], options: Options) -> Front:
    """Search from `bounds[0]`, the least feasible duration, up to `bounds[1]`."""
    least = bounds[0]
    if bounds[1] <= least:
        only = np.array([least])
        return Front(only, motions.evaluate(only)[0])

    def objective(durations: Array) -> tuple[Array, Array]:
        efforts, violations = motions.evaluate(durations)
        # The least duration lies on a limit, where rounding must not decide against it.
        return efforts, np.where(durations == least, np.minimum(violations, 0.0), violations)

    problem = Problem(objective, bounds)
    population, evaluations = motions.budget
    budget = Budget(
        options.population or population, options.evaluations or evaluations, options.seed
    )
    found = run_optimizer(options.optimizer, problem, budget)
    # Survival is by crowding distance, so a small population may have lost its best membership.
    best = choose(problem.front(problem.tried), "balanced")
    return problem.front(np.append(found, [least, best]))
