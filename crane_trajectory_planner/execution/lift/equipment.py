"""All that a lift works with, and the commands that it gives."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from crane_trajectory_planner.execution.lift.clock import Clock
from crane_trajectory_planner.execution.lift.outcome import Outcome
from crane_trajectory_planner.execution.lift.sensors import Sensors
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import Array


@dataclass(frozen=True)
class Command:
    """A trajectory whose time 0 is `start` on the clock. It ends by holding still for `dwell`."""

    start: float
    trajectory: Trajectory
    dwell: float = 0.0

    @property
    def end(self) -> float:
        """When the axes rest."""
        return self.start + self.trajectory.duration - self.dwell

    def position(self, time: ArrayLike) -> Array:
        """Give the joints at times on the clock."""
        return self.trajectory(np.subtract(time, self.start))


class Controllers(Protocol):
    """The controllers of all three axes."""

    def reset(self) -> None:
        """Forget the failures of earlier lifts."""

    def send(self, command: Command, now: float, *, stopping: bool) -> None:
        """Have each controller that has not failed follow what is left of a command."""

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
