"""The rest of a path, from where the crane stands on it."""

from __future__ import annotations

import math

import numpy as np

from crane_trajectory_planner.errors import StartError
from crane_trajectory_planner.geometry.segments import THINNING_TOLERANCE
from crane_trajectory_planner.kinematics import Kinematics, kinematics_of
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import MIN_CORRIDOR, LiftPath, Waypoint
from crane_trajectory_planner.model.values import SLEW, TROLLEY, Array, described_joints

_SAME_PLACE = 1e-9
_MOST_TURNS = 16


def distance_along(kinematics: Kinematics, joints: Array) -> Array:
    """Give the metres that the hook has covered at each row of joints."""
    strides = np.linalg.norm(kinematics.hook_travel(joints[:-1], joints[1:]), axis=1)
    return np.concatenate([[0.0], np.cumsum(strides)])


def rest_of_path(
    path: LiftPath, crane: Crane, options: Options, position: Array, covered: float = 0.0
) -> tuple[LiftPath, float]:
    """Give the path from the joints `position` on, and the metres of it that lie behind.

    Where the path passes there more than once, the pass nearest to `covered` metres is taken.
    Raises StartError if it does not pass there at all.
    """
    if len(path.waypoints) == 1:
        return path, 0.0
    joints = kinematics_of(crane).waypoint_joints(path, position)
    places, scale = _places(path, crane, position)
    starts, chords = path.positions[:-1], np.diff(path.positions, axis=0)
    # A row for each of the places, and a column for each leg.
    offsets, scaled = (places[:, None] - starts) * scale, chords * scale
    shares = np.clip(np.sum(offsets * scaled, axis=-1) / (np.sum(scaled**2, axis=-1) + 1e-30), 0, 1)
    misses = np.linalg.norm(offsets - shares[..., None] * scaled, axis=-1)
    widths = np.array([each.corridor or options.corridor or 0.0 for each in path.waypoints[1:]])
    reach = options.start_tolerance + np.maximum(widths, THINNING_TOLERANCE)
    beside = np.pad(misses, ((0, 0), (1, 1)), constant_values=np.inf)
    passes = (misses <= reach) & (misses <= np.minimum(beside[:, :-2], beside[:, 2:]) + _SAME_PLACE)
    if not passes.any():
        where = described_joints(position)
        raise StartError(f"the crane stands at ({where}), {misses.min():.3g} m from the path")
    lengths = distance_along(kinematics_of(crane), joints)
    behind = lengths[:-1] + shares * np.diff(lengths)
    mismatch = np.where(passes, np.abs(behind - covered), np.inf)
    row, leg = np.unravel_index(mismatch.argmin(), mismatch.shape)
    foot = starts[leg] + shares[row, leg] * chords[leg]
    head = [Waypoint(tuple(foot))]
    if misses[row, leg] > options.start_tolerance:
        # Going straight back to the path, in what is left of the corridor, keeps inside it.
        room = max(widths[leg] - misses[row, leg], MIN_CORRIDOR) if widths[leg] else None
        head = [Waypoint(tuple(places[row])), Waypoint(tuple(foot), corridor=room)]
    rest = LiftPath([*head, *path.waypoints[leg + 1 :]], cartesian=path.cartesian)
    return rest, float(behind[row, leg])


def _places(path: LiftPath, crane: Crane, position: Array) -> tuple[Array, Array]:
    """Give the crane's place in the path's coordinates, once for each turn that it may mean.

    The second result turns a change of those coordinates into metres.
    """
    if path.cartesian:
        return kinematics_of(crane).hook(position)[None], np.ones(3)
    turns = np.zeros(1)
    if crane.slew.range is None:
        ahead = np.round((path.positions[:, SLEW] - position[SLEW]) / math.tau)
        turns = np.unique(
            np.clip(ahead[0] + np.arange(-_MOST_TURNS, _MOST_TURNS + 1), ahead.min(), ahead.max())
        )
    places = position + math.tau * turns[:, None] * [1.0, 0.0, 0.0]
    return places, np.array([position[TROLLEY], 1.0, 1.0])
