"""How far the load may stray from a leg, before it leaves its corridor or comes too near anything.

    clearance = min(corridor's width - lean,  gap to obstacles and mast - the gap to be kept)

The gap is that of a load which hangs still, and leans with the wind. All are in metres.
"""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.hanging import Hanging, greatest_lean
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.geometry.surroundings import Surroundings
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.values import Array

# In m. A load that touches a zone is still given this much, so that its limits stay positive.
_LEAST_CLEARANCE = 1e-4
# A segment is cut wherever its clearance has fallen by another such factor.
_CUT_FACTOR = 2.0
# The first cut comes at `_CUT_FACTOR` to this power, so rounding cuts no leg of even clearance.
_FIRST_CUT = 0.2
# Obstacles are looked for at stations at most this many metres apart.
_SPACING = 0.25


class Clearances(NamedTuple):
    """`stations` along a segment, as its progress from 0 to 1, and the clearance in m at each.

    A clearance is infinite if nothing bounds it.
    """

    stations: Array
    values: Array


def narrowed(segment: PathSegment, along: Clearances) -> list[PathSegment]:
    """Cut a segment of a corridor into parts, each no wider than its least clearance."""
    stations, clearances = along
    # Levels count down from the widest place, so that an open leg stays in one part.
    narrowing = clearances.max() / np.minimum(clearances[:-1], clearances[1:])
    levels = np.ceil(np.log(narrowing) / math.log(_CUT_FACTOR) - _FIRST_CUT)
    cuts = [0, *(np.flatnonzero(np.diff(levels)) + 1), len(levels)]
    return [
        replace(
            segment,
            leg=segment.leg.part(stations[first], stations[last]),
            width=float(clearances[first : last + 1].min()),
        )
        for first, last in pairwise(cuts)
    ]


def clearances_of(segment: PathSegment, surroundings: Surroundings, options: Options) -> Clearances:
    """Find the clearance all along a segment."""
    rig, has_obstacles = surroundings.rig, surroundings.has_obstacles and not segment.is_clear
    spacing = min(segment.width or _SPACING, _SPACING)
    stations = segment.stations(spacing) if has_obstacles else np.array([0.0, 1.0])
    joints = segment.leg(stations)
    clearances = (segment.width or math.inf) - greatest_lean(rig, options, rope_length(joints))
    if has_obstacles:
        # Empty slings hang below the pendulum's end, and so swing out further than it does.
        length = rig.pendulum.whole_length(rope_length(joints).min())
        lever = 1 + rig.empty_slings / length
        out_of_reach = lever * _greatest_deviation(segment, rig, options)
        hanging = Hanging.still(joints, rig, options.wind, options.rope_tolerance)
        spare = surroundings.spare(hanging, out_of_reach, least_only=not segment.width)
        within_reach = spare < out_of_reach * (1 - 1e-9)
        clearances = np.minimum(clearances, np.where(within_reach, spare / lever, math.inf))
    return Clearances(stations, np.maximum(clearances, _LEAST_CLEARANCE))


def _greatest_deviation(segment: PathSegment, rig: Rig, options: Options) -> float:
    """Give the most that the corridor, or else the swing limits, let the load stray, in m."""
    if segment.width:
        return segment.width - float(greatest_lean(rig, options, segment.leg.shortest_rope))
    swing = rig.crane.swing
    length = rig.pendulum.whole_length(segment.leg.longest_rope) * (1 + options.rope_tolerance)
    # A pivot that absorbs an initial swing strays about as far again.
    return float(2 * math.hypot(swing.max_radial, swing.max_tangential) * length)
