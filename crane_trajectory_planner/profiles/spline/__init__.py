"""The `spline` profile: for each duration, the least effort that keeps every limit."""

from __future__ import annotations

from crane_trajectory_planner.profiles.operation import Motions, Operation
from crane_trajectory_planner.profiles.spline.absorbing import absorbing_search
from crane_trajectory_planner.profiles.spline.along_leg import leg_search
from crane_trajectory_planner.profiles.spline.family import SplineMotions
from crane_trajectory_planner.profiles.spline.in_corridor import corridor_search


def motions(operation: Operation) -> Motions:
    """Give the operation's motions."""
    if operation.corridor:
        return SplineMotions(corridor_search(operation))
    if operation.initial_swing:
        return SplineMotions(absorbing_search(operation))
    return SplineMotions(leg_search(operation))
