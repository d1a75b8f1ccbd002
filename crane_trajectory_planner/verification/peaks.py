"""Find the worst value of a quantity, between its samples too, and set it beside its limit."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

import numpy as np

from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.verification.tolerances import TOLERANCE

Peak = tuple[float, float]  # a value, and its time
Peaks = dict[Hashable, Peak]  # by quantity


def at_most(name: str, peak: Peak, limit: float, unit: str, tolerance: float = TOLERANCE) -> Check:
    """Check a peak against an upper limit, with a tolerance relative to that limit."""
    value, time = map(float, peak)
    return Check(name, value, float(limit), unit, time, bool(value <= limit * (1 + tolerance)))


def bounded(
    name: str, peak: Peak, limit: float, unit: str, slack: float, *, at_least: bool
) -> Check:
    """Check a place against a boundary, which it may pass by `slack` in its own unit."""
    value, time = map(float, peak)
    beyond = limit - value if at_least else value - limit
    return Check(name, value, float(limit), unit, time, bool(beyond <= slack), at_least)


def smooth_peak(time: Array, values: Array) -> Peak:
    """Find the maximum of a smooth quantity, with a parabola through each local one."""
    refined = values.copy()
    tops = np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:])) + 1
    before, after = time[tops] - time[tops - 1], time[tops + 1] - time[tops]
    rising = (values[tops] - values[tops - 1]) / before
    falling = (values[tops + 1] - values[tops]) / after
    slope = (rising * after + falling * before) / (before + after)
    refined[tops] += slope**2 * (before + after) / (4 * (rising - falling))
    index = refined.argmax()
    return float(refined[index]), float(time[index])


def greatest(parts: Iterable[Peaks]) -> Peaks:
    """Give each quantity's greatest peak among the parts of a motion."""
    merged: Peaks = {}
    for part in parts:
        for quantity, peak in part.items():
            merged[quantity] = max(peak, merged.get(quantity, peak))
    return merged
