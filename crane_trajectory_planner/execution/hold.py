"""Hold the crane after a lift that ended early, since a controller may have missed the stop.

An axis that missed it may be waiting for its turn in the abandoned lift, and set off much later.
Its motion cannot be told from a move by hand, so a held axis is braked whatever moves it. While
latched, every axis is held. Otherwise an axis is let go once it has rested through the time at
which the abandoned lift would have moved it, which proves that its controller took the stop.
"""

from __future__ import annotations

import math

import numpy as np

from crane_trajectory_planner.execution.faults import FaultReport
from crane_trajectory_planner.execution.motion import Motion
from crane_trajectory_planner.execution.snapshot import Snapshot
from crane_trajectory_planner.execution.states import State
from crane_trajectory_planner.model.values import AXES

# Seconds of rest that outlast the pause between two operations of a lift that drives on.
_LASTING_REST = 1.0


class Hold:
    """Goes on watching the `motion` of a lift that has had its outcome."""

    def __init__(self, motion: Motion) -> None:
        self.motion = motion
        snapshot = motion.seen.snapshot
        self._moved_at = snapshot.now if snapshot.measured.moving else -math.inf
        self._patient_until = snapshot.steady + motion.settings.settle_timeout
        self._held_until = _times_of_proof(motion)

    def faults(self, snapshot: Snapshot, *, latched: bool) -> list[FaultReport]:
        """Report the held axes that move away from their command."""
        self.motion.observe(snapshot)
        if snapshot.measured.moving:
            self._moved_at = snapshot.now
        held = [axis for axis, end in enumerate(self._held_until) if latched or snapshot.now <= end]
        return self.motion.faults(State.HOLDING, held)

    @property
    def an_axis_moves(self) -> bool:
        """Whether the joint states show motion."""
        return bool(self.motion.seen.snapshot.measured.moving)

    @property
    def awaits_rest(self) -> bool:
        """Whether the crane has just moved, and `settle_timeout` real seconds have yet to pass."""
        snapshot = self.motion.seen.snapshot
        just_moved = snapshot.now <= self._moved_at + _LASTING_REST
        return just_moved and snapshot.steady < self._patient_until

    @property
    def has_expired(self) -> bool:
        """Whether every axis is proven to have taken the stop."""
        return self.motion.seen.snapshot.now > max(self._held_until)


def _times_of_proof(motion: Motion) -> list[float]:
    """Give for each axis when a missed stop would have shown, or -inf if it makes no difference.

    That is when the abandoned lift is first out of tolerance from where the crane rests, plus the
    most that a controller can be late without a fault.
    """
    abandoned, stop, settings = motion.abandoned, motion.command, motion.settings
    times = np.maximum(abandoned.start + abandoned.trajectory.time, stop.end)
    rest = stop.trajectory.position[-1]
    # A dead band may hide some of the way.
    hidden = np.abs(abandoned.lost(times) - stop.lost(stop.end))
    errors = np.abs(abandoned.expected(times) - rest) - hidden
    errors *= motion.seen.rig.kinematics.levers(rest)
    lateness = settings.max_lag + settings.clock_jump_tolerance
    showing = (times[errors[:, axis] > settings.tracking_tolerance] for axis in range(len(AXES)))
    return [float(each[0]) + lateness if each.size else -math.inf for each in showing]
