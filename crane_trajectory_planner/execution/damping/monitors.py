"""What the damper learns by watching: how late the drives follow, and whether it does harm."""

from __future__ import annotations

import math

import numpy as np

from crane_trajectory_planner.execution.damping.forecast import Forecast
from crane_trajectory_planner.model.values import Array, ComplexArray

_USUAL_LAG, _LONGEST_LAG = 0.1, 1.0
# The usual lag counts as much as one look at a trolley of this speed, in m/s.
_USUAL_LAG_WEIGHT = 0.02
# The swing is set beside its forecast three times in a period, and so many misses are a fault.
_LOOK_PHASE, _MOST_MISSES = 2 * math.pi / 3, 3
# A miss is larger than this angle, plus this share of the wind's lean, which stands for gusts.
_LEAST_MISS, _GUSTINESS = math.radians(0.15), 0.5


class LagMonitor:
    """Fits the `seconds` by which the trolley trails its command, by least squares."""

    #: The command's speed is taken over this many seconds.
    SPAN = 0.1

    def __init__(self) -> None:
        self.seconds = _USUAL_LAG
        self._weight = _USUAL_LAG_WEIGHT**2
        self._weighted = _USUAL_LAG * self._weight

    def observe(self, commanded: ComplexArray, measured: complex) -> None:
        """Take the trolley's commanded places, `SPAN` ago and now, and its measured one."""
        velocity = complex(commanded[1] - commanded[0]) / self.SPAN
        self._weighted += (complex(commanded[1] - measured) * velocity.conjugate()).real
        self._weight += abs(velocity) ** 2
        self.seconds = min(max(self._weighted / self._weight, 0.0), _LONGEST_LAG)


class GrowthMonitor:
    """Notices a swing that keeps outgrowing its forecast. One knock or gust does not."""

    def __init__(self) -> None:
        self._expected: tuple[Array, Array] | None = None
        self._next_look, self._misses = 0.0, 0

    def expect(self, times: Array, amplitudes: Array) -> None:
        """Note the amplitudes that the command should give, unless some await their look."""
        self._expected = self._expected or (times, amplitudes)

    def grew(self, forecast: Forecast, amplitude: float, lean: complex, doubt: float) -> bool:
        """Judge the amplitude with which `forecast` starts, which may be off by `doubt`."""
        phase = float(forecast.planned.phase[0, 0])
        if phase >= self._next_look:
            if self._expected:
                miss = amplitude - np.interp(forecast.time[0], *self._expected)
                missed = miss > _LEAST_MISS + _GUSTINESS * abs(lean) + doubt
                self._misses = self._misses + 1 if missed else max(self._misses - 1, 0)
            self._expected, self._next_look = None, phase + _LOOK_PHASE
        return self._misses >= _MOST_MISSES
