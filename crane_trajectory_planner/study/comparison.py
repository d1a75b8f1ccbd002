"""The paper's comparison of NSGA-II and GDE3, over several seeds."""

from __future__ import annotations

import time
from collections.abc import Iterable
from importlib import import_module
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.fronts import Front
from crane_trajectory_planner.fronts.finding import run_optimizer
from crane_trajectory_planner.fronts.problem import Budget, Problem
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.study import published
from crane_trajectory_planner.study.metrics import hyperarea, spacing
from crane_trajectory_planner.study.printed import PrintedMove
from crane_trajectory_planner.study.published import Result

# The reference point lies this far beyond the published front's worst time and effort.
_REFERENCE_FACTOR = 1.1


class Comparison(NamedTuple):
    """One optimiser on one move: the mean and the deviation over the seeds, and one front."""

    axis: str
    optimizer: str
    mean: Result
    deviation: Result
    front: Front


def search_front(
    move: PrintedMove, bounds: tuple[float, float], optimizer: str, seed: int
) -> Front:
    """Search a printed move's front with the paper's budget."""
    problem = Problem(move.evaluate, bounds)
    budget = Budget(published.POPULATION, published.EVALUATIONS, seed)
    return problem.front(run_optimizer(optimizer, problem, budget))


def reference_point(axis: str) -> tuple[float, float]:
    """Give the (duration, effort) that a move's hyperareas are measured from."""
    worst = published.RESULTS[axis, "nsga2"]
    return _REFERENCE_FACTOR * worst.most_time, _REFERENCE_FACTOR * worst.most_effort


def compare(crane: Crane, axis: str, optimizer: str, seeds: Iterable[int]) -> Comparison:
    """Run one optimiser on one of the three compared moves, once for each of two or more seeds."""
    move = PrintedMove(crane, published.COMPARED[axis])
    # Loading pymoo is no part of the first run's time.
    import_module(f"crane_trajectory_planner.fronts.{optimizer}")
    fronts, results = [], []
    for seed in seeds:
        start = time.process_time()
        fronts.append(search_front(move, published.SEARCH_BOUNDS, optimizer, seed))
        results.append(_measured(fronts[-1], time.process_time() - start, reference_point(axis)))
    mean, deviation = np.mean(results, axis=0), np.std(results, axis=0, ddof=1)
    return Comparison(axis, optimizer, Result(*mean), Result(*deviation), fronts[0])


def _measured(front: Front, run_time: float, reference: tuple[float, float]) -> Result:
    best = front.membership.argmax()
    return Result(
        least_time=front.durations[0],
        most_effort=front.efforts[0],
        most_time=front.durations[-1],
        least_effort=front.efforts[-1],
        best_membership=front.membership[best],
        chosen_time=front.durations[best],
        chosen_effort=front.efforts[best],
        run_time=run_time,
        spacing=spacing(front),
        hyperarea=hyperarea(front, reference),
    )
