"""Estimates an encoder's resolution and noise from its readings alone."""

from __future__ import annotations

from dataclasses import dataclass
from math import radians, sqrt

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from crane_trajectory_planner.model.log import Signal
from crane_trajectory_planner.model.values import Array

#: Fewer readings than this cannot tell noise from motion, and are taken as exact.
FEWEST_READINGS = 32
#: The coarsest resolution and the greatest noise of slew, trolley and hoist, in rad and m. These
#: admit a 12-bit encoder on the slewing ring. Anything larger counts as motion.
COARSEST = (radians(0.1), 0.02, 0.02)
# In rad or m. Anything finer is the rounding of double precision.
_FINEST = 1e-9
# A step is a whole number of counts if it is within this share of a count of one.
_COUNT_SLACK = 0.25
# The noise is the fifth divided difference of so many readings, in which smooth motion cancels.
_STENCIL = 6
# It is estimated in blocks of so many readings, since it may grow with the speed or the value.
_BLOCK = 64
# The median of |x| for a standard normal x.
_MEDIAN_OF_NORMAL = 0.6745
# On every second reading, white noise is as large as before, and motion at least eight times.
_MOST_GROWTH = 3.0
# A reading's error is below this many standard deviations, or this share of a count.
_DEVIATIONS, _SHARE_OF_COUNT = 4.0, 0.75
# A stale reading lasts at most this many of the sensor's periods, which are at most so many s.
_STALE_PERIODS, _LONGEST_PERIOD = 2.5, 0.25
# A sensor is slower than its recorder if this share of its jumps follows a repeated row.
_STALE_SHARE = 0.02


@dataclass(frozen=True)
class Noise:
    """The errors of one joint's readings, in rad or m.

    Attributes:
        resolution: The size of one count, or 0 if the readings lie on no grid.
        deviation: The standard deviation while the reading changes. It includes the rounding, and
            any jitter of the time stamps.
    """

    resolution: float = 0.0
    deviation: float = 0.0

    @property
    def typical(self) -> float:
        """The RMS error of a reading. That of rounding is the resolution over sqrt(12)."""
        return max(self.resolution / sqrt(12), self.deviation)

    @property
    def bound(self) -> float:
        """How far a reading may lie from the truth."""
        return max(_SHARE_OF_COUNT * self.resolution, _DEVIATIONS * self.deviation)


def fresh_readings(signal: Signal, axis: int) -> tuple[Signal, Noise]:
    """Drop the rows that only repeat a stale reading, and estimate the noise of the others."""
    if len(signal.time) < FEWEST_READINGS:
        return signal, Noise()
    resolution = _resolution(signal.value, COARSEST[axis])
    fresh = _without_stale(signal, resolution)
    deviation = min(_deviation(fresh), COARSEST[axis])
    return fresh, Noise(resolution, deviation if deviation > _FINEST else 0.0)


def high_pass(signal: Signal, stride: int = 1) -> Array:
    """Give the divided differences of each run of readings, scaled to keep white noise's size.

    They are sum(w_j y_j) / |w|, with w_j = 1 / prod(t_j - t_k) over all k other than j.
    """
    span = (_STENCIL - 1) * stride + 1
    if len(signal.time) < span:
        return np.zeros(0)
    time, value = (sliding_window_view(each, span)[:, ::stride].T for each in signal)
    total, norm = np.zeros((2, time.shape[1]))
    for j in range(_STENCIL):
        weight = 1 / np.prod([time[j] - time[k] for k in range(_STENCIL) if k != j], axis=0)
        total += weight * (value[j] - value[0])
        norm += weight**2
    return np.asarray(total / np.sqrt(norm))


def _resolution(values: Array, coarsest: float) -> float:
    """Give the smallest step between readings, if every step is a whole multiple of it."""
    steps = np.abs(np.diff(values))
    steps = steps[steps > _FINEST]
    if not len(steps) or steps.min() > coarsest * (1 + _COUNT_SLACK):
        return 0.0
    count = float(steps[steps < (1 + _COUNT_SLACK) * steps.min()].mean())
    counts = steps / count
    return count if np.abs(counts - counts.round()).max() < _COUNT_SLACK else 0.0


def _without_stale(signal: Signal, resolution: float) -> Signal:
    """Drop what a recorder repeats because it writes more often than the sensor reads.

    A joint that rests or creeps moves on by one count. One whose reading was stale jumps further.
    """
    changes = np.flatnonzero(np.diff(signal.value, prepend=np.nan))
    held_for = np.diff(signal.time[changes])
    jumps = np.abs(np.diff(signal.value[changes])) > (1 + 2 * _COUNT_SLACK) * resolution
    if not jumps.any() or (period := np.median(held_for[jumps])) > _LONGEST_PERIOD:
        return signal
    if np.mean(np.diff(changes)[jumps] > 1) < _STALE_SHARE:
        return signal
    is_stale = np.append(jumps & (held_for < _STALE_PERIODS * period), False)
    kept = ~is_stale.repeat(np.diff(changes, append=len(signal.time)))
    kept[changes] = True
    return Signal(signal.time[kept], signal.value[kept])


def _deviation(signal: Signal) -> float:
    """Give the standard deviation in the noisiest block. Medians keep a true jolt out of it."""
    wide = np.abs(high_pass(signal, stride=2))
    middle = _STENCIL - 1
    narrow = np.abs(high_pass(signal))[middle // 2 :][: len(wide)]
    changing = np.flatnonzero(np.diff(signal.value)[middle - 1 :][: len(wide)])
    if len(changing) < FEWEST_READINGS:
        return 0.0
    blocks = np.array_split(changing, max(len(changing) // _BLOCK, 1))
    fine, coarse = np.transpose([(np.median(narrow[at]), np.median(wide[at])) for at in blocks])
    return float(fine[coarse < _MOST_GROWTH * fine].max(initial=0.0) / _MEDIAN_OF_NORMAL)
