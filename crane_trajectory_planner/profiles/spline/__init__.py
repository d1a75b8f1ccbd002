"""The `spline` profile: for each duration, the motion of least effort that keeps every limit.

`problem` states the optimal control problem, `constraints/` holds its limits, `sensitivity/`
predicts the swing with its derivatives, and `sqp/` solves it. `searches/` sets the problem up for
each kind of motion, and `dead_band/` solves it again for drives that have a least speed.
"""

from __future__ import annotations

from crane_trajectory_planner.profiles.operation import Motions, Operation
from crane_trajectory_planner.profiles.spline.dead_band.family import DeadBandMotions
from crane_trajectory_planner.profiles.spline.family import SplineMotions
from crane_trajectory_planner.profiles.spline.searches.along_leg import leg_search
from crane_trajectory_planner.profiles.spline.searches.search import Search
from crane_trajectory_planner.profiles.spline.searches.swinging_start import swinging_start_search
from crane_trajectory_planner.profiles.spline.searches.through_corridor import corridor_search


def motions(operation: Operation) -> Motions:
    """Give the operation's motions, one for each feasible duration."""
    search = _search(operation)
    # The rounding to bursts begins at rest. The verifier replays the dead band all the same.
    if any(axis.min_speed for axis in operation.rig.crane.axes) and not operation.takes_over:
        return DeadBandMotions(operation, search)
    return SplineMotions(search)


def _search(operation: Operation) -> Search:
    if operation.corridor:
        return corridor_search(operation)
    if operation.initial_swing:
        return swinging_start_search(operation)
    return leg_search(operation)
