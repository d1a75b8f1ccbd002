"""What every optimiser is given: the paper's problem in one variable, the duration."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.cancellation import check_canceled
from crane_trajectory_planner.fronts.front import Front
from crane_trajectory_planner.model.trajectory import on_tick
from crane_trajectory_planner.model.values import Array

# Stands in for what a profile could not compute, since optimisers cannot rank a NaN.
_PENALTY = 1e12


class Budget(NamedTuple):
    """The size and the seed of an evolutionary search."""

    population: int
    evaluations: int
    seed: int


@dataclass
class Problem:
    """Minimise (T, E(T)) subject to violation(T) <= 0, for a duration T in s within `bounds`.

    `objective(durations)` gives the efforts E and the violations, all with shape (n,). Each result
    is cached, so no duration is evaluated twice.
    """

    objective: Callable[[Array], tuple[Array, Array]]
    bounds: tuple[float, float]
    _cache: dict[float, tuple[float, float]] = field(default_factory=dict, init=False)

    def evaluate(self, durations: Array) -> tuple[Array, Array, Array]:
        """Round durations to the samples' clock, and give them with efforts and violations."""
        check_canceled()
        lowest, highest = self.bounds
        wanted = [
            lowest if each <= lowest else min(max(on_tick(each), lowest), highest)
            for each in durations.tolist()
        ]
        new = sorted(set(wanted).difference(self._cache))
        if new:
            results = np.array(self.objective(np.array(new)))
            # `fmin` also turns a NaN into the penalty.
            results = np.fmin(results, _PENALTY).clip(min=-_PENALTY)
            self._cache.update(zip(new, zip(*results.tolist(), strict=True), strict=True))
        efforts, violations = np.array([self._cache[each] for each in wanted]).reshape(-1, 2).T
        return np.array(wanted), efforts, violations

    @property
    def tried(self) -> Array:
        """Every duration evaluated so far, rising."""
        return np.array(sorted(self._cache))

    def front(self, durations: Array) -> Front:
        """Give the front of the feasible ones among `durations`."""
        durations, efforts, violations = self.evaluate(durations)
        gaps = np.array([each for each, (_, violation) in self._cache.items() if violation > 0])
        return Front.among(durations[violations <= 0], efforts[violations <= 0], gaps)
