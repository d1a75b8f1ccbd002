"""Verify a trajectory, and let only what passes become a plan."""

from __future__ import annotations

from collections.abc import Sequence

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import (
    ROPE_TOLERANCE,
    STILLNESS,
    Plan,
    PlannedOperation,
    Verification,
)
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.verification.judge import Judge, Motion
from crane_trajectory_planner.verification.replays import Replays

#: Rises whenever a release adds or tightens checks that plans stored before it could fail.
EDITION = 2


def verify(
    trajectory: Trajectory,
    crane: Crane,
    path: LiftPath | None = None,
    options: Options | None = None,
) -> Verification:
    """Judge any planner's trajectory. A broken limit is a failed check in the result, no error."""
    return Judge(Motion(trajectory, crane, path, options or Options())).verification()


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
    earlier: Replays | None = None,
    edition: int = EDITION,
) -> Plan:
    """Make a plan of these parts, or raise VerificationError for the first limit that it breaks.

    `earlier` are the runs of a plan that this one branches off from. A stored plan that passed an
    older `edition` of the checks is given even if it fails the newer ones, and reports them.
    """
    for number, operation in enumerate(operations, start=1):
        if not 0 <= operation.start_time <= operation.end_time <= trajectory.duration + 1e-8:
            raise InputError(f"operation {number} lies outside the trajectory's times")
    if set(given_up) - ({ROPE_TOLERANCE, STILLNESS} if stopped_at is not None else set()):
        raise InputError(f"only a stop can give anything up: '{ROPE_TOLERANCE}' or '{STILLNESS}'")
    motion = Motion(trajectory, crane, path, options, operations, stopped_at, given_up)
    judge = Judge(motion, earlier)
    parts = (crane, path, options, trajectory, tuple(operations), judge.verification())
    plan = Plan(*parts, tuple(notes), stopped_at, tuple(given_up))
    if edition >= EDITION or not judge.passes_motion_checks():
        plan.require_passed(hint="")
    if earlier is None:
        # Found now, so that a node's own thread never has to. Only a stop is too urgent for it.
        _ = plan.verification.highest_wind
    return plan
