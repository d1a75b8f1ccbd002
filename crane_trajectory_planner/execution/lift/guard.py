"""Watch over a crane whose lift has ended early, since a controller may have missed the stop."""

from __future__ import annotations

import math

import numpy as np

from crane_trajectory_planner.execution.commands.command import Command
from crane_trajectory_planner.execution.lift.commander import Commander
from crane_trajectory_planner.execution.lift.encoder import JointReading
from crane_trajectory_planner.execution.lift.equipment import Equipment
from crane_trajectory_planner.execution.lift.supervision import (
    Supervision,
    missed_stop,
    moving_joints,
)
from crane_trajectory_planner.execution.outcome import Outcome
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.kinematics import nearest_turn
from crane_trajectory_planner.model.trajectory import MAX_SAMPLE_STEP
from crane_trajectory_planner.model.values import AXES, SLEW, TROLLEY, Array

# Longer than the rest between two operations of a lift that drives on.
_LASTING_REST = 1.0
_NO_SPEED = 1e-9


class Guard:
    """Brakes whatever moves, until the crane has `rested`.

    Others may then move it. But an axis may only be waiting for its turn in the abandoned command,
    so it is still braked if it moves as that did. One that has `slipped` may be anywhere in it.
    """

    def __init__(
        self,
        commander: Commander,
        supervision: Supervision,
        equipment: Equipment,
        settings: Settings,
        *,
        slipped: bool,
    ) -> None:
        self._commander, self._supervision = commander, supervision
        self._sensors, self._settings = equipment.sensors, settings
        self._most_delay = math.inf if slipped else settings.max_lag + settings.clock_jump_tolerance
        self._clock = equipment.clock
        self._patient_until = self._clock.steady + settings.settle_timeout
        self._moved_at = self._speedless_since = self._in_place_since = commander.time
        self._resting_place: Array | None = None
        self.rested = not (self._blind or self._moving)
        self._on_command_at = dict.fromkeys(range(len(AXES)), commander.time)

    @property
    def sees_motion(self) -> bool:
        """Whether the crane has yet to come to rest, and is seen to move."""
        return not self.rested and self._moving

    @property
    def awaits_rest(self) -> bool:
        """Whether it may yet see the crane rest, within `settle_timeout` real seconds."""
        return not (self.rested or self._blind) and self._clock.steady < self._patient_until

    @property
    def done(self) -> bool:
        """Whether there is no more need to watch."""
        commander = self._commander
        over_at = commander.abandoned.end - commander.start + self._settings.settle_timeout
        return commander.time > max(over_at, self._moved_at + _LASTING_REST)

    def tick(self, jump: float) -> Outcome | None:
        """Brake what drives on, and give that fault. `jump` is the clock's, if it just made one."""
        commander, following = self._commander, self._supervision.following
        if jump:
            commander.follow_clock_jump(jump)
            following.follow_clock_jump()
            return None
        following.observe(commander.command)
        runaways = self._supervision.runaways(commander.command)
        speeds = self._abandoned_speeds() if self.rested else {}
        self._release(off_command=[axis for axis, each in speeds.items() if not each.size])
        if self.rested:
            suspects = [axis for axis, each in speeds.items() if (each > _NO_SPEED).any()]
            runaways = [axis for axis in runaways if axis in suspects]
        if runaways:
            commander.ramp(following.set_points(following.astray()))
            self.rested, self._resting_place = False, None
        if self.sees_motion:
            self._moved_at = commander.time
        self._watch_rest()
        return missed_stop(runaways) if runaways else None

    def _abandoned_speeds(self) -> dict[int, Array]:
        """Give the abandoned command's speeds where each watched axis is, in its direction."""
        abandoned, tolerance = self._commander.abandoned, self._settings.tracking_tolerance
        return {
            axis: np.sign(reading.velocity)
            * _speeds_at_place(abandoned, axis, reading, self._most_delay, tolerance)
            for axis, reading in self._sensors.fresh_joints(self._settings.sensor_timeout).items()
            if axis in self._on_command_at
        }

    def _release(self, off_command: list[int]) -> None:
        """Stop watching each axis that has left the abandoned command for good."""
        now = self._commander.time
        for axis, last_on_command in list(self._on_command_at.items()):
            if axis not in off_command:
                self._on_command_at[axis] = now
            elif now > last_on_command + _LASTING_REST:
                del self._on_command_at[axis]

    def _watch_rest(self) -> None:
        """Take either no speed or no way covered, since an encoder's flickering bit feigns one."""
        now = self._commander.time
        place, creep = self._resting_place, self._settings.rest_speed * _LASTING_REST
        if place is None or not self._supervision.stands_at(place, creep):
            self._resting_place = None if self._blind else self._sensors.position
            self._in_place_since = now
        if self._blind or self._moving:
            self._speedless_since = now
        self.rested |= now > min(self._in_place_since, self._speedless_since) + _LASTING_REST

    @property
    def _blind(self) -> bool:
        return bool(self._sensors.stale_joints(self._settings.sensor_timeout))

    @property
    def _moving(self) -> bool:
        return bool(moving_joints(self._sensors, self._settings))


def _speeds_at_place(
    command: Command, axis: int, reading: JointReading, most_delay: float, tolerance: float
) -> Array:
    """Give each speed with which a command has lately passed the place where an axis is."""
    trajectory, now = command.trajectory, reading.time - command.start
    lately = (now - most_delay <= trajectory.time) & (trajectory.time <= now)
    position = np.vstack([trajectory.position[lately], trajectory(now)])
    speed = np.append(trajectory.velocity[lately, axis], trajectory(now, 1)[axis])
    apart, reach = position[:, axis] - reading.position, np.ones(len(position))
    if axis == SLEW:
        apart, reach = nearest_turn(apart, 0.0), position[:, TROLLEY]
    return np.asarray(speed[(np.abs(apart) - np.abs(speed) * MAX_SAMPLE_STEP) * reach <= tolerance])
