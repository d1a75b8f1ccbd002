"""Does the rest of the motion keep clear of the live zones?"""

from __future__ import annotations

from collections.abc import Iterator

from crane_trajectory_planner.execution.faults import Fault, FaultReport
from crane_trajectory_planner.execution.monitors.monitor import Observation


class ZoneMonitor:
    """Reports a zone in the lift's way, and whether there is still time to plan a way round it."""

    def check(self, seen: Observation) -> Iterator[FaultReport]:
        if conflict := seen.conflict:
            has_time = seen.time < conflict.clear_until
            yield FaultReport(
                Fault.ZONE_AHEAD if has_time else Fault.ZONE_IN_THE_WAY, conflict.message
            )


class StopZoneMonitor:
    """Reports a zone that even the verified stop comes too near to."""

    def check(self, seen: Observation) -> Iterator[FaultReport]:
        if conflict := seen.conflict:
            message = f"even the verified stop cannot keep clear, since {conflict.message}"
            yield FaultReport(Fault.ZONE_TOO_NEAR, message)
