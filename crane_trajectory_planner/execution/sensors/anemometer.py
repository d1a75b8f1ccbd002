"""The measured wind: its last speed, and the peak of the last minute."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import replace

from crane_trajectory_planner.model.options import OPTION_SPECS, Options

#: Seconds for which a reading counts. A lull between two gusts is shorter.
WIND_TIMEOUT = 60.0


class Anemometer:
    """Keeps horizontal wind speeds in m/s, each dated by its arrival."""

    def __init__(self) -> None:
        self._last, self._received_at = 0.0, -math.inf
        # (time, speed) of each reading that no later one has reached, so the strongest is first.
        self._gusts: deque[tuple[float, float]] = deque()

    def take(self, speed: float, now: float, steady: float) -> None:
        """Take a reading, unless it is not a number."""
        if not math.isfinite(speed):
            return
        self._last, self._received_at = speed, steady
        while self._gusts and self._gusts[-1][1] <= speed:
            self._gusts.pop()
        self._gusts.append((now, speed))

    def last(self, steady: float) -> float:
        """Give the last speed, or 0 after a real minute of silence."""
        return self._last if steady - self._received_at <= WIND_TIMEOUT else 0.0

    def peak(self, now: float, steady: float) -> float:
        """Give the highest speed of the minute before `now`, and at least the last one."""
        while self._gusts and now - self._gusts[0][0] > WIND_TIMEOUT:
            self._gusts.popleft()
        return max(self._gusts[0][1] if self._gusts else 0.0, self.last(steady))


def with_wind(options: Options, peak: float) -> Options:
    """Raise both the stated wind and the stated gust to at least the measured `peak`, in m/s.

    The peak is a gust already, so no gust factor is put on it.
    """
    if peak <= options.wind:
        return options
    wind = min(peak, OPTION_SPECS["wind"].limits[1])
    gust = min(max(options.peak_wind, peak), OPTION_SPECS["gust"].limits[1])
    return replace(options, wind=wind, gust=gust)
