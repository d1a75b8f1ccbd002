"""Does the measured wind allow the lift?"""

from __future__ import annotations

from collections.abc import Iterator

from crane_trajectory_planner.errors import WindError
from crane_trajectory_planner.execution.faults import Fault, FaultReport
from crane_trajectory_planner.execution.monitors.monitor import Observation
from crane_trajectory_planner.model.plan import Plan

_PEAK = "the wind's peak in the last minute"


class WindMonitor:
    """Applies the limits that a lift had to keep to start, but allows any stated gust."""

    def check(self, seen: Observation) -> Iterator[FaultReport]:
        plan, peak = seen.lift.plan, seen.snapshot.measured.peak_wind
        if peak > plan.options.peak_wind and (report := wind_fault(plan, peak)):
            yield report


def wind_fault(plan: Plan, peak: float) -> FaultReport | None:
    """Report a `peak` wind in m/s that is over the crane's limit or the plan's highest wind."""
    limit, highest = plan.crane.max_wind_speed, plan.verification.highest_wind
    if limit is not None and peak > limit:
        error = WindError(_PEAK, peak, limit, "m/s")
    elif highest and peak > highest.mean:
        hint = f"a stronger wind fails this plan's {highest.limited_by}, so plan with more wind"
        error = WindError(_PEAK, peak, highest.mean, "m/s", hint=hint)
    else:
        return None
    return FaultReport(Fault.EXCESS_WIND, str(error))
