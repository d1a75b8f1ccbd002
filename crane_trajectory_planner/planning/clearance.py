"""How far the load may stray from a leg, before it leaves its corridor or comes too near a zone.

    clearance = min(corridor's width - lean,  gap to the zones and the mast - the site's clearance)

The gap is that of a load which hangs still, and leans with the wind. All are in metres.
"""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.hanging import Hanging
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.geometry.zones import mast_is_obstacle, spare_clearance
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.values import Array

# In m. A load that touches a zone is still given this much, so that its limits stay positive.
_LEAST_CLEARANCE = 1e-4
# A segment is cut wherever its clearance has fallen by another such factor.
_CUT_FACTOR = 2.0
# The first cut comes at `_CUT_FACTOR` to this power, so rounding cuts no leg of even clearance.
_FIRST_CUT = 0.2
# Obstacles are looked for at stations at most this many metres apart.
_SPACING = 0.25


def least_clearance(segment: PathSegment, rig: Rig, options: Options) -> float:
    """Give the clearance in m where the segment has least; infinite if nothing bounds it."""
    return float(_clearances(segment, rig, options)[1].min())


def narrowed(segment: PathSegment, rig: Rig, options: Options) -> list[PathSegment]:
    """Cut a segment of a corridor into parts, each no wider than its least clearance."""
    stations, clearances = _clearances(segment, rig, options)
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


def greatest_lean(rig: Rig, options: Options, rope: Array | float) -> Array:
    """Give the lean in the wind in m, on the longest rope within the tolerance of `rope` metres."""
    return rig.wind_offset(options.wind, rope) * (1 + options.rope_tolerance)


def _clearances(segment: PathSegment, rig: Rig, options: Options) -> tuple[Array, Array]:
    """Give stations along the segment, as its progress from 0 to 1, and the clearance at each."""
    site = options.site or OPEN_SITE
    spacing = min(segment.width or _SPACING, _SPACING)
    has_obstacles = site.zones or mast_is_obstacle(rig.crane, site)
    stations = segment.stations(spacing) if has_obstacles else np.array([0.0, 1.0])
    joints = segment.leg(stations)
    clearances = (segment.width or math.inf) - greatest_lean(rig, options, rope_length(joints))
    if has_obstacles:
        # Empty slings hang below the pendulum's end, and so swing out further than it does.
        length = rope_length(joints).min() + rig.pendulum.sling_length
        lever = 1 + rig.empty_slings / length
        out_of_reach = lever * _greatest_deviation(segment, rig, options)
        hanging = Hanging.still(joints, rig, options.wind, options.rope_tolerance)
        spare = spare_clearance(rig.crane, site, hanging, out_of_reach)
        within_reach = spare < out_of_reach * (1 - 1e-9)
        clearances = np.minimum(clearances, np.where(within_reach, spare / lever, math.inf))
    return stations, np.maximum(clearances, _LEAST_CLEARANCE)


def _greatest_deviation(segment: PathSegment, rig: Rig, options: Options) -> float:
    """Give the most that the corridor, or else the swing limits, let the load stray, in m."""
    if segment.width:
        return segment.width
    swing = rig.crane.swing
    length = (segment.leg.longest_rope + rig.pendulum.sling_length) * (1 + options.rope_tolerance)
    # A pivot that absorbs an initial swing strays about as far again.
    return float(2 * math.hypot(swing.max_radial, swing.max_tangential) * length)
