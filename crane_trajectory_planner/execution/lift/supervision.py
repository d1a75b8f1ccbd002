"""Compare what the crane does with what it was told."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import format_quantity
from crane_trajectory_planner.execution.commands.command import Command
from crane_trajectory_planner.execution.lift.equipment import Equipment
from crane_trajectory_planner.execution.lift.following import Following
from crane_trajectory_planner.execution.lift.sensors import Sensors
from crane_trajectory_planner.execution.outcome import Code, Outcome
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.kinematics import nearest_turn
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.values import AXES, AXIS_UNITS, HOIST, SLEW, TROLLEY, Array

# After this process was held up, the readings that queued meanwhile get a few ticks to come in.
_STALE_TICKS = 4
# Real seconds. Under a fast clock, those ticks alone would pass before any reading could arrive.
_STALE_GRACE = 0.1
_LAG_SAMPLES = np.linspace(0.0, 1.0, 4)


def at_hook(change: Array, position: Array) -> Array:
    """Give the size at the hook, in metres, of a small change of each joint."""
    return np.asarray(np.abs(change) * [position[TROLLEY], 1.0, 1.0])


def in_turn_of(position: Array, reference: Array, crane: Crane) -> Array:
    """Bring the slew into the reference's turn, on a crane that may slew for ever."""
    if crane.slew.range is not None:
        return position
    return np.array([nearest_turn(position[SLEW], reference[SLEW]), *position[1:]])


def _described(axis: int, position: float) -> str:
    """Write one joint's position for people."""
    return format_quantity(round(position, 6), AXIS_UNITS[axis])


def moving_joints(sensors: Sensors, settings: Settings) -> list[str]:
    """Name the joints that are seen to move."""
    if sensors.stale_joints(settings.sensor_timeout):
        return []
    speeds = at_hook(sensors.velocity, sensors.position)
    return [AXES[axis] for axis in np.flatnonzero(speeds > settings.rest_speed)]


def missed_stop(axes: Sequence[int]) -> Outcome:
    """Give the fault of axes that drove on."""
    names = ", ".join(AXES[axis] for axis in axes)
    return Outcome(Code.TRACKING_ERROR, f"{names} did not take its stop", tuple(axes))


