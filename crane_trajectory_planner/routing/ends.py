"""The joints at the two ends of a route."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import PathError
from crane_trajectory_planner.geometry.load_shape import LoadShape
from crane_trajectory_planner.kinematics import height
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.values import HOIST, SLEW, Array, require_finite

Point = Sequence[float] | Array
# In rad. Angles that differ by less are the same.
_ROUNDING = 1e-9


def joints_at(name: str, underside: Point, rig: Rig, options: Options) -> Array:
    """Give the joints that put the middle of the load's underside at a point of the site's frame.

    The slew is the nearest to 0 that its range allows.
    """
    if not hasattr(underside, "__len__") or len(underside) != 3:
        raise PathError(f"the {name} needs three numbers: x, y, z")
    pairs = zip("xyz", underside, strict=True)
    point = [require_finite(f"the {name}'s {axis}", value, PathError) for axis, value in pairs]
    hook, shape = (options.site or OPEN_SITE).crane_pose.from_site(point), LoadShape.of(options)
    hook[2] += shape.half_height + shape.sling_length
    joints = rig.kinematics.inverse(hook)
    nearest_to_zero = joints.copy()
    nearest_to_zero[SLEW] = np.clip(0.0, *rig.joint_range[:, SLEW])
    return next(iter(ways_round(nearest_to_zero, joints, rig)), joints)


def starting_turns(pick: Array, place: Array, rig: Rig) -> list[Array]:
    """Give the pick point in as few turns as open every way round that the slew's range has.

    With a range of over a turn, the crane can stand above the pick point in more than one.
    """
    turns, opened = [], set[int]()
    others = (pick + np.eye(3)[SLEW] * each for each in (0.0, -math.tau, math.tau))
    lowest, highest = rig.joint_range[:, SLEW]
    in_range = [each for each in others if lowest <= each[SLEW] <= highest]
    for start in sorted(in_range, key=lambda each: -len(ways_round(each, place, rig))):
        directions = {
            int(np.sign(goal[SLEW] - start[SLEW])) for goal in ways_round(start, place, rig)
        }
        if directions - opened:
            turns.append(start)
            opened |= directions
    return turns or [pick]


def within_reach(measured: Array, rig: Rig, options: Options) -> Array:
    """Give the nearest joints that are in range, and that hold the load above the ground.

    A crane at a limit may measure itself just beyond it. Planning refuses more than the
    `start_tolerance`.
    """
    joints, shape = np.clip(measured, *rig.joint_range), LoadShape.of(options)
    underside = rig.kinematics.hook(joints, shape.sling_length + shape.half_height)
    sunk = max(rig.crane.ground_height - float(height(underside)), 0.0)
    joints[HOIST] -= sunk / (1 + rig.kinematics.rope_strain)
    return np.asarray(joints)


def ways_round(start: Array, goal: Array, rig: Rig) -> list[Array]:
    """Give the `goal` in each turn that is in the slew's range and less than a turn from `start`.

    The short way comes first.
    """
    short = rig.kinematics.in_turn_of(goal, start)
    long = short.copy()
    long[SLEW] -= math.copysign(math.tau, short[SLEW] - start[SLEW])
    lowest, highest = rig.joint_range[:, SLEW]
    return [
        each for each in (short, long) if lowest - _ROUNDING <= each[SLEW] <= highest + _ROUNDING
    ]
