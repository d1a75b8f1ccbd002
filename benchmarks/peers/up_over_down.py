"""The lift that an operator would make: straight up, across at one height, and straight down.

It uses nothing of the route search. `plan_lift` says whether a height is clear.
"""

import math
from contextlib import suppress

import numpy as np

from benchmarks.route_cases import Lift
from crane_trajectory_planner import LiftPath, Plan, PlannerError, plan_lift
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.values import HOIST, SLEW, Array
from crane_trajectory_planner.planning.admission import admitted_segments

# In m: the steps in which heights are tried, their resolution, and the vertical legs' corridor.
_STEP, _RESOLUTION, _VERTICAL = 4.0, 0.25, 0.05
# In m. It flies so much higher than it must, in a corridor that is so wide.
_CORRIDORS = (0.5, 2.0)


def up_over_down(lift: Lift) -> Plan | None:
    """Give the quickest such lift, over both ways round and both corridors, if there is any."""
    _, _, crane, options = lift
    rig, site, size = Rig(crane, options.load), options.site or OPEN_SITE, options.load.size
    below_hook = np.array([0.0, 0.0, options.load.sling_length + (size[2] if size else 0.0) / 2])
    start, end = rig.kinematics.inverse(site.crane_pose.from_site(np.array(lift[:2])) + below_hook)
    short = math.remainder(end[SLEW] - start[SLEW], math.tau)
    longest = min(start[HOIST], end[HOIST]) - options.landing_height
    longest = min(longest, crane.jib_height - below_hook[2] - site.clearance)
    shortest, plans = rig.joint_range[0, HOIST], list[Plan]()
    for turn in (short, short - math.copysign(math.tau, short)):
        goal = np.array([start[SLEW] + turn, *end[1:]])
        if any(abs(turn) / rig.max_speed[SLEW] > each.duration for each in plans):
            break
        if (lowest := _lowest_clear(start, goal, (longest, shortest), lift)) is None:
            continue
        for width in _CORRIDORS:
            path = _path(start, goal, lowest, max(lowest - width, shortest), width)
            with suppress(PlannerError):
                plans.append(plan_lift(path, crane, options))
    return min(plans, key=lambda each: each.duration, default=None)


def _lowest_clear(
    start: Array, goal: Array, ropes: tuple[float, float], lift: Lift
) -> float | None:
    """Go up in steps until a height is clear, and then bisect the last step."""
    blocked, shortest = ropes
    for clear in [*np.arange(blocked, shortest, -_STEP).tolist(), shortest]:
        if _is_clear(start, goal, clear, lift):
            break
        blocked = clear
    else:
        return None
    while blocked - clear > _RESOLUTION:
        if _is_clear(start, goal, middle := (blocked + clear) / 2, lift):
            clear = middle
        else:
            blocked = middle
    return float(clear)


def _is_clear(start: Array, goal: Array, rope: float, lift: Lift) -> bool:
    """Check the flight alone, on which the load may turn throughout, and then the whole lift."""
    whole, rig = _path(start, goal, rope, rope, 1.0), Rig(lift.crane, lift.options.load)
    try:
        for path in (LiftPath(whole.waypoints[2:4]), whole):
            admitted_segments(path, rig, lift.options, None)
    except PlannerError:
        return False
    return True


def _path(start: Array, goal: Array, lowest: float, rope: float, width: float) -> LiftPath:
    """Keep to the vertical while the load is below the `lowest` clear rope, and fly on `rope`."""
    corners = [
        (start, start[HOIST], None),
        (start, lowest, _VERTICAL),
        (start, rope, width),
        (goal, rope, width),
        (goal, lowest, width),
        (goal, goal[HOIST], _VERTICAL),
    ]
    return LiftPath([((*at[:HOIST], hoist), False, corridor) for at, hoist, corridor in corners])
