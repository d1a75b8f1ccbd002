"""The planner's state and its last outcome, on /diagnostics and in the log."""

from __future__ import annotations

import math
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from crane_trajectory_planner.execution.loop import ControlLoop
from crane_trajectory_planner.execution.outcome import Outcome
from crane_trajectory_planner.ros.messages import header_message
from crane_trajectory_planner.ros.node.configuration import Configuration

# Real seconds between two messages, as REP 107 advises.
_PERIOD = 1.0
# Real seconds for which a refused update of the zones is a warning.
_REFUSAL_SHOWN = 10.0


class Diagnostics:
    """Publishes once a second, and at once when the state changes or a request ends."""

    def __init__(self, node: Node, loop: ControlLoop, configuration: Configuration) -> None:
        self._loop, self._executor, self._configuration = loop, loop.executor, configuration
        self._name, self._logger = node.get_fully_qualified_name(), node.get_logger()
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 50)
        self._last: Outcome | None = None
        self._published: object = None
        self._published_at = -math.inf
        self._refused_updates, self._refusal, self._refused_at = 0, "", -math.inf

    def report(self, outcome: Outcome) -> None:
        """Tell how a request ended."""
        self._last = outcome
        if outcome.is_failure:
            self._logger.error(str(outcome))
        else:
            self._logger.info(str(outcome))
        self._publish()

    def refuse_zones(self, why: str) -> None:
        """Tell of an update of the zones that has changed nothing."""
        self._refused_updates += 1
        self._refusal, self._refused_at = why, self._loop.time_base.steady
        self._logger.error(why, throttle_duration_sec=_PERIOD)

    def clear(self) -> None:
        """Forget the last outcome."""
        self._last = None

    def tick(self) -> None:
        """Publish if that is due."""
        overdue = self._loop.time_base.steady - self._published_at >= _PERIOD
        if overdue or self._summary() != self._published:
            self._publish()

    @property
    def _state(self) -> str:
        if lift := self._executor.lift:
            return str(lift.progress.phase)
        return "latched" if self._executor.latch else "idle"

    def _summary(self) -> tuple[Any, str]:
        """Give the level and the message, which tells the gravest thing that is amiss."""
        executor, state, measured = self._executor, self._state, self._loop.snapshot.measured
        if latch := executor.latch:
            level = DiagnosticStatus.ERROR if latch.is_failure else DiagnosticStatus.WARN
            return level, f"{state}: {latch}"
        if self._loop.time_base.stands_still and not self._loop.needs_time:
            return DiagnosticStatus.WARN, f"{state}: the clock stands still; check /clock"
        if self._loop.time_base.steady < self._refused_at + _REFUSAL_SHOWN:
            return DiagnosticStatus.WARN, f"{state}: {self._refusal}"
        if executor.lift and executor.lift.progress.warning:
            return DiagnosticStatus.WARN, f"{state}: {executor.lift.progress.warning}"
        if self._last and self._last.is_failure:
            return DiagnosticStatus.WARN, f"{state}; the last request ended with {self._last}"
        if measured.erratic:
            return DiagnosticStatus.WARN, f"{state}: {next(iter(measured.erratic.values()))}"
        if self._configuration.choices.settings.require_joint_states and measured.missing:
            return DiagnosticStatus.WARN, f"{state}: no fresh joint states"
        return DiagnosticStatus.OK, state

    def _publish(self) -> None:
        executor, clock = self._executor, self._loop.time_base
        measured = self._loop.snapshot.measured
        values: dict[str, object] = {
            "state": self._state,
            "latched": executor.latch is not None,
            "held": executor.holds,
            "load_swings": executor.load_swings,
            "joint_states": "stale" if measured.missing else "fresh",
            "ignored_samples": measured.ignored,
            "wind": measured.wind,
            "peak_wind": measured.peak_wind,
            "zones": len(executor.zones.zones),
            "refused_zone_updates": self._refused_updates,
        }
        if self._last:
            values |= {"outcome_code": int(self._last.code), "outcome": self._last}
        if executor.lift and executor.motion:
            progress = executor.lift.progress
            values |= {"progress": round(progress.fraction, 3), "stop_ready": progress.stop_ready}
        level, message = self._published = self._summary()
        status = DiagnosticStatus(
            level=level,
            name=self._name,
            message=message,
            hardware_id=executor.crane.name,
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
        self._published_at = clock.steady
        header = header_message(clock.stamp)
        self._publisher.publish(DiagnosticArray(header=header, status=[status]))
