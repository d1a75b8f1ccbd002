"""Keeps a fast simulated clock from outrunning the planner.

The planner echoes every /clock message, and the simulator steps only once its last one has come
back. A busy machine then slows the simulation down, and does not change what happens in it.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock

from crane_trajectory_planner.ros.messages import time_message

ECHO_TOPIC = "_clock_seen"
#: Only the newest time matters, and a lost one is sent again.
NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)


class ClockEcho:
    """The planner's side. While `busy()`, it repeats an old time, so the clock stands still."""

    def __init__(self, node: Node, busy: Callable[[], bool] = lambda: False) -> None:
        if not node.get_parameter("use_sim_time").value:
            return
        self._busy, self._echoed = busy, Clock()
        self._publisher = node.create_publisher(Clock, ECHO_TOPIC, NEWEST)
        node.create_subscription(Clock, "/clock", self._echo, NEWEST)

    def _echo(self, message: Any) -> None:
        if not self._busy():
            self._echoed = message
        self._publisher.publish(self._echoed)


class ClockSource:
    """The simulator's side. It calls `on_echo` whenever the planner answers.

    After `patience` real seconds of silence, the planner is taken for dead, and the clock runs on.
    """

    def __init__(self, node: Node, on_echo: Callable[[], None]) -> None:
        self._on_echo, self.patience = on_echo, 0.0
        self._sent = self._echoed = Clock()
        self._last_echo_at = -math.inf
        self._publisher = node.create_publisher(Clock, "/clock", 1)
        self._echoes = node.create_subscription(Clock, ECHO_TOPIC, self._on_message, NEWEST)

    def publish(self, now: float) -> None:
        """Publish the time `now` on /clock."""
        self._sent = Clock(clock=time_message(now))
        self._publisher.publish(self._sent)

    def may_step(self) -> bool:
        """Say whether the planner has caught up, or there is none to wait for."""
        return bool(
            self._echoed == self._sent
            or time.monotonic() - self._last_echo_at > self.patience
            or not self._echoes.get_publisher_count()
        )

    def _on_message(self, message: Any) -> None:
        self._echoed, self._last_echo_at = message, time.monotonic()
        self._on_echo()
