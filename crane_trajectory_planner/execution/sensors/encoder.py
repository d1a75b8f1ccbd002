"""One joint's readings: which are possible, and a speed where the encoder gives none.

A sample that the joint cannot have reached is ignored: one that is too fast, too far from the last,
or frozen while it reports a speed. A second one soon after makes the joint erratic, and for a while
its readings are not believed. Two in a row become the new zero that later ones are held to.
"""

from __future__ import annotations

import math
from collections import deque
from typing import NamedTuple

from crane_trajectory_planner.execution.joints import described, unwrapped
from crane_trajectory_planner.execution.snapshot import JointReading
from crane_trajectory_planner.kinematics import Kinematics
from crane_trajectory_planner.model.values import AXES

#: Seconds for which an impossible sample is remembered. A publisher of 1 Hz gives two in this time.
ERRATIC_TIME = 2.0
# Seconds by which a stamp may be off. A driver may publish more often than it reads its encoder,
# so a moving joint may also repeat one sample for this long.
_STAMP_ERROR = 0.15
# A speed is the change of position over at least this many seconds. A last bit of 1 mm that
# flickers then stays below the default `rest_speed`.
_DIFFERENCE_SPAN = 0.12
# No joint moves faster than this multiple of its axis's speed limit.
_OVERSPEED = 2.0


class Tolerances(NamedTuple):
    """`tracking_tolerance` and `rest_speed` in one joint's own units."""

    position: float
    speed: float


class Encoder:
    """The readings of one joint. A sample's velocity is NaN if the encoder gives none.

    Attributes:
        reading: The last sample that was believed and was no mere repetition.
        heard_at: The time of the last sample that was believed.
        contradicted: Whether the newest sample was impossible and `reading` was kept. The next
            sample shows whether that was a glitch or a new zero.
        erratic_until: The time until which its readings cannot be believed.
        description: Why not, for people.
    """

    def __init__(self, kinematics: Kinematics, axis: int) -> None:
        self.reading: JointReading | None = None
        self.heard_at = self.erratic_until = self._rejected_at = -math.inf
        self.description = ""
        self._earlier: JointReading | None = None
        self._kinematics, self._axis, self._limits = kinematics, axis, kinematics.crane.axes[axis]
        self.contradicted = self._restarted = False
        self._recent: deque[JointReading] = deque()

    def is_possible(self, sample: JointReading, tolerances: Tolerances) -> bool:
        """Say whether the joint can have got from the last reading to this sample.

        That reading may itself have been the false one. So once a sample has contradicted it, the
        next may follow the reading before it instead.
        """
        if _OVERSPEED * self._limits.max_speed < abs(sample.velocity) < math.inf:
            return False
        if self.reading is None:
            return True
        origins = (self.reading, self._earlier if self.contradicted else None)
        return any(each and self._can_follow(each, sample, tolerances) for each in origins)

    def _can_follow(self, last: JointReading, sample: JointReading, tolerances: Tolerances) -> bool:
        """Say whether the joint can have got from `last` to `sample`.

        In the time T between them, plus the stamps' error, it moves by at most (v + a T) T, with
        v the higher of the two speeds and a its acceleration limit. Nor can it stay in one place
        while it reports a speed, as a frozen driver makes it seem to.
        """
        top_speed = _OVERSPEED * self._limits.max_speed
        elapsed = abs(sample.time - last.time)
        if self._repeats(last, sample, tolerances):
            return abs(last.velocity) * (elapsed - _STAMP_ERROR) <= tolerances.position
        speeds = [abs(each.velocity) for each in (last, sample) if math.isfinite(each.velocity)]
        speed = min(max(speeds, default=math.inf), top_speed)
        span = elapsed + _STAMP_ERROR
        farthest = (speed + self._limits.max_acceleration * span) * span + tolerances.position
        return abs(self._change(last, sample)) <= farthest

    def reject(self, sample: JointReading) -> None:
        """Take an impossible sample."""
        if self.reading and abs(sample.time - self._rejected_at) <= ERRATIC_TIME:
            self.erratic_until = sample.time + ERRATIC_TIME
            self.description = self._describe(self.reading, sample)
        self._rejected_at = sample.time
        if self.contradicted:
            # The encoder may have been given a new zero, so later samples are compared with this.
            self.reading, self._earlier, self.heard_at = sample, None, sample.time
            self.restart_differences()
        self.contradicted = not self.contradicted

    def accept(self, sample: JointReading, tolerances: Tolerances) -> None:
        """Take a possible sample that is newer than the last."""
        last, self.heard_at, self.contradicted = self.reading, sample.time, False
        if last and self._repeats(last, sample, tolerances):
            return
        self._earlier = last
        if not math.isfinite(sample.velocity):
            self.reading = self._differentiated(sample)
        else:  # Nothing can contradict a first sample, so it takes a second to make a reading.
            self.reading = sample if last else sample._replace(velocity=math.nan)

    def restart_differences(self) -> None:
        """Work out no speed across this instant, at which the clock or the encoder was stepped."""
        self._recent.clear()
        self._restarted = True

    def _repeats(self, last: JointReading, sample: JointReading, tolerances: Tolerances) -> bool:
        """Say whether a moving joint's sample is the last one again, under a new stamp."""
        if sample.position != last.position or not abs(last.velocity) > tolerances.speed:
            return False
        if math.isfinite(sample.velocity):
            return sample.velocity == last.velocity
        # Without speeds, only its length tells a repetition from a halt.
        return sample.time - last.time < _STAMP_ERROR

    def _differentiated(self, sample: JointReading) -> JointReading:
        """Give a sample the mean speed since an earlier one, or else the last speed."""
        recent = self._recent
        if not self._restarted:  # The first one after a restart may repeat one that was dropped.
            recent.append(sample)
        self._restarted = False
        while len(recent) > 2 and sample.time - recent[1].time >= _DIFFERENCE_SPAN:
            recent.popleft()
        if recent and (interval := sample.time - recent[0].time) > 0:
            speed = self._change(recent[0], sample) / interval
            return sample._replace(velocity=speed, velocity_age=interval / 2)
        if (last := self.reading) is None:
            return sample._replace(velocity=math.nan)
        age = last.velocity_age + min(abs(sample.time - last.time), _DIFFERENCE_SPAN)
        return sample._replace(velocity=last.velocity, velocity_age=age)

    def _change(self, before: JointReading, after: JointReading) -> float:
        position = unwrapped(self._kinematics, self._axis, after.position, before.position)
        return position - before.position

    def _describe(self, last: JointReading, sample: JointReading) -> str:
        name, place = AXES[self._axis], described(self._axis, sample.position)
        if abs(sample.velocity) > _OVERSPEED * self._limits.max_speed:
            return f"{name} reports far more than its speed limit; check its scale and its driver"
        if sample.position == last.position:
            return f"{name} reports a speed but stays at {place}: its driver has probably frozen"
        return (
            f"{name} jumps from {described(self._axis, last.position)} to {place}: joint_states "
            "probably has a second publisher of this joint, or else its encoder is faulty"
        )
