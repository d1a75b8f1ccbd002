"""What would make a refused lift possible, in numbers."""

from __future__ import annotations

import math
from dataclasses import replace

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import OverloadError, PlannerError, UnsafeError
from crane_trajectory_planner.geometry.hanging import greatest_lean
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.values import HOIST
from crane_trajectory_planner.planning.schedule.moves import Move
from crane_trajectory_planner.routing.ends import joints_at
from crane_trajectory_planner.verification.highest_wind import gust_in

# A radius in m and a wind in m/s are both rounded down to a tenth.
_TENTHS = 10


def remedy_for(move: Move, error: Exception) -> str:
    """Give the largest radius for this weight, or the highest wind for this load, or ""."""
    if not isinstance(error, UnsafeError):
        return ""
    remedies = [_within_the_chart(move)] if isinstance(error, OverloadError) else []
    if calmer := _highest_wind(move):
        remedies.append(
            f"it can be lifted in a mean wind of up to {calmer.wind:g} m/s, with gusts of "
            f"{calmer.peak_wind:.3g} m/s"
            if calmer.wind
            else "it can be lifted only in still air"
        )
    return "; or ".join(remedies)


def _within_the_chart(move: Move) -> str:
    rig, options = Rig(move.crane, move.options.load), move.options
    rope = max(joints_at("point", end, rig, options)[HOIST] for end in (move.pick, move.place))
    radius = rig.max_load_radius - float(greatest_lean(rig, options, rope))
    if radius <= rig.least_radius:
        return "the load chart allows this weight at no radius"
    largest = math.floor(radius * _TENTHS) / _TENTHS
    return f"the largest radius for this weight is {largest:g} m"


def _highest_wind(move: Move) -> Options | None:
    """Give the options with the highest wind, below their own, in which a plan was verified.

    Each wind is planned anew, since the route and its corridor depend on the load's lean.
    """

    def in_wind(tenths: int) -> Options:
        wind, options = tenths / _TENTHS, move.options
        return replace(options, wind=wind, gust=options.gust and gust_in(wind, options))

    def passes(tenths: int) -> bool:
        try:
            replace(move, options=in_wind(tenths)).planned()
        except PlannerError:
            return False
        return True

    if not (move.options.wind and passes(0)):
        return None
    calm, windy = 0, math.ceil(move.options.wind * _TENTHS)
    while windy - calm > 1:
        middle = (calm + windy) // 2
        calm, windy = (middle, windy) if passes(middle) else (calm, middle)
    return in_wind(calm)
