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
#: In s: the longest that a sensor may hold a reading. A staircase of commands looks the same, and
#: would jolt the crane, so the second is for positions that might be sent to one.
LONGEST_HOLD, LONGEST_HOLD_OF_COMMANDS = 1.5, 0.125
# In rad or m. Anything finer is the rounding of double precision.
_FINEST = 1e-9
# A step is a whole number of counts if it is within this share of a count of one.
_COUNT_SLACK = 0.25
# The noise is the fifth divided difference of so many readings, in which smooth motion cancels.
_STENCIL = 6
# The noise is estimated in blocks of so many readings, since it may grow with speed or value.
_BLOCK = 64
# The median of |x| for a standard normal x.
_MEDIAN_OF_NORMAL = 0.6745
# The noise is taken at these strides between readings, and is white if equal within this factor.
_STRIDES, _MOST_GROWTH = (1, 2, 3, 4), 3.0
# Rounding shows in the steps growing and shrinking by turns, at least this often.
_FEWEST_TURNS = 12
# Below these shares of `COARSEST`, a resting joint's lone step is a count, and a ripple is noise.
_FLICKER, _RIPPLE = 0.1, 0.05
# A reading's error is below this many standard deviations, or this share of a count.
_DEVIATIONS, _SHARE_OF_COUNT = 4.0, 0.75
# A stale reading lasts at most this many of the sensor's periods.
_STALE_PERIODS = 2.5
# A sensor is slower than its recorder if this share of its steps at speed, and so many, follow a
# repeated row. A step is at speed above this share of the largest.
_STALE_SHARE, _FEWEST_REPEATS, _AT_SPEED = 0.02, 4, 0.2


@dataclass(frozen=True)
class Noise:
    """The errors of one joint's readings, in rad or m.

    Attributes:
        resolution: The size of one count, or 0 if the readings lie on no grid.
        deviation: The standard deviation while the reading changes. It includes the rounding, and
            any jitter of the time stamps.
        lateness: In s. Where a recorder repeats readings, a new one is stamped up to this late.
    """

    resolution: float = 0.0
    deviation: float = 0.0
    lateness: float = 0.0

    @property
    def typical(self) -> float:
        """The RMS error of a reading. That of rounding is the resolution over sqrt(12)."""
        return max(self.resolution / sqrt(12), self.deviation)

    @property
    def bound(self) -> float:
        """How far a reading may lie from the truth."""
        return max(_SHARE_OF_COUNT * self.resolution, _DEVIATIONS * self.deviation)


def fresh_readings(signal: Signal, axis: int, longest_hold: float) -> tuple[Signal, Noise]:
    """Drop the rows that only repeat a stale reading, and estimate the noise of the others.

    A reading counts as stale only if the sensor gives a new one every `longest_hold` s or sooner.
    """
    if len(signal.time) < FEWEST_READINGS:
        return signal, Noise()
    resolution = _resolution(signal.value, COARSEST[axis])
    fresh = _without_stale(signal, resolution, longest_hold)
    deviation, lateness = _deviation(fresh, COARSEST[axis]), 0.0
    if len(fresh.time) < len(signal.time):
        # A new reading has waited for the next row, for up to the time between two rows.
        lateness = float(np.median(np.diff(signal.time)))
        speed = np.quantile(np.abs(np.diff(fresh.value) / np.diff(fresh.time)), 0.99)
        deviation = max(deviation, min(speed * lateness / sqrt(12), COARSEST[axis]))
    return fresh, Noise(resolution, deviation if deviation > _FINEST else 0.0, lateness)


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
    """Give the smallest step between readings, if they show it to be an encoder's count.

    Every step must be a whole multiple of it. That also holds for an exact move at constant speed
    and for one jump, but only rounding makes the steps grow and shrink by turns.
    """
    signed = np.diff(values)
    steps = np.abs(signed[np.abs(signed) > _FINEST])
    if not len(steps):
        return 0.0
    count = float(steps[steps < (1 + _COUNT_SLACK) * steps.min()].mean())
    counts = (signed / count).round()
    if count > coarsest * (1 + 1e-6) or np.abs(signed / count - counts).max() > _COUNT_SLACK:
        return 0.0
    growth = np.diff(counts)
    turns = np.count_nonzero(np.diff(np.sign(growth[growth != 0])))
    is_flicker = (
        count <= _FLICKER * coarsest * (1 + 1e-6) and not (counts[1:] * counts[:-1] > 0).any()
    )
    return count if turns >= _FEWEST_TURNS or is_flicker else 0.0


