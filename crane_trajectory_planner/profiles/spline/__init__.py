"""The `spline` profile: for each duration, the motion of least effort that keeps every limit.

`problem` states the optimal control problem, `constraints/` holds its limits, `sensitivity/`
predicts the swing with its derivatives, and `sqp/` solves it. `searches/` sets the problem up for
each kind of motion.
"""

from __future__ import annotations

from crane_trajectory_planner.profiles.operation import Motions, Operation
from crane_trajectory_planner.profiles.spline.family import SplineMotions
from crane_trajectory_planner.profiles.spline.searches.along_leg import leg_search
from crane_trajectory_planner.profiles.spline.searches.swinging_start import swinging_start_search
from crane_trajectory_planner.profiles.spline.searches.through_corridor import corridor_search


def motions(operation: Operation) -> Motions:
    """Give the operation's motions, one for each feasible duration."""
    if operation.corridor:
        return SplineMotions(corridor_search(operation))
    if operation.initial_swing:
        return SplineMotions(swinging_start_search(operation))
    return SplineMotions(leg_search(operation))
