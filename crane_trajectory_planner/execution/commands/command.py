"""A command for the controllers, and the form in which it is sent."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from crane_trajectory_planner.dynamics.dead_band import dead_banded
from crane_trajectory_planner.dynamics.drives import IDEAL_DRIVES, DriveModel
from crane_trajectory_planner.execution.commands.expectation import expected, memory
from crane_trajectory_planner.model.trajectory import (
    MAX_SAMPLE_STEP,
    Trajectory,
    on_tick,
    subdivided,
)
from crane_trajectory_planner.model.values import Array

#: Seconds of the past that a command repeats, for a controller whose clock is a little behind.
OVERLAP = 0.1
# A late drive rests once it is as near to its end as its acceleration limit times this, in s^2.
# That is a few tenths of a millimetre at the hook.
_SETTLED = 1e-3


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
        drives: Those that follow it. A trajectory that begins in motion must repeat as much of the
            past as they remember.
        lost_before: What their dead bands had lost before the trajectory's start, by axis.
    """

    start: float
    trajectory: Trajectory
    dwell: float = 0.0
    is_stop: bool = False
    drives: DriveModel = IDEAL_DRIVES
    lost_before: tuple[float, ...] = (0.0, 0.0, 0.0)

    @cached_property
    def end(self) -> float:
        """When the axes rest, which late drives may do only after their command."""
        last, drives = self.start + self.trajectory.duration - self.dwell, self.drives
        if not drives.are_late:
            return last
        times = subdivided(last + np.array([0.0, memory(drives)]), MAX_SAMPLE_STEP / 2)
        places = self.expected(times)
        places = np.array([places, places - self.lost(times)])
        away = np.abs(places - places[:, -1:]) > _SETTLED * drives.max_acceleration
        return float(times[np.flatnonzero(away.any(axis=(0, 2))).max(initial=-1) + 1])

    def position(self, time: ArrayLike) -> Array:
        """Give the commanded joints at these times, with shape (..., 3)."""
        return self.trajectory(np.subtract(time, self.start))

    def expected(self, time: ArrayLike, order: int = 0) -> Array:
        """Give the drives' response without a dead band, or a derivative, with shape (..., 3)."""
        return expected(self.trajectory, self.drives, np.subtract(time, self.start), order)

    def lost(self, time: ArrayLike) -> Array:
        """Give how far the dead bands leave the joints behind `expected`, with shape (..., 3)."""
        if not self.drives.min_speed.any():
            return np.zeros((*np.shape(time), 3))
        followed = expected(self._followed, self.drives, np.subtract(time, self.start))
        return np.asarray(self.expected(time) - followed + self.lost_before)

    @cached_property
    def _followed(self) -> Trajectory:
        return dead_banded(self.trajectory, self.drives.min_speed)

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
