"""The `spline` profile: for each duration, the least effort that keeps every limit."""

from __future__ import annotations

from crane_trajectory_planner.profiles.operation import Motions, Operation
from crane_trajectory_planner.profiles.spline.absorbing import absorbing
from crane_trajectory_planner.profiles.spline.along_leg import along_leg
from crane_trajectory_planner.profiles.spline.family import SplineMotions
from crane_trajectory_planner.profiles.spline.in_corridor import in_corridor


def motions(operation: Operation) -> Motions:
    """Give the operation's motions."""
    if operation.corridor:
        return SplineMotions(in_corridor(operation))
    if operation.initial_swing:
        return SplineMotions(absorbing(operation))
    return SplineMotions(along_leg(operation))
