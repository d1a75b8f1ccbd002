"""Is the command being kept up to date?"""

from __future__ import annotations

from collections.abc import Iterator

from crane_trajectory_planner.execution.faults import Fault, FaultReport
from crane_trajectory_planner.execution.monitors.monitor import Observation
from crane_trajectory_planner.execution.monitors.tracking import schedule_fault


class HorizonMonitor:
    """Under `command_horizon`, reports a command that has run into the stop at its end."""

    def check(self, seen: Observation) -> Iterator[FaultReport]:
        if seen.lapsed:
            message = "the command was not renewed within its horizon"
            # Nothing is renewed while an axis is off schedule, so that is then the cause.
            yield schedule_fault(seen) or FaultReport(Fault.COMMAND_LAPSED, message)


class DampingMonitor:
    """Reports a damper that has given up correcting the command."""

    def check(self, seen: Observation) -> Iterator[FaultReport]:
        if seen.damping_fault:
            yield FaultReport(Fault.DAMPING_FAILED, f"damping faded out: {seen.damping_fault}")
