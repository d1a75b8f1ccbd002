"""Plan a lift: admit the path, make its operations, choose their motions, and verify the whole."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from crane_trajectory_planner.cancellation import cancelable
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import InfeasibleError, VerificationError
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import Plan, PlannedOperation
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.planning.admission import admitted_segments, checked_start
from crane_trajectory_planner.planning.operations import Section, planned_sections
from crane_trajectory_planner.planning.quickest import feasible_operations
from crane_trajectory_planner.planning.thinning import sections_of
from crane_trajectory_planner.planning.timing import chosen_motions, with_front
from crane_trajectory_planner.planning.workers import mapped, one_thread
from crane_trajectory_planner.verification import verified_plan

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
    options = options or Options()
    rig, measured = Rig(crane, options.load), checked_start(start)
    segments = admitted_segments(path, rig, options, measured)
    first = segments[0].leg.start if measured is None else measured
    thinned = sections_of(path, segments)

    def attempt(back_off: int, *, together: bool) -> Plan:
        sections = planned_sections(thinned, rig, options, first, back_off)
        if not together:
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
        for back_off in range(_MOST_BACK_OFF + 1):
            try:
                return attempt(back_off, together=True)
            except VerificationError:
                continue
        return attempt(_MOST_BACK_OFF, together=False)


def _motions(
    sections: Sequence[Section], options: Options, progress: Progress
) -> tuple[list[Trajectory], list[PlannedOperation], list[str]]:
    """Give each operation's trajectory and its record, and the notes on sections that fell back."""
    progress(0, sum(1 if section.combined else len(section.legs) for section in sections))
    solved = list(mapped(partial(feasible_operations, options=options), sections, options.workers))
    feasible = [operation for section, _ in solved for operation in section]
    least = sum(each.motions.least_duration() for each in feasible)
    if options.within is not None and options.within < least:
        hint = f"the least possible time is {math.ceil(least * 100) / 100:.2f} s"
        raise InfeasibleError("the lift's duration", least, options.within, "s", hint=hint)
    spare_ratio = (options.within or 0) / (least or 1) - 1
    search = partial(with_front, options=options, spare_ratio=spare_ratio)
    for index, searched in enumerate(mapped(search, list(feasible), options.workers)):
        feasible[index] = searched
        progress(index + 1, len(feasible))

    parts, records, time = [], [], 0.0
    for each, (part, front) in zip(feasible, chosen_motions(feasible, options), strict=True):
        # The chosen point of the front gets its true effort in place of the estimate.
        effort = part.effort(each.operation.rig.max_acceleration)
        efforts = np.where(front.durations == part.duration, effort, front.efforts)
        points = tuple(zip(front.durations.tolist(), efforts.tolist(), strict=True))
        parts.append(part)
        records.append(PlannedOperation(each.operation.axis, time, part.duration, effort, points))
        time = records[-1].end_time
    return parts, records, [note for _, note in solved if note]


def _long_slews(segments: Sequence[PathSegment]) -> Iterator[str]:
    """Note each slew of more than half a turn, which is seldom what a path's author meant."""
    for number, segment in enumerate(segments, start=1):
        turn = math.degrees(segment.leg.turn)
        if turn > 180 + 1e-6:
            yield (
                f"leg {number} slews {turn:.6g} degrees: angles are taken literally, "
                "and --unwrap takes the short way"
            )
