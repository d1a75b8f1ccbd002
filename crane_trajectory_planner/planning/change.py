"""Change a lift's course in flight. docs/changes.md explains the ways that are tried."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from crane_trajectory_planner.dynamics.drives import DriveModel
from crane_trajectory_planner.errors import OptionError, UnsafeError
from crane_trajectory_planner.geometry.zones import obstacles_of
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.trajectory import on_tick
from crane_trajectory_planner.model.values import require_between
from crane_trajectory_planner.planning.change_options import options_for_change
from crane_trajectory_planner.planning.commands import splice_time
from crane_trajectory_planner.planning.joining import Joining
from crane_trajectory_planner.planning.rerouting import Rerouting
from crane_trajectory_planner.planning.stop import plan_stop
from crane_trajectory_planner.planning.takeover import Takeover
from crane_trajectory_planner.planning.workers import one_thread
from crane_trajectory_planner.routing.ends import Point
from crane_trajectory_planner.routing.flights import seconds_at_top_speed
from crane_trajectory_planner.routing.momentum import least_time_with_a_stop
from crane_trajectory_planner.verification.lookout import Lookout, keep_out_error

# The old path is followed for these multiples of the estimated braking distance, in turn.
_LEADS = (1.0, 1.6, 2.6)
# Stilling the load adds at least this many periods to a stop and a new lift.
_SHAPING_PERIODS = 0.3
# A change that takes this many periods longer than its path does at top speed has a poor route.
_SLUGGISH_PERIODS = 0.75


class _InFlight(NamedTuple):
    """A change without a stop.

    Attributes:
        runs_on: Whether it follows the old path for more than one braking distance.
    """

    plan: Plan
    runs_on: bool


def plan_change(
    plan: Plan, at: float, path: LiftPath | Point, options: Options | None = None
) -> Plan:
    """Give a plan up to the time `at`, followed by the quickest verified way onto a new course.

    The new motion joins with no jump in speed or acceleration, and the whole is verified from time
    0. Where the load cannot turn in flight, the change begins with a verified stop.

    Args:
        plan: The lift that is under way. It may have been changed or stopped before.
        at: When the commands begin to differ, in s from its start.
        path: A new path, which has to pass near where the load then is. Or a new target for a load
            with a size: the middle of its underside as (x, y, z) in m, in the site's frame.
        options: Those for the new course, such as `replace(plan.options, site=...)`. None keeps
            the plan's. The load must be the same, and a `site` of None keeps the plan's.

    Raises:
        InputError: The path does not pass near the load, or the target is out of reach.
        UnsafeError: No safe change was found.
    """
    return changed_plan(plan, at, path, options, is_urgent=False)


def changed_plan(
    plan: Plan, at: float, path: LiftPath | Point, options: Options | None, *, is_urgent: bool
) -> Plan:
    """Do what `plan_change` does. If it `is_urgent`, give the first change that passes."""
    plan.require_passed()
    at = require_between("the time of the change", at, 0, plan.duration + 1e-6, OptionError)
    at = min(splice_time(plan.trajectory, on_tick(at)), plan.duration)
    options, notes = options_for_change(options or plan.options, plan.options)
    # The new legs state their corridor themselves, so that an old leg without one stays so.
    whole = options if plan.options.corridor else replace(options, corridor=None)
    now = Takeover(plan, at, DriveModel.of(plan.crane).answered(at), whole)
    with one_thread():
        way = (
            Joining(path, options, now)
            if isinstance(path, LiftPath)
            else Rerouting(path, options, now)
        )
        in_flight = _in_flight(way, now)
        found = in_flight.plan if in_flight else _after_a_stop(way, now)
        if in_flight and not is_urgent and _may_lose_to_a_stop(in_flight, now):
            with suppress(UnsafeError):
                found = min(found, _after_a_stop(way, now), key=lambda each: each.duration)
    return replace(found, notes=tuple(dict.fromkeys([*found.notes, *notes])))


def _in_flight(way: Joining | Rerouting, now: Takeover) -> _InFlight | None:
    """Give the first change that passes without a stop of its own, if one does."""
    if now.running and now.creeps:
        if now.former_berth(now.station):
            return None
        # Every route leaves the pick point at the landing speed, so that goes on unchanged.
        now = replace(now, splice=now.running.end_time)
    if now.running and now.options.profile == "bezier":
        return None
    attempts: list[Callable[[], Plan | None]] = [partial(way.directly, now)]
    stations = dict.fromkeys(now.station_after_braking(each) for each in _LEADS)
    attempts += (partial(way.by_way_of, now, each) for each in stations)
    for number, attempt in enumerate(attempts):
        with suppress(UnsafeError):
            if found := attempt():
                # Attempt 0 turns at once, and attempt 1 after one braking distance.
                return _InFlight(found, runs_on=number > 1)
    return None


def _after_a_stop(way: Joining | Rerouting, now: Takeover) -> Plan:
    try:
        stop = plan_stop(now.plan, now.time) if now.running else now.plan
        _require_clear(stop, now)
        rest = max(stop.duration, now.splice) if now.running else now.splice
        return way.from_rest(replace(now, plan=stop, splice=rest))
    except UnsafeError as error:
        context = f"no change at {now.time:.2f} s is safe, even after a stop"
        error.where = ": ".join(filter(None, [context, error.where]))
        raise


def _require_clear(stop: Plan, now: Takeover) -> None:
    """Refuse at once if even the stop comes too near to a new obstacle, as no route mends that."""
    known, present = (obstacles_of(each.site or OPEN_SITE) for each in (stop.options, now.options))
    new = [each for each in present if each not in known]
    if now.running and (check := Lookout(stop).conflict(new, now.time)):
        raise keep_out_error(check, "the load cannot be stopped in time")


def _may_lose_to_a_stop(change: _InFlight, now: Takeover) -> bool:
    """Say whether stopping first could be quicker than the change that was found.

    It cannot if the change beats a stop and a new lift on an empty site. It hardly does if the load
    is past its creep, turns within one braking distance, and then runs nearly at top speed.
    """
    rig, state, options, found = now.rig, now.state, now.options, change.plan
    period = float(rig.pendulum.longest_period(rope_length(state.position)))
    creep = options.landing_height / options.landing_speed if options.load.size else 0.0
    taken = found.duration - now.splice
    with_a_stop = least_time_with_a_stop(found.trajectory.position[-1], rig, state) + 2 * creep
    if taken <= with_a_stop + _SHAPING_PERIODS * period:
        return False
    joints = rig.kinematics.waypoint_joints(found.path)[found.changes[-1].waypoint :]
    is_sluggish = taken - seconds_at_top_speed(joints, rig) > creep + _SLUGGISH_PERIODS * period
    return is_sluggish or change.runs_on or now.creeps or not now.running
