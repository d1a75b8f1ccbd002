"""The Non-dominated Sorting Genetic Algorithm II, with the paper's settings."""

from __future__ import annotations

from functools import partial

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM

from crane_trajectory_planner.fronts.evolution import evolve
from crane_trajectory_planner.fronts.problem import Budget, Problem
from crane_trajectory_planner.model.values import Array

CROSSOVER_PROBABILITY = 0.9
MUTATION_PROBABILITY = 0.5
DISTRIBUTION_INDEX = 20


def search(problem: Problem, budget: Budget) -> Array:
    """Give the last population."""
    algorithm = partial(
        NSGA2,
        crossover=SBX(prob=CROSSOVER_PROBABILITY, eta=DISTRIBUTION_INDEX),
        # pymoo multiplies a chance for each individual by one for each variable.
        mutation=PM(prob=1.0, prob_var=MUTATION_PROBABILITY, eta=DISTRIBUTION_INDEX),
    )
    return evolve(algorithm, problem, budget)
