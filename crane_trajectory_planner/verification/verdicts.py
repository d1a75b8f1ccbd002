"""Verify a trajectory, and let only what passes become a plan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from crane_trajectory_planner.errors import InputError, VerificationError
from crane_trajectory_planner.geometry.zones import obstacles_of
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.log import Log, Signal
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
from crane_trajectory_planner.model.values import AXES
from crane_trajectory_planner.smoothing.motion import SmoothedMotion
from crane_trajectory_planner.smoothing.noise import FEWEST_READINGS, LONGEST_HOLD_OF_COMMANDS
from crane_trajectory_planner.verification.dead_band import DeadBandError
from crane_trajectory_planner.verification.judge import Judge, judged_in_full
from crane_trajectory_planner.verification.measured import measured_verification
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
    """Judge any planner's trajectory. A broken limit is a failed check in the result, no error.

    A trajectory that was fitted to positions alone is first smoothed to their resolution and noise.
    """
    if trajectory.given_order or len(trajectory.time) < FEWEST_READINGS:
        return judged_in_full(_motion(trajectory, crane, path, options))
    joints = (Signal(trajectory.time, each) for each in trajectory.position.T)
    log = Log("the trajectory", dict(zip(AXES, joints, strict=True)))
    judged, verification = verify_positions(log, crane, path, options)
    by_sample = {
        name: np.transpose([np.interp(trajectory.time, judged.time, each) for each in rows.T])
        for name in ("swing", "swing_rate", "load_position", "flex")
        if (rows := getattr(verification, name)) is not None
    }
    return replace(verification, **by_sample)  # type: ignore[arg-type]


def verify_positions(
    log: Log, crane: Crane, path: LiftPath | None, options: Options | None
) -> tuple[Trajectory, Verification]:
    """Judge a log's slew, trolley and hoist, and give the motion that was judged too."""
    joints, time = log.joints, log.joints[0].time
    smoothed = SmoothedMotion.of(joints, crane.gravity, LONGEST_HOLD_OF_COMMANDS)
    has_exact_rows = not log.has_rounded_times and all(np.array_equal(j.time, time) for j in joints)
    if smoothed.is_exact and has_exact_rows:
        exact = Trajectory.fitted(time, np.transpose([each.value for each in joints]))
        return exact, judged_in_full(_motion(exact, crane, path, options))
    motion = _motion(smoothed.whole(), crane, path, options)
    return motion.command, measured_verification(smoothed, motion)


def _motion(
    trajectory: Trajectory, crane: Crane, path: LiftPath | None, options: Options | None
) -> Motion:
    options = options or Options()
    path = path and (options.site or OPEN_SITE).path_in_crane_base(path)
    motion = Motion(trajectory, crane, path, options)
    motion.rig.require_small_sag(trajectory.position)
    return motion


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
