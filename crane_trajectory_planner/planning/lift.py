"""Plan a lift: path, operations, fronts, motions, verification."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import InfeasibleError, VerificationError
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.model.cancellation import cancelable
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import Plan, PlannedOperation
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import SLEW, Array
from crane_trajectory_planner.planning.admission import admitted_segments, checked_start
from crane_trajectory_planner.planning.fronts import chosen_motions, feasible_choices, with_front
from crane_trajectory_planner.planning.operations import Section, planned_sections
from crane_trajectory_planner.planning.thinning import sections_of
from crane_trajectory_planner.planning.workers import mapped, one_thread
from crane_trajectory_planner.verification import verified_plan

Progress = Callable[[int, int], None]
_ATTEMPTS = 4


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

    `start` is the measured (slew, trolley, hoist), if the plan should begin there.
    `progress(done, total)` counts operations. Once `canceled()` is true, planning ends in a
    PlannerError.
    """
    options = options or Options()
    rig, measured = Rig(crane, options.load), checked_start(start)
    segments = admitted_segments(path, rig, options, measured)
    first = segments[0].leg.start if measured is None else measured
    thinned = sections_of(path, segments)

    def attempt(back_off: int) -> Plan:
        sections = planned_sections(thinned, rig, options, first, back_off)
        if back_off == _ATTEMPTS - 1:
            sections = [
                each.one_leg_at_a_time("such a motion failed verification") for each in sections
            ]
        parts, operations, notes = _motions(sections, options, progress or (lambda *_: None))
        return verified_plan(
            crane=crane,
            path=path,
            options=options,
            trajectory=Trajectory.joined([Trajectory.at_rest(first), *parts]),
            operations=operations,
            notes=[*_long_slews(segments), *notes],
        )

    with one_thread(), cancelable(canceled):
        for back_off in range(_ATTEMPTS - 1):
            try:
                return attempt(back_off)
            except VerificationError:
                continue
        return attempt(_ATTEMPTS - 1)


def _motions(
    sections: Sequence[Section], options: Options, progress: Progress
) -> tuple[list[Trajectory], list[PlannedOperation], list[str]]:
    progress(0, sum(1 if section.together else len(section.steps) for section in sections))
    found = list(mapped(partial(feasible_choices, options=options), sections, options.workers))
    choices = [choice for section, _ in found for choice in section]
    least = sum(choice.motions.least_duration() for choice in choices)
    if options.within is not None and options.within < least:
        hint = f"the least possible time is {math.ceil(least * 100) / 100:.2f} s"
        raise InfeasibleError("the lift's duration", least, options.within, "s", hint=hint)
    search = partial(
        with_front, options=options, spare_ratio=(options.within or 0) / (least or 1) - 1
    )
    for index, choice in enumerate(mapped(search, list(choices), options.workers)):
        choices[index] = choice
        progress(index + 1, len(choices))

    parts, operations, time = [], [], 0.0
    for choice, (part, front) in zip(choices, chosen_motions(choices, options), strict=True):
        effort = part.effort(choice.operation.rig.max_acceleration)
        points = tuple(
            (duration, effort if duration == part.duration else estimate)
            for duration, estimate in zip(
                front.durations.tolist(), front.efforts.tolist(), strict=True
            )
        )
        parts.append(part)
        operations.append(
            PlannedOperation(choice.operation.axis, time, part.duration, effort, points)
        )
        time = operations[-1].end_time
    return parts, operations, [note for _, note in found if note]


def _long_slews(segments: Sequence[PathSegment]) -> Iterator[str]:
    for number, segment in enumerate(segments, start=1):
        turn = np.degrees(abs(segment.leg.end[SLEW] - segment.leg.start[SLEW]))
        if turn > 180 + 1e-6:
            yield (
                f"leg {number} slews {turn:.6g} degrees: angles are taken literally, "
                "and --unwrap takes the short way"
            )
