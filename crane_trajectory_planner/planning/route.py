"""From a pick point and a set point to the quickest path, and to its verified plan.

The search only estimates a route's time. So the best few routes are planned and verified, and the
quickest of those is taken.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from crane_trajectory_planner.cancellation import cancelable
from crane_trajectory_planner.dynamics.hook_offset import hook_offset
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import (
    KeepOutError,
    NoRouteError,
    OptionError,
    PathError,
    UnsafeError,
)
from crane_trajectory_planner.geometry.berth import PICK, SET, is_vertical
from crane_trajectory_planner.geometry.structure import range_ends
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.values import HOIST, SLEW, Array
from crane_trajectory_planner.planning.admission import (
    admitted_segments,
    checked_start,
    require_attainable,
)
from crane_trajectory_planner.planning.lift import Progress, planned_lift
from crane_trajectory_planner.planning.up_and_over import (
    exact_room,
    highest_flights,
    refusal,
    up_and_over,
)
from crane_trajectory_planner.planning.workers import one_thread
from crane_trajectory_planner.routing.airspace import Airspace
from crane_trajectory_planner.routing.blockage import blockage, element_near
from crane_trajectory_planner.routing.candidates import Candidate, Candidates
from crane_trajectory_planner.routing.ends import Point, joints_at, ways_round, within_reach
from crane_trajectory_planner.verification.verdicts import in_full

# So many of the search's routes are planned. On average, the better of two is within 0.3% of the
# best of all.
_TRIALS = 2
# A route is planned only if its estimate is within this share of the best one.
_MARGIN = 0.08
# The same for going up and over, whose estimate is for more room than it may have.
_PLAIN_MARGIN = 0.04


def find_route(pick: Point, place: Point, crane: Crane, options: Options | None = None) -> LiftPath:
    """Find the quickest path from a pick point to a set point, for `plan_lift` with these options.

    The path is in the joints. It leaves and lands vertically, and each leg has the widest corridor
    that the site leaves. Its quickest motion has been planned, and has passed verification.

    Args:
        pick: The middle of the load's underside as (x, y, z) in m, in the site's frame.
        place: The same, where it is to be set down.
        crane: The crane's geometry and limits.
        options: The site, and the load, which needs its `size`.

    Raises:
        InputError: A point is out of the crane's reach, or the load has no size.
        UnsafeError: There is no safe route. The message names what blocks it.
    """
    return _quickest(pick, place, crane, options or Options(), None, None).path


def plan_route(
    pick: Point | None,
    place: Point,
    crane: Crane,
    options: Options,
    *,
    start: Sequence[float] | Array | None = None,
    progress: Progress | None = None,
    canceled: Callable[[], bool] | None = None,
) -> Plan:
    """Do `find_route` and then `plan_lift`. The measured joints `start` may stand in for `pick`."""
    trial = _quickest(pick, place, crane, options, checked_start(start), canceled)
    path = trial.path
    if trial.options == options:
        plan = in_full(trial)
    else:
        plan = planned_lift(path, crane, options, start, progress, canceled)
    # A path in the joints is warned of for ignoring the crane's sag, but a route allows for that.
    of_sag = str(hook_offset(path, Rig(crane, options.load)))
    notes = tuple(note for note in plan.notes if note != of_sag)
    return replace(plan, notes=notes)


def _quickest(
    pick: Point | None,
    place: Point,
    crane: Crane,
    options: Options,
    start: Array | None,
    canceled: Callable[[], bool] | None,
) -> Plan:
    """Give the quickest of the trial plans, which are made for `fastest`."""
    rig = Rig(crane, options.load)
    hasty = replace(options, optimizer="sweep", select="fastest", within=None)
    ends = _ends(pick, place, rig, options, start)

    def trial(path: LiftPath) -> Plan:
        return planned_lift(path, crane, hasty, start, None, canceled, is_trial=True)

    if is_vertical(rig.kinematics.hook(ends), crane):
        return trial(LiftPath(ends))
    with one_thread(), cancelable(canceled):
        candidates = Candidates(Airspace(rig, options, ends))
        _require_room_to_stand(candidates)
        trials = _Trials(candidates, trial)
        ranked = candidates.ranked()
        for candidate in ranked:
            if len(trials.passed) < _TRIALS and candidate.estimate <= trials.to_beat(_MARGIN):
                trials.run(candidate)
        for candidate in up_and_over(candidates, trials.to_beat(_PLAIN_MARGIN)):
            trials.run(candidate)
        if not trials.passed:
            raise _reason(candidates, trials.failures)
    return trials.quickest[0]


class _Trials:
    """The plans of one lift's candidates so far, and the errors of those that failed."""

    def __init__(self, candidates: Candidates, plan: Callable[[LiftPath], Plan]) -> None:
        self._candidates, self._plan = candidates, plan
        self._tried: list[Array] = []
        self.passed: list[tuple[Plan, Candidate]] = []
        self.failures: list[UnsafeError] = []

    @property
    def quickest(self) -> tuple[Plan, Candidate]:
        return min(self.passed, key=lambda each: each[0].duration)

    def to_beat(self, margin: float) -> float:
        """Give the least estimate in s of those that passed, raised by this share."""
        return (1 + margin) * min((each.estimate for _, each in self.passed), default=math.inf)

    def run(self, candidate: Candidate) -> None:
        """Plan a candidate, unless the same flight has been planned before."""
        flight = candidate.flight
        if any(each.shape == flight.shape and np.allclose(each, flight) for each in self._tried):
            return
        self._tried.append(flight)
        airspace = self._candidates.airspace
        room = airspace.room if candidate.is_on_the_map else partial(exact_room, airspace)
        if not candidate.is_on_the_map and (error := refusal(self._candidates, flight)):
            self.failures.append(error)
            return
        try:
            self.passed.append((self._plan(self._candidates.path(flight, room)), candidate))
        except UnsafeError as error:
            self.failures.append(error)


