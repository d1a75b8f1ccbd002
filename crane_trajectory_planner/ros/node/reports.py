"""Publish the plan, the planned swing and the display."""

from __future__ import annotations

import math
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from crane_trajectory_planner.execution.lift.machine import LiftMachine
from crane_trajectory_planner.execution.lift.swing_report import given_up
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.msg import LiftPlan, SwingAngles
from crane_trajectory_planner.report.wording import wind_limit
from crane_trajectory_planner.ros.display.publisher import Display
from crane_trajectory_planner.ros.lift_messages import plan_message
from crane_trajectory_planner.ros.messages import header_message, swing_message
from crane_trajectory_planner.ros.node.configuration import Configuration
from crane_trajectory_planner.ros.parameters import Names

_DISPLAY_PERIOD = 0.05  # Real seconds.
_LATEST = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Reports:
    """What the planner tells whoever listens."""

    def __init__(
        self, node: Node, names: Names, machine: LiftMachine, configuration: Configuration
    ) -> None:
        self._names, self._machine, self._configuration = names, machine, configuration
        self._clock, self._sensors = machine.equipment.clock, machine.equipment.sensors
        self._logger = node.get_logger()
        self._plans = node.create_publisher(LiftPlan, "plan", _LATEST)
        self._swings = node.create_publisher(SwingAngles, "swing/planned", 10)
        self._display = Display(node, machine.equipment.crane, names)
        self._displayed_at = self._swing_sent_for = -math.inf

    def plan(self, plan: Plan, *, drawn: bool) -> Any:
        """Publish a plan, log what its verdict leaves out, and give its message."""
        message = plan_message(plan, self._names.joints)
        message.header = header_message(self._clock.now, self._names.base_frame)
        self._plans.publish(message)
        for note in plan.notes:
            self._logger.warning(note)
        if plan.stopped_at is None and (wind := plan.verification.highest_wind):
            self._logger.info(f"Highest wind for this lift: {wind_limit(wind)}")
        if unchecked := plan.verification.unchecked:
            self._logger.info(f"Not checked: {'; '.join(unchecked)}")
        if waived := given_up(plan):
            self._logger.warning(f"the stop {waived}")
        try:
            if drawn:
                self._display.show_plan(plan)
        except Exception as error:  # noqa: BLE001 - a picture is no reason to stop a crane
            self._logger.error(f"the plan could not be drawn: {error!r}")
        return message

    def swing_now(self) -> Any:
        """Give SwingAngles: as measured if that is fresh, and otherwise as planned."""
        return swing_message(*self._swing(), self._names.base_frame)

    def tick(self) -> None:
        """Publish what is due."""
        lift, motion, clock = self._machine.lift, self._machine.motion, self._clock
        if lift and motion and clock.now != self._swing_sent_for:
            self._swing_sent_for, planned = clock.now, lift.progress.planned_swing
            self._swings.publish(swing_message(clock.now, planned, self._names.base_frame))
        if clock.steady - self._displayed_at < _DISPLAY_PERIOD:
            return
        self._displayed_at = clock.steady
        measured = not self._sensors.stale_joints(self._timeout)
        position = self._sensors.position if measured else motion.position if motion else None
        if position is not None:
            self._display.show_state(position.tolist(), self._swing()[1][:2])

    @property
    def _timeout(self) -> float:
        return self._configuration.choices.settings.sensor_timeout

    def _swing(self) -> tuple[float, tuple[float, ...]]:
        lift = self._machine.lift
        planned = lift.progress.planned_swing if lift else (0.0,) * 4
        return self._sensors.fresh_swing(self._timeout) or (self._clock.now, planned)
