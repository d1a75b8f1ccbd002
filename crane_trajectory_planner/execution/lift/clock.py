"""The time that the controllers keep, beside a steady one that cannot jump."""

from __future__ import annotations

from collections import deque

_STEP_BACK = 0.05


class Clock:
    """`now` may be simulated: it can pause, run fast and jump. `steady` is in real seconds."""

    def __init__(self, now: float, steady: float) -> None:
        self.now, self.steady = now, steady
        self._changed_at = deque([steady], maxlen=2)

    def advance(self, now: float, steady: float, tolerance: float) -> float:
        """Take a new reading, and give the clock's step if that was a jump, or else 0."""
        step, self.now, self.steady = now - self.now, now, steady
        if step == 0:
            return 0.0
        # The last reading may itself have been old, so real time counts from the one before.
        allowed = tolerance + steady - self._changed_at[0]
        self._changed_at.append(steady)
        return 0.0 if -_STEP_BACK <= step <= allowed else step
