"""The measured wind: its last speed, and the peak of the last minute."""

from __future__ import annotations

import math
from collections import deque

from crane_trajectory_planner.execution.lift.clock import Clock

#: Seconds for which a reading counts. A lull between two gusts is shorter.
WIND_TIMEOUT = 60.0


class Anemometer:
    """Keeps horizontal wind speeds in m/s, each dated by its arrival."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._last, self._received_at = 0.0, -math.inf
        # (time, speed) of each reading that no later one has reached, so the strongest is first.
        self._gusts: deque[tuple[float, float]] = deque()

    def take(self, speed: float) -> None:
        """Take a reading, unless it is not a number."""
        if not math.isfinite(speed):
            return
        self._last, self._received_at = speed, self._clock.steady
        self._forget_old_gusts()
        while self._gusts and self._gusts[-1][1] <= speed:
            self._gusts.pop()
        self._gusts.append((self._clock.now, speed))

    def follow_clock_jump(self, seconds: float) -> None:
        """Date the readings by the new clock, so that a jump forgets no gust."""
        self._gusts = deque((time + seconds, speed) for time, speed in self._gusts)

    @property
    def last(self) -> float:
        """The last speed, or 0 after a real minute of silence."""
        return self._last if self._clock.steady - self._received_at <= WIND_TIMEOUT else 0.0

    @property
    def peak(self) -> float:
        """The highest speed of the last minute on the crane's clock, and at least the last one."""
        self._forget_old_gusts()
        return max(self._gusts[0][1], self.last) if self._gusts else self.last

    def _forget_old_gusts(self) -> None:
        while self._gusts and self._clock.now - self._gusts[0][0] > WIND_TIMEOUT:
            self._gusts.popleft()
