"""Publish the plan, the planned swing and the display."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from rclpy.node import Node

from crane_trajectory_planner.execution.loop import ControlLoop
from crane_trajectory_planner.execution.states import UNDER_WAY, State
from crane_trajectory_planner.execution.swing_report import given_up
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.site import Site
from crane_trajectory_planner.model.state import Swing
from crane_trajectory_planner.msg import LiftPlan, SwingAngles
from crane_trajectory_planner.report.wording import wind_limit
from crane_trajectory_planner.ros.display.publisher import Display, planned_flex
from crane_trajectory_planner.ros.lift_messages import plan_message
from crane_trajectory_planner.ros.messages import LATCHED, header_message, swing_message
from crane_trajectory_planner.ros.parameters import Names

# Real seconds between two updates of the display.
_DISPLAY_PERIOD = 0.05


class Reports:
    """Publishes for other nodes and for people. Nothing here affects a lift."""

    def __init__(self, node: Node, names: Names, loop: ControlLoop) -> None:
        self._names, self._loop, self._clock = names, loop, loop.time_base
        self._logger = node.get_logger()
        self._plans = node.create_publisher(LiftPlan, "plan", LATCHED)
        self._swings = node.create_publisher(SwingAngles, "swing/planned", 10)
        self._display = Display(node, loop.executor.crane, names)
        self._displayed_at = self._swing_sent_for = -math.inf
        self._site: Site | None = None

    def plan(self, plan: Plan, site: Site | None, *, drawn: bool) -> Any:
        """Publish a plan, log what its verdict leaves out, and give its message.

        It is drawn on the `site` of its request, since the live zones are drawn where they are now.
        """
        message = plan_message(plan, self._names.joints)
        message.header = header_message(self._clock.stamp, self._names.base_frame)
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
                self._display.show_plan(replace(plan, options=replace(plan.options, site=site)))
        except Exception as error:  # noqa: BLE001 - a picture is no reason to stop a crane
            self._logger.error(f"the plan could not be drawn: {error!r}")
        return message

    def swing_now(self) -> Any:
        """Give SwingAngles: as measured if that is fresh, and otherwise as planned."""
        return swing_message(*self._swing(), self._names.base_frame)

    def tick(self, site: Site | None) -> None:
        """Publish what is due. The node's own `site` is drawn when it is new."""
        if site is not self._site:
            self._site = site
            self._display.buildings.show(site)
        self._display.buildings.tick()
        executor, clock = self._loop.executor, self._clock
        lift, motion = executor.lift, executor.motion
        if lift and motion and clock.stamp != self._swing_sent_for:
            self._swing_sent_for, planned = clock.stamp, lift.progress.planned_swing
            self._swings.publish(swing_message(clock.stamp, planned, self._names.base_frame))
        if clock.steady - self._displayed_at < _DISPLAY_PERIOD:
            return
        self._displayed_at = clock.steady
        self._display.live_zones.show(executor.zones.zones)
        if state := self._loop.snapshot.measured.state:
            position = state.position
        elif motion:
            position = motion.command.position(clock.now)
        else:
            return
        _, swing = self._swing()
        # The ramp leaves the plan, whose prediction then says nothing.
        on_plan = executor.state in (*UNDER_WAY, State.STOPPING)
        flex = planned_flex(motion.plan, motion.seen.time) if motion and on_plan else None
        self._display.show_state(position.tolist(), swing.angles.tolist(), flex)

    def _swing(self) -> tuple[float, Swing]:
        """Give a stamp on the ROS clock, and the swing at that time."""
        if reading := self._loop.snapshot.measured.swing:
            return reading.time + self._clock.offset, reading.swing
        lift = self._loop.executor.lift
        return self._clock.stamp, lift.progress.planned_swing if lift else Swing()
