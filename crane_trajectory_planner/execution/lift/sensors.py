"""What the crane last reported of its joints, its load and the wind."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.execution.damping.estimator import SwingEstimator
from crane_trajectory_planner.execution.lift.anemometer import Anemometer
from crane_trajectory_planner.execution.lift.clock import Clock
from crane_trajectory_planner.execution.lift.encoder import Encoder, JointReading
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Load
from crane_trajectory_planner.model.values import AXES, SLEW, Array

# A reading from further ahead is of another clock, and would bar the true ones after it.
_MOST_EARLY = 2.0
_STANDSTILL = 0.001
_SWING_MEMORY = 60.0
_MOST_SWING_READINGS = 30_000


class SwingReading(NamedTuple):
    """The rope's (radial, tangential, and their two rates) at `time`. Rates may be NaN."""

    time: float
    swing: tuple[float, ...]


class Sensors:
    """Keeps the latest readings. What is not a number is dropped, and so grows stale."""

    def __init__(self, crane: Crane, clock: Clock) -> None:
        self._clock = clock
        self._rig = Rig(crane, Load(mass=0.0))
        self.estimator = SwingEstimator(self._rig)
        self._encoders = [Encoder(axis) for axis in range(len(AXES))]
        self.swings: deque[SwingReading] = deque(maxlen=_MOST_SWING_READINGS)
        self._moved_at, self._moved_to = -math.inf, np.zeros(len(AXES))
        self._anemometer = Anemometer(clock)

    def observe_joints(self, time: float, states: Mapping[int, tuple[float, float]]) -> None:
        """Take (position, velocity) of some axes. A velocity of NaN is worked out instead."""
        if time > self._clock.now + _MOST_EARLY:
            return
        for axis, (position, velocity) in states.items():
            self._encoders[axis].take(time, position, velocity)
        if SLEW in states and len(self.joints) == len(AXES):
            joints = self.position
            self.estimator.observe_joints(self.joints[SLEW].time, joints.tolist())
            if self._rig.kinematics.hook_travel(joints, self._moved_to).max() > _STANDSTILL:
                self._moved_at, self._moved_to = time, joints

    def observe_swing(self, time: float, swing: tuple[float, ...]) -> None:
        """Take (radial, tangential, and their two rates)."""
        if time > self._clock.now + _MOST_EARLY:
            return
        self.estimator.observe_swing(time, *swing[:2])
        if math.isfinite(swing[0] + swing[1]):
            self.swings.append(SwingReading(time, swing))
            while abs(time - self.swings[0].time) > _SWING_MEMORY:
                self.swings.popleft()

    def observe_wind(self, speed: float) -> None:
        """Take the wind's speed."""
        self._anemometer.take(speed)

    def watch_anew(self, rig: Rig, window: float) -> None:
        """Estimate this load's swing afresh, from the last `window` seconds in which no axis moved.

        What was learnt earlier may be of another load, or of one that was being rigged.
        """
        self._rig, self.estimator = rig, SwingEstimator(rig)
        since = max(self._moved_at, self._clock.now - window)
        while len(self.swings) > 1 and self.swings[0].time < since:
            self.swings.popleft()
        if len(self.joints) == len(AXES):
            for time in (since, self.joints[SLEW].time):
                self.estimator.observe_joints(time, self.position.tolist())
        for time, swing in self.swings:
            self.estimator.observe_swing(time, *swing[:2])

    def follow_clock_jump(self, seconds: float) -> None:
        """Date joints and wind by the new clock, and forget the swing, whose phase is lost."""
        for encoder in self._encoders:
            encoder.follow_clock_jump(seconds, self._clock.now)
        self._anemometer.follow_clock_jump(seconds)
        self.swings.clear()
        self._moved_at = self._clock.now
        self.estimator = SwingEstimator(self._rig)

    @property
    def wind(self) -> float:
        """The last wind speed, or 0 once the anemometer has fallen silent."""
        return self._anemometer.last

    @property
    def peak_wind(self) -> float:
        """The highest wind speed of the last minute, in m/s."""
        return self._anemometer.peak

    @property
    def joints(self) -> dict[int, JointReading]:
        """The last reading of each joint that has had one."""
        return {axis: each.reading for axis, each in enumerate(self._encoders) if each.reading}

    @property
    def position(self) -> Array:
        """The last position of all three joints."""
        joints = self.joints
        return np.array([joints[axis].position for axis in range(len(AXES))])

    @property
    def velocity(self) -> Array:
        """Their last velocity."""
        joints = self.joints
        return np.array([joints[axis].velocity for axis in range(len(AXES))])

    def fresh_joints(self, timeout: float) -> dict[int, JointReading]:
        """Give the joints whose readings are complete and not stale."""
        return {
            axis: reading
            for axis, reading in self.joints.items()
            if self._is_fresh(self._encoders[axis].heard_at, timeout)
            and not math.isnan(reading.velocity)
        }

    def stale_joints(self, timeout: float) -> list[str]:
        """Name the other joints."""
        fresh = self.fresh_joints(timeout)
        return [name for axis, name in enumerate(AXES) if axis not in fresh]

    def fresh_swing(self, timeout: float) -> SwingReading | None:
        """Give the last swing, unless it is stale."""
        fresh = self.swings and self._is_fresh(self.swings[-1].time, timeout)
        return self.swings[-1] if fresh else None

    def _is_fresh(self, time: float, timeout: float) -> bool:
        return abs(self._clock.now - time) <= timeout
