"""Check a plan that was made earlier against this crane, this site and where the crane stands."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from crane_trajectory_planner.errors import StartError
from crane_trajectory_planner.execution.lift.request import Approved
from crane_trajectory_planner.execution.lift.supervision import in_turn_of
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import Plan, PlannedOperation
from crane_trajectory_planner.model.values import COMBINED, Array, described_joints
from crane_trajectory_planner.physics.kinematics import hook_travel
from crane_trajectory_planner.physics.rig import Rig
from crane_trajectory_planner.planning.admission import admitted_stretches
from crane_trajectory_planner.verification import verified_plan


def reverified(
    approved: Approved, path: LiftPath, crane: Crane, options: Options, position: Array | None
) -> Plan:
    """Verify the motion afresh. It is unchanged, but for whole turns that the encoder counts."""
    rig = Rig(crane, options.load)
    admitted_stretches(path, rig, options, position)
    trajectory = approved.trajectory
    if position is not None:
        first = trajectory.position[0]
        require_standing_at(first, position, crane, options.start_tolerance)
        turns = in_turn_of(first, position, crane) - first
        trajectory = replace(trajectory, position=trajectory.position + turns)
    operations = approved.operations
    if trajectory.duration and not operations:  # Stops are planned within an operation.
        effort = trajectory.effort(rig.max_acceleration)
        operations = (PlannedOperation(COMBINED, 0.0, trajectory.duration, effort),)
    return verified_plan(
        crane=crane,
        path=path,
        options=options,
        trajectory=trajectory,
        operations=operations,
    )


def require_standing_at(start: Array, position: Array, crane: Crane, tolerance: float) -> None:
    """Raise StartError unless the hook is within `tolerance` of a trajectory's start."""
    start = in_turn_of(start, position, crane)
    if np.linalg.norm(hook_travel(position, start)) > tolerance:
        raise StartError(
            f"the crane stands at ({described_joints(position)}), and the trajectory starts at "
            f"({described_joints(start)}); start_tolerance is {tolerance:g} m"
        )
