"""How far the load may stray from a leg: the corridor, less obstacles and the wind's lean."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.hanging import Hanging
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.geometry.zones import mast_is_obstacle, spare_clearance
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.values import HOIST, Array

LEAST_ROOM = 1e-4
# A segment is cut where its room has changed by this factor.
_ROOM_STEP = 2.0
# Obstacles are looked for at stations at most this many metres apart.
_SPACING = 0.25


def least_room(segment: PathSegment, rig: Rig, options: Options) -> float:
    """Give the room where the segment has least; infinite if nothing bounds it."""
    return float(_rooms(segment, rig, options)[1].min())


def narrowed(segment: PathSegment, rig: Rig, options: Options) -> list[PathSegment]:
    """Cut a segment of a corridor into parts, each no wider than its room."""
    stations, rooms = _rooms(segment, rig, options)
    # Levels count down from the widest place, so that an open leg stays in one part.
    levels = np.ceil(
        np.log(rooms.max() / np.minimum(rooms[:-1], rooms[1:])) / math.log(_ROOM_STEP) - 0.2
    )
    cuts = [0, *(np.flatnonzero(np.diff(levels)) + 1), len(levels)]
    return [
        replace(
            segment,
            leg=segment.leg.part(stations[first], stations[last]),
            width=float(rooms[first : last + 1].min()),
        )
        for first, last in pairwise(cuts)
    ]


def greatest_lean(rig: Rig, options: Options, rope_length: Array | float) -> Array:
    """Give the lean in the wind in metres, on the longest rope within the tolerance."""
    return rig.wind_offset(options.wind, rope_length) * (1 + options.rope_tolerance)


def _rooms(segment: PathSegment, rig: Rig, options: Options) -> tuple[Array, Array]:
    site = options.site or OPEN_SITE
    spacing = min(segment.width or _SPACING, _SPACING)
    obstacles = site.zones or mast_is_obstacle(rig.crane, site)
    stations = segment.stations(spacing) if obstacles else np.array([0.0, 1.0])
    joints = segment.leg(stations)
    rooms = (segment.width or math.inf) - greatest_lean(rig, options, joints[:, HOIST])
    if obstacles:
        # Empty slings hang below the pendulum's end, and so swing out further than it does.
        length = joints[:, HOIST].min() + rig.pendulum.sling_length
        lever = 1 + rig.empty_slings / length
        enough = lever * _greatest_stray(segment, rig, options)
        hanging = Hanging.still(joints, rig, options.wind, options.rope_tolerance)
        spare = spare_clearance(rig.crane, site, hanging, enough)
        rooms = np.minimum(rooms, np.where(spare < enough * (1 - 1e-9), spare / lever, math.inf))
    return stations, np.maximum(rooms, LEAST_ROOM)


def _greatest_stray(segment: PathSegment, rig: Rig, options: Options) -> float:
    """Give the most that the corridor, or else the swing limits, let the load stray, in metres."""
    if segment.width:
        return segment.width
    rope, swing = max(segment.leg.start[HOIST], segment.leg.end[HOIST]), rig.crane.swing
    length = (rope + rig.pendulum.sling_length) * (1 + options.rope_tolerance)
    # A trolley that absorbs an initial swing strays about as far again.
    return float(math.hypot(swing.max_radial, swing.max_tangential) * length * 2)
