"""Hold the crane after a lift that ended early, since a controller may have missed the stop.

An axis that missed it may be waiting for its turn in the abandoned lift, and set off much later.
Its motion cannot be told from a move by hand, so whatever moves is braked until a reset.
Without a latch, the hold also ends once the abandoned lift would have.
"""

from __future__ import annotations

import math

from crane_trajectory_planner.execution.faults import FaultReport
from crane_trajectory_planner.execution.motion import Motion
from crane_trajectory_planner.execution.snapshot import Snapshot
from crane_trajectory_planner.execution.states import State

# Seconds of rest that outlast the pause between two operations of a lift that drives on.
_LASTING_REST = 1.0


class Hold:
    """Goes on watching the `motion` of a lift that has had its outcome."""

    def __init__(self, motion: Motion) -> None:
        self.motion = motion
        snapshot = motion.seen.snapshot
        self._moved_at = snapshot.now if snapshot.measured.moving else -math.inf
        self._patient_until = snapshot.steady + motion.settings.settle_timeout

    def faults(self, snapshot: Snapshot) -> list[FaultReport]:
        """Report the axes that move away from their command."""
        self.motion.observe(snapshot)
        if snapshot.measured.moving:
            self._moved_at = snapshot.now
        return self.motion.faults(State.HOLDING)

    @property
    def is_braking(self) -> bool:
        """Whether an axis is seen to move."""
        return bool(self.motion.seen.snapshot.measured.moving)

    @property
    def awaits_rest(self) -> bool:
        """Whether the crane has just moved, and `settle_timeout` real seconds have yet to pass."""
        snapshot = self.motion.seen.snapshot
        just_moved = snapshot.now <= self._moved_at + _LASTING_REST
        return just_moved and snapshot.steady < self._patient_until

    @property
    def has_expired(self) -> bool:
        """Whether the abandoned lift would have ended `settle_timeout` ago."""
        motion = self.motion
        return motion.seen.snapshot.now > motion.abandoned_end + motion.settings.settle_timeout
