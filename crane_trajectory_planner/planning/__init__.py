"""From a path to a verified plan."""

from crane_trajectory_planner.planning.lift import plan_lift
from crane_trajectory_planner.planning.stop import plan_stop

__all__ = ["plan_lift", "plan_stop"]
