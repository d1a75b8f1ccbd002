"""An operation's splines by duration. Each is solved once, warm-started from its neighbours."""

from __future__ import annotations

import bisect
import math
from contextlib import suppress
from operator import attrgetter

import numpy as np

from crane_trajectory_planner.errors import InfeasibleError
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.searches.search import Search
from crane_trajectory_planner.profiles.spline.sqp.solver import Solver

_DURATION = attrgetter("duration")
# A squeezed motion is run in this share of its duration.
_SQUEEZE = 0.87


class SplineMotions:
    """The `Motions` of one operation."""

    def __init__(self, search: Search) -> None:
        self.budget, self._problem, self._guess = search.budget, search.problem, search.guess
        self._solver = Solver(search.problem, search.settings)
        self._passes, self._squeezes = search.passes, search.squeezes
        #: The solutions so far, by rising duration. The first is the quickest motion.
        self._solved: list[Iterate] = []
        #: The effort of each duration that was tried; infinite where none was feasible.
        self._efforts: dict[float, float] = {}

    def least_duration(self) -> float:
        """Give the shortest feasible duration, or raise InfeasibleError."""
        if not self._solved:
            quickest = self._solver.least_time(self._guess)
            for _ in range(self._passes - 1):
                quickest = self._quicker(quickest, quickest)
            if self._squeezes:
                squeezed = self._problem.stretched(quickest, _SQUEEZE * quickest.duration)
                quickest = self._quicker(quickest, squeezed)
            self._keep(quickest)
        return self._solved[0].duration

    def evaluate(self, durations: Array) -> tuple[Array, Array]:
        """Give each duration's effort, and its violation: positive where it is infeasible."""
        least = self.least_duration()
        for duration in sorted(set(durations.tolist()) - set(self._efforts)):
            self._efforts[duration] = math.inf
            if duration > least and (found := self._solver.estimate(self._warm_start(duration))):
                self._keep(found)
        efforts = np.array([self._efforts[duration] for duration in durations.tolist()])
        infeasible = np.isinf(efforts)
        return np.where(infeasible, self._efforts[least], efforts), infeasible.astype(float)

    def trajectory(self, duration: float) -> Trajectory:
        """Sample the motion of that duration, or raise InfeasibleError."""
        return self._problem.trajectory(self.solution(duration))

    def solution(self, duration: float) -> Iterate:
        """Solve for the motion of that duration, or raise InfeasibleError."""
        least = self.least_duration()
        if duration < least:
            raise InfeasibleError("the duration", duration, least, "s")
        if duration == least:
            return self._solved[0]
        return self._solver.least_effort(self._warm_start(duration))

    def _quicker(self, quickest: Iterate, guess: Iterate) -> Iterate:
        """Seek the least time from another guess, and give the better of the two motions."""
        with suppress(InfeasibleError):
            return min(quickest, self._solver.least_time(guess), key=_DURATION)
        return quickest

    def _keep(self, solution: Iterate) -> None:
        bisect.insort(self._solved, solution, key=_DURATION)
        self._efforts[solution.duration] = self._problem.transcription.effort(solution)

    def _warm_start(self, duration: float) -> Iterate:
        """Interpolate between the solutions on either side of a duration above the least."""
        index = bisect.bisect_left(self._solved, duration, key=_DURATION)
        before, after = self._solved[index - 1], self._solved[min(index, len(self._solved) - 1)]
        share = (duration - before.duration) / (after.duration - before.duration or math.inf)
        return Iterate(
            before.control_points + share * (after.control_points - before.control_points),
            duration,
            before.handovers + share * (after.handovers - before.handovers),
        )
