"""An operation's splines by duration. Each is solved once, starting from its neighbours."""

from __future__ import annotations

import bisect
import math
from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner.errors import InfeasibleError
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.rows import Candidate
from crane_trajectory_planner.profiles.spline.solver import Solver


@dataclass(frozen=True)
class Search:
    """A problem's solver, where it starts, and the evolutionary budget that its cost allows."""

    solver: Solver
    guess: Candidate
    budget: tuple[int, int] = (10, 30)


class SplineMotions:
    """The `Motions` of one operation."""

    def __init__(self, search: Search) -> None:
        self.budget, self._solver, self._guess = search.budget, search.solver, search.guess
        self._solved: list[Candidate] = []
        self._efforts: dict[float, float] = {}

    def least_duration(self) -> float:
        """Give the shortest feasible duration, or raise InfeasibleError."""
        if not self._solved:
            self._keep(self._solver.quickest(self._guess))
        return self._solved[0].duration

    def evaluate(self, durations: Array) -> tuple[Array, Array]:
        """Give each duration's effort, and its violation: positive where it is infeasible."""
        least = self.least_duration()
        for duration in sorted(set(durations.tolist()) - set(self._efforts)):
            self._efforts[duration] = math.inf
            if duration > least:
                with_effort = self._solver.estimate(self._neighbour(duration))
                if with_effort:
                    self._keep(with_effort)
        efforts = np.array([self._efforts[duration] for duration in durations.tolist()])
        infeasible = np.isinf(efforts)
        return np.where(infeasible, self._efforts[least], efforts), infeasible.astype(float)

    def trajectory(self, duration: float) -> Trajectory:
        """Sample the motion of that duration, or raise InfeasibleError."""
        least, problem = self.least_duration(), self._solver.problem
        if duration < least:
            raise InfeasibleError("the duration", duration, least, "s")
        candidate = self._solved[0]
        if duration > least:
            candidate = self._solver.least_effort(self._neighbour(duration))
        return problem.trajectory(candidate, problem.operation.leg.end)

    def _keep(self, candidate: Candidate) -> None:
        bisect.insort(self._solved, candidate, key=lambda each: each.duration)
        self._efforts[candidate.duration] = self._solver.problem.effort(candidate)

    def _neighbour(self, duration: float) -> Candidate:
        """Guess the motion of a duration above the least, from those on either side."""
        index = bisect.bisect_left(self._solved, duration, key=lambda each: each.duration)
        before, after = self._solved[index - 1], self._solved[min(index, len(self._solved) - 1)]
        share = (duration - before.duration) / (after.duration - before.duration or math.inf)
        return Candidate(
            before.speeds + share * (after.speeds - before.speeds),
            duration,
            before.handovers + share * (after.handovers - before.handovers),
        )
