"""The executor's own time, which goes on smoothly when the ROS clock is stepped."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from statistics import median

# A clock that goes back by more than this many seconds has jumped.
_LARGEST_STEP_BACK = 0.05
# A real clock and the steady one are read one after the other, so they seem to differ by a little.
# A change of their difference beyond this many seconds is a step of the real clock.
_SMALLEST_STEP = 0.02
# The pace is the median over this many ticks, so that no single jump changes it.
_PACE_SAMPLES = 15
# Real seconds without a change, after which a simulated clock counts as paused.
_PAUSE = 2.0
# Two clocks count as read together if that took at most this many seconds. It is tried so often.
_READING_TIME, _READING_ATTEMPTS = 0.002, 20


def read_together(stamp: Callable[[], float], steady: Callable[[], float]) -> tuple[float, float]:
    """Read the ROS clock and the steady one at the same instant.

    A process that is held up between the two would see a step of the clock, so it reads them again.
    """
    for _ in range(_READING_ATTEMPTS):
        before, reading, after = steady(), stamp(), steady()
        if after - before <= _READING_TIME:
            break
    return reading, after


class TimeBase:
    """Converts between stamps on the ROS clock and the executor's time, both in seconds.

        stamp = time + offset

    Each step of the clock goes into `offset`, so nothing that is kept in the executor's time ever
    needs a new date. A real clock's steps are measured against the steady clock. A simulated clock
    may pause or change its pace, so there only a step back or a jump can be told.

    Attributes:
        now: The executor's time. It never goes back.
        steady: Real seconds from any origin, for timeouts that must pass while the clock is paused.
        stamp: The ROS clock's last reading.
        stepped: Whether `offset` changed in the last `advance`.
    """

    def __init__(self, stamp: float, steady: float) -> None:
        self.stamp = self.now = stamp
        self.steady = self._first_steady = steady
        self.offset, self.stepped = 0.0, False
        self._changed_at = deque([steady], maxlen=2)
        self._paces = deque([1.0] * _PACE_SAMPLES, maxlen=_PACE_SAMPLES)

    @property
    def pace(self) -> float:
        """The clock's recent seconds per real second, and at least 1."""
        return max(median(self._paces), 1.0)

    @property
    def uptime(self) -> float:
        """The real seconds since the first reading."""
        return self.steady - self._first_steady

    @property
    def stands_still(self) -> bool:
        """Whether the clock has not started, or has been paused for a while."""
        return self.steady - self._changed_at[-1] > _PAUSE

    def advance(self, stamp: float, steady: float, tolerance: float, *, simulated: bool) -> float:
        """Take new readings of both clocks. Give the size of the jump, or 0 if there was none.

        A step forwards is a jump if it is over `tolerance` seconds.
        """
        change, elapsed = stamp - self.stamp, steady - self.steady
        if simulated:
            # The last reading may itself have been old, so real time counts from the one before.
            explained = self.pace * (steady - self._changed_at[0])
            jumped = not -_LARGEST_STEP_BACK <= change <= explained + tolerance
            step = change - self.pace * elapsed if jumped else min(change, 0.0)
        else:
            step = change - elapsed if abs(change - elapsed) > _SMALLEST_STEP else min(change, 0.0)
            jumped = not -_LARGEST_STEP_BACK <= step <= tolerance
        if change:
            if steady > self._changed_at[-1]:
                self._paces.append(change / (steady - self._changed_at[-1]))
            self._changed_at.append(steady)
        self.offset += step
        self.stamp, self.steady, self.stepped = stamp, steady, bool(step)
        self.now = max(stamp - self.offset, self.now)
        return step if jumped else 0.0
