"""The recent history of the measured swing, and the estimator that it feeds."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.execution.damping.estimator import SwingEstimator
from crane_trajectory_planner.execution.snapshot import PoseReading, Snapshot, SwingReading
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Load

# A hook that stays within this many metres of one place has not been moved.
_STANDSTILL = 0.001
# Seconds of readings to keep: three periods of a 100 m rope.
_MEMORY = 60.0
# Bounds the memory under a sensor of over 500 Hz.
_MOST_READINGS = 30_000


class SwingObserver:
    """Follows the load between lifts too, so that a new lift need not watch it from scratch.

    Attributes:
        readings: Those of the last minute, oldest first.
        is_fresh: Whether the last one is younger than `sensor_timeout`.
    """

    def __init__(self, crane: Crane) -> None:
        self._rig = Rig(crane, Load(mass=0.0))
        self.estimator = SwingEstimator(self._rig)
        self.readings: deque[SwingReading] = deque(maxlen=_MOST_READINGS)
        self.is_fresh = False
        # The newest pose, and the one with which the present standstill began.
        self._pose: PoseReading | None = None
        self._standing_since = PoseReading(-math.inf, np.zeros(3))

    def observe(self, snapshot: Snapshot) -> None:
        """Take a snapshot's new readings. A jump of the clock loses the swing's phase."""
        self.is_fresh = snapshot.measured.swing is not None
        if snapshot.clock.jump:
            self.readings.clear()
            self.estimator = SwingEstimator(self._rig)
            self._standing_since = self._standing_since._replace(time=snapshot.now)
        for pose in snapshot.measured.new_poses:
            self._pose = pose
            self.estimator.observe_joints(pose.time, pose.position.tolist())
            moved = self._rig.kinematics.hook_travel(pose.position, self._standing_since.position)
            if moved.max() > _STANDSTILL:
                self._standing_since = pose
        for reading in snapshot.measured.new_swings:
            self._feed(reading)
            self.readings.append(reading)
            while abs(reading.time - self.readings[0].time) > _MEMORY:
                self.readings.popleft()

    def restart(self, rig: Rig, since: float) -> None:
        """Estimate the swing of this load afresh, from the readings after `since` at a standstill.

        What was learnt earlier may be of another load, or of one that was being rigged.
        """
        self._rig, self.estimator = rig, SwingEstimator(rig)
        since = max(self._standing_since.time, since)
        while len(self.readings) > 1 and self.readings[0].time < since:
            self.readings.popleft()
        if self._pose:
            for time in (since, self._pose.time):
                self.estimator.observe_joints(time, self._pose.position.tolist())
        for reading in self.readings:
            self._feed(reading)

    def _feed(self, reading: SwingReading) -> None:
        self.estimator.observe_swing(reading.time, reading.swing.radial, reading.swing.tangential)
