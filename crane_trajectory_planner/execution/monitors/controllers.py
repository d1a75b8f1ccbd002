"""Do the controllers take their commands?"""

from __future__ import annotations

from collections.abc import Iterator

from crane_trajectory_planner.execution.faults import Fault, FaultReport
from crane_trajectory_planner.execution.monitors.monitor import Observation


class ControllerMonitor:
    """Reports each controller that cannot be reached, or that refused or aborted a command."""

    def check(self, seen: Observation) -> Iterator[FaultReport]:
        yield from seen.snapshot.controllers.faults


class StartMonitor:
    """A lift starts on all controllers or on none, so each must accept it in time."""

    def check(self, seen: Observation) -> Iterator[FaultReport]:
        if seen.start_is_due and not seen.snapshot.controllers.accepted:
            message = "not every controller took the lift within start_delay"
            yield FaultReport(Fault.START_UNCONFIRMED, message)