def _without_stale(signal: Signal, resolution: float, longest_hold: float) -> Signal:
    """Drop what a recorder repeats because it writes more often than the sensor reads.

    A joint that rests or creeps moves on by one count. One whose reading was stale jumps further.
    """
    changes = np.flatnonzero(np.diff(signal.value, prepend=np.nan))
    held_for, rows = np.diff(signal.time[changes]), np.diff(changes, append=len(signal.time))
    steps = np.diff(signal.value[changes])
    if len(steps) < _FEWEST_REPEATS:
        return signal
    jumps = np.abs(steps) > (1 + 2 * _COUNT_SLACK) * resolution
    # Only a repeat in the midst of a quick move shows that the sensor is the slower one.
    at_speed = jumps & (np.abs(steps) > _AT_SPEED * np.quantile(np.abs(steps), 0.99))
    at_speed &= steps * np.append(0.0, steps[:-1]) > 0
    if np.sum(rows[:-1][at_speed] > 1) < max(_STALE_SHARE * at_speed.sum(), _FEWEST_REPEATS):
        return signal
    if (period := np.median(held_for[at_speed])) > longest_hold:
        return signal
    is_stale = np.append(jumps & (held_for < _STALE_PERIODS * period), False)
    # A rest keeps one row for each of the sensor's periods, so that the rate is even throughout.
    readings = np.floor((signal.time - signal.time[changes].repeat(rows)) / period + 1e-6)
    kept = ~is_stale.repeat(rows) & (np.diff(readings, prepend=0.0) > 0)
    kept[changes] = kept[-1] = True
    return Signal(signal.time[kept], signal.value[kept])


def _deviation(signal: Signal, coarsest: float) -> float:
    """Give the standard deviation in the noisiest block. Medians keep a true jolt out of it.

    White noise is equally large on every reading, every second one, and so on. Slow motion grows
    with that stride, and a vibration nearly vanishes at one of the first few.
    """
    half = (_STENCIL - 1) / 2
    count = len(signal.time) - (_STENCIL - 1) * _STRIDES[-1]
    if count < FEWEST_READINGS:
        return 0.0
    # Each is centred on the same readings.
    sizes = np.array(
        [np.abs(high_pass(signal, n))[int(half * (_STRIDES[-1] - n)) :][:count] for n in _STRIDES]
    )
    # Lone steps are a staircase or a creeping encoder's counts, and no noise.
    changes = np.diff(signal.value)[int(half * _STRIDES[-1]) - 1 :] != 0
    changing = np.flatnonzero(changes[:count] & changes[1 : count + 1])
    if len(changing) < FEWEST_READINGS:
        return 0.0
    blocks = np.array_split(changing, max(len(changing) // _BLOCK, 1))
    deviations = (
        np.transpose([np.median(sizes[:, at], axis=1) for at in blocks]) / _MEDIAN_OF_NORMAL
    )
    finest = deviations[0]
    is_white = (deviations.min(axis=0) * _MOST_GROWTH > finest) | (finest < _RIPPLE * coarsest)
    is_noise = is_white & (deviations[1] < _MOST_GROWTH * finest) & (finest <= coarsest)
    return float(finest[is_noise].max(initial=0.0))
