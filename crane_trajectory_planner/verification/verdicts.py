"""Verify a trajectory, and let only what passes become a plan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from crane_trajectory_planner.errors import InputError, VerificationError
from crane_trajectory_planner.geometry.zones import obstacles_of
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import (
    FREQUENCY_TOLERANCE,
    ROPE_TOLERANCE,
    STILLNESS,
    Change,
    Plan,
    PlannedOperation,
    Verification,
    WindLimit,
)
from crane_trajectory_planner.model.site import OPEN_SITE, Site
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.verification.dead_band import DeadBandError
from crane_trajectory_planner.verification.judge import Judge
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.replays import Replays
from crane_trajectory_planner.verification.tolerances import SAME_OPERATION_TIME

#: Rises whenever a release adds or tightens checks that plans stored before it could fail.
EDITION = 3
_WITH_DEAD_BAND = "with the drives' dead band, "


def verify(
    trajectory: Trajectory,
    crane: Crane,
    path: LiftPath | None = None,
    options: Options | None = None,
) -> Verification:
    """Judge any planner's trajectory. A broken limit is a failed check in the result, no error."""
    options = options or Options()
    path = path and (options.site or OPEN_SITE).path_in_crane_base(path)
    motion = Motion(trajectory, crane, path, options)
    motion.rig.require_small_sag(trajectory.position)
    judge = Judge(motion)
    return judge.verification(judge.highest_wind)


def verified_plan(
    *,
    crane: Crane,
    path: LiftPath,
    options: Options,
    trajectory: Trajectory,
    operations: Sequence[PlannedOperation],
    notes: Sequence[str] = (),
    stopped_at: float | None = None,
    given_up: Sequence[str] = (),
    changes: Sequence[Change] = (),
    earlier: Replays | None = None,
    edition: int = EDITION,
    is_trial: bool = False,
) -> Plan:
    """Make a plan of these parts, or raise VerificationError for the first limit that it breaks.

    `earlier` are the replays of the lift that this stop branches off. A stored plan that passed an
    older `edition` of the checks is given even if it fails the newer ones, and reports them. A
    trial passes the same checks, but lacks the costly figures: its clearances and its highest wind.
    """
    end = trajectory.duration + SAME_OPERATION_TIME
    for number, operation in enumerate(operations, start=1):
        if not 0 <= operation.start_time <= operation.end_time <= end:
            raise InputError(f"operation {number} lies outside the trajectory's times")
    sacrifices = (ROPE_TOLERANCE, FREQUENCY_TOLERANCE, STILLNESS)
    if set(given_up) - set(sacrifices if stopped_at is not None else ()):
        raise InputError(f"only a stop can give anything up: {', '.join(map(repr, sacrifices))}")
    _require_within_plan(changes, path, options.site or OPEN_SITE)
    branches, path = earlier is not None, (options.site or OPEN_SITE).path_in_crane_base(path)
    motion = Motion(trajectory, crane, path, options, operations, stopped_at, given_up, branches)
    motion = replace(motion, changes=changes)
    judge = Judge(replace(motion, is_trial=True) if is_trial else motion, earlier)
    # A node holds many plans at once, so a plan keeps neither the judge nor the motion's caches.
    verification = judge.verification(partial(_highest_wind_of, replace(motion)))
    parts = (crane, path, options, trajectory, tuple(operations), verification)
    # A stop or a stored plan comes with the note of an earlier verification.
    notes = [note for note in notes if not note.startswith(_WITH_DEAD_BAND)]
    if verification.dead_band:
        notes.append(f"{_WITH_DEAD_BAND}{verification.dead_band}")
    plan = Plan(*parts, tuple(notes), stopped_at, tuple(given_up), tuple(changes))
    if edition >= EDITION or not judge.passes_motion_checks():
        _require_passed(plan)
    if branches or is_trial or not motion.can_lean:
        return plan
    # Found now, so that a node's own thread never has to. Only a stop is too urgent for it.
    found = partial(_already_found, judge.highest_wind())
    return replace(plan, verification=replace(verification, _find_highest_wind=found))


def in_full(trial: Plan) -> Plan:
    """Verify a trial again, and give it every figure."""
    return verified_plan(
        crane=trial.crane,
        path=trial.path,
        options=trial.options,
        trajectory=trial.trajectory,
        operations=trial.operations,
        notes=trial.notes,
        changes=trial.changes,
    )


def _require_within_plan(changes: Sequence[Change], path: LiftPath, site: Site) -> None:
    """Refuse a stored change that names a waypoint or an obstacle which the plan does not have."""
    for number, change in enumerate(changes, start=1):
        has_obstacles = set(change.new_obstacles) <= set(range(len(obstacles_of(site))))
        if not (has_obstacles and 0 <= change.waypoint < len(path.waypoints)):
            raise InputError(f"change {number} lies outside the plan's path or its site")


def _require_passed(plan: Plan) -> None:
    """Raise VerificationError, and DeadBandError if the plan fails only with the dead band."""
    verification = plan.verification
    try:
        plan.require_passed(hint="")
    except VerificationError as error:
        if verification.dead_band and verification.failures == verification.dead_band.broken:
            raise DeadBandError(error, verification.dead_band) from None
        raise


def _highest_wind_of(motion: Motion) -> WindLimit:
    return Judge(motion).highest_wind()


def _already_found(limit: WindLimit) -> WindLimit:
    """Stand in for the search. Unlike a lambda, this can be sent to another process."""
    return limit
