"""All that a lift works with, and the commands that it gives."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from crane_trajectory_planner.execution.lift.clock import Clock
from crane_trajectory_planner.execution.lift.outcome import Outcome
from crane_trajectory_planner.execution.lift.sensors import Sensors
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.trajectory import Trajectory, on_tick
from crane_trajectory_planner.model.values import Array

# Seconds of the past that a command repeats, for a controller whose clock is a little behind.
_OVERLAP = 0.1


class Dispatch(NamedTuple):
    """A command as a controller gets it: samples at `time` seconds after `stamp`.

    `states` is indexed by derivative (position, velocity, acceleration), sample and axis.
    """

    stamp: float
    time: Array
    states: Array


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

    def dispatched(self, now: float, lead: float) -> Dispatch:
        """Give what is left of the command, for sending `now` and arriving within `lead` seconds.

        The form serves both of joint_trajectory_controller's rules for a replacement:

        - One that splices it in at its stamp takes a past stamp for "now", and would run late.
          So the stamp is never earlier than `now + lead`.
        - One that drops the old command on arrival would head for a future first sample along a
          curve of its own. So the samples begin in the past, at negative times.
        """
        trajectory = self.trajectory
        skipped = max(on_tick(now + lead - self.start), 0.0)
        latest_past = np.searchsorted(trajectory.time, now - _OVERLAP - self.start, "right") - 1
        # A controller cannot represent an instant before its clock's zero.
        first = max(latest_past, np.searchsorted(trajectory.time, -self.start))
        states = np.array([trajectory.position, trajectory.velocity, trajectory.acceleration])
        # A controller refuses any final speed above rounding, and a joint's scale may enlarge it.
        states[1, -1] = 0.0
        time = (trajectory.time[first:] - skipped).round(9)
        return Dispatch(self.start + skipped, time, states[:, first:])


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
