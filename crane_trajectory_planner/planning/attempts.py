"""Plan the operations along a path's sections, with wider margins until the whole passes."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.errors import InfeasibleError, UnsafeError, VerificationError
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.geometry.surroundings import Surroundings
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.plan import (
    CLEARANCE,
    RESIDUAL_OF_JIB,
    RESIDUAL_OF_LOAD,
    Plan,
    PlannedOperation,
)
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.planning.inherited_motion import with_inherited_motion
from crane_trajectory_planner.planning.operations import Section, planned_sections
from crane_trajectory_planner.planning.quickest import FeasibleOperation, feasible_operations
from crane_trajectory_planner.planning.reserve import DURATION, Reserve, with_enough_reserve
from crane_trajectory_planner.planning.timing import chosen_motions, with_front
from crane_trajectory_planner.planning.workers import mapped
from crane_trajectory_planner.verification.dead_band import DeadBandError
from crane_trajectory_planner.verification.replays import Replays

Progress = Callable[[int, int], None]
# A plan that fails verification is made again with wider margins, up to this back-off level. A
# last attempt at that level moves along one leg at a time.
_MOST_BACK_OFF = 3


class Outset(NamedTuple):
    """What the operations follow on from.

    Attributes:
        so_far: The axes' motion until they set off: a lift's wait for its drives, or the part of a
            plan that lies before a change of course.
        verified: Makes the whole plan of the new motion, its operations and its notes, or raises
            VerificationError.
        inherited: At a change of course, the state that `so_far` ends in.
    """

    so_far: Replays
    verified: Callable[[Trajectory, Sequence[PlannedOperation], Sequence[str]], Plan]
    inherited: CraneState | None = None


def planned_along(
    thinned: Sequence[Sequence[PathSegment]],
    surroundings: Surroundings,
    options: Options,
    outset: Outset,
    progress: Progress | None = None,
) -> Plan:
    """Give the first plan along these sections that passes verification."""
    first, delay = outset.so_far.trajectory.position[-1], outset.so_far.trajectory.duration

    def attempt(reserve: Reserve, *, back_off: int, together: bool, holds_the_rope: bool) -> Plan:
        sections = planned_sections(
            thinned, surroundings, options, first, back_off, outset.inherited
        )
        sections = [reserve.applied_to(each) for each in sections]
        if holds_the_rope:
            sections = [each.holding_the_rope() for each in sections]
        if not together:
            sections = [
                each.one_leg_at_a_time("such a motion failed verification") for each in sections
            ]
        feasible, notes = _with_fronts(sections, options, delay, progress or (lambda *_: None))
        try:
            return verified(feasible, notes)
        except VerificationError as error:
            if error.limit not in (RESIDUAL_OF_LOAD, RESIDUAL_OF_JIB) or options.within:
                raise
            if not (
                feasible and (mended := with_inherited_motion(feasible, outset.so_far, options))
            ):
                raise
            return verified(mended, notes)

    def verified(feasible: Sequence[FeasibleOperation], notes: Sequence[str]) -> Plan:
        parts, operations = _chosen(feasible, options, delay)
        motion = Trajectory.joined(parts or [Trajectory.at_rest(first)])
        return outset.verified(motion, operations, notes)

    has_corridor = any(each.width for section in thinned for each in section)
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
