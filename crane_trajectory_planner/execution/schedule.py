"""A plan that is ready to be sent."""

from __future__ import annotations

from dataclasses import dataclass

from crane_trajectory_planner.execution.commands.stops import StopReserve
from crane_trajectory_planner.model.plan import Plan


@dataclass(frozen=True)
class ScheduledPlan:
    """A verified plan with its start time.

    Attributes:
        start: When the plan's time is 0, in the executor's time.
        stops: Its verified stops, the first of which are planned already.
        covered: The metres of the requested path that lie before the plan's start.
        blind: Whether it starts without joint states, as `require_joint_states` may allow.
    """

    plan: Plan
    start: float
    stops: StopReserve
    covered: float
    blind: bool
