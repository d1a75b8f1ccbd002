"""How far the load may stray from a leg: the corridor, narrowed by zones and by the wind's lean."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.values import HOIST, Array
from crane_trajectory_planner.physics.corridor import Stretch
from crane_trajectory_planner.physics.kinematics import Leg, hook_position
from crane_trajectory_planner.physics.rig import Rig
from crane_trajectory_planner.physics.zones import clearances

LEAST_ROOM = 1e-4
# A stretch is cut where its room has changed by this factor.
_ROOM_STEP = 2.0


def hanging_chain(joints: Array, rig: Rig) -> list[Array]:
    """Give the places of the trolley, and of a load that hangs straight below it."""
    load = hook_position(joints, rig.crane.jib_height - rig.pendulum.sling_length)
    trolley = load.copy()
    trolley[:, 2] = rig.crane.jib_height
    return [trolley, load]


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


def _rooms(stretch: Stretch, rig: Rig, options: Options) -> tuple[Array, Array]:
    site = options.site
    zoned = site is not None and bool(site.zones)
    stations = stretch.stations(min(stretch.width or 0.25, 0.25)) if zoned else np.array([0.0, 1.0])
    joints = stretch.leg(stations)
    rooms = np.full(len(stations), stretch.width or math.inf)
    if site and zoned:
        gaps = clearances(site, hanging_chain(joints, rig)).min(axis=0)
        rooms = np.minimum(rooms, gaps - site.clearance)
    return stations, np.maximum(rooms - rig.wind_offset(options.wind, joints[:, HOIST]), LEAST_ROOM)
