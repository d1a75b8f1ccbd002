"""The dead band: a drive stands still while it is commanded to go slower than its `min_speed`.

Such a drive follows the commanded speed u', and nothing makes up for the distance that it loses.
It acts as if it had been sent the command c, with

    c' = u' where |u'| >= min_speed, and 0 elsewhere.

The dead time and the lag then act on c.
"""

from __future__ import annotations

import numpy as np

from crane_trajectory_planner.dynamics.resampling import SHORTEST_STEP, sample_times
from crane_trajectory_planner.model.trajectory import Trajectory, subdivided
from crane_trajectory_planner.model.values import Array

# The speed is compared with the band this often, in s. A briefer visit moves no drive noticeably.
_SEARCH_STEP = 0.02
# These take a crossing's time from `_SEARCH_STEP` to about a microsecond.
_BISECTIONS = 14


def dead_banded(command: Trajectory, min_speed: Array) -> Trajectory:
    """Give c for each axis's `min_speed` in rad/s or m/s, or without any the command itself.

    Each step in speed is spread over at most two milliseconds, so that quintics can hold it.
    """
    axes = np.flatnonzero(min_speed).tolist()
    if not axes or len(command.time) == 1:
        return command
    grid = subdivided(command.time, _SEARCH_STEP)
    speeds = command(grid, 1)
    crossings = {
        axis: _crossings(command, axis, grid, speeds[:, axis], min_speed[axis]) for axis in axes
    }
    around = np.add.outer(np.concatenate([*crossings.values()]), [-SHORTEST_STEP, SHORTEST_STEP])
    time = sample_times(command.time, around.ravel())
    states = np.array(command.derivatives(time, 3))
    for axis, crossed in crossings.items():
        # The spans between the crossings lie inside and outside the band in turn.
        starts = command(np.append(0.0, crossed))[:, axis]
        runs = np.arange(len(starts)) % 2 == (abs(speeds[0, axis]) <= min_speed[axis])
        reached = starts[0] + np.append(0.0, np.cumsum(np.diff(starts) * runs[:-1]))
        span = crossed.searchsorted(time)
        states[0, :, axis] -= starts[span]
        states[..., axis] *= runs[span]
        states[0, :, axis] += reached[span]
    return Trajectory(time, *states)


def _crossings(command: Trajectory, axis: int, grid: Array, speeds: Array, edge: float) -> Array:
    """Give the sorted times in s at which an axis's speed passes `edge` or its negative."""
    signs = np.array([1.0, -1.0])
    outside = np.outer(signs, speeds) > edge
    side, step = np.nonzero(outside[:, 1:] != outside[:, :-1])
    early, late = grid[step], grid[step + 1]
    for _ in range(_BISECTIONS):
        middle = (early + late) / 2
        before = (signs[side] * command(middle, 1)[:, axis] > edge) == outside[side, step]
        early, late = np.where(before, middle, early), np.where(before, late, middle)
    return np.sort((early + late) / 2)
