"""When the simulator steps, and how far: after the node's clock, or ahead of it on /clock."""

from __future__ import annotations

import time
from collections.abc import Callable

from rclpy.clock import Clock
from rclpy.clock_type import ClockType
from rclpy.node import Node

from crane_trajectory_planner.ros.simulation.lockstep import ClockSource
from crane_trajectory_planner.simulation.crane import SimulatedCrane

# Wall seconds between ticks: in real time, and at the least however fast the clock runs.
_PERIOD, _SHORTEST_PERIOD = 0.02, 0.005
_WAITING_PERIOD = 0.05
# Zero means "no time yet" to ROS, and a clock must have room to jump back.
_EPOCH = 1000.0
# More than this between two ticks is a clock that was reset, and not time that passed.
_LONGEST_GAP = 10.0


class Pacing:
    """Advances `crane()` and then calls `publish`. With a `speed` above 0, it makes the time."""

    def __init__(
        self,
        node: Node,
        speed: float,
        crane: Callable[[], SimulatedCrane],
        publish: Callable[[], None],
    ) -> None:
        self._node, self._crane, self._publish = node, crane, publish
        self._source = ClockSource(node, self._step_if_overdue) if speed else None
        self._timer = node.create_timer(
            _PERIOD, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME)
        )
        self._overdue, self._published_at, self._published_for = False, 0.0, 0.0
        # Another's /clock may run at any speed.
        self._follows_sim_time = not speed and node.get_parameter("use_sim_time").value
        self.set_speed(speed)

    def start_time(self) -> float:
        """Give the time at which a simulation begins."""
        return _EPOCH if self._source else self._node_time()

    def set_speed(self, speed: float) -> None:
        """Tick faster for a faster clock, and once that is too costly, take longer steps."""
        period = max(_PERIOD / max(speed, 1.0), _SHORTEST_PERIOD)
        if self._follows_sim_time:
            period = _SHORTEST_PERIOD
        self._period, self._step = period, speed * period
        self._tick_every(period)

    def set_patience(self, seconds: float) -> None:
        """Say for how many real seconds the clock waits for a silent planner."""
        if self._source:
            self._source.patience = seconds

    def catch_up(self) -> None:
        """Bring a crane that follows the node's clock up to the present."""
        if self._source:
            return
        crane, now = self._crane(), self._node_time()
        if not 0 <= now - crane.time <= _LONGEST_GAP:
            crane.jump_clock(now - crane.time)
        crane.advance_to(now)

    def _tick_every(self, seconds: float) -> None:
        self._timer.timer_period_ns = round(seconds * 1e9)
        self._timer.reset()

    def _node_time(self) -> float:
        return self._node.get_clock().now().nanoseconds / 1e9

    def _tick(self) -> None:
        self.catch_up()
        if self._source:
            crane = self._crane()
            waited, self._overdue = self._overdue, not self._source.may_step()
            if waited != self._overdue:
                # The planner's answer wakes the simulator, which need not poll for it.
                self._tick_every(_WAITING_PERIOD if self._overdue else self._period)
            if not self._overdue:
                # Always one step, so time that a busy machine lost is not made up in a burst.
                crane.advance_to(round(crane.time + self._step, 6))
            elif not waited:
                return
            self._source.publish(crane.time)
        elif self._follows_sim_time:
            now, wall = self._crane().time, time.monotonic()
            if max(abs(now - self._published_for), wall - self._published_at) < 0.95 * _PERIOD:
                return
            self._published_for, self._published_at = now, wall
        self._publish()

    def _step_if_overdue(self) -> None:
        if self._overdue and self._source and self._source.may_step():
            self._tick()
