"""The two things that the nodes need from below rclpy's documented interface.

They are kept here, so that a new ROS release has to be checked against this file alone.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

# A failed publish raises this, but rclpy.exceptions does not offer it. Its only documented base is
# RuntimeError, and catching that would hide faults of our own.
from rclpy.action.server import RCLError
from rclpy.node import Node
from rclpy.qos import QoSProfile

__all__ = ["RCLError", "subscribe_draining"]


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
