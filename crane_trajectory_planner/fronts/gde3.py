"""Generalized Differential Evolution 3, with the paper's settings."""

from __future__ import annotations

from functools import partial

from pymoo.algorithms.moo.gde3 import GDE3PCD

from crane_trajectory_planner.fronts.evolution import evolve
from crane_trajectory_planner.fronts.problem import Budget, Problem
from crane_trajectory_planner.model.values import Array

CROSSOVER_RATE = 0.9
SCALING_FACTOR = 0.5


def search(problem: Problem, budget: Budget) -> Array:
    """Give the last population. As in the original GDE3, crowded points are pruned one by one."""
    algorithm = partial(GDE3PCD, CR=CROSSOVER_RATE, F=SCALING_FACTOR, gamma=None)
    return evolve(algorithm, problem, budget)
