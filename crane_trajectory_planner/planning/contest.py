"""Choose among a lift's candidate routes by planning them.

The search's estimates are too rough to tell good routes apart. So each contender is *rehearsed*:
planned on an ideal crane, and without the obstacles if its corridor keeps it from them. That
takes a fraction of the time of a *trial*, which is planned in earnest and verified. The quickest in
rehearsal gets the first trial.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.errors import KeepOutError, PathError, UnsafeError
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.site import Site
from crane_trajectory_planner.model.values import AXES
from crane_trajectory_planner.planning.lift import planned_lift
from crane_trajectory_planner.planning.up_and_over import margin_measure, refusal, up_and_over
from crane_trajectory_planner.routing.candidates import Candidate, Candidates

# At most so many of the search's routes are rehearsed at first.
_CONTENDERS = 5
# Each has an estimate within this share of the best one.
_LEEWAY = 0.1
# The same for going up and over, whose estimate errs low.
_PLAIN_LEEWAY = 0.04
# The next route gets a trial too if the best so far takes this many times as long as its rehearsal.
_DISAPPOINTING = 1.08
# At most so many trials are planned to the end, since one that fails can take many seconds.
_MOST_TRIALS = 4


class _Contender(NamedTuple):
    """A route, with its rehearsal's duration and its estimate, both in s."""

    duration: float
    estimate: float
    path: LiftPath


def for_comparison(options: Options) -> Options:
    """Give the options with which routes are compared: those of the quickest motion."""
    return replace(options, optimizer="sweep", select="fastest", within=None)


class Contest:
    """The candidates of one lift, and the function that makes a path's trial.

    Attributes:
        failures: The errors of the routes that have dropped out.
    """

    def __init__(self, candidates: Candidates, trial: Callable[[LiftPath], Plan]) -> None:
        self._candidates, self._trial = candidates, trial
        self._entered: list[Candidate] = []
        self._waiting: list[_Contender] = []
        self._trials = 0
        self.failures: list[UnsafeError] = []

    def winner(self) -> Plan | None:
        """Give the quickest trial that passes. If no contender's does, all the others enter."""
        ranked = self._candidates.ranked()
        for candidate in ranked:
            if len(self._waiting) < _CONTENDERS and candidate.estimate <= self._to_beat(_LEEWAY):
                self._enter(candidate)
        for candidate in up_and_over(self._candidates, self._to_beat(_PLAIN_LEEWAY)):
            self._enter(candidate)
        # Until one contender is waiting there is no time to beat, so no candidate is left out.
        all_have_entered = not self._waiting
        if (plan := self._best_trial()) or all_have_entered or self._trials >= _MOST_TRIALS:
            return plan
        for candidate in (*ranked, *up_and_over(self._candidates, math.inf)):
            self._enter(candidate)
        return self._best_trial()

    @property
    def has_planned(self) -> bool:
        """Whether any route was clear, and so got as far as being planned."""
        return self._trials > 0

    def _to_beat(self, leeway: float) -> float:
        return (1 + leeway) * min((each.estimate for each in self._waiting), default=math.inf)

    def _enter(self, candidate: Candidate) -> None:
        """Rehearse a candidate, unless it is not clear, or the same one has entered before."""
        airspace, flight = self._candidates.airspace, candidate.flight
        if any(_are_the_same(each, candidate) for each in self._entered):
            return
        self._entered.append(candidate)
        if not candidate.is_on_the_map and (error := refusal(self._candidates, flight)):
            self.failures.append(error)
            return
        path = self._candidates.path(flight, margin_measure(airspace, candidate))
        # Without a corridor that is clear, only the obstacles themselves slow a route near them.
        needs_site = airspace.options.one_axis_at_a_time or candidate.width is not None
        duration = self._rehearsed(path, airspace.options.site if needs_site else None)
        self._waiting.append(_Contender(duration, candidate.estimate, path))

    def _rehearsed(self, path: LiftPath, site: Site | None) -> float:
        """Give the duration in s, or infinity if the rehearsal fails. Its trial then says why."""
        airspace = self._candidates.airspace
        crane, options = airspace.rig.crane, for_comparison(airspace.options)
        without_dead_band = {
            name: replace(axis, min_speed=0.0) for name, axis in zip(AXES, crane.axes, strict=True)
        }
        ideal = replace(crane, flexibility=None, **without_dead_band)  # type: ignore[arg-type]
        options = replace(options, site=site, rope_tolerance=0.0, initial_swing=None)
        with suppress(UnsafeError, PathError):
            return planned_lift(path, ideal, options, None, None, None, is_trial=True).duration
        return math.inf

    def _best_trial(self) -> Plan | None:
        best: Plan | None = None
        waiting, self._waiting = sorted(self._waiting, key=lambda each: each[:2]), []
        for rehearsed, _, path in waiting:
            is_settled = best is not None and _of_route(best) < _DISAPPOINTING * rehearsed
            if is_settled or self._trials >= _MOST_TRIALS:
                break
            self._trials += 1
            try:
                plan = self._trial(path)
            except UnsafeError as error:
                self.failures.append(error)
                # A route that is not clear is refused before anything is planned.
                if isinstance(error, KeepOutError):
                    self._trials -= 1
            else:
                best = plan if best is None or plan.duration < best.duration else best
        return best


def _of_route(trial: Plan) -> float:
    """Give the seconds that the route itself takes, without any motion before a change to it."""
    return trial.duration - (trial.changes[-1].sets_off if trial.changes else 0.0)


def _are_the_same(one: Candidate, other: Candidate) -> bool:
    is_alike = one.width == other.width and one.flight.shape == other.flight.shape
    return is_alike and np.allclose(one.flight, other.flight)
