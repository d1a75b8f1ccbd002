"""Have the joints arrived at the lift's end?"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from crane_trajectory_planner.execution.faults import Fault, FaultReport, named
from crane_trajectory_planner.execution.joints import described, hook_errors, in_turn_of
from crane_trajectory_planner.execution.monitors.monitor import Observation
from crane_trajectory_planner.model.values import AXES


class ArrivalMonitor:
    """Reports joints that have not arrived `settle_timeout` after the command's end."""

    def check(self, seen: Observation) -> Iterator[FaultReport]:
        overdue = seen.snapshot.now >= seen.command.end + seen.settings.settle_timeout
        if overdue and (report := shortfall(seen)):
            yield report


def shortfall(seen: Observation) -> FaultReport | None:
    """Say why the joints have not arrived, if they have not. A blind lift always arrives."""
    if seen.lift.blind:
        return None
    measured, kinematics = seen.snapshot.measured, seen.rig.kinematics
    times = [reading.time for reading in measured.joints.values()]
    if measured.state is None or min(times) < seen.command.end:
        message = "no joint states show that the crane has arrived"
        return FaultReport(Fault.STALE_JOINT_STATES, message)
    target = seen.command.trajectory.position[-1]
    # Anywhere from the target to where the dead bands are predicted to leave the joints will do.
    lost = seen.command.lost(min(times))
    short = target - in_turn_of(kinematics, measured.state.position, target)
    target = target - np.clip(short, np.minimum(lost, 0.0), np.maximum(lost, 0.0))
    errors = hook_errors(kinematics, measured.state.position, target)
    if errors.max() > seen.settings.goal_tolerance:
        axis = int(errors.argmax())
        is_at = described(axis, in_turn_of(kinematics, measured.state.position, target)[axis])
        message = (
            f"{AXES[axis]} ended at {is_at}, and its target is {described(axis, target[axis])}"
        )
        return FaultReport(Fault.TARGET_MISSED, message, (axis,))
    if measured.moving:
        return FaultReport(Fault.TARGET_MISSED, f"{named(measured.moving)} did not come to rest")
    return None