def _ends(
    pick: Point | None, place: Point, rig: Rig, options: Options, start: Array | None
) -> Array:
    """Give the joints at both ends, as (2, 3), or raise why the load cannot be there."""
    if not options.load.size:
        raise OptionError("a route needs the load's size: set load_size to length, width, height")
    if start is None:
        first = joints_at(PICK, () if pick is None else pick, rig, options)
    else:
        first = within_reach(start, rig, options)
    rig.require_small_sag(range_ends(rig.crane)[:1])
    last = joints_at(SET, place, rig, options)
    ends = np.array([first, next(iter(ways_round(first, last, rig)), last)])
    require_attainable(ends, rig, options, lambda index: f"the {(PICK, SET)[index]}")
    if math.dist(*rig.kinematics.hook(ends)) <= options.start_tolerance:
        raise PathError(f"the load is at the {SET} already")
    return ends


def _require_room_to_stand(candidates: Candidates) -> None:
    """Refuse at once a load that could not even stand at one of its ends."""
    airspace, search = candidates.airspace, candidates.searches[0]
    pick, place = airspace.ends
    above_the_place = np.array([*place[:HOIST], search.last[HOIST]])
    for name, creep in ((PICK, [pick, search.first]), (SET, [above_the_place, place])):
        try:
            admitted_segments(LiftPath(creep), airspace.rig, airspace.options, None)
        except KeepOutError as error:
            raise _as_no_route(
                error, airspace, f"the load with its slings and its rope does not fit at the {name}"
            ) from None
        except UnsafeError as error:
            error.where = "" if name in error.limit else f"at the {name}"
            raise


def _reason(candidates: Candidates, failures: Sequence[UnsafeError]) -> UnsafeError:
    """Give the error that best says why no route passed."""
    airspace, (lowest, highest) = candidates.airspace, candidates.airspace.joint_range[:, SLEW]
    if not failures:
        reached = [each for each in candidates.searches if lowest <= each.last[SLEW] <= highest]
        if reached and (blocked := blockage(reached[0])):
            return blocked
        refusals = (refusal(candidates, each) for each in highest_flights(candidates))
        failures = [each for each in refusals if each]
    if isinstance(error := failures[0], KeepOutError):
        return _as_no_route(error, airspace, "no other way is clear either")
    error.where = ": ".join(filter(None, ["on the quickest route", error.where]))
    return error


def _as_no_route(error: KeepOutError, airspace: Airspace, hint: str) -> NoRouteError:
    """Restate an error about a path's leg for a user who gave no path."""
    where = "no route"
    if error.point:
        x, y, z = airspace.site.crane_pose.to_site(error.point)
        where += f": with the load's centre at ({x:.2f}, {y:.2f}, {z:.2f}) m"
        if element := element_near(airspace, np.array(error.point), error.obstacle):
            hint = f"the nearest element from above is {element}; {hint}"
    restated = NoRouteError(
        error.limit, error.value, error.bound, error.unit, where=where, hint=hint
    )
    restated.point, restated.obstacle = error.point, error.obstacle
    return restated
