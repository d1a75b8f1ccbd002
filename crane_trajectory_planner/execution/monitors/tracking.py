"""Does each joint follow its command?"""

from __future__ import annotations

from collections.abc import Iterator

from crane_trajectory_planner.execution.faults import Fault, FaultReport, named
from crane_trajectory_planner.execution.joints import described
from crane_trajectory_planner.execution.monitors.monitor import Debounce, Observation
from crane_trajectory_planner.model.values import AXES


class TrackingMonitor:
    """Reports a joint that is over `tracking_tolerance` from its command, beyond `max_lag`."""

    def __init__(self) -> None:
        self._debounce = Debounce()

    def check(self, seen: Observation) -> Iterator[FaultReport]:
        found = [axis for axis, joint in seen.tracking.items() if joint.out_of_tolerance]
        for axis in self._debounce.confirmed(seen, found):
            joint = seen.tracking[axis]
            is_at = described(axis, joint.reading.position)
            wanted = described(axis, joint.commanded)
            message = f"{AXES[axis]} is at {is_at}, and should be at {wanted}"
            yield FaultReport(Fault.TRACKING_ERROR, _with(message, joint.likely_cause), (axis,))


def schedule_fault(seen: Observation) -> FaultReport | None:
    """Report the axes that are off schedule. That is a fault only once a stop is needed."""
    if not (axes := seen.off_schedule):
        return None
    message = _with(f"{named(axes)} has left its schedule", seen.tracking[axes[0]].likely_cause)
    return FaultReport(Fault.OFF_SCHEDULE, message, axes)


def _with(message: str, cause: str) -> str:
    return f"{message}: {cause}" if cause else message
