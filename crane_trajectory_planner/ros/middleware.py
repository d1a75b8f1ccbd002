"""The few things that the nodes need from below rclpy's documented interface.

They are kept here, so that a new ROS release has to be checked against this file alone.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

# A failed publish raises this, but rclpy.exceptions does not offer it. Its only documented base is
# RuntimeError, and catching that would hide faults of our own.
from rclpy.action.server import RCLError
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.event_handler import EventHandler
from rclpy.node import Node
from rclpy.qos import QoSProfile

__all__ = ["QosEvents", "RCLError", "subscribe_draining"]

# Real seconds between two looks for QoS events.
_EVENT_PERIOD = 1.0


class QosEvents(ReentrantCallbackGroup):
    """Lets the executor look for the QoS events of a node's topics only once a second.

    rclpy gives each publisher and subscription handlers that warn of an incompatible peer, and adds
    all of them to its wait set at every spin. That costs more than the node's own callbacks do. An
    event stays pending until it is taken, so its warning comes later and is not lost.
    """

    def __init__(self, node: Node) -> None:
        super().__init__()
        self._due, self._last_due_at = True, -math.inf
        for each in node.waitables:
            if isinstance(each, EventHandler):
                each.callback_group = self

    def tick(self, steady: float) -> None:
        """Decide whether to look from now, in real seconds, until the next tick."""
        self._due = steady - self._last_due_at >= _EVENT_PERIOD
        if self._due:
            self._last_due_at = steady

    def can_execute(self, _: object) -> bool:
        return self._due


def subscribe_draining(
    node: Node, message_type: Any, topic: str, read: Callable[[Any], None], qos: QoSProfile
) -> None:
    """Subscribe so that each callback passes every queued message to `read`, in order.

    The rclpy executor takes one message each time it spins. After a delay, the node would therefore
    act on old readings while fresh ones wait in the queue. Spinning more often would run the node's
    other callbacks too. Unlike rclcpp, rclpy has no public call that takes a queued message, so
    this uses the private one that its executor uses.
    """

    def read_queue(message: Any) -> None:
        read(message)
        with subscription.handle:
            # The bound keeps a fast publisher from blocking the executor for ever.
            for _ in range(qos.depth):
                if not (taken := subscription.handle.take_message(message_type, False)):
                    break
                read(taken[0])

    subscription: Any = node.create_subscription(message_type, topic, read_queue, qos)
