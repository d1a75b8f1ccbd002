"""What a rerun of a schedule may take over from an earlier run."""

from __future__ import annotations

from typing import NamedTuple

from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import PlannedOperation
from crane_trajectory_planner.model.trajectory import Trajectory


class Draft(NamedTuple):
    """A motion that has yet to be verified on the whole site.

    Attributes:
        inputs: The digest of all that its route was planned from.
        notes: The planner's own.
    """

    inputs: str
    path: LiftPath
    trajectory: Trajectory
    operations: tuple[PlannedOperation, ...]
    notes: tuple[str, ...]
