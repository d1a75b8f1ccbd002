"""One joint's readings, with a speed worked out where the encoder gives none."""

from __future__ import annotations

import math
from typing import NamedTuple

from crane_trajectory_planner.kinematics import nearest_turn
from crane_trajectory_planner.model.values import MAX_MAGNITUDE, SLEW

# Positions may be published more often than they are read. So long may a moving joint repeat one.
_LONGEST_REPEAT = 0.15


class JointReading(NamedTuple):
    """One joint at `time`."""

    time: float
    position: float
    velocity: float


class Encoder:
    """`reading` is the last new one, and `heard_at` the last time that it was published.

    Any one interval between stamps may hold a step of the clock, in which nothing moved.
    """

    def __init__(self, axis: int) -> None:
        self.reading: JointReading | None = None
        self.heard_at = -math.inf
        self._axis, self._travels = axis, False
        self._last_interval = self._last_motion = self._repeated_for = 0.0

    def take(self, time: float, position: float, velocity: float) -> None:
        """Take a message. A velocity of NaN is worked out instead."""
        if time == self.heard_at or not abs(position) < MAX_MAGNITUDE:
            return
        self._repeated_for += min(abs(time - self.heard_at), _LONGEST_REPEAT / 2)
        last, self.heard_at = self.reading, time
        if not math.isfinite(velocity):
            if last and self._is_repeat(last, position):
                return
            velocity = self._speed_since(last, time, position) if last else math.nan
        self.reading, self._repeated_for = JointReading(time, position, velocity), 0.0
        # A last bit that flickers changes direction each time.
        self._travels = velocity * self._last_motion > 0
        self._last_motion = velocity or self._last_motion

    def follow_clock_jump(self, seconds: float, now: float) -> None:
        """Date the reading by the new clock, unless that has stamped it already."""
        if self.reading and abs(self.reading.time + seconds - now) < abs(self.reading.time - now):
            self.reading = self.reading._replace(time=self.reading.time + seconds)
        self.heard_at = min(self.heard_at, self.heard_at + seconds, key=lambda at: abs(at - now))

    def _is_repeat(self, last: JointReading, position: float) -> bool:
        """Tell a position that was only published again from a joint that has halted."""
        return position == last.position and self._travels and self._repeated_for < _LONGEST_REPEAT

    def _speed_since(self, last: JointReading, time: float, position: float) -> float:
        """Give the speed nearest to the last that this interval or the one before would explain."""
        moved = joint_difference(self._axis, position, last.position)
        intervals = (time - last.time, self._last_interval)
        self._last_interval = intervals[0]
        speeds = [moved / each for each in intervals if each > 0]
        if not speeds or math.isnan(last.velocity):
            return speeds[0] if speeds else last.velocity
        return min(max(last.velocity, min(speeds)), max(speeds))


def joint_difference(axis: int, position: float, reference: float) -> float:
    """Subtract two nearby positions, though the slew's encoder may wrap."""
    return float(nearest_turn(position - reference, 0.0) if axis == SLEW else position - reference)
