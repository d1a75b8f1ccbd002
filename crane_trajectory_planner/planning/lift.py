"""Plan a lift: admit the path, make its operations, choose their motions, and verify the whole."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from crane_trajectory_planner.cancellation import cancelable
from crane_trajectory_planner.dynamics.drives import DriveModel
from crane_trajectory_planner.dynamics.hook_offset import hook_offset
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.berth import PICK, SET
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.geometry.surroundings import Surroundings
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import OPTION_SPECS, Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import (
    Plan,
    PlannedOperation,
)
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.planning.admission import (
    admitted_segments,
    checked_start,
    surroundings_of,
)
from crane_trajectory_planner.planning.attempts import Outset, Progress, planned_along
from crane_trajectory_planner.planning.commands import lift_commands
from crane_trajectory_planner.planning.thinning import sections_of
from crane_trajectory_planner.planning.workers import one_thread
from crane_trajectory_planner.verification import verified_plan
from crane_trajectory_planner.verification.replays import replays_of


def plan_lift(
    path: LiftPath,
    crane: Crane,
    options: Options | None = None,
    *,
    start: Sequence[float] | Array | None = None,
    progress: Progress | None = None,
    canceled: Callable[[], bool] | None = None,
) -> Plan:
    """Plan and verify a lift, or raise InputError or UnsafeError.

    Args:
        path: The waypoints that the load is to pass.
        crane: The crane's geometry and limits.
        options: The load, the site, and how to plan. None gives the defaults.
        start: The measured slew in rad, trolley and hoist in m, if the plan should begin there.
        progress: Called as `progress(done, total)`, which count operations.
        canceled: Polled while planning. Once it returns true, planning ends in a PlannerError.
    """
    plan = planned_lift(path, crane, options or Options(), start, progress, canceled)
    if offset := hook_offset(path, Rig(crane, plan.options.load)):
        return replace(plan, notes=(str(offset), *plan.notes))
    return plan


def planned_lift(
    path: LiftPath,
    crane: Crane,
    options: Options,
    start: Sequence[float] | Array | None,
    progress: Progress | None,
    canceled: Callable[[], bool] | None,
    *,
    is_trial: bool = False,
) -> Plan:
    """Do what `plan_lift` does, but with no note on the crane's sag, for which a route allows.

    A trial is verified, but without the costly figures.
    """
    rig, measured = Rig(crane, options.load), checked_start(start)
    path = (options.site or OPEN_SITE).path_in_crane_base(path)
    segments = admitted_segments(path, rig, options, measured)
    surroundings = surroundings_of(segments, rig, options)
    first = segments[0].leg.start if measured is None else measured
    thinned, drives = sections_of(path, segments, surroundings), DriveModel.of(crane)
    has_corridor = any(each.width for each in segments)
    path_notes = list(_long_slews(segments))
    path_notes += _without_effect(options, surroundings, has_corridor=has_corridor)

    def verified(
        motion: Trajectory, operations: Sequence[PlannedOperation], notes: Sequence[str]
    ) -> Plan:
        motion = Trajectory.joined([Trajectory.at_rest(first), motion])
        return verified_plan(
            crane=crane,
            path=path,
            options=options,
            trajectory=lift_commands(motion, drives, [each.end_time for each in operations]),
            operations=operations,
            notes=[*path_notes, *notes],
            is_trial=is_trial,
        )

    waiting = replays_of(Trajectory.at_rest(first, drives.delay), rig.pendulum, options)
    with one_thread(), cancelable(canceled):
        return planned_along(thinned, surroundings, options, Outset(waiting, verified), progress)


def _without_effect(
    options: Options, surroundings: Surroundings, *, has_corridor: bool
) -> Iterator[str]:
    """Note each input that was given, and plays no part in this lift."""
    if options.one_way and not has_corridor:
        yield "one_way has no effect, since the path has no corridor"
    if options.load.size and surroundings.site.load_radius:
        yield "the site's load_radius has no effect, since the load has a size"
    berths, values = {berth.name for berth in surroundings.berths}, options.by_name()
    reason = "the path has no such vertical end" if options.load.size else "the load has no size"
    for name, applies in (
        ("from_heading", PICK in berths),
        ("to_heading", SET in berths),
        ("landing_speed", berths),
        ("landing_height", berths),
    ):
        if not applies and values[name] != OPTION_SPECS[name].default:
            yield f"{name} has no effect, since {reason}"


def _long_slews(segments: Sequence[PathSegment]) -> Iterator[str]:
    """Note each slew of more than half a turn, which is seldom what a path's author meant."""
    for number, segment in enumerate(segments, start=1):
        turn = math.degrees(segment.leg.turn)
        if turn > 180 + 1e-6:
            yield (
                f"leg {number} slews {turn:.6g} degrees: angles are taken literally, "
                "and --unwrap takes the short way"
            )
