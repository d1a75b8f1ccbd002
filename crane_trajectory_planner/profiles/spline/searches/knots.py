"""Where a spline's spans meet. They are short where the motion has to be shaped."""

from __future__ import annotations

import math
from itertools import accumulate

import numpy as np

from crane_trajectory_planner.model.values import Array

#: In s. Between samples closer than this, rounding in the positions would show as jerk.
SHORTEST_SPAN = 0.002
# The outermost span is this share of the duration, since the jerk has to rise from zero there.
_OUTERMOST_SPAN = 0.004
# From one span to the next, widths grow by these factors: near the ends, and into the cruise.
_END_GROWTH, _CRUISE_GROWTH = 1.7, 3.0


def breaks_dense_at_ends(duration: float, transient: float, spans: int) -> Array:
    """Lay about `spans` spans over the `transient` seconds at each end, and few over the cruise.

    Spans shrink further towards the very ends, where a short move under a long rope has all of its
    motion. The result is symmetric, and runs from 0 to 1.
    """
    transient = min(transient, duration / 2)
    even = max(transient / spans, SHORTEST_SPAN)
    outermost = max(min(_OUTERMOST_SPAN * duration, even / 2), SHORTEST_SPAN)
    # Both counts round down a little, so that no span is added for a sliver of time.
    growing = math.ceil(math.log(even / outermost, _END_GROWTH) - 0.3)
    widths = [outermost * _END_GROWTH**index for index in range(growing)]
    widths += [even] * max(math.ceil((transient - sum(widths)) / even - 0.5), 1)
    covered = sum(widths)
    while covered + widths[-1] < duration / 2:
        widths.append(min(_CRUISE_GROWTH * widths[-1], duration / 2 - covered))
        covered += widths[-1]
    return breaks_of([*widths, *reversed(widths)])


def breaks_of(widths: Array | list[float]) -> Array:
    """Turn the widths of spans into breaks from 0 to 1."""
    ends = np.array([0.0, *accumulate(widths)])
    return np.asarray(ends / ends[-1])
