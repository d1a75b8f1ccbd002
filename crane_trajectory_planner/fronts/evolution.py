"""What GDE3 and NSGA-II share: the problem as pymoo sees it, and the loop over generations."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pymoo.core.problem
from pymoo.config import Config

from crane_trajectory_planner.fronts.problem import Budget, Problem
from crane_trajectory_planner.model.values import Array

# pymoo prints this warning on standard output, which is where results go.
Config.warnings["not_compiled"] = False


class _Vectorised(pymoo.core.problem.Problem):  # type: ignore[misc]
    """A `Problem` for pymoo, which evaluates a whole generation in one call."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(
            n_var=1, n_obj=2, n_ieq_constr=1, xl=problem.bounds[0], xu=problem.bounds[1]
        )
        self._problem = problem

    def _evaluate(self, x: Array, out: dict[str, Array], *_: object, **__: object) -> None:
        durations, efforts, violations = self._problem.evaluate(x[:, 0])
        out["F"], out["G"] = np.column_stack([durations, efforts]), violations[:, None]
        # The total violation, which pymoo would otherwise work out for one individual at a time.
        out["CV"] = np.maximum(out["G"], 0.0)


def evolve(algorithm: Callable[..., Any], problem: Problem, budget: Budget) -> Array:
    """Run `algorithm(pop_size=, sampling=, output=)`, and give its last population."""
    size = min(budget.population, budget.evaluations)
    first_seed, later_seed = np.random.SeedSequence(budget.seed).spawn(2)
    first = _first_population(problem.bounds, size, np.random.default_rng(first_seed))
    run = algorithm(pop_size=size, sampling=first[:, None], output=None)
    generations = budget.evaluations // size
    run.setup(_Vectorised(problem), termination=("n_gen", generations), seed=later_seed)
    while run.has_next():
        run.next()
    return np.asarray(run.pop.get("X")[:, 0])


def _first_population(bounds: tuple[float, float], size: int, random: np.random.Generator) -> Array:
    """Take both bounds, and a stratified sample between them: one from each equal interval.

    A small population could otherwise miss an end of the front, and memberships depend on both.
    """
    inner = (np.arange(size - 2) + random.random(size - 2)) / (size - 2)
    return np.asarray(np.interp(np.concatenate([[0.0], inner, [1.0]]), [0.0, 1.0], bounds))
