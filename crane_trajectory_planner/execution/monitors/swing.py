"""Does the measured swing keep the crane's limits?"""

from __future__ import annotations

import math
from collections.abc import Iterator

from crane_trajectory_planner.errors import format_quantity
from crane_trajectory_planner.execution.faults import Fault, FaultReport
from crane_trajectory_planner.execution.monitors.monitor import Observation
from crane_trajectory_planner.execution.monitors.tracking import schedule_fault
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.plan import RADIAL_SWING, TANGENTIAL_SWING


class SwingMonitor:
    """Reports an angle that is over its limit by more than `swing_margin` and the wind's lean."""

    def check(self, seen: Observation) -> Iterator[FaultReport]:
        measured, rig = seen.snapshot.measured, seen.rig
        if measured.swing is None:
            return
        time, swing = measured.swing
        rope, limits = float(rope_length(seen.command.position(time))), rig.crane.swing
        length = rig.pendulum.whole_length(rope)
        wind = max(seen.lift.plan.options.wind, measured.wind) if rig.load.mass else 0.0
        allowance = seen.settings.swing_margin + math.sin(rig.lean_angle(wind, rope))
        max_deflection = math.asin(min((limits.max_deflection or math.inf) / length, 1.0))
        for name, angle, limit in (
            (RADIAL_SWING, abs(swing.radial), limits.max_radial),
            (TANGENTIAL_SWING, abs(swing.tangential), limits.max_tangential),
            ("load's deflection", math.hypot(swing.radial, swing.tangential), max_deflection),
        ):
            if angle > limit + allowance:
                value, bound = format_quantity(angle, "rad"), format_quantity(limit, "rad")
                message = f"the {name} is {value}, and its limit is {bound}"
                # An axis that slips or stalls swings the load, so that is then the cause.
                if not seen.command.is_stop and (slip := schedule_fault(seen)):
                    yield slip
                yield FaultReport(Fault.EXCESS_SWING, message)
