"""From a pick point and a set point to the quickest path, and to its verified plan."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from crane_trajectory_planner.cancellation import cancelable
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import (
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
from crane_trajectory_planner.model.values import SLEW, Array
from crane_trajectory_planner.planning.admission import (
    checked_start,
    require_attainable,
)
from crane_trajectory_planner.planning.attempts import Progress
from crane_trajectory_planner.planning.contest import Contest, for_comparison
from crane_trajectory_planner.planning.lift import planned_lift
from crane_trajectory_planner.planning.no_route import reason, require_fit_at_the_ends
from crane_trajectory_planner.planning.workers import one_thread
from crane_trajectory_planner.routing.airspace import Airspace
from crane_trajectory_planner.routing.candidates import Candidates
from crane_trajectory_planner.routing.ends import (
    Point,
    joints_at,
    starting_turns,
    ways_round,
    within_reach,
)
from crane_trajectory_planner.verification.verdicts import in_full

#: The slew angles in rad at the start and at the end of a route.
Slews = tuple[float, float]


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
    if trial.options == options:
        return in_full(trial)
    return planned_lift(trial.path, crane, options, start, progress, canceled)


def route_trial(
    pick: Point, place: Point, crane: Crane, options: Options, slews: Slews | None = None
) -> Plan:
    """Do `plan_route` without the verdict's costly figures.

    With `slews`, the route starts and ends in the turns that are nearest to those two angles.
    """
    trial = _quickest(pick, place, crane, options, None, None, slews)
    if trial.options == options:
        return trial
    return planned_lift(trial.path, crane, options, None, None, None, is_trial=True)


def _quickest(
    pick: Point | None,
    place: Point,
    crane: Crane,
    options: Options,
    start: Array | None,
    canceled: Callable[[], bool] | None,
    slews: Slews | None = None,
) -> Plan:
    """Give the quickest route's trial, which is planned for `fastest`."""
    rig = Rig(crane, options.load)

    def trial(path: LiftPath) -> Plan:
        fastest = for_comparison(options)
        return planned_lift(path, crane, fastest, start, None, canceled, is_trial=True)

    plans, errors = [], []
    with one_thread(), cancelable(canceled):
        for ends in _ends(pick, place, rig, options, start, slews):
            airspace = Airspace(rig, options, ends, is_turn_fixed=slews is not None)
            try:
                plans.append(quickest_between(airspace, trial))
            except UnsafeError as error:
                errors.append(error)
    if not plans:
        raise errors[0]
    return min(plans, key=lambda each: each.duration)


def quickest_between(airspace: Airspace, trial: Callable[[LiftPath], Plan]) -> Plan:
    """Give the quickest trial between the two ends of an airspace."""
    rig, candidates = airspace.rig, Candidates(airspace)
    if is_vertical(rig.kinematics.hook(airspace.ends), rig.crane):
        return trial(LiftPath(airspace.ends))
    require_fit_at_the_ends(candidates)
    contest = Contest(candidates, trial)
    if plan := contest.winner():
        return plan
    if not contest.has_planned:
        # A way that first slews far backwards is rare, and the grid for it is costly.
        candidates = Candidates(airspace, beyond=math.tau)
        contest = Contest(candidates, trial)
        if plan := contest.winner():
            return plan
    raise reason(candidates, contest.failures)


def require_routable(options: Options) -> None:
    """Refuse options with which no route can be sought."""
    if not options.load.size:
        raise OptionError("a route needs the load's size: set load_size to length, width, height")
    if options.profile == "bezier" and not options.one_axis_at_a_time:
        raise OptionError(
            "the bezier profile moves one axis, so its routes need one_axis_at_a_time"
        )


def _ends(
    pick: Point | None,
    place: Point,
    rig: Rig,
    options: Options,
    start: Array | None,
    slews: Slews | None,
) -> Iterator[Array]:
    """Give the joints at both ends as (2, 3), for each turn that the crane may start in."""
    require_routable(options)
    rig.require_small_sag(range_ends(rig.crane)[:1])
    last = joints_at(SET, place, rig, options)
    if start is None:
        above_the_pick = joints_at(PICK, () if pick is None else pick, rig, options)
        firsts = starting_turns(above_the_pick, last, rig)
    else:
        firsts = [within_reach(start, rig, options)]
    for first in firsts[:1] if slews else firsts:
        ends = np.array([first, next(iter(ways_round(first, last, rig)), last)])
        if slews:
            ends[:, SLEW] += math.tau * np.round((slews - ends[:, SLEW]) / math.tau)
        require_attainable(ends, rig, options, lambda index: f"the {(PICK, SET)[index]}")
        if math.dist(*rig.kinematics.hook(ends)) <= options.start_tolerance:
            raise PathError(f"the load is at the {SET} already")
        yield ends
