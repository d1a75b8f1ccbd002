"""What drives with a dead band make of a plan, by an integration that shares no planner code."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

AXES = ("slew", "trolley", "hoist")
STEP = 0.004


def with_dead_band(crane, share=0.05, lags=(0, 0, 0)):
    axes = zip(AXES, crane.axes, lags, strict=True)
    changed = {
        name: replace(axis, min_speed=share * axis.max_speed, lag=lag) for name, axis, lag in axes
    }
    return replace(crane, **changed)


class Outcome(NamedTuple):
    """Seconds in the band, in all and at a stretch; the hook's miss in m; the swing in degrees."""

    time_in_band: float
    longest_stay: float
    miss: float
    swing: float


def outcome(commands, crane, share=0.05):
    """Each drive ignores a commanded speed below that share of its top speed, and never catches up.

    The load is a linear pendulum, x'' = -g (x - pivot) / l, with both as complex numbers.
    """
    time = np.arange(0, commands.duration + 8 * max(axis.lag for axis in crane.axes) + 1, STEP)
    commanded = commands(time, 1)
    shares = np.abs(commanded) / [axis.max_speed for axis in crane.axes]
    in_band = (shares > 1e-6) & (shares < share)
    speeds = np.where(in_band, 0.0, commanded)
    for index, axis in enumerate(crane.axes):
        decay = np.exp(-STEP / axis.lag) if axis.lag else 0.0
        speeds[:, index] = lfilter([1 - decay], [1, -decay], speeds[:, index])
    slew, trolley, rope = (commands.position[0] + speeds.cumsum(axis=0) * STEP).T
    pivots = trolley * np.exp(1j * slew)
    stiffness = (crane.gravity - np.gradient(speeds[:, 2], STEP)) / rope
    load, velocity = pivots[0], 0.0
    for pivot, k in zip(pivots.tolist(), stiffness.tolist(), strict=True):
        velocity -= k * (load - pivot) * STEP
        load += velocity * STEP
    offset, rate = load - pivots[-1], 1j * velocity / np.sqrt(stiffness[-1])
    swing = (abs(offset + rate) + abs(offset - rate)) / 2 / rope[-1]
    goal = commands.position[-1]
    miss = np.hypot(abs(pivots[-1] - goal[1] * np.exp(1j * goal[0])), rope[-1] - goal[2])
    edges = np.flatnonzero(np.diff(np.pad(in_band.T, [(0, 0), (1, 1)]).ravel()))
    stays = np.diff(edges)[::2] * STEP
    return Outcome(stays.sum(), stays.max(), miss, np.degrees(swing))
