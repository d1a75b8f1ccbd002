"""The slow start and end of a lift whose load has a size.

The landing height above each berth is an operation of its own, with the hoist held to the landing
speed. So the load leaves and lands exactly vertically, and halts once while it is still low.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from crane_trajectory_planner.geometry.berth import FORMER, PICK, SET, Berth
from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.geometry.surroundings import Surroundings
from crane_trajectory_planner.kinematics import height
from crane_trajectory_planner.model.values import Array

#: A segment, and whether the crane must rest at its end.
Stage = tuple[PathSegment, bool]
# In m. A waypoint this near to the landing height ends the creep itself.
_SAME_HEIGHT = 1e-5


def with_creep(stages: Sequence[Stage], surroundings: Surroundings) -> list[Stage]:
    """Add a rest where the creep from the pick point ends, and where the last one begins."""
    stages = list(stages)
    for berth in (each for each in surroundings.berths if each.creep_height):
        order = range(len(stages))[:: -1 if berth.name == SET else 1]
        for index in order:
            if parts := _cut(stages[index], berth, surroundings):
                stages[index : index + 1] = parts
                break
    return stages


def creeps(leg: Leg, surroundings: Surroundings) -> bool:
    """Say whether a leg rises within the pick point's creep, or descends within the set point's.

    At a former set point both count. Its middle decides, since a measured start may put an end a
    little outside.
    """
    ends = _centres(leg, surroundings)
    rises = height(ends[1] - ends[0]) > 0
    return any(
        berth.holds(ends).all()
        and berth.is_low(ends.mean(axis=0))
        and (berth.name == FORMER or rises == (berth.name == PICK))
        for berth in surroundings.berths
    )


def _cut(stage: Stage, berth: Berth, surroundings: Surroundings) -> list[Stage]:
    """Give a stage with a rest at the creep height, or nothing if it does not reach that."""
    segment, rests = stage
    centres = _centres(segment.leg, surroundings)
    if berth.offsets(centres).max() > berth.radius:
        return []
    first, last = berth.rises(centres) - berth.creep_height
    if abs(last) <= _SAME_HEIGHT:
        return [(segment, True)]
    if abs(first) <= _SAME_HEIGHT or first * last > 0:
        return []
    share = first / (first - last)
    before, after = segment.leg.part(0.0, share), segment.leg.part(share, 1.0)
    return [(replace(segment, leg=before), True), (replace(segment, leg=after), rests)]


def _centres(leg: Leg, surroundings: Surroundings) -> Array:
    return np.asarray(leg.kinematics.hook(leg.ends, surroundings.rig.load.sling_length))
