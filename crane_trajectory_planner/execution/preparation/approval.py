"""Check a plan that was made earlier against this crane, this site and where the crane stands."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from crane_trajectory_planner.dynamics.drives import response_to
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import StartError, VerificationError
from crane_trajectory_planner.execution.joints import in_turn_of
from crane_trajectory_planner.execution.request import Approved
from crane_trajectory_planner.kinematics import kinematics_of, rope_length
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import Plan, PlannedOperation
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import (
    AXES,
    AXIS_UNITS,
    COMBINED,
    Array,
    described_joints,
)
from crane_trajectory_planner.planning import plan_lift
from crane_trajectory_planner.planning.admission import admitted_segments
from crane_trajectory_planner.planning.thinning import NEGLIGIBLE
from crane_trajectory_planner.verification import verified_plan

# The highest final speed that a controller accepts. If one refused the plan on its topic, the
# other axes would move alone.
_FASTEST_END = float(np.finfo(np.float32).eps)
# The share of max_residual that the move to the plan's start may leave. It is small, since the
# approved plan may use nearly all of that limit itself.
_LEAD_IN_SHARE = 0.05
# Hoisting changes a swing's amplitude as the rope's length to minus this power.
_ADIABATIC_EXPONENT = 0.75
# Peak speed, acceleration and jerk of a quintic that covers 1 in the time 1, from rest to rest.
_QUINTIC_PEAKS = np.array([[15 / 8], [10 / 3**0.5], [60.0]])


def reverified(
    approved: Approved, path: LiftPath, crane: Crane, options: Options, position: Array | None
) -> Plan:
    """Verify the motion afresh, together with any way to it from where the crane stands.

    The motion itself is unchanged, but for whole turns that the encoder counts.
    """
    rig = Rig(crane, options.load)
    admitted_segments(path, rig, options, position)
    trajectory = approved.trajectory
    for axis, unit, speed in zip(AXES, AXIS_UNITS, np.abs(trajectory.velocity[-1]), strict=True):
        if speed > _FASTEST_END:
            raise VerificationError(f"the {axis}'s last speed", speed, _FASTEST_END, f"{unit}/s")
    if position is not None:
        first = trajectory.position[0]
        require_standing_at(first, position, crane, options.start_tolerance, "start_tolerance")
        turns = in_turn_of(rig.kinematics, first, position) - first
        trajectory = replace(trajectory, position=trajectory.position + turns)
    operations = approved.operations
    if trajectory.duration and not operations:  # Stops are planned within an operation.
        effort = response_to(trajectory, crane).effort(rig.max_acceleration)
        operations = (PlannedOperation(COMBINED, 0.0, trajectory.duration, effort),)
    notes = []
    if lead_in := _lead_in(position, trajectory, crane, options):
        delay = lead_in.duration
        later = (replace(each, start_time=round(each.start_time + delay, 9)) for each in operations)
        operations = (*lead_in.operations, *later)
        trajectory = Trajectory.joined([lead_in.trajectory, trajectory])
        notes.append(f"the crane takes the first {delay:.2f} s to reach the approved plan's start")
    return verified_plan(
        crane=crane,
        path=path,
        options=options,
        trajectory=trajectory,
        operations=operations,
        notes=notes,
    )


def _lead_in(
    position: Array | None, motion: Trajectory, crane: Crane, options: Options
) -> Plan | None:
    """Plan a swing-free move to the first sample. A controller's own would swing the load."""
    first = motion.position[0]
    if (
        position is None
        or np.linalg.norm(kinematics_of(crane).hook_travel(position, first)) < NEGLIGIBLE
    ):
        return None
    swing = crane.swing
    shortening = rope_length(motion.position).min() / rope_length(first)
    share = _LEAD_IN_SHARE * shortening**_ADIABATIC_EXPONENT
    stricter = replace(swing, max_residual=share * swing.max_residual)
    gentle = Options(
        optimizer="sweep",
        select="fastest",
        workers=1,
        load=options.load,
        rope_tolerance=options.rope_tolerance,
        start_tolerance=options.start_tolerance,
    )
    return plan_lift(LiftPath([first]), replace(crane, swing=stricter), gentle, start=position)


def require_standing_at(
    start: Array, position: Array, crane: Crane, tolerance: float, tolerance_name: str
) -> None:
    """Raise StartError unless the hook is within `tolerance` of a trajectory's start."""
    kinematics = kinematics_of(crane)
    start = in_turn_of(kinematics, start, position)
    if np.linalg.norm(kinematics.hook_travel(position, start)) > tolerance:
        raise StartError(
            f"the crane stands at ({described_joints(position)}), and the trajectory starts at "
            f"({described_joints(start)}); {tolerance_name} is {tolerance:g} m"
        )


def approach_time(start: Array, position: Array, rig: Rig) -> float:
    """Give the time in which a controller's quintic reaches `start` within the axes' limits.

    Over a gap d in the time T, the n-th derivative peaks at k_n d / T^n, with k `_QUINTIC_PEAKS`.
    """
    gap = np.abs(in_turn_of(rig.kinematics, start, position) - position)
    shares = _QUINTIC_PEAKS * gap / [rig.max_speed, rig.max_acceleration, rig.max_jerk]
    return float((shares ** [[1], [1 / 2], [1 / 3]]).max())