class Supervision:
    """The checks of one lift. A lift that started `blind`, without joint states, misses none."""

    def __init__(
        self, equipment: Equipment, options: Options, settings: Settings, *, blind: bool
    ) -> None:
        self._equipment, self._sensors, self._settings = equipment, equipment.sensors, settings
        self._rig, self._wind, self._blind = Rig(equipment.crane, options.load), options.wind, blind
        self._stale_ticks, self._fresh_at = 0, equipment.clock.steady
        self.following = Following(equipment, settings, self._rig)

    def faults(self, command: Command) -> list[Outcome]:
        """List all that is wrong now, causes before their effects."""
        failed = self._equipment.controllers.faults()
        lost = {axis for fault in failed for axis in fault.axes}
        strays = [fault for fault in self._tracking(command) if lost.isdisjoint(fault.axes)]
        return [*failed, *strays, *self._staleness(), *self._swing(command)]

    def runaways(self, command: Command) -> list[int]:
        """List the axes that move on, far from a command that should have stopped them."""
        if not (moving := moving_joints(self._sensors, self._settings)):
            return []
        overdue = self._equipment.clock.now > command.end + self._settings.max_lag
        strays = {axis for axis, _, _ in self._deviations(command)}
        return [
            axis
            for axis in strays.intersection(self.following.astray())
            if AXES[axis] in moving and (overdue or self.following.overshoots(axis))
        ]

    def stands_at(self, place: Array, tolerance: float) -> bool:
        """Say whether fresh joint states show the crane at a place."""
        if self._sensors.stale_joints(self._settings.sensor_timeout):
            return False
        position = in_turn_of(self._sensors.position, place, self._equipment.crane)
        return bool(at_hook(position - place, place).max() <= tolerance)

    def missed_target(self, command: Command) -> Outcome | None:
        """Say why the joints have not arrived at the command's end, if they have not."""
        if self._blind:
            return None
        fresh = self._sensors.fresh_joints(self._settings.sensor_timeout)
        if len(fresh) < len(AXES) or min(each.time for each in fresh.values()) < command.end:
            return Outcome(Code.NO_JOINT_STATES, "no joint states show that the crane has arrived")
        target = command.trajectory.position[-1]
        position = in_turn_of(self._sensors.position, target, self._equipment.crane)
        misses = at_hook(position - target, target)
        if misses.max() > self._settings.goal_tolerance:
            axis = int(misses.argmax())
            is_at, wanted = _described(axis, position[axis]), _described(axis, target[axis])
            message = f"{AXES[axis]} ended at {is_at}, and its target is {wanted}"
            return Outcome(Code.TRACKING_ERROR, message, (axis,))
        if moving := moving_joints(self._sensors, self._settings):
            return Outcome(Code.TRACKING_ERROR, f"{', '.join(moving)} did not come to rest")
        return None

    def _swing(self, command: Command) -> Iterator[Outcome]:
        reading = self._sensors.fresh_swing(self._settings.sensor_timeout)
        if reading is None:
            return
        rope, limits = command.position(reading.time)[HOIST], self._equipment.crane.swing
        length = rope + self._rig.pendulum.sling_length
        wind = max(self._wind, self._sensors.wind) if self._rig.load.mass else 0.0
        allowance = self._settings.swing_margin + self._rig.wind_offset(wind, rope) / length
        deflection = math.asin(min((limits.max_deflection or math.inf) / length, 1.0))
        radial, tangential = reading.swing[:2]
        for name, angle, limit in (
            ("radial swing", abs(radial), limits.max_radial),
            ("tangential swing", abs(tangential), limits.max_tangential),
            ("load's deflection", math.hypot(radial, tangential), deflection),
        ):
            if angle > limit + allowance:
                seen, bound = format_quantity(angle, "rad"), format_quantity(limit, "rad")
                yield Outcome(
                    Code.SWING_EXCEEDED, f"the {name} is {seen}, and its limit is {bound}"
                )

    def _tracking(self, command: Command) -> Iterator[Outcome]:
        for axis, measured, commanded in self._deviations(command):
            is_at, wanted = _described(axis, measured), _described(axis, commanded)
            message = f"{AXES[axis]} is at {is_at}, and should be at {wanted}"
            yield Outcome(Code.TRACKING_ERROR, message, (axis,))

    def _deviations(self, command: Command) -> Iterator[tuple[int, float, float]]:
        """Give each axis that is out of tolerance, with its measured and commanded position."""
        for axis, reading in self._sensors.fresh_joints(self._settings.sensor_timeout).items():
            lately = command.position(reading.time - self._settings.max_lag * _LAG_SAMPLES)
            measured = lately[0].copy()
            measured[axis] = reading.position
            measured = in_turn_of(measured, lately[0], self._equipment.crane)
            beyond = measured - np.clip(measured, lately.min(axis=0), lately.max(axis=0))
            if at_hook(beyond, lately[0])[axis] > self._settings.tracking_tolerance:
                yield axis, measured[axis], lately[0, axis]

    def _staleness(self) -> Iterator[Outcome]:
        stale = self._sensors.stale_joints(self._settings.sensor_timeout)
        self._stale_ticks = self._stale_ticks + 1 if stale and not self._blind else 0
        steady = self._equipment.clock.steady
        if not self._stale_ticks:
            self._fresh_at = steady
        elif self._stale_ticks > _STALE_TICKS and steady - self._fresh_at >= _STALE_GRACE:
            yield Outcome(Code.NO_JOINT_STATES, f"the joint states of {', '.join(stale)} are stale")
