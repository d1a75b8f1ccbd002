"""How far a correction may move the trolley from its planned place."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import KDTree

from crane_trajectory_planner.dynamics.replay import Replay
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.hanging import Hanging
from crane_trajectory_planner.geometry.segments import segments_from
from crane_trajectory_planner.geometry.structure import free_slew
from crane_trajectory_planner.geometry.zones import spare_clearance
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.values import HOIST, SLEW, TROLLEY, Array

#: The trolley keeps within this share of the pendulum's length, and within this many metres.
MAX_CORRECTION_SHARE, MAX_CORRECTION = 0.04, 1.0
_STATIONS_PER_ROOM = 20


def correction_room(plan: Plan, rig: Rig, run: Replay) -> tuple[Array, Array]:
    """Give the least and the greatest correction of (slew, trolley), at each step of `run`.

    The correction may use what the planned swing and the wind's lean leave of a corridor, of the
    gap to a zone or the mast, and of the load chart's radius. It turns the jib into no zone.
    """
    chain = run.chain()
    rope = run.position[:, HOIST]
    lean = rig.wind_offset(plan.options.wind, rope)
    room = np.minimum(MAX_CORRECTION_SHARE * (rope + rig.pendulum.sling_length), MAX_CORRECTION)
    room = np.minimum(room, _left_of_corridor(plan, rig, chain[-1]) - lean)
    site, hanging = plan.options.site or OPEN_SITE, Hanging.swinging(run, rig, plan.options.wind)
    room = np.minimum(room, spare_clearance(rig.crane, site, hanging, MAX_CORRECTION))
    # Both axes may be at their bounds at once.
    each = np.maximum(room, 0.0) / math.sqrt(2)
    radius = run.position[:, TROLLEY]
    outermost = np.maximum(np.linalg.norm(chain[-1][:, :2], axis=1) + lean, radius)
    outwards = np.clip(rig.max_load_radius - outermost, 0.0, each)
    turn = each / (radius + each + 1e-9)
    slew = run.position[:, SLEW]
    free = free_slew(rig.kinematics, site, run.position)
    back, forth = np.clip([slew - free[0], free[1] - slew], 0.0, turn)
    return -np.column_stack([back, each]), np.column_stack([forth, outwards])


def _left_of_corridor(plan: Plan, rig: Rig, load: Array) -> Array:
    """Measure to the nearest of many places on the path, which errs on the safe side."""
    segments = segments_from(plan.trajectory.position[0], plan.path, rig, plan.options.corridor)
    narrowest = min(segment.width or math.inf for segment in segments)
    if narrowest == math.inf:
        return np.full(len(load), math.inf)
    spacing = min(narrowest, MAX_CORRECTION) / _STATIONS_PER_ROOM
    places = [segment.point(segment.stations(spacing)) for segment in segments]
    widths = np.repeat([each.width or math.inf for each in segments], list(map(len, places)))
    distance, nearest = KDTree(np.concatenate(places)).query(load)
    return np.asarray(widths[nearest] - distance)
