"""Tell where a motion could not be kept out of a drive's dead band."""

from __future__ import annotations

import math

import numpy as np

from crane_trajectory_planner.compiled import Indices
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.crane import AxisLimits
from crane_trajectory_planner.model.trajectory import Trajectory, subdivided
from crane_trajectory_planner.model.values import AXES, Array
from crane_trajectory_planner.profiles.operation import Motions, Operation

# In s, the longest step between the samples of the commanded speed.
_STEP = 0.02
# An axis dwells if it stays in the band for longer than so many times h = max(v / a, sqrt(v / j)),
# and so many lags and seconds more. A prompt crossing takes two to three times h.
_SPANS, _LAGS, _SECONDS = 4.0, 3.0, 0.1
# In m at the hook. A stay that loses less is not worth a note.
_LEAST_LOSS = 0.001
# In shares of the least speed. Anything slower is standing still.
_STANDING = 1e-3


def dwelling_note(operation: Operation, motions: Motions) -> str | None:
    """Name the axes that dwell below their `min_speed` even in the operation's quickest motion."""
    if not any(axis.min_speed for axis in operation.rig.crane.axes):
        return None
    if not (names := dwelling_axes(motions.trajectory(motions.least_duration()), operation.rig)):
        return None
    return (
        f"{operation.description} is too short or too slow for the {' and the '.join(names)} to "
        "keep above min_speed"
    )


def dwells_more(operation: Operation, motions: Motions, slower: Trajectory) -> bool:
    """Say whether an axis dwells in a `slower` motion, although it does not in the quickest."""
    if not (names := dwelling_axes(slower, operation.rig)):
        return False
    quickest = motions.trajectory(motions.least_duration())
    return not set(names) <= set(dwelling_axes(quickest, operation.rig))


def dwelling_axes(trajectory: Trajectory, rig: Rig) -> list[str]:
    """Name the axes whose commands linger in the band, dip into it, or never leave it in a move."""
    axes = rig.crane.axes
    if not any(axis.min_speed for axis in axes):
        return []
    time = subdivided(trajectory.time, _STEP)
    joints, velocity, acceleration = trajectory.derivatives((time[1:] + time[:-1]) / 2, 3)
    levers, steps = rig.kinematics.levers(joints).max(axis=0), np.diff(time)
    commanded = velocity + acceleration * [axis.lag for axis in axes]
    return [
        AXES[index]
        for index, axis in enumerate(axes)
        if max(
            _lost_lingering(steps, commanded[:, index], axis),
            _lost_in_dips(steps, commanded[:, index], axis),
            _lost_without_starting(steps, velocity[:, index], commanded[:, index], axis),
        )
        > _LEAST_LOSS / levers[index]
    ]


def _lost_lingering(steps: Array, commanded: Array, axis: AxisLimits) -> float:
    """Give the most distance in any stay in the band that lasts longer than a crossing needs."""
    edge, sizes = axis.min_speed, np.abs(commanded)
    stays = _numbered(np.sign(commanded) * ((sizes > _STANDING * edge) & (sizes < edge)))
    seconds, lost = (np.bincount(stays, each)[1:] for each in (steps, steps * sizes))
    span = max(edge / axis.max_acceleration, math.sqrt(edge / (axis.max_jerk or math.inf)))
    prompt = _SPANS * span + _LAGS * axis.lag + _SECONDS
    return float(lost[seconds > prompt].max(initial=0.0))


def _lost_in_dips(steps: Array, commanded: Array, axis: AxisLimits) -> float:
    """Give the distance in all stays in the band that lie between two stretches above it."""
    running = np.flatnonzero(np.abs(commanded) >= axis.min_speed)
    if not len(running):
        return 0.0
    # A dip keeps its direction, and never comes to a standstill.
    moves = _numbered(np.sign(commanded) * (np.abs(commanded) > _STANDING * axis.min_speed))
    covered = np.cumsum(steps * np.abs(commanded))
    before, after = running[:-1], running[1:]
    return float((covered[after - 1] - covered[before])[moves[before] == moves[after]].sum())


def _lost_without_starting(
    steps: Array, speeds: Array, commanded: Array, axis: AxisLimits
) -> float:
    """Give the longest move from standstill to standstill whose command never leaves the band."""
    moves = _numbered(np.sign(speeds) * (np.abs(speeds) > _STANDING * axis.min_speed))
    lost = np.bincount(moves, steps * np.abs(speeds))[1:]
    started = np.bincount(moves, np.abs(commanded) >= axis.min_speed)[1:]
    return float(lost[started == 0].max(initial=0.0))


def _numbered(signs: Array) -> Indices:
    """Number the stretches of equal sign from 1. Samples without a sign get 0."""
    return np.where(signs != 0, np.cumsum(np.diff(signs, prepend=0.0) != 0), 0)
