"""All that a lift works with, and the commands that it gives."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Protocol

from crane_trajectory_planner.execution.commands.command import Command
from crane_trajectory_planner.execution.lift.clock import Clock
from crane_trajectory_planner.execution.lift.sensors import Sensors
from crane_trajectory_planner.execution.outcome import Outcome
from crane_trajectory_planner.model.crane import Crane


class Controllers(Protocol):
    """The controllers of all three axes."""

    def reset(self) -> None:
        """Forget the failures of earlier lifts."""

    def send(self, command: Command, now: float, *, lead: float, stopping: bool) -> None:
        """Dispatch a command to each controller that has not failed, to arrive within `lead`."""

    def accepted(self) -> bool:
        """Say whether all have taken a command of this lift, as far as their interface tells."""

    def faults(self) -> list[Outcome]:
        """List the controllers that cannot be reached, or that refused or gave up a command."""


@dataclass(frozen=True)
class Equipment:
    """Lifts and stops are planned by separate workers, so that no stop waits for a lift."""

    crane: Crane
    clock: Clock
    sensors: Sensors
    controllers: Controllers
    lift_worker: Executor
    stop_worker: Executor
