"""From an operation's motions to their Pareto front of duration and effort, and a point on it.

An optimiser is the module of its name, with a function `search(problem, budget) -> durations`.
"""

from crane_trajectory_planner.fronts.finding import find_front, longest_duration
from crane_trajectory_planner.fronts.front import Front, choose
from crane_trajectory_planner.fronts.sharing import share_time

__all__ = ["Front", "choose", "find_front", "longest_duration", "share_time"]
