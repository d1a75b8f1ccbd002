"""What GDE3 and NSGA-II share: the first population, and pymoo's loop over generations."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pymoo.core.problem
from pymoo.config import Config
from pymoo.core.termination import NoTermination

from crane_trajectory_planner.fronts.problem import Budget, Problem
from crane_trajectory_planner.model.values import Array

# pymoo prints this warning on standard output, which is where results go.
Config.warnings["not_compiled"] = False


def evolve(algorithm: Callable[..., Any], problem: Problem, budget: Budget) -> Array:
    """Run `algorithm(pop_size=, sampling=, output=)`, and give its last population."""
    size = min(budget.population, budget.evaluations)
    first_seed, later_seed = np.random.SeedSequence(budget.seed).spawn(2)
    first = _first_population(problem.bounds, size, np.random.default_rng(first_seed))
    run = algorithm(pop_size=size, sampling=first[:, None], output=None)
    lowest, highest = problem.bounds
    shape = pymoo.core.problem.Problem(n_var=1, n_obj=2, n_ieq_constr=1, xl=lowest, xu=highest)
    run.setup(shape, termination=NoTermination(), seed=later_seed)
    for _ in range(budget.evaluations // size):
        generation = run.ask()
        if generation is None:
            break  # NSGA-II can breed only duplicates.
        _evaluate(generation, problem)
        run.tell(generation)
    return np.asarray(run.pop.get("X")[:, 0])


def _evaluate(generation: Sequence[Any], problem: Problem) -> None:
    """Give each individual its objectives F, its constraint G <= 0, and its violation CV.

    pymoo's own evaluator would do the same, in several times as long.
    """
    durations, efforts, violations = problem.evaluate(np.array([each.X[0] for each in generation]))
    objectives, constraints = np.column_stack([durations, efforts]), violations[:, None]
    rows = zip(generation, objectives, constraints, np.maximum(constraints, 0.0), strict=True)
    for each, objective, constraint, violation in rows:
        each.F, each.G, each.CV = objective, constraint, violation


def _first_population(bounds: tuple[float, float], size: int, random: np.random.Generator) -> Array:
    """Take both bounds, and a stratified sample between them: one from each equal interval.

    A small population could otherwise miss an end of the front, and memberships depend on both.
    """
    inner = (np.arange(size - 2) + random.random(size - 2)) / (size - 2)
    return np.asarray(np.interp(np.concatenate([[0.0], inner, [1.0]]), [0.0, 1.0], bounds))
