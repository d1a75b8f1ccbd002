"""Turn a flight into a path, with the widest corridor that the site leaves on each leg."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from crane_trajectory_planner.geometry.berth import column_radius
from crane_trajectory_planner.model.path import MIN_CORRIDOR, LiftPath, Waypoint
from crane_trajectory_planner.model.values import HOIST, Array
from crane_trajectory_planner.routing.airspace import WIDEST, Airspace

# A load that is held at its heading strays by at most this share of its column's radius: 5 cm
# under a jib of 60 m.
_HELD_SHARE = 0.2
# A leg is cut where its room has changed by this factor. Each cut makes planning slower.
_CUT_FACTOR = 3.0
# The corridor takes this share of the room, so that the planner's own distances leave it whole.
_SHARE_OF_ROOM = 0.97
# In m or rad. Joints that differ by less are the same.
_SAME = 1e-9


def in_corridor(corners: Array, airspace: Airspace) -> LiftPath:
    """Give the path along these joints, from the pick point to the set point."""
    parts = (part for leg in _moves(corners) for part in _parts(leg, airspace))
    return LiftPath([Waypoint(tuple(corners[0])), *parts])


def with_rests(corners: Array) -> LiftPath:
    """Give the path along these joints, on which the crane rests at each corner."""
    ends = (Waypoint(tuple(end), stop=True) for _, end in _moves(corners))
    return LiftPath([Waypoint(tuple(corners[0])), *ends])


def _moves(corners: Array) -> Iterator[Array]:
    """Give the two ends of each leg that moves."""
    return (np.array(leg) for leg in pairwise(corners) if np.abs(leg[1] - leg[0]).max() > _SAME)


def _parts(leg: Array, airspace: Airspace) -> Iterator[Waypoint]:
    """Cut a leg wherever its room has changed much, and give the end of each part."""
    joints, _ = airspace.along(leg)
    held, widest = _HELD_SHARE * column_radius(airspace.rig.crane), WIDEST * airspace.cell
    rooms = np.maximum(_SHARE_OF_ROOM * airspace.room(joints, widest), held)
    rooms = np.minimum(rooms[:-1], rooms[1:])
    levels = np.floor(np.log(rooms.max() / rooms) / np.log(_CUT_FACTOR))
    levels[rooms <= held] = -1
    cuts = [0, *(np.flatnonzero(np.diff(levels)) + 1), len(rooms)]
    for first, last in pairwise(cuts):
        width = rooms[first:last].min() + airspace.lean(joints[first : last + 1, HOIST].max())
        width = max(min(width, airspace.options.corridor or width), MIN_CORRIDOR)
        yield Waypoint(tuple(joints[last]), corridor=float(width))
