"""The planner's state and its last outcome, on /diagnostics and in the log."""

from __future__ import annotations

import math
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from crane_trajectory_planner.execution.lift.machine import LiftMachine
from crane_trajectory_planner.execution.outcome import Outcome
from crane_trajectory_planner.ros.messages import header_message
from crane_trajectory_planner.ros.node.configuration import Configuration

_PERIOD = 1.0  # Real seconds, as REP 107 advises.


class Diagnostics:
    """Publishes once a second, and at once when the state changes or a request ends."""

    def __init__(self, node: Node, machine: LiftMachine, configuration: Configuration) -> None:
        self._machine, self._configuration = machine, configuration
        self._name, self._logger = node.get_fully_qualified_name(), node.get_logger()
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 50)
        self._last: Outcome | None = None
        self._published: object = None
        self._published_at = -math.inf

    def report(self, outcome: Outcome) -> None:
        """Tell how a request ended."""
        self._last = outcome
        if outcome.is_fault:
            self._logger.error(str(outcome))
        else:
            self._logger.info(str(outcome))
        self._publish()

    def clear(self) -> None:
        """Forget the last outcome."""
        self._last = None

    def tick(self) -> None:
        """Publish if that is due."""
        overdue = self._machine.equipment.clock.steady - self._published_at >= _PERIOD
        if overdue or self._summary() != self._published:
            self._publish()

    @property
    def _state(self) -> str:
        lift = self._machine.lift
        return str(lift.progress.phase) if lift else "latched" if self._machine.latch else "idle"

    def _stale_joints(self) -> list[str]:
        timeout = self._configuration.choices.settings.sensor_timeout
        return self._machine.equipment.sensors.stale_joints(timeout)

    def _summary(self) -> tuple[Any, str]:
        machine, state = self._machine, self._state
        if latch := machine.latch:
            level = DiagnosticStatus.ERROR if latch.is_fault else DiagnosticStatus.WARN
            return level, f"{state}: {latch}"
        if machine.equipment.clock.stands_still and not machine.needs_time:
            return DiagnosticStatus.WARN, f"{state}: the clock stands still; check /clock"
        if machine.lift and machine.lift.progress.warning:
            return DiagnosticStatus.WARN, f"{state}: {machine.lift.progress.warning}"
        if self._last and self._last.is_fault:
            return DiagnosticStatus.WARN, f"{state}; the last request ended with {self._last}"
        if self._configuration.choices.settings.require_joint_states and self._stale_joints():
            return DiagnosticStatus.WARN, f"{state}: no fresh joint states"
        return DiagnosticStatus.OK, state

    def _publish(self) -> None:
        machine, equipment = self._machine, self._machine.equipment
        values: dict[str, object] = {
            "state": self._state,
            "latched": machine.latch is not None,
            "load_swings": machine.load_swings,
            "joint_states": "stale" if self._stale_joints() else "fresh",
            "wind": equipment.sensors.wind,
            "peak_wind": equipment.sensors.peak_wind,
        }
        if self._last:
            values |= {"outcome_code": int(self._last.code), "outcome": self._last}
        if machine.lift and machine.motion:
            progress = machine.lift.progress
            values |= {"progress": round(progress.fraction, 3), "stop_ready": progress.stop_ready}
        level, message = self._published = self._summary()
        status = DiagnosticStatus(
            level=level,
            name=self._name,
            message=message,
            hardware_id=equipment.crane.name,
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
        self._published_at = equipment.clock.steady
        header = header_message(equipment.clock.now)
        self._publisher.publish(DiagnosticArray(header=header, status=[status]))
