"""Unwraps slew angles from programs that keep them within one turn."""

from __future__ import annotations

import math
from itertools import pairwise

# Both ways round are equally long for half a turn, so it keeps its direction. The margin covers a
# value that was rounded up to 3.1416 rad.
_HALF_TURN = math.pi + 1e-4


def unwrapped(angles: list[float]) -> list[float]:
    """Add whole turns to angles in radians, so that each step between them takes the short way."""
    result, turns = angles[:1], 0.0
    for before, angle in pairwise(angles):
        step = angle - before
        if _HALF_TURN < abs(step) < math.inf:
            turns -= round(step / math.tau)
        result.append(angle + math.tau * turns)
    return result
