"""The crane's recent poses, so that a late reading of the swing meets the pose of its own time."""

from __future__ import annotations

import cmath
import math
from bisect import bisect_left
from collections.abc import Sequence
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.execution.damping.coupled import DriveInput
from crane_trajectory_planner.kinematics import Kinematics
from crane_trajectory_planner.model.values import HOIST, MAX_MAGNITUDE

# Poses are kept for at least this many seconds, which covers the longest gap between readings that
# the estimator bridges, and their delay. They are dropped in batches of the same length.
_MEMORY = 10.0
# In m. A measured rope may have any length, but the pendulum's frequency must stay finite.
_SHORTEST_ROPE = 0.05
_TIME = itemgetter(0)


class Pose(NamedTuple):
    """Where the pendulum hangs from at `time`, in m and s."""

    time: float
    #: The pivot, as x + iy and as z.
    pivot: complex
    height: float
    #: exp(i heading), which can be interpolated where an encoder's angle wraps round.
    jib: complex
    #: The rope's length with its static stretch.
    rope: float

    @property
    def radius(self) -> float:
        """The pivot's distance from the slewing axis."""
        return abs(self.pivot)

    def towards(self, other: Pose, time: float) -> Pose:
        """Give the pose at `time`, on the straight line to another."""
        share = (time - self.time) / (other.time - self.time)
        return Pose(
            time,
            self.pivot + share * (other.pivot - self.pivot),
            self.height + share * (other.height - self.height),
            self.jib + share * (other.jib - self.jib),
            self.rope + share * (other.rope - self.rope),
        )


class PoseHistory:
    """Poses in the order of time, joined by straight lines."""

    def __init__(self, kinematics: Kinematics) -> None:
        self._kinematics = kinematics
        self._poses: list[Pose] = []

    @property
    def start(self) -> float:
        """The time of the oldest pose, or infinity if there is none."""
        return self._poses[0].time if self._poses else math.inf

    @property
    def end(self) -> float:
        """The time of the newest pose, or minus infinity if there is none."""
        return self._poses[-1].time if self._poses else -math.inf

    def add(self, time: float, position: Sequence[float]) -> None:
        """Add the pose of these joints, unless it is not the newest or is not finite."""
        joints = [float(each) for each in position]
        if not (time > self.end and math.hypot(*joints) < MAX_MAGNITUDE):
            return
        pivot = self._kinematics.pivot_instant([(each, 0.0, 0.0) for each in joints])
        jib = cmath.rect(1.0, float(self._kinematics.heading(np.array(joints))))
        rope = max(joints[HOIST], _SHORTEST_ROPE) * (1 + self._kinematics.rope_strain)
        self._poses.append(Pose(time, pivot.position, pivot.height, jib, rope))
        if self._poses[0].time < time - 2 * _MEMORY:
            del self._poses[: bisect_left(self._poses, time - _MEMORY, key=_TIME) - 1]

    def at(self, time: float) -> Pose:
        """Give the pose at a time up to `end`. Before `start`, the crane is taken to be at rest."""
        index = bisect_left(self._poses, time, key=_TIME)
        if index == 0:
            return self._poses[0]._replace(time=time)
        return self._poses[index - 1].towards(self._poses[index], time)


def mean_velocity(before: Pose, after: Pose, duration: float) -> DriveInput:
    """Give the mean rates from one pose to another, in m/s and rad/s."""
    travel, turn = after.pivot - before.pivot, cmath.phase(after.jib * before.jib.conjugate())
    descent = (after.rope - before.rope) - (after.height - before.height)
    changes = travel.real, travel.imag, turn, after.radius - before.radius, descent
    return DriveInput(*[each / duration for each in changes])
