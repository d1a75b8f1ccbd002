"""An operation's motions that keep out of the drives' dead bands, by duration."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.errors import InfeasibleError
from crane_trajectory_planner.model.trajectory import Trajectory, on_tick
from crane_trajectory_planner.model.values import AXES, Array
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.dead_band.band import bands_of
from crane_trajectory_planner.profiles.spline.dead_band.rounding import Schedule, schedules_of
from crane_trajectory_planner.profiles.spline.dead_band.schedule import scheduled_search
from crane_trajectory_planner.profiles.spline.family import SplineMotions
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.searches.search import Search
from crane_trajectory_planner.profiles.spline.sqp.solver import Solver


class _Rounding(NamedTuple):
    """One way to round a motion.

    Attributes:
        leeway: The share of a corridor's width by which joining bursts may displace the hook.
        floors: The factors on the least speed that a running axis may be held above. A step to a
            high floor is still steep where it leaves the band, and so loses less in it. A low floor
            suits short and slow moves.
    """

    leeway: float
    floors: tuple[float, ...]


# The boldest rounding has the fewest bursts, and so loses least. The finest fits most often.
_BOLD, _PLAIN = _Rounding(2.0, (1.5, 1.15)), _Rounding(0.4, (1.5, 1.15))
_FINE = _Rounding(0.1, (1.15,))
# A slow axis that must also still a flexible jib needs all the room above its band that there is.
_LOW = _Rounding(2.0, (1.05,))
# The quickest motion is rounded from the relaxed ones of these multiples of the least time, in
# turn. The slower ones have more room for what rounding disturbs.
_ATTEMPTS = (
    (1.0, (_BOLD, _PLAIN)),
    (1.03, (_FINE,)),
    (1.1, (_PLAIN, _FINE)),
    (1.25, (_FINE,)),
    (1.45, (_FINE,)),
    (1.0, (_LOW,)),
    (1.1, (_LOW,)),
)
# An attempt is given up after so many steps, or once it takes this factor longer than the motion
# that it was rounded from. The next multiple is then the better start.
_MOST_STEPS, _MOST_GROWTH = 12, 1.05
# A step's cost grows with the cube of its variables, so a rounding that needs more is passed over.
_MOST_VARIABLES = 450


class _Solution(NamedTuple):
    """A motion, the search that found it, and how many bands of each coordinate it gave up."""

    search: Search
    iterate: Iterate
    rank: int


class DeadBandMotions:
    """The `Motions` of one operation, in which each axis either stands or runs above its band.

    The front is that of the *relaxed* motions, which ignore the bands. The quickest motion and the
    chosen one are rounded from those, and solved again. A move that is too short for that keeps
    its relaxed motions, unless it is in a corridor, where the legs can still be taken one by one.

    Args:
        operation: What is to be planned.
        search: Its relaxed problem.
    """

    def __init__(self, operation: Operation, search: Search) -> None:
        self._operation, self._search = operation, search
        self._relaxed, self.budget = SplineMotions(search), search.budget

    def least_duration(self) -> float:
        """Give the shortest feasible duration, or raise InfeasibleError."""
        quickest = self._quickest
        return quickest.iterate.duration if quickest else self._relaxed.least_duration()

    def evaluate(self, durations: Array) -> tuple[Array, Array]:
        """Estimate each duration's effort, and its violation: positive where it is infeasible."""
        if not (quickest := self._quickest):
            return self._relaxed.evaluate(durations)
        least, of_relaxed = quickest.iterate.duration, self._relaxed.least_duration()
        efforts, violations = self._relaxed.evaluate(np.maximum(durations, of_relaxed))
        efforts[durations <= least] = quickest.search.problem.transcription.effort(quickest.iterate)
        return efforts, np.where(durations <= least, 1.0 * (durations < least), violations)

    def trajectory(self, duration: float) -> Trajectory:
        """Sample the motion of that duration, or raise InfeasibleError."""
        if not (quickest := self._quickest):
            return self._relaxed.trajectory(duration)
        least, problem = quickest.iterate.duration, quickest.search.problem
        if duration < least:
            raise InfeasibleError("the duration", duration, least, "s")
        if duration == least:
            return problem.trajectory(quickest.iterate)
        for search in self._searches(duration, quickest.rank, (_BOLD, _PLAIN, _FINE)):
            with suppress(InfeasibleError):
                solver = Solver(search.problem, replace(search.settings, max_steps=2 * _MOST_STEPS))
                return search.problem.trajectory(solver.least_effort(search.guess))
        solver = Solver(problem, quickest.search.settings)
        return problem.trajectory(
            solver.least_effort(problem.stretched(quickest.iterate, duration))
        )

    @cached_property
    def _quickest(self) -> _Solution | None:
        """The first rounded motion that can be made feasible, shortened as far as it goes.

        On a leg of several axes, the one with the widest band is the first to be given up.
        """
        least, failure = self._relaxed.least_duration(), None
        for rank, (multiple, roundings) in product(range(len(AXES)), _ATTEMPTS):
            duration = on_tick(multiple * least)
            for search in self._searches(duration, rank, roundings):
                # A search may always go on to its first restart, however short the motion.
                longest = _MOST_GROWTH * duration + 2 * search.settings.trust_radius
                settings = replace(search.settings, max_steps=_MOST_STEPS, max_duration=longest)
                try:
                    iterate = Solver(search.problem, settings).least_time(search.guess)
                except InfeasibleError as error:
                    failure = error
                else:
                    return _Solution(search, iterate, rank)
        if failure and self._operation.corridor:
            failure.where = "with the axes kept above min_speed"
            raise failure
        return None

    def _searches(
        self, duration: float, rank: int, roundings: Sequence[_Rounding]
    ) -> Iterator[Search]:
        """Round the relaxed motion of that duration in each way, for the bands of that `rank`."""
        operation, problem = self._operation, self._search.problem
        parameterisation = problem.transcription.parameterisation
        tried: list[dict[int, Schedule]] = []
        relaxed = None
        for leeway, floors in roundings:
            by_floor = [bands_of(operation, parameterisation, floor) for floor in floors]
            choices = [
                [each[rank] for each in alike if each[rank:]]
                for alike in zip(*by_floor, strict=True)
            ]
            if not any(choices):
                continue
            try:
                relaxed = relaxed or self._relaxed_motion(duration)
            except InfeasibleError:
                return
            schedules = schedules_of(operation, problem, relaxed, choices, leeway)
            if schedules and schedules not in tried:
                tried.append(schedules)
                search = scheduled_search(operation, self._search, relaxed, schedules)
                if (
                    search
                    and sum(each.shape[1] for each in search.problem.subspaces) <= _MOST_VARIABLES
                ):
                    yield search

    def _relaxed_motion(self, duration: float) -> Iterate:
        """Give the relaxed motion. The finer knots of a rounded one can beat even the quickest."""
        solution = self._relaxed.solution(max(duration, self._relaxed.least_duration()))
        return self._search.problem.stretched(solution, duration)
