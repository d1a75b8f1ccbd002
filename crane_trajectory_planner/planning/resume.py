"""The rest of a path, from where the crane stands on it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import StartError
from crane_trajectory_planner.geometry.berth import PICK
from crane_trajectory_planner.geometry.segments import THINNING_TOLERANCE
from crane_trajectory_planner.geometry.surroundings import Surroundings
from crane_trajectory_planner.kinematics import Kinematics, kinematics_of
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import MIN_CORRIDOR, LiftPath, Waypoint
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.values import SLEW, Array, described_joints

# In m. Two distances from the path that differ by less than this are equal.
_SAME_DISTANCE = 1e-9
# On an endless slew, the crane's place is looked for up to so many turns from the path's start.
_MOST_TURNS = 16


def distance_along(kinematics: Kinematics, joints: Array) -> Array:
    """Give the metres that the hook has covered at each row of `joints`, which is (rows, 3)."""
    steps = np.linalg.norm(kinematics.hook_travel(joints[:-1], joints[1:]), axis=1)
    return np.concatenate([[0.0], np.cumsum(steps)])


class Pass(NamedTuple):
    """Where a path passes a place.

    Attributes:
        leg: The index of the leg, and `progress` the share of it that lies behind.
        place: That place, in the path's coordinates and in its turn of the slew.
        distance: How far it is from the path, in m.
        behind: The metres of the path before it.
        is_near: Whether the path comes within the reach that was asked for.
    """

    leg: int
    progress: float
    place: Array
    distance: float
    behind: float
    is_near: bool


def corridor_widths(path: LiftPath, options: Options) -> Array:
    """Give the width in m of each leg's corridor, or 0 if it has none."""
    return np.array([each.corridor or options.corridor or 0.0 for each in path.waypoints[1:]])


def pass_of(
    path: LiftPath, kinematics: Kinematics, position: Array, reach: Array, covered: float
) -> Pass:
    """Find where a path passes the joints `position`, within the `reach` in m of each leg.

    Where it does so more than once, the pass nearest to `covered` metres is taken. Where it never
    does, the result is its nearest point.
    """
    candidates, to_metres = _in_path_coordinates(path, kinematics, position)
    starts, chords = path.positions[:-1], np.diff(path.positions, axis=0)
    # Project each candidate, a row, onto each leg, a column.
    offsets, scaled = (candidates[:, None] - starts) * to_metres, chords * to_metres
    progress = np.sum(offsets * scaled, axis=-1) / (np.sum(scaled**2, axis=-1) + 1e-30)
    progress = np.clip(progress, 0, 1)
    distances = np.linalg.norm(offsets - progress[..., None] * scaled, axis=-1)

    # The path passes where its distance has a local minimum among the legs that are within reach.
    is_held = distances <= reach
    padded = np.pad(np.where(is_held, distances, np.inf), ((0, 0), (1, 1)), constant_values=np.inf)
    passes = is_held & (distances <= np.minimum(padded[:, :-2], padded[:, 2:]) + _SAME_DISTANCE)
    lengths = distance_along(kinematics, kinematics.waypoint_joints(path, position))
    behind, is_near = lengths[:-1] + progress * np.diff(lengths), bool(passes.any())
    mismatch = np.where(passes, np.abs(behind - covered), np.inf) if is_near else distances
    row, leg = at = np.unravel_index(mismatch.argmin(), mismatch.shape)
    return Pass(int(leg), progress[at], candidates[row], distances[at], float(behind[at]), is_near)


def rest_of_path(
    path: LiftPath, crane: Crane, options: Options, position: Array, covered: float = 0.0
) -> tuple[LiftPath, float]:
    """Give the path from the joints `position` on, and the metres of it that lie behind.

    Where the path passes there more than once, the pass nearest to `covered` metres is taken.
    Raises StartError if it does not pass there at all.
    """
    if len(path.waypoints) == 1:
        return path, 0.0
    path = (options.site or OPEN_SITE).path_in_crane_base(path)
    widths = corridor_widths(path, options)
    reach = options.start_tolerance + np.maximum(widths, THINNING_TOLERANCE)
    leg, progress, place, distance, behind, is_near = pass_of(
        path, kinematics_of(crane), position, reach, covered
    )
    if not is_near:
        where = described_joints(position)
        raise StartError(f"the crane stands at ({where}), {distance:.3g} m from the path")
    start, end = path.positions[leg : leg + 2]
    nearest = tuple(start + progress * (end - start))
    opening = [Waypoint(nearest)]
    if distance > options.start_tolerance:
        # Going straight back to the path, in what is left of the corridor, keeps inside it.
        left = max(widths[leg] - distance, MIN_CORRIDOR) if widths[leg] else None
        opening = [Waypoint(tuple(place)), Waypoint(nearest, corridor=left)]
    onwards = [*opening, *path.waypoints[leg + 1 :]]
    return LiftPath(onwards, cartesian=path.cartesian, in_crane_base=True), behind


def ends_above_its_pick_point(stop: Plan) -> bool:
    """Say whether a stopped lift's load is still in the column where riggers hold it."""
    rig = Rig(stop.crane, stop.options.load)
    joints = rig.kinematics.waypoint_joints(stop.path, stop.trajectory.position[0])
    berths, load = (
        Surroundings.along(joints, rig, stop.options).berths,
        stop.verification.load_position,
    )
    return any(each.name == PICK and each.holds(load[-1]) for each in berths)


def _in_path_coordinates(
    path: LiftPath, kinematics: Kinematics, position: Array
) -> tuple[Array, Array]:
    """Give the joints `position` in the path's coordinates, with a row for each turn it may mean.

    The second result holds the metres in one unit of each coordinate.
    """
    if path.cartesian:
        return kinematics.hook(position)[None], np.ones(3)
    turns = np.zeros(1)
    if kinematics.crane.slew.range is None:
        ahead = np.round((path.positions[:, SLEW] - position[SLEW]) / math.tau)
        nearby = ahead[0] + np.arange(-_MOST_TURNS, _MOST_TURNS + 1)
        turns = np.unique(np.clip(nearby, ahead.min(), ahead.max()))
    candidates = np.tile(position, (len(turns), 1)).astype(float)
    candidates[:, SLEW] += math.tau * turns
    return candidates, kinematics.levers(position)
