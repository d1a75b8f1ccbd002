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
    """Subscribe so that one turn of the executor passes the whole queue to `read`, in order.

    An executor takes one message a turn, so after a hold-up a tick would act on old readings while
    fresh ones wait. Unlike rclcpp, rclpy has no public call that takes a queued message, and more
    turns would run the node's other callbacks too. This uses the call that its executor uses.
    """

    def read_queue(message: Any) -> None:
        read(message)
        with subscription.handle:
            # The bound keeps a fast publisher from holding the executor for good.
            for _ in range(qos.depth):
                if not (taken := subscription.handle.take_message(message_type, False)):
                    break
                read(taken[0])

    subscription: Any = node.create_subscription(message_type, topic, read_queue, qos)
