"""One joint's readings as a quintic least-squares spline, fitted by SciPy's FITPACK.

The knots are chosen by the discrepancy principle: the widest spacing at which the spline passes
within the noise of every reading, and then half of that. So a jolt that stands out from the noise
stays in the curve. SciPy is imported late, since that takes longer than planning a lift.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from crane_trajectory_planner.model.log import Signal
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.smoothing.noise import (
    FEWEST_READINGS,
    LONGEST_HOLD,
    Noise,
    fresh_readings,
)

# In s. A spline bridges a gap up to this long. Across a longer one the joint goes straight.
_LONGEST_BRIDGE = 3.0
_DEGREE = 5
# Readings have a gap where they are this many seconds, and this many of their usual steps, apart.
_GAP_TIME, _GAP_STEPS = 0.3, 5
# In rad or m. Even exact readings are followed no more closely than this.
_CLOSEST = 1e-7
# A gap is filled with at most so many readings for each second.
_FILL_RATE = 100.0
# At an end of the log, this share of a joint's highest speed counts as rest, beyond the noise.
_RESTING_SHARE = 0.03
# An end's effect on the spline has died away after so many knots.
_MIRRORED_KNOTS = 6


@dataclass(frozen=True, eq=False)
class Curve:
    """A joint's position over time. Call it to evaluate it.

    Attributes:
        readings: What was fitted: the log's, without stale ones, and with long gaps filled.
        noise: Their errors.
        stale: How many rows only repeated a stale reading.
        gaps: The (start, end) in s of each gap in the log across which the joint has moved.
        stride: How many readings lie between two knots.
        rests: Whether the joint rests at its first reading, and at its last.
    """

    readings: Signal
    noise: Noise
    stale: int
    gaps: tuple[tuple[float, float], ...]
    stride: int
    rests: tuple[bool, bool]
    _spline: Any

    @classmethod
    def through(
        cls, signal: Signal, axis: int, widest: float, longest_hold: float = LONGEST_HOLD
    ) -> Curve:
        """Fit at least two readings of an axis, with knots at most `widest` seconds apart."""
        fresh, noise = fresh_readings(signal, axis, longest_hold)
        readings, gaps = _with_gaps_filled(fresh, noise)
        # Knots that are counted in readings always have enough of them in between.
        stride = int(min(2 * widest / usual_step(readings), len(readings.time) / (_DEGREE + 1)))
        while stride > 1 and _worst_residual(readings, stride) > max(noise.bound, _CLOSEST):
            stride //= 2
        stride = max(stride // 2, 1)
        stale, rests = len(signal.time) - len(fresh.time), _resting_ends(readings, noise, stride)
        return cls(readings, noise, stale, gaps, stride, rests, _fitted(readings, stride, rests))

    @property
    def knot_step(self) -> float:
        """The usual time in s between two knots."""
        return self.stride * usual_step(self.readings)

    def __call__(self, time: Array, order: int = 0) -> Array:
        """Give a derivative at times in s. Before and after its readings, the joint stands."""
        inside = np.clip(time, self.readings.time[0], self.readings.time[-1])
        values = np.asarray(self._spline(inside, order))
        return values * (inside == time) if order else values

    def measured_again(self, random: np.random.Generator) -> Curve:
        """Give the curve of other readings that the same encoder could have taken of this one."""
        time, value = self.readings
        changing = np.diff(value, prepend=value[0]) != 0
        value = self(time) + changing * random.normal(0.0, self.noise.deviation, len(time))
        if count := self.noise.resolution:
            # A joint at rest lies anywhere within its count, and keeps its reading.
            level = np.cumsum(changing)
            value += count * random.uniform(-0.5, 0.5, level[-1] + 1)[level]
        return replace(self, _spline=_fitted(Signal(time, value), self.stride, self.rests))


def usual_step(signal: Signal) -> float:
    """Give the median time in s between two readings."""
    return float(np.median(np.diff(signal.time)))


def least_squares_spline(signal: Signal, stride: int) -> Any:
    """Give the `BSpline` with a knot at every `stride`-th reading. With 1, it interpolates."""
    from scipy.interpolate import BSpline, make_interp_spline, splrep

    time, value = signal
    if stride == 1 or len(time) <= _DEGREE + 1:
        odd_degree = min(_DEGREE, len(time) // 2 * 2 - 1)
        return make_interp_spline(time, value, k=odd_degree)
    margin = max(stride, _DEGREE)
    # Without its first value, a joint that stands still is fitted exactly.
    knots, weights, _ = splrep(time, value - value[0], k=_DEGREE, t=time[margin:-margin:stride])
    return BSpline(knots, weights + value[0], _DEGREE)


def _fitted(readings: Signal, stride: int, rests: tuple[bool, bool]) -> Any:
    """Fit the spline. Its ends would follow the noise, so the readings are mirrored at a rest."""
    (time, value), count = readings, min(_MIRRORED_KNOTS * stride, len(readings.time) - 1)
    widths = (count * rests[0], count * rests[1])
    time = np.pad(time, widths, mode="reflect", reflect_type="odd")
    return least_squares_spline(Signal(time, np.pad(value, widths, mode="reflect")), stride)


def _resting_ends(readings: Signal, noise: Noise, stride: int) -> tuple[bool, bool]:
    """Say for each end whether a cubic through its readings has a negligible slope there."""
    coarse = Signal(*(each[::stride] for each in readings))
    slow = _RESTING_SHARE * np.abs(np.diff(coarse.value) / np.diff(coarse.time)).max()

    def rests(order: slice) -> bool:
        time, value = (each[order][: max(2 * stride, _DEGREE)] for each in readings)
        slope = np.linalg.pinv(np.vander(time - time[0], 4, increasing=True))[1]
        return bool(abs(slope @ (value - value[0])) <= slow + noise.bound * np.linalg.norm(slope))

    return rests(slice(None)), rests(slice(None, None, -1))


def _worst_residual(signal: Signal, stride: int) -> float:
    return float(np.abs(least_squares_spline(signal, stride)(signal.time) - signal.value).max())


def _with_gaps_filled(
    signal: Signal, noise: Noise
) -> tuple[Signal, tuple[tuple[float, float], ...]]:
    """Fill the gaps that a spline would bulge in, and list those across which the joint moves.

    A recorder that writes only changes leaves a gap wherever the joint rests.
    """
    (time, value), step = signal, usual_step(signal)
    if len(time) < FEWEST_READINGS:
        return signal, ()
    added, moving = [time], []
    for at in np.flatnonzero(np.diff(time) > max(_GAP_TIME, _GAP_STEPS * step)):
        start, end = time[at : at + 2].tolist()
        moves = abs(value[at + 1] - value[at]) > 2 * noise.bound + _CLOSEST
        if moves:
            moving.append((start, end))
        if not moves or end - start > _LONGEST_BRIDGE:
            count = round((end - start) * min(1 / step, _FILL_RATE))
            added.append(np.linspace(start, end, count + 1)[1:-1])
    filled = np.sort(np.concatenate(added))
    return Signal(filled, np.interp(filled, time, value)), tuple(moving)
