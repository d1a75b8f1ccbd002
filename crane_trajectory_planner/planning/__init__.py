"""From a path to a verified plan."""

from crane_trajectory_planner.planning.lift import plan_lift

__all__ = ["plan_lift"]
