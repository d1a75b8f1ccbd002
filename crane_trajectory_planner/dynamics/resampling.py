"""Put axes that are each shifted in time back on common samples.

An axis is a polynomial between its *knots*, and quintics reproduce it only if each knot gets a
sample. Different shifts may bring two axes' knots so close that they cannot both have one.
"""

from __future__ import annotations

from bisect import bisect_left, insort
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.model.trajectory import (
    MAX_SAMPLE_STEP,
    TICK,
    Trajectory,
    on_tick,
    subdivided,
)
from crane_trajectory_planner.model.values import Array

#: In s. Between samples closer than this, rounding in the positions would show as jerk.
SHORTEST_STEP = 0.001
# A sample is no knot if leaving it out changes the jerk by less than this share of the axis's
# acceleration limit per second.
_NEGLIGIBLE_JERK = 1e-5
# About what a unit step in the third, fourth and fifth derivative does to the jerk of a quintic
# that spans it. In 1, s and s^2.
_JERK_BY_STEP = np.array([1.0, MAX_SAMPLE_STEP / 10, MAX_SAMPLE_STEP**2 / 100])


class Knot(NamedTuple):
    """A `time` in s at which an `axis` needs a sample, and how much that matters, in 1/s."""

    sharpness: float
    time: float
    axis: int


def standing(trajectory: Trajectory, axis: int) -> Array:
    """Say for each piece between two samples whether the axis stands still on it."""
    return np.asarray(~trajectory.coefficients[1:, axis].any(axis=0))


def knots(trajectory: Trajectory, delays: Array, max_acceleration: Array) -> list[Knot]:
    """Give where each axis sets off, comes to rest or changes its polynomial, the sharpest first.

    Each axis's times are shifted by its entry of `delays`, in s.
    """
    found: list[Knot] = []
    for axis, delay in enumerate(delays if len(trajectory.time) > 1 else ()):
        sharpness = _sharpness(trajectory, axis) / max_acceleration[axis]
        at = sharpness > _NEGLIGIBLE_JERK
        pairs = zip(sharpness[at].tolist(), (trajectory.time[at] + delay).tolist(), strict=True)
        found += [Knot(*pair, axis) for pair in pairs]
    return sorted(found, reverse=True)


def _sharpness(trajectory: Trajectory, axis: int) -> Array:
    """Give what leaving out each sample does to the jerk, or infinity where a standstill ends."""
    c3, c4, c5 = trajectory.coefficients[3:, axis]
    h = np.diff(trajectory.time)
    starts = np.array([6 * c3, 24 * c4, 120 * c5])
    ends = starts + np.array([(24 * c4 + 60 * c5 * h) * h, 120 * c5 * h, 0 * h])
    steps = np.pad(starts, ((0, 0), (0, 1))) - np.pad(ends, ((0, 0), (1, 0)))
    stands = np.pad(standing(trajectory, axis), 1, constant_values=True)
    return np.where(stands[1:] != stands[:-1], np.inf, _JERK_BY_STEP @ np.abs(steps))


def sample_times(fixed: Array, wanted: Array, shortest: float = SHORTEST_STEP) -> Array:
    """Give the `fixed` times, and those `wanted` between them that find room, all in s.

    Of two wanted times that are closer than `shortest`, the one that is listed first stays. The
    other is then enclosed in a short step, which confines the error to it. No step exceeds
    `MAX_SAMPLE_STEP`.
    """
    times: list[float] = fixed.tolist()

    def offset(time: float) -> float:
        """Give the time since the nearest sample, which is negative if that is later."""
        after = bisect_left(times, time)
        return min((time - each for each in times[max(after - 1, 0) : after + 1]), key=abs)

    def inserted(time: float) -> bool:
        if fits := times[0] < time < times[-1] and abs(offset(time)) > shortest - TICK / 2:
            insort(times, time)
        return fits

    for time in [each for each in on_ticks(wanted).tolist() if not inserted(each)]:
        if TICK / 2 < abs(since := offset(time)) < shortest:
            inserted(on_tick(time - since + np.copysign(shortest, since)))
    breaks = np.array(times)
    gaps = np.flatnonzero(np.diff(breaks) > MAX_SAMPLE_STEP - TICK / 2).tolist()
    # Rounding both ends of a step to ticks must not take it past the longest step.
    filling = [subdivided(breaks[k : k + 2], MAX_SAMPLE_STEP - 2 * TICK)[1:-1] for k in gaps]
    return np.sort(np.concatenate([breaks, *map(on_ticks, filling)]))


def delayed(trajectory: Trajectory, axis: int, time: Array, delay: float) -> Array:
    """Give an axis's q, q' and q'' at `time` - `delay`, as (3, times). Outside it stands still."""
    piece = trajectory.time[1:-1].searchsorted(time - delay + TICK / 2, "right")
    # In this order, the rounding of a late time does not enter the position.
    s = (time - trajectory.time[piece]) - delay
    c0, c1, c2, c3, c4, c5 = trajectory.coefficients[:, axis, piece]
    motion = np.array(
        [
            c0 + s * (c1 + s * (c2 + s * (c3 + s * (c4 + s * c5)))),
            c1 + s * (2 * c2 + s * (3 * c3 + s * (4 * c4 + s * 5 * c5))),
            2 * c2 + s * (6 * c3 + s * (12 * c4 + s * 20 * c5)),
        ]
    )
    ends = (time - delay < TICK / 2, time - delay > trajectory.duration - TICK / 2)
    for outside, position in zip(ends, trajectory.position[[0, -1], axis], strict=True):
        motion[:, outside] = [[position], [0.0], [0.0]]
    return motion


def on_ticks(times: Array) -> Array:
    """Round times in s to whole ticks."""
    return np.asarray(np.round(times / TICK) / round(1 / TICK))
