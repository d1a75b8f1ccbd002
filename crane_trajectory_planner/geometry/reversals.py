"""The runs of a joint: the stretches over which it moves one way. It reverses between two runs."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.model.values import Array

# The progress values at which a Cartesian leg is sampled. They crowd towards its ends, where a
# reversal could otherwise hide between the last two.
_CURVE_SAMPLES = (1 - np.cos(np.linspace(0.0, np.pi, 129))) / 2


class Run(NamedTuple):
    """A joint rises (`direction` 1) or falls (-1), from the sample `first` on."""

    direction: int
    first: int


def runs_of(positions: Array, hysteresis: float) -> list[Run]:
    """List the runs of a joint's sampled `positions` that are longer than `hysteresis`."""
    # Only the ends and the local extremes can begin or end a run.
    (moving,) = np.diff(positions).nonzero()
    rising = positions[moving + 1] > positions[moving]
    turns = moving[1:][rising[1:] != rising[:-1]]
    runs: list[Run] = []
    lowest = highest = 0
    for sample in [*turns.tolist(), len(positions) - 1]:
        position, direction = positions[sample], runs[-1].direction if runs else 0
        if direction <= 0 and position - positions[lowest] > hysteresis:
            runs.append(Run(1, lowest))
            highest = sample
        elif direction >= 0 and positions[highest] - position > hysteresis:
            runs.append(Run(-1, highest))
            lowest = sample
        lowest = sample if position < positions[lowest] else lowest
        highest = sample if position > positions[highest] else highest
    return runs


def joints_along(legs: Iterable[Leg]) -> Array:
    """Sample legs closely enough to show each joint's runs, with shape (samples, 3)."""
    return np.concatenate([leg(_CURVE_SAMPLES) if leg.cartesian else leg.ends for leg in legs])
