"""Where each controller is in its command, as far as its joint's readings tell.

A new command replaces the old one at once. It is a step for a controller that has left its
schedule, and so is a command that starts from a false reading.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.execution.commands.command import Command
from crane_trajectory_planner.execution.lift.encoder import JointReading, joint_difference
from crane_trajectory_planner.execution.lift.equipment import Equipment
from crane_trajectory_planner.execution.lift.lag import Lag
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.model.values import AXES, SLEW, TROLLEY

# Of tracking_tolerance and of max_lag: how far from its schedule a joint still counts as on it.
_SCHEDULE_SHARE = 0.2
# Of tracking_tolerance: how much movement a joint's speeds may leave unexplained.
_DOUBT_SHARE = 0.5
_DOUBT_MEMORY = 2.0
_CREEP_SHARE = 0.05
_LEAST_STEP = 0.02
# Of its top speed. A slower joint is near its schedule even when it is late.
_TELLING_SPEED = 0.8


@dataclass
class _Joint:
    """`offset` is from where its usual `lag` would put it, in the axis's own unit.

    It has `slipped` if it was `astray` when last at speed.
    """

    lag: Lag
    reading: JointReading | None = None
    set_point: JointReading | None = None
    offset: float = 0.0
    astray: bool = False
    slipped: bool = False
    doubted: bool = False
    unexplained: float = 0.0
    top_speed: float = 0.0
    last_step: float = math.inf


class Following:
    """Watches the joints of one lift."""

    def __init__(self, equipment: Equipment, settings: Settings, rig: Rig) -> None:
        self._sensors, self._clock = equipment.sensors, equipment.clock
        self._settings, self._rig = settings, rig
        self._joints = [_Joint(Lag(settings.max_lag)) for _ in AXES]
        self._fresh: Collection[int] = ()
        self._command: Command | None = None
        self._offset_when_sent = self._clock.offset

    def observe(self, command: Command) -> None:
        """Take the joints' new readings."""
        if command is not self._command:  # A new command puts its controllers on schedule.
            self._command, self._offset_when_sent = command, self._clock.offset
            for joint in self._joints:
                joint.slipped = False
        self._fresh = fresh = self._sensors.fresh_joints(self._settings.sensor_timeout)
        for axis, reading in fresh.items():
            joint = self._joints[axis]
            if reading == joint.reading:
                continue
            planned = command.position(reading.time)
            reach = planned[TROLLEY] if axis == SLEW else 1.0
            self._check_schedule(axis, reading, command, reach)
            if (last := joint.reading) and reading.time > last.time:
                self._check_belief(axis, last, reading, reach)
                self._learn_lag(axis, reading, command, reading.time - last.time)
            joint.reading, joint.set_point = reading, self._set_point(axis, reading, command)

    def follow_clock_jump(self) -> None:
        """Compare no reading with one that the old clock stamped."""
        for joint in self._joints:
            joint.reading = joint.set_point = None
            joint.lag.settle(joint.lag.seconds)

    def astray(self) -> list[int]:
        """List the axes that have left their schedule, even by too little to be a fault yet."""
        return [axis for axis in self._believed() if self._joints[axis].astray]

    def overshoots(self, axis: int) -> bool:
        """Say whether an axis moves away from where it should be."""
        joint = self._joints[axis]
        return joint.reading is not None and joint.offset * joint.reading.velocity > 0

    def set_points(self, axes: Collection[int]) -> dict[int, JointReading]:
        """Give what the controllers now ask of these axes, where their readings can be believed."""
        joints = {axis: self._joints[axis] for axis in self._believed() if axis in axes}
        return {axis: joint.set_point for axis, joint in joints.items() if joint.set_point}

    def _believed(self) -> list[int]:
        return [axis for axis in self._fresh if not self._joints[axis].doubted]

    def _check_belief(
        self, axis: int, last: JointReading, reading: JointReading, reach: float
    ) -> None:
        """Doubt a joint whose positions and speeds disagree, until it is back on its schedule."""
        joint, step, most = self._joints[axis], reading.time - last.time, self._rig.max_speed[axis]
        speeds = [min(max(each.velocity, -2 * most), 2 * most) for each in (last, reading)]
        joint.top_speed = max(joint.top_speed, min(abs(speeds[1]), most))
        # What a step is longer than the last one may be the clock's own, in which nothing moved.
        ways = [speed * time for speed in speeds for time in (step, min(step, joint.last_step))]
        joint.last_step = step
        bend = self._rig.max_acceleration[axis] * step**2 / 4
        moved = joint_difference(axis, reading.position, last.position)
        explained = min(max(moved, min(ways) - bend), max(ways) + bend)
        joint.unexplained = joint.unexplained * math.exp(-step / _DOUBT_MEMORY) + moved - explained
        # Speeds are often filtered, and so come a little late.
        late = _SCHEDULE_SHARE * self._settings.max_lag * joint.top_speed
        excess = (abs(joint.unexplained) - late) * reach
        joint.doubted &= joint.astray
        joint.doubted |= excess > _DOUBT_SHARE * self._settings.tracking_tolerance

    def _learn_lag(self, axis: int, reading: JointReading, command: Command, step: float) -> None:
        joint, lag = self._joints[axis], self._joints[axis].lag
        if lag.settled or joint.doubted or not self._moves_as_told(axis, reading, command):
            return
        slipped = [each.lag.seconds for each in self._joints if each.slipped and each is not joint]
        # A step of the clock or speed scaling delays every controller, and would pass for lag.
        stepped = self._clock.offset - self._offset_when_sent
        if slipped and not lag.begun and abs(stepped) < _LEAST_STEP:
            lag.settle(max(slipped))
        elif not (lag.estimated and (joint.astray or joint.slipped)):
            told = command.position(reading.time - stepped)[axis]
            lag.learn(joint_difference(axis, told, reading.position), reading.velocity, step)

    def _moves_as_told(self, axis: int, reading: JointReading, command: Command) -> bool:
        # Noise alone gives a waiting joint a speed.
        told = command.trajectory(reading.time - command.start, 1)[axis]
        return not (self._creeps(axis, reading.velocity) or self._creeps(axis, told))

    def _check_schedule(
        self, axis: int, reading: JointReading, command: Command, reach: float
    ) -> None:
        joint, settings = self._joints[axis], self._settings
        expected = command.position(reading.time - joint.lag.seconds)[axis]
        joint.offset = joint_difference(axis, reading.position, expected)
        # A lag is no pure delay, which shows while the axis accelerates.
        slack = joint.lag.seconds**2 * self._rig.max_acceleration[axis]
        if joint.lag.estimated:
            slack += _SCHEDULE_SHARE * settings.max_lag * abs(reading.velocity)
        else:
            lately = command.position([reading.time - settings.max_lag, reading.time])[:, axis]
            slack += max(np.ptp(lately), settings.max_lag * abs(reading.velocity))
        excess = (abs(joint.offset) - slack) * reach
        joint.astray = bool(excess > _SCHEDULE_SHARE * settings.tracking_tolerance)
        if abs(reading.velocity) > _TELLING_SPEED * joint.top_speed and not joint.doubted:
            joint.slipped = joint.astray and not self._creeps(axis, reading.velocity)

    def _set_point(self, axis: int, reading: JointReading, command: Command) -> JointReading:
        """Undo the lag: a controller is that much ahead of its joint."""
        time, position, speed = reading
        lag = self._joints[axis].lag.seconds
        gain = lag * command.trajectory(time - command.start - lag / 2, 2)[axis]
        ahead = speed if self._creeps(axis, speed) else speed + gain
        return JointReading(time, position + lag * speed, ahead)

    def _creeps(self, axis: int, speed: float) -> bool:
        return bool(abs(speed) < _CREEP_SHARE * self._rig.max_speed[axis])
