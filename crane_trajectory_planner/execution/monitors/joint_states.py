"""Can the joint states be used?"""

from __future__ import annotations

from collections.abc import Iterator

from crane_trajectory_planner.execution.faults import Fault, FaultReport, named
from crane_trajectory_planner.execution.monitors.monitor import Observation

# After this process was held up, the readings that queued meanwhile get a few steps to come in.
_GRACE_STEPS = 4
# Real seconds. Under a fast clock, those steps alone would pass before any reading could arrive.
_GRACE_TIME = 0.1


class StalenessMonitor:
    """Reports joint states older than `sensor_timeout`, unless the lift started without any."""

    def __init__(self) -> None:
        self._stale_steps = 0
        self._fresh_at: float | None = None

    def check(self, seen: Observation) -> Iterator[FaultReport]:
        stale, steady = seen.snapshot.measured.missing, seen.snapshot.steady
        if not stale or seen.lift.blind or self._fresh_at is None:
            self._stale_steps, self._fresh_at = 0, steady
            return
        self._stale_steps += 1
        if self._stale_steps > _GRACE_STEPS and steady - self._fresh_at >= _GRACE_TIME:
            message = f"the joint states of {named(stale)} are stale"
            yield FaultReport(Fault.STALE_JOINT_STATES, message)


class PlausibilityMonitor:
    """Reports a joint that has given more than one impossible reading."""

    def check(self, seen: Observation) -> Iterator[FaultReport]:
        for axis, description in seen.snapshot.measured.erratic.items():
            yield FaultReport(Fault.ERRATIC_JOINT_STATES, description, (axis,))
