"""The time that the controllers keep, beside a steady one that cannot jump."""

from __future__ import annotations

from collections import deque
from statistics import median

_STEP_BACK = 0.05
_PACES_RECALLED = 15
_OFFSETS_RECALLED = 3
_PAUSE = 2.0  # Real seconds.


class Clock:
    """`now` can jump, and if `simulated` also pause or run fast. `steady` is in real seconds."""

    def __init__(self, now: float, steady: float, *, simulated: bool) -> None:
        self.now, self.steady, self._made_at = now, steady, steady
        self.simulated = simulated
        self._offsets = deque([now - steady], maxlen=_OFFSETS_RECALLED)
        self._changed_at = deque([steady], maxlen=2)
        self._paces = deque([1.0] * _PACES_RECALLED, maxlen=_PACES_RECALLED)

    @property
    def pace(self) -> float:
        """How many of its seconds a real one has lately been worth, and at least 1."""
        return max(median(self._paces), 1.0)

    @property
    def offset(self) -> float:
        """A figure that changes by each step of a real clock, however small."""
        # A process that is held up between reading `now` and `steady` sees too small an offset.
        return 0.0 if self.simulated else max(self._offsets)

    @property
    def age(self) -> float:
        """The real seconds since its first reading."""
        return self.steady - self._made_at

    @property
    def stands_still(self) -> bool:
        """Whether it has not started, or has been paused for a while."""
        return self.steady - self._changed_at[-1] > _PAUSE

    def advance(self, now: float, steady: float, tolerance: float) -> float:
        """Take a new reading, and give the clock's step if that was a jump, or else 0."""
        step, self.now, self.steady = now - self.now, now, steady
        self._offsets.append(now - steady)
        if step == 0:
            return 0.0
        # The last reading may itself have been old, so real time counts from the one before.
        allowed = tolerance + self.pace * (steady - self._changed_at[0])
        if steady > self._changed_at[-1]:
            self._paces.append(step / (steady - self._changed_at[-1]))
        self._changed_at.append(steady)
        return 0.0 if -_STEP_BACK <= step <= allowed else step
