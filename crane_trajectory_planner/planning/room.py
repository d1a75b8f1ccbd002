"""How far the load may stray from a leg: the corridor, less obstacles and the wind's lean."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.values import HOIST, Array
from crane_trajectory_planner.physics.corridor import Stretch
from crane_trajectory_planner.physics.hanging import Hanging
from crane_trajectory_planner.physics.kinematics import Leg
from crane_trajectory_planner.physics.rig import Rig
from crane_trajectory_planner.physics.zones import mast_is_obstacle, spare_room

LEAST_ROOM = 1e-4
# A stretch is cut where its room has changed by this factor.
_ROOM_STEP = 2.0
# Obstacles are looked for at stations at most this many metres apart.
_SPACING = 0.25


def least_room(stretch: Stretch, rig: Rig, options: Options) -> float:
    """Give the room where the stretch has least; infinite if nothing bounds it."""
    return float(_rooms(stretch, rig, options)[1].min())


def narrowed(stretch: Stretch, rig: Rig, options: Options) -> list[Stretch]:
    """Cut a stretch of a corridor into parts, each no wider than its room."""
    stations, rooms = _rooms(stretch, rig, options)
    # Levels count down from the widest place, so that an open leg stays in one part.
    levels = np.ceil(
        np.log(rooms.max() / np.minimum(rooms[:-1], rooms[1:])) / math.log(_ROOM_STEP) - 0.2
    )
    cuts = [0, *(np.flatnonzero(np.diff(levels)) + 1), len(levels)]
    return [
        replace(
            stretch,
            leg=Leg(
                stretch.leg(stations[first]), stretch.leg(stations[last]), stretch.leg.cartesian
            ),
            width=float(rooms[first : last + 1].min()),
        )
        for first, last in pairwise(cuts)
    ]


def greatest_lean(rig: Rig, options: Options, rope_length: Array | float) -> Array:
    """Give the lean in the wind in metres, on the longest rope within the tolerance."""
    return rig.wind_offset(options.wind, rope_length) * (1 + options.rope_tolerance)


def _rooms(stretch: Stretch, rig: Rig, options: Options) -> tuple[Array, Array]:
    site = options.site or OPEN_SITE
    spacing = min(stretch.width or _SPACING, _SPACING)
    obstacles = site.zones or mast_is_obstacle(rig.crane, site)
    stations = stretch.stations(spacing) if obstacles else np.array([0.0, 1.0])
    joints = stretch.leg(stations)
    rooms = (stretch.width or math.inf) - greatest_lean(rig, options, joints[:, HOIST])
    if obstacles:
        # Empty slings hang below the pendulum's end, and so swing out further than it does.
        length = joints[:, HOIST].min() + rig.pendulum.sling_length
        lever = 1 + rig.empty_slings / length
        enough = lever * _greatest_stray(stretch, rig, options)
        hanging = Hanging.still(joints, rig, options.wind, options.rope_tolerance)
        spare = spare_room(rig.crane, site, hanging, enough)
        rooms = np.minimum(rooms, np.where(spare < enough * (1 - 1e-9), spare / lever, math.inf))
    return stations, np.maximum(rooms, LEAST_ROOM)


def _greatest_stray(stretch: Stretch, rig: Rig, options: Options) -> float:
    """Give the most that the corridor, or else the swing limits, let the load stray, in metres."""
    if stretch.width:
        return stretch.width
    rope, swing = max(stretch.leg.start[HOIST], stretch.leg.end[HOIST]), rig.crane.swing
    length = (rope + rig.pendulum.sling_length) * (1 + options.rope_tolerance)
    # A trolley that absorbs an initial swing strays about as far again.
    return float(math.hypot(swing.max_radial, swing.max_tangential) * length * 2)
