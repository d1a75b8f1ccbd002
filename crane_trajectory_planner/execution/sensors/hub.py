"""Collect what the crane reports, and convert its stamps to the executor's time."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from crane_trajectory_planner.execution.sensors.anemometer import Anemometer
from crane_trajectory_planner.execution.sensors.encoder import Encoder, Tolerances
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.execution.snapshot import (
    JointReading,
    Measurements,
    PoseReading,
    SwingReading,
)
from crane_trajectory_planner.execution.time_base import TimeBase
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.state import CraneState, Swing
from crane_trajectory_planner.model.values import AXES, MAX_MAGNITUDE, SLEW, Array

# Seconds. A reading from further in the future is on another clock, and is dropped.
_MOST_EARLY = 2.0


class Sensors:
    """Queues readings as they come, with their ROS stamps, until `read` takes them in.

    What is not a number is dropped, and so grows stale.
    """

    def __init__(self, crane: Crane) -> None:
        self._kinematics = kinematics_of(crane)
        self._encoders = [Encoder(self._kinematics, axis) for axis in range(len(AXES))]
        self._anemometer = Anemometer()
        self._swing: SwingReading | None = None
        self._ignored = 0
        self._joint_queue: list[tuple[float, Mapping[int, tuple[float, float]]]] = []
        self._swing_queue: list[tuple[float, Swing]] = []
        self._wind_queue: list[float] = []

    def observe_joints(self, stamp: float, states: Mapping[int, tuple[float, float]]) -> None:
        """Take (position, velocity) of some axes. A velocity of NaN is worked out instead."""
        self._joint_queue.append((stamp, states))

    def observe_swing(self, stamp: float, swing: Swing) -> None:
        """Take the rope's swing."""
        self._swing_queue.append((stamp, swing))

    def observe_wind(self, speed: float) -> None:
        """Take the wind's horizontal speed in m/s."""
        self._wind_queue.append(speed)

    def read(self, time_base: TimeBase, settings: Settings) -> Measurements:
        """Take in what has been queued, and give what the sensors show at the time base's `now`."""
        now, steady, offset = time_base.now, time_base.steady, time_base.offset
        joint_samples, self._joint_queue = self._joint_queue, []
        swing_samples, self._swing_queue = self._swing_queue, []
        wind_samples, self._wind_queue = self._wind_queue, []
        if time_base.stepped:  # Either the old clock or the new one may have stamped these.
            joint_samples, swing_samples = [], []
            for encoder in self._encoders:
                encoder.restart_differences()

        levers = self._kinematics.levers(self._last_position())
        tolerances = [
            Tolerances(settings.tracking_tolerance / lever, settings.rest_speed / lever)
            for lever in levers.tolist()
        ]
        poses = [self._take_joints(t - offset, each, now, tolerances) for t, each in joint_samples]
        swings = [self._take_swing(stamp - offset, swing, now) for stamp, swing in swing_samples]
        for speed in wind_samples:
            self._anemometer.take(speed, now, steady)

        encoders, timeout = dict(enumerate(self._encoders)), settings.sensor_timeout
        erratic = {axis: e.description for axis, e in encoders.items() if now < e.erratic_until}
        joints = {
            axis: each.reading
            for axis, each in encoders.items()
            if each.reading and math.isfinite(each.reading.velocity)
            if abs(now - each.heard_at) <= timeout and axis not in erratic
        }
        return Measurements(
            joints=joints,
            state=_state_of(joints),
            moving=tuple(
                a for a, each in joints.items() if abs(each.velocity) > tolerances[a].speed
            ),
            erratic=erratic,
            contradicted=any(each.contradicted for each in self._encoders),
            ignored=self._ignored,
            swing=self._swing if self._swing and abs(now - self._swing.time) <= timeout else None,
            new_poses=tuple(filter(None, poses)),
            new_swings=tuple(filter(None, swings)),
            wind=self._anemometer.last(steady),
            peak_wind=self._anemometer.peak(now, steady),
        )

    def _take_joints(
        self,
        time: float,
        states: Mapping[int, tuple[float, float]],
        now: float,
        tolerances: list[Tolerances],
    ) -> PoseReading | None:
        """Take one message. If one joint in it is impossible, none is believed."""
        if time > now + _MOST_EARLY:
            return None
        encoders = self._encoders
        samples = {
            axis: JointReading(time, position, velocity)
            for axis, (position, velocity) in states.items()
            if abs(position) < MAX_MAGNITUDE
        }
        impossible = [
            axis
            for axis, sample in samples.items()
            if not encoders[axis].is_possible(sample, tolerances[axis])
        ]
        self._ignored += bool(impossible) or len(samples) < len(states)
        if impossible:
            for axis in impossible:
                encoders[axis].reject(samples[axis])
            return None
        for axis, sample in samples.items():
            if _supersedes(time, encoders[axis].heard_at, now):
                encoders[axis].accept(sample, tolerances[axis])
        # Where the joints come in separate messages, one pose is made for each of the slew's.
        slew = encoders[SLEW].reading
        if slew and SLEW in samples and all(each.reading for each in encoders):
            return PoseReading(slew.time, self._last_position())
        return None

    def _take_swing(self, time: float, swing: Swing, now: float) -> SwingReading | None:
        newest = self._swing.time if self._swing else -math.inf
        in_time = time <= now + _MOST_EARLY and _supersedes(time, newest, now)
        if not (in_time and math.isfinite(swing.radial + swing.tangential)):
            return None
        self._swing = SwingReading(time, swing)
        return self._swing

    def _last_position(self) -> Array:
        return np.array([each.reading.position if each.reading else 0.0 for each in self._encoders])


def _supersedes(time: float, newest: float, now: float) -> bool:
    """Say whether a reading replaces the newest. One from the future bars no other."""
    return time > newest or (time != newest and newest > now)


def _state_of(joints: Mapping[int, JointReading]) -> CraneState | None:
    if len(joints) < len(AXES):
        return None
    _, position, velocity, _ = np.array([joints[axis] for axis in range(len(AXES))]).T
    return CraneState(position, velocity)
