"""Has the clock jumped?"""

from __future__ import annotations

from collections.abc import Iterator

from crane_trajectory_planner.execution.faults import Fault, FaultReport
from crane_trajectory_planner.execution.monitors.monitor import Observation
from crane_trajectory_planner.model.values import AXES


class ClockMonitor:
    """After a jump, any controller may be anywhere in its command."""

    def check(self, seen: Observation) -> Iterator[FaultReport]:
        if jump := seen.snapshot.clock.jump:
            every_axis = tuple(range(len(AXES)))
            yield FaultReport(Fault.CLOCK_JUMP, f"the clock jumped by {jump:.3g} s", every_axis)
