"""When the simulator steps, and how far. It follows the node's clock, or publishes /clock."""

from __future__ import annotations

import time
from collections.abc import Callable

from rclpy.clock import Clock
from rclpy.clock_type import ClockType
from rclpy.node import Node

from crane_trajectory_planner.ros.simulation.lockstep import ClockSource
from crane_trajectory_planner.simulation.crane import SimulatedCrane

# Real seconds between ticks at normal speed, which gives joint states at 50 Hz.
_PERIOD = 0.02
# The least real seconds between ticks at any speed, since each tick costs messages in every node.
_SHORTEST_PERIOD = 0.005
# Real seconds between repeats of a time that the planner has not yet echoed.
_RESEND_PERIOD = 0.05
# A timer may fire a little early, so this share of a period counts as a whole one.
_NEARLY = 0.95
# The first time on /clock, in s. Zero means "no time yet" to ROS, and a fault may step it back.
_EPOCH = 1000.0
# More than this many seconds between two ticks is a step of the clock, and not time that passed.
_LONGEST_GAP = 10.0


class Pacing:
    """On each tick of a timer, advances `crane()` and then calls `publish`.

    With a `speed` of 0 the crane follows the node's clock. Otherwise this is the source of /clock,
    at up to that multiple of real time.
    """

    def __init__(
        self,
        node: Node,
        speed: float,
        crane: Callable[[], SimulatedCrane],
        publish: Callable[[], None],
    ) -> None:
        self._node, self._crane, self._publish = node, crane, publish
        self._source = ClockSource(node, self._on_echo) if speed else None
        self._timer = node.create_timer(
            _PERIOD, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME)
        )
        # Whether a step is due, but the planner has not yet echoed the last one.
        self._waiting = False
        self._published_sim_time = self._published_real_time = 0.0
        # Another node's /clock may run at any speed, so it is polled at the highest rate.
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
        is_due = self._step_clock(self._source) if self._source else self._publication_is_due()
        if is_due:
            self._publish()

    def _step_clock(self, source: ClockSource) -> bool:
        """Take a step if the planner has caught up, and say whether /clock was published."""
        crane = self._crane()
        was_waiting, self._waiting = self._waiting, not source.may_step()
        if was_waiting != self._waiting:
            # The planner's echo wakes the simulator, which need not poll for it.
            self._tick_every(_RESEND_PERIOD if self._waiting else self._period)
        if not self._waiting:
            # Always one step, so time that a busy machine lost is not made up in a burst.
            crane.advance_to(round(crane.time + self._step, 6))
        elif not was_waiting:
            return False
        source.publish(crane.time)
        return True

    def _publication_is_due(self) -> bool:
        """On another node's /clock, publish once a period of that clock or of real time."""
        if not self._follows_sim_time:
            return True
        now, real = self._crane().time, time.monotonic()
        elapsed = max(abs(now - self._published_sim_time), real - self._published_real_time)
        if elapsed < _NEARLY * _PERIOD:
            return False
        self._published_sim_time, self._published_real_time = now, real
        return True

    def _on_echo(self) -> None:
        if self._waiting and self._source and self._source.may_step():
            self._tick()
