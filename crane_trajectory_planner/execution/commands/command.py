"""A command for the controllers, and the form in which it is sent."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from crane_trajectory_planner.model.trajectory import Trajectory, on_tick
from crane_trajectory_planner.model.values import Array

#: Seconds of the past that a command repeats, for a controller whose clock is a little behind.
OVERLAP = 0.1


class Dispatch(NamedTuple):
    """A command as a controller gets it: samples at `time` seconds after `stamp`.

    `states` has shape (position velocity acceleration, sample, axis).
    """

    stamp: float
    time: Array
    states: Array


@dataclass(frozen=True)
class Command:
    """A trajectory for all three axes, which ends at rest.

    Attributes:
        start: When the trajectory's time is 0, in s.
        dwell: The seconds at the trajectory's end in which it only holds still.
        is_stop: Whether it ends a lift early, so that losing it would be dangerous.
    """

    start: float
    trajectory: Trajectory
    dwell: float = 0.0
    is_stop: bool = False

    @property
    def end(self) -> float:
        """When the axes rest."""
        return self.start + self.trajectory.duration - self.dwell

    def position(self, time: ArrayLike) -> Array:
        """Give the commanded joints at these times, with shape (..., 3)."""
        return self.trajectory(np.subtract(time, self.start))

    def shifted(self, seconds: float) -> Command:
        """Give the same command on a clock that is this far ahead."""
        return replace(self, start=self.start + seconds)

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
        latest_past = np.searchsorted(trajectory.time, now - OVERLAP - self.start, "right") - 1
        # A controller cannot represent an instant before its clock's zero.
        first = max(latest_past, np.searchsorted(trajectory.time, -self.start))
        states = np.array([trajectory.position, trajectory.velocity, trajectory.acceleration])
        # A controller refuses any final speed above rounding, and a joint's scale may enlarge it.
        states[1, -1] = 0.0
        time = (trajectory.time[first:] - skipped).round(9)
        return Dispatch(self.start + skipped, time, states[:, first:])
