"""Turn a flight into a path, with the widest corridor that the site leaves on each leg."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.dynamics.swing import free_deflection
from crane_trajectory_planner.geometry.berth import column_radius
from crane_trajectory_planner.kinematics import height, horizontal_length
from crane_trajectory_planner.model.path import MIN_CORRIDOR, LiftPath, Waypoint
from crane_trajectory_planner.model.state import CraneState, in_line
from crane_trajectory_planner.model.values import HOIST, Array
from crane_trajectory_planner.routing.airspace import WIDEST, Airspace

#: Gives the margin in m at each row of joints, up to so many metres.
Measure = Callable[[Array, float], Array]
# A load that is held at its heading strays by at most this share of its column's radius: 5 cm
# under a jib of 60 m. A crane that cannot place it so exactly gets the second share.
_HELD_SHARE, _INEXACT_SHARE = 0.2, 0.9
# The first leg's corridor holds this many times a swing that is there from the start.
_SWING_FACTOR = 2.0
# A leg is cut where its margin has changed by this factor. Each cut makes planning slower.
_CUT_FACTOR = 2.0
#: The corridor takes this share of the margin, so that the planner's own distances leave it whole.
SHARE_OF_MARGIN = 0.99
# In m or rad. Joints that differ by less are the same.
_SAME = 1e-9


def in_corridor(corners: Array, airspace: Airspace, measure: Measure) -> LiftPath:
    """Give the path along these joints, from the pick point to the set point."""
    ends = [part for leg in _moves(corners) for part in _parts(leg, airspace, measure)]
    if swing := airspace.options.initial_swing:
        start = CraneState(corners[0], swing=in_line(swing))
        width = _SWING_FACTOR * float(free_deflection(airspace.rig.pendulum, start))
        ends[0] = ends[0]._replace(corridor=(ends[0].corridor or 0.0) + width)
    return LiftPath([Waypoint(tuple(corners[0])), *ends])


def with_rests(corners: Array) -> LiftPath:
    """Give the path along these joints, on which the crane rests at each corner."""
    ends = (Waypoint(tuple(end), stop=True) for _, end in _moves(corners))
    return LiftPath([Waypoint(tuple(corners[0])), *ends])


def _moves(corners: Array) -> Iterator[Array]:
    """Give the two ends of each leg that moves."""
    return (np.array(leg) for leg in pairwise(corners) if np.abs(leg[1] - leg[0]).max() > _SAME)


def _parts(leg: Array, airspace: Airspace, measure: Measure) -> Iterator[Waypoint]:
    """Cut a leg wherever its margin has changed much, and give the end of each part."""
    joints, _ = airspace.along(leg)
    held, margins = _held_width(airspace), measure(joints, WIDEST * airspace.cell)
    # A one-way hoist rises once and descends once, so a wide corridor cannot take the load lower.
    above_ground = height(airspace.undersides(joints)) - airspace.lowest_flight
    is_one_way = airspace.options.is_one_way_on(airspace.rig.crane)
    margins = np.where(
        is_one_way & (above_ground >= -_SAME), margins, np.minimum(margins, above_ground)
    )
    margins = np.maximum(SHARE_OF_MARGIN * np.minimum(margins[:-1], margins[1:]), held)
    margins[_creeps(joints, airspace)] = held
    levels = np.floor(np.log(margins.max() / margins) / np.log(_CUT_FACTOR))
    levels[margins <= held] = -1
    cuts = [0, *(np.flatnonzero(np.diff(levels)) + 1), len(margins)]
    for first, last in pairwise(cuts):
        width = margins[first:last].min() + airspace.lean(joints[first : last + 1, HOIST].max())
        width = max(min(width, airspace.options.corridor or width), MIN_CORRIDOR)
        yield Waypoint(tuple(joints[last]), corridor=float(width))


def _held_width(airspace: Airspace) -> float:
    """Give the corridor in m of a load that is not free to turn."""
    rig = airspace.rig
    is_inexact = (
        airspace.options.rope_tolerance
        or rig.pendulum.frequency_tolerance
        or any(axis.min_speed for axis in rig.crane.axes)
    )
    return (_INEXACT_SHARE if is_inexact else _HELD_SHARE) * column_radius(rig.crane)


def _creeps(joints: Array, airspace: Airspace) -> NDArray[np.bool_]:
    """Say of each step between these joints whether it is partly within a landing height."""
    berths = airspace.ends[1:] if airspace.is_airborne else airspace.ends
    away = airspace.undersides(joints)[:, None] - airspace.undersides(berths)
    is_low = (height(away) > -_SAME) & (height(away) < airspace.options.landing_height - _SAME)
    creeps = (is_low & (horizontal_length(away) <= _SAME)).any(axis=1)
    return np.asarray(creeps[:-1] | creeps[1:])
