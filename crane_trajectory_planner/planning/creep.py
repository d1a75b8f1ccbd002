"""The slow start and end of a lift whose load has a size.

The landing height above each berth is an operation of its own, with the hoist held to the landing
speed. So the load leaves and lands exactly vertically, and halts once while it is still low.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from crane_trajectory_planner.geometry.berth import Berth
from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.geometry.surroundings import Surroundings
from crane_trajectory_planner.model.values import Array

#: A segment, and whether the crane must rest at its end.
Stage = tuple[PathSegment, bool]
# In m. A waypoint this near to the landing height ends the creep itself.
_SAME_HEIGHT = 1e-5


def with_creep(stages: Sequence[Stage], surroundings: Surroundings) -> list[Stage]:
    """Add a rest wherever a leg in a berth's column passes the landing height."""
    for berth in surroundings.berths:
        if berth.creep_height:
            stages = [part for each in stages for part in _cut(each, berth, surroundings)]
    return list(stages)


def creeps(leg: Leg, surroundings: Surroundings) -> bool:
    """Say whether a leg lies wholly within the landing height of a berth."""
    ends = _centres(leg, surroundings)
    return any(
        berth.holds(ends).all() and berth.creeps_at(ends).any() for berth in surroundings.berths
    )


def _cut(stage: Stage, berth: Berth, surroundings: Surroundings) -> Iterator[Stage]:
    segment, rests = stage
    ends = _centres(segment.leg, surroundings)
    (first, last), held = berth.rises(ends) - berth.creep_height, berth.holds(ends)
    if held[1] and abs(last) <= _SAME_HEIGHT:
        yield segment, True
    elif held.all() and first * last < 0 and abs(first) > _SAME_HEIGHT:
        share = first / (first - last)
        yield replace(segment, leg=segment.leg.part(0.0, share)), True
        yield replace(segment, leg=segment.leg.part(share, 1.0)), rests
    else:
        yield stage


def _centres(leg: Leg, surroundings: Surroundings) -> Array:
    return np.asarray(leg.kinematics.hook(leg.ends, surroundings.rig.load.sling_length))
