"""Each joint's tracking error, and where in its command its controller is.

Let q be the measured joint, and c the response of its drive to the command, as the crane's file
describes that drive. For an ideal one, c is the command. With distances at the hook, a joint is

    out of tolerance  if q(t) is over `tracking_tolerance` from all of c(t - max_lag ... t);
    off schedule      if |q(t) - c(t - tau)| is over a much narrower band, with tau its usual lag.

The first is a fault. The second only means that its controller has slipped, for whatever cause, so
a new command that continues the running one would be a step for it.

A drive may or may not make up for the distance that its dead band loses. So c is moved towards q
by up to that distance.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.dynamics.drives import DriveModel
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.execution.commands.command import Command
from crane_trajectory_planner.execution.joints import unwrapped
from crane_trajectory_planner.execution.lag import LagEstimator
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.execution.snapshot import JointReading, Measurements
from crane_trajectory_planner.model.values import AXES

# The narrow band is this share of `tracking_tolerance`, plus the distance that is covered in this
# share of `max_lag`.
_SCHEDULE_SHARE = 0.2
# The shares of `max_lag` at which the command is sampled, to find its extent over that time.
_LAG_SAMPLES = np.linspace(0.0, 1.0, 4)
# Seconds of motion after which a lag is good enough to judge by, and after which it is final.
# It is learnt early and then frozen, so that a later slip does not pass for lag.
_FIRST_ESTIMATE_TIME, _LEARNING_TIME = 0.5, 3.0
# Below this share of its speed limit, a joint's speed is too noisy to learn a lag from.
_CREEP_SHARE = 0.05
# A joint that is off schedule for this many seconds has slipped. A bad stamp has a briefer effect.
_SLIP_TIME = 0.25


@dataclass(frozen=True)
class AxisTracking:
    """How one joint follows its command.

    Attributes:
        reading: The joint, in the command's turn.
        commanded: Where the command should have taken it by the reading's time.
        diverging: Whether the joint moves away from where it should be.
        set_point: What its controller asks of it, which is ahead of the reading by its lateness.
        likely_cause: Why it is out of tolerance or off schedule, if it is and that can be told.
    """

    reading: JointReading
    commanded: float
    out_of_tolerance: bool
    off_schedule: bool
    diverging: bool
    set_point: JointReading
    likely_cause: str


@dataclass
class _History:
    """What is kept of one joint from reading to reading."""

    lag: LagEstimator = field(default_factory=LagEstimator)
    learnt_for: float = 0.0
    on_schedule_at: float = math.inf
    latest: AxisTracking | None = None


class _CommandSamples(NamedTuple):
    """The expected response at a reading's time t. Each list is by axis.

    Attributes:
        lately: c(t) and the earlier values at `_LAG_SAMPLES`.
        expected: c(t - tau), for the axis's usual lag tau.
        lost: What the dead band has lost by t - tau.
        levers: The metres that the hook moves for each unit of the joint.
    """

    lately: list[list[float]]
    expected: list[float]
    lost: list[float]
    levers: list[float]


class TrackingEstimator:
    """Compares the joints of one lift with its commands, and learns each drive's lag."""

    def __init__(self, rig: Rig, settings: Settings) -> None:
        self._rig, self._settings = rig, settings
        self._histories = {axis: _History() for axis in range(len(AXES))}
        self._distrusted: set[int] = set()
        self._command: Command | None = None
        # What slowed one controller may have slowed all, so after a slip no more lag is learnt.
        self._slipped = False

    def update(self, measured: Measurements, command: Command) -> dict[int, AxisTracking]:
        """Give the tracking of each joint that has a usable reading, by axis.

        A joint that was once erratic may have lost its zero, so it is left out until `max_lag`
        after the command's end. If it moves even then, its readings are all there is to brake from.
        """
        self._distrusted.update(measured.erratic)
        replaced, self._command = command is not self._command, command
        self._slipped &= not replaced
        tracking = {}
        # The joints usually come in one message, and then share one sampling of the command.
        sampled: dict[float, _CommandSamples] = {}
        for axis, reading in measured.joints.items():
            moves_on = (
                axis in measured.moving and reading.time > command.end + self._settings.max_lag
            )
            if axis in self._distrusted and not moves_on:
                continue
            history = self._histories[axis]
            last = history.latest
            if last is None or replaced or reading.time != last.reading.time:
                if reading.time not in sampled:
                    sampled[reading.time] = self._sample(command, reading.time)
                last = history.latest = self._compare(axis, reading, command, sampled[reading.time])
            tracking[axis] = last
        return tracking

    def _sample(self, command: Command, time: float) -> _CommandSamples:
        max_lag = self._settings.max_lag
        lags = [history.lag.seconds(max_lag) for history in self._histories.values()]
        poses = command.expected([time - ago for ago in (*max_lag * _LAG_SAMPLES, *lags)])
        lately, lagged = poses[: len(_LAG_SAMPLES)], poses[len(_LAG_SAMPLES) :]
        levers = self._rig.kinematics.levers(poses[0])
        lost = command.lost([time - lag for lag in lags]).diagonal()
        return _CommandSamples(
            *(each.tolist() for each in (lately.T, lagged.diagonal(), lost, levers))
        )

    def _compare(
        self, axis: int, reading: JointReading, command: Command, samples: _CommandSamples
    ) -> AxisTracking:
        settings, kinematics, history = self._settings, self._rig.kinematics, self._histories[axis]
        time, speed = reading.time, reading.velocity
        lag = history.lag.seconds(settings.max_lag)
        lately, expected, lever = samples.lately[axis], samples.expected[axis], samples.levers[axis]
        position = unwrapped(kinematics, axis, reading.position, lately[0])
        reading = reading._replace(position=position)
        if lost := samples.lost[axis]:
            lost = min(max(expected - position, min(lost, 0.0)), max(lost, 0.0))
            lately, expected = [each - lost for each in lately], expected - lost
        commanded = lately[0]

        beyond = max(min(lately) - position, position - max(lately))
        out_of_tolerance = beyond * lever > settings.tracking_tolerance
        # A first-order lag differs from a pure delay by up to tau^2 a.
        band = lag**2 * self._rig.max_acceleration[axis]
        band += _SCHEDULE_SHARE * settings.tracking_tolerance / lever
        if history.learnt_for > _FIRST_ESTIMATE_TIME or self._slipped:
            band += _SCHEDULE_SHARE * settings.max_lag * abs(speed)
        else:
            band += max(max(lately) - min(lately), settings.max_lag * abs(speed))
        off_schedule = bool(abs(position - expected) > band)

        history.on_schedule_at = min(history.on_schedule_at, time) if off_schedule else time
        self._slipped |= time - history.on_schedule_at > _SLIP_TIME
        if not (off_schedule or self._slipped):
            self._learn(axis, reading, command, commanded, history)
        amiss = out_of_tolerance or off_schedule
        return AxisTracking(
            reading,
            commanded,
            out_of_tolerance,
            off_schedule,
            diverging=(position - expected) * speed > 0,
            set_point=self._set_point(axis, reading, command, lag),
            likely_cause=self._diagnose(commanded - position, speed, lever, history)
            if amiss
            else "",
        )

    def _learn(
        self,
        axis: int,
        reading: JointReading,
        command: Command,
        commanded: float,
        history: _History,
    ) -> None:
        if history.latest is None or history.learnt_for >= _LEARNING_TIME:
            return
        interval = reading.time - history.latest.reading.time
        if interval <= 0 or self._creeps(axis, reading.velocity):
            return
        # Noise alone gives a waiting joint a speed, so its command must move too.
        if not self._creeps(axis, command.expected(reading.time, 1)[axis]):
            history.lag.observe(commanded - reading.position, reading.velocity)
            history.learnt_for += interval

    def _set_point(
        self, axis: int, reading: JointReading, command: Command, lag: float
    ) -> JointReading:
        """Undo the lag tau: the controller asks for q + tau q', at the speed q' + tau c''.

        For a drive that is stated to be late, it asks for more by the command's lead over c. That
        lead counts as far as the joint keeps the pace of c, so not at all for one that has halted.
        """
        time, position, speed, _ = reading
        if not (lag or command.drives.are_late):
            return reading
        ahead = position + lag * speed
        if not self._creeps(axis, speed):
            speed += lag * command.expected(time - lag / 2, 2)[axis]
        if command.drives.are_late:
            commanded = command.trajectory.derivatives(time - command.start, 2)
            response = [command.expected(time, order)[axis] for order in range(2)]
            pace = min(max(speed / response[1], 0.0), 1.0) if response[1] else 0.0
            ahead += pace * (commanded[0][axis] - response[0])
            speed += pace * (commanded[1][axis] - response[1])
        lowest, highest = self._rig.joint_range[:, axis].tolist()
        ahead = min(max(ahead, min(lowest, position)), max(highest, position))
        return reading._replace(position=ahead, velocity=speed)

    def _diagnose(self, error: float, speed: float, lever: float, history: _History) -> str:
        max_lag = self._settings.max_lag
        if abs(speed) * lever <= self._settings.rest_speed:
            return "it stands still, so its drive or its controller has probably halted"
        once_kept_up = history.learnt_for > _FIRST_ESTIMATE_TIME and (
            history.lag.seconds(math.inf) <= max_lag
        )
        if once_kept_up:
            return "it kept up at first, so its controller has probably changed pace or command"
        # This is exact for a first-order lag, and overstates a dead time during acceleration.
        if (lateness := error / speed) > max_lag:
            beyond = " more than its crane states" * DriveModel.of(self._rig.crane).are_late
            return (
                f"its drive probably lags by up to {lateness:.1f} s{beyond}, and max_lag is "
                f"{max_lag:g} s"
            )
        return ""

    def _creeps(self, axis: int, speed: float) -> bool:
        return bool(abs(speed) < _CREEP_SHARE * self._rig.max_speed[axis])
