"""Find the worst value of a quantity, between its samples too, and compare it with its limit."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.compiled import Vector, kernel
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.verification.tolerances import TOLERANCE


class Peak(NamedTuple):
    """A quantity's extreme value, and the time in s at which it occurs."""

    value: float
    time: float

    def __neg__(self) -> Peak:
        """Turn the maximum of -x into the minimum of x."""
        return Peak(-self.value, self.time)


#: Maxima by quantity. A gap is held as its negative, so that greater is always worse.
Peaks = dict[Hashable, Peak]


def at_most(name: str, peak: Peak, limit: float, unit: str, tolerance: float = TOLERANCE) -> Check:
    """Require value <= limit * (1 + tolerance)."""
    value, time = map(float, peak)
    return Check(name, value, float(limit), unit, time, bool(value <= limit * (1 + tolerance)))


def not_above(name: str, peak: Peak, limit: float, unit: str, slack: float) -> Check:
    """Require value <= limit + slack, for a position, whose limit may well be zero."""
    value, time = map(float, peak)
    return Check(name, value, float(limit), unit, time, bool(value - limit <= slack))


def not_below(name: str, least: Peak, limit: float, unit: str, slack: float) -> Check:
    """Require value >= limit - slack."""
    value, time = map(float, least)
    return Check(name, value, float(limit), unit, time, bool(limit - value <= slack), at_least=True)


def smooth_peak(time: Array, values: Array) -> Peak:
    """Find the maximum of a smooth quantity from its samples, both with shape (samples,).

    A parabola through each local maximum and its two neighbours, with the slope s and the second
    derivative c there, peaks s^2 / (2 |c|) higher.
    """
    value, index = _refined_maximum(time, values)
    return Peak(float(value), float(time[index]))


@kernel
def _refined_maximum(time: Vector, values: Vector) -> tuple[float, int]:
    """Give the value of `smooth_peak` and its sample. A value that is not a number is the worst."""
    highest, sample = -np.inf, 0
    for index in range(len(values)):
        value = values[index]
        if 0 < index < len(values) - 1 and values[index - 1] < value >= values[index + 1]:
            before, after = time[index] - time[index - 1], time[index + 1] - time[index]
            rising = (value - values[index - 1]) / before
            falling = (values[index + 1] - value) / after
            slope = (rising * after + falling * before) / (before + after)
            value += slope**2 * (before + after) / (4 * (rising - falling))
        if np.isnan(value):
            return value, index
        if value > highest:
            highest, sample = value, index
    return highest, sample


def sampled_peak(time: Array, values: Array) -> Peak:
    """Give the greatest sample."""
    index = values.argmax()
    return Peak(float(values[index]), float(time[index]))


def greatest(parts: Iterable[Peaks]) -> Peaks:
    """Give each quantity's greatest peak among the parts of a motion."""
    merged: Peaks = {}
    for part in parts:
        for quantity, peak in part.items():
            merged[quantity] = max(peak, merged.get(quantity, peak))
    return merged
