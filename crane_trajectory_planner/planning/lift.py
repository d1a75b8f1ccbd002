"""Plan a lift: admit the path, make its operations, choose their motions, and verify the whole."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from crane_trajectory_planner.cancellation import cancelable
from crane_trajectory_planner.dynamics.drives import DriveModel
from crane_trajectory_planner.dynamics.hook_offset import hook_offset
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import InfeasibleError, UnsafeError, VerificationError
from crane_trajectory_planner.geometry.berth import PICK, SET
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.geometry.surroundings import Surroundings
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import OPTION_SPECS, Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import (
    CLEARANCE,
    RESIDUAL_OF_JIB,
    RESIDUAL_OF_LOAD,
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
from crane_trajectory_planner.planning.commands import lift_commands
from crane_trajectory_planner.planning.inherited_motion import with_inherited_motion
from crane_trajectory_planner.planning.operations import Section, planned_sections
from crane_trajectory_planner.planning.quickest import FeasibleOperation, feasible_operations
from crane_trajectory_planner.planning.reserve import DURATION, Reserve, with_enough_reserve
from crane_trajectory_planner.planning.thinning import sections_of
from crane_trajectory_planner.planning.timing import chosen_motions, with_front
from crane_trajectory_planner.planning.workers import mapped, one_thread
from crane_trajectory_planner.verification import verified_plan
from crane_trajectory_planner.verification.dead_band import DeadBandError

Progress = Callable[[int, int], None]
# A plan that fails verification is made again with wider margins, up to this back-off level. A
# last attempt at that level moves along one leg at a time.
_MOST_BACK_OFF = 3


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

    def attempt(reserve: Reserve, *, back_off: int, together: bool, holds_the_rope: bool) -> Plan:
        sections = planned_sections(thinned, surroundings, options, first, back_off)
        sections = [reserve.applied_to(each) for each in sections]
        if holds_the_rope:
            sections = [each.holding_the_rope() for each in sections]
        if not together:
            sections = [
                each.one_leg_at_a_time("such a motion failed verification") for each in sections
            ]
        feasible, notes = _with_fronts(
            sections, options, drives.delay, progress or (lambda *_: None)
        )
        try:
            return verified(feasible, notes)
        except VerificationError as error:
            if error.limit not in (RESIDUAL_OF_LOAD, RESIDUAL_OF_JIB) or options.within:
                raise
            waiting = Trajectory.at_rest(first, drives.delay)
            if not (mended := with_inherited_motion(feasible, waiting, options)):
                raise
            return verified(mended, notes)

    def verified(feasible: Sequence[FeasibleOperation], notes: Sequence[str]) -> Plan:
        parts, operations = _chosen(feasible, options, drives.delay)
        motion = Trajectory.joined([Trajectory.at_rest(first), *parts])
        return verified_plan(
            crane=crane,
            path=path,
            options=options,
            trajectory=lift_commands(motion, drives, [each.end_time for each in operations]),
            operations=operations,
            notes=[*path_notes, *notes],
            is_trial=is_trial,
        )

    with one_thread(), cancelable(canceled):
        return _first_to_pass(attempt, has_corridor=has_corridor)


def _first_to_pass(attempt: Callable[..., Plan], *, has_corridor: bool) -> Plan:
    """Plan at each back-off level in turn, and last one leg at a time.

    Holding the rope to the corridor costs time, so it is done only once a clearance has failed.
    """
    holds_the_rope = False

    def planned(back_off: int, *, together: bool) -> Plan:
        return with_enough_reserve(
            partial(attempt, back_off=back_off, together=together, holds_the_rope=holds_the_rope)
        )

    for back_off in range(_MOST_BACK_OFF + 1):
        try:
            return planned(back_off, together=True)
        except DeadBandError:
            # Wider numerical margins would not help, but a motion that keeps to the path may.
            if has_corridor:
                with suppress(UnsafeError):
                    return planned(back_off, together=False)
            raise
        except VerificationError as error:
            holds_the_rope |= error.limit.startswith(CLEARANCE)
    return planned(_MOST_BACK_OFF, together=False)


def _with_fronts(
    sections: Sequence[Section], options: Options, delay: float, progress: Progress
) -> tuple[list[FeasibleOperation], list[str]]:
    """Give each operation with its front, and the notes on sections that fell back.

    The first operation starts `delay` seconds into the plan, once every drive can answer.
    """
    progress(0, sum(1 if section.combined else len(section.legs) for section in sections))
    solved = list(mapped(partial(feasible_operations, options=options), sections, options.workers))
    feasible = [operation for section, _ in solved for operation in section]
    least = sum(each.motions.least_duration() for each in feasible)
    options = _less_the_delay(options, feasible, delay)
    spare_ratio = (options.within or 0) / (least or 1) - 1
    search = partial(with_front, options=options, spare_ratio=spare_ratio)
    for index, searched in enumerate(mapped(search, list(feasible), options.workers)):
        feasible[index] = searched
        progress(index + 1, len(feasible))
    return feasible, [note for _, note in solved if note]


def _less_the_delay(
    options: Options, feasible: Sequence[FeasibleOperation], delay: float
) -> Options:
    """Take the drives' `delay` in s off `within`. Raise InfeasibleError if too little is left."""
    if options.within is None or not feasible:
        return options
    least = sum(each.motions.least_duration() for each in feasible)
    if options.within < (total := least + delay):
        hint = f"the least possible time is {math.ceil(total * 100) / 100:.2f} s"
        raise InfeasibleError(DURATION, total, options.within, "s", hint=hint)
    return replace(options, within=max(options.within - delay, least))


def _chosen(
    feasible: Sequence[FeasibleOperation], options: Options, delay: float
) -> tuple[list[Trajectory], list[PlannedOperation]]:
    """Give each operation's trajectory and its record. The first starts after `delay` seconds."""
    parts, records, time, options = [], [], delay, _less_the_delay(options, feasible, delay)
    for each, (part, front) in zip(feasible, chosen_motions(feasible, options), strict=True):
        # The chosen point of the front gets its true effort in place of the estimate.
        effort = part.effort(each.operation.rig.max_acceleration)
        efforts = np.where(front.durations == part.duration, effort, front.efforts)
        points = tuple(zip(front.durations.tolist(), efforts.tolist(), strict=True))
        parts.append(part)
        records.append(PlannedOperation(each.operation.axis, time, part.duration, effort, points))
        time = records[-1].end_time
    return parts, records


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
