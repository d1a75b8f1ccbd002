"""What is asked of the crane, and how far that has got."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum

from crane_trajectory_planner.execution.outcome import Outcome
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import Plan, PlannedOperation
from crane_trajectory_planner.model.trajectory import Trajectory


@dataclass(frozen=True)
class Approved:
    """A motion that was planned earlier. Nothing about it is trusted until it is verified again."""

    trajectory: Trajectory
    operations: tuple[PlannedOperation, ...]


@dataclass(frozen=True)
class Request:
    """A path to plan and run, or to run as `approved`. To `resume` is always to plan anew."""

    path: LiftPath
    options: Options = field(default_factory=Options)
    settings: Settings = field(default_factory=Settings)
    approved: Approved | None = None
    resume: bool = False


class Phase(StrEnum):
    """What a lift is doing."""

    PLANNING = "planning"
    MOVING = "moving"
    STOPPING = "stopping"
    SETTLING = "settling"


@dataclass(frozen=True)
class Progress:
    """`fraction` is of the planned duration, and `time_left` is until the axes rest."""

    phase: Phase = Phase.PLANNING
    operation: int = 0
    fraction: float = 0.0
    time_left: float = 0.0
    planned_swing: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0)
    stop_ready: bool = False
    warning: str = ""


@dataclass(eq=False)
class Lift:
    """A request's record, which the machine fills in. It gets an outcome exactly once."""

    request: Request
    plan: Plan | None = None
    progress: Progress = field(default_factory=Progress)
    outcome: Outcome | None = None
