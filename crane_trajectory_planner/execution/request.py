"""What is asked of the crane, and how far that has got."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from crane_trajectory_planner.execution.outcome import Outcome
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import Plan, PlannedOperation
from crane_trajectory_planner.model.state import Swing
from crane_trajectory_planner.model.trajectory import Trajectory


@dataclass(frozen=True)
class Approved:
    """A motion that was planned earlier. Nothing about it is trusted until it is verified again."""

    trajectory: Trajectory
    operations: tuple[PlannedOperation, ...]


class Target(NamedTuple):
    """Where the middle of the load's underside is to be set down, in m in the site's frame."""

    x: float
    y: float
    z: float


@dataclass(frozen=True)
class Request:
    """A lift to run, along a path or to a target.

    Attributes:
        path: The path to follow, or a target, to which one is found from where the crane stands.
        approved: A motion along the path, to be run instead of planning one.
        resume: Plan the rest of the path from where the crane stands. This ignores `approved`.
    """

    path: LiftPath | Target
    options: Options = field(default_factory=Options)
    settings: Settings = field(default_factory=Settings)
    approved: Approved | None = None
    resume: bool = False


class Phase(StrEnum):
    """What a lift is doing, in the words of the action's feedback."""

    PLANNING = "planning"
    MOVING = "moving"
    STOPPING = "stopping"
    SETTLING = "settling"


@dataclass(frozen=True)
class Progress:
    """How far a lift has got.

    Attributes:
        operation: The index of the plan's running operation.
        fraction: The share of the planned duration that has passed.
        time_left: Seconds until the axes rest.
        stop_ready: Whether a verified stop is running, or could take over now.
        warning: What is amiss, though the lift goes on.
    """

    phase: Phase = Phase.PLANNING
    operation: int = 0
    fraction: float = 0.0
    time_left: float = 0.0
    planned_swing: Swing = field(default_factory=Swing)
    stop_ready: bool = False
    warning: str = ""


@dataclass(eq=False)
class Lift:
    """A request's record, which the executor fills in. It gets an outcome exactly once.

    Attributes:
        interruption: How a zone has stopped it, while a route on from there is being sought.
        is_airborne: Whether that route starts in mid-air, where nobody holds the load.
    """

    request: Request
    plan: Plan | None = None
    progress: Progress = field(default_factory=Progress)
    outcome: Outcome | None = None
    interruption: Outcome | None = None
    is_airborne: bool = False
