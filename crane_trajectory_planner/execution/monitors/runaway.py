"""Does an axis drive on, though it was told to stop?"""

from __future__ import annotations

from collections.abc import Iterator

from crane_trajectory_planner.execution.faults import Fault, FaultReport, named
from crane_trajectory_planner.execution.monitors.monitor import Debounce, Observation


class RunawayMonitor:
    """Reports the axes that move on under a command that stops them.

    While that command runs, those are the ones that are out of tolerance and stray further. From
    `max_lag` after its end, they are all that cannot brake within `tracking_tolerance` of it.
    """

    def __init__(self) -> None:
        self._debounce = Debounce()

    def check(self, seen: Observation) -> Iterator[FaultReport]:
        overdue = seen.snapshot.now > seen.command.end + seen.settings.max_lag
        found = tuple(
            axis
            for axis, joint in seen.tracking.items()
            if axis in seen.snapshot.measured.moving
            and (
                _cannot_brake(seen, axis) if overdue else joint.out_of_tolerance and joint.diverging
            )
        )
        if axes := self._debounce.confirmed(seen, found):
            message = f"{named(axes)} did not take its stop, or was moved before a reset"
            yield FaultReport(Fault.STOP_MISSED, message, axes)


def _cannot_brake(seen: Observation, axis: int) -> bool:
    """Say whether q + v |v| / (2 a_max), where the joint could rest, is out of tolerance."""
    joint, rig = seen.tracking[axis], seen.rig
    speed = joint.reading.velocity
    at_rest = joint.reading.position + speed * abs(speed) / (2 * rig.max_acceleration[axis])
    lever = rig.kinematics.levers(seen.command.position(joint.reading.time))[axis]
    overshoots = abs(at_rest - joint.commanded) * lever > seen.settings.tracking_tolerance
    return bool(joint.out_of_tolerance or overshoots)
