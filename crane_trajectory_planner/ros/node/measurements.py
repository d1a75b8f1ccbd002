"""Subscribe to what the crane measures."""

from __future__ import annotations

import math
from typing import Any

from geometry_msgs.msg import Vector3Stamped
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import JointState

from crane_trajectory_planner.execution.sensors.hub import Sensors
from crane_trajectory_planner.model.state import Swing
from crane_trajectory_planner.msg import SwingAngles
from crane_trajectory_planner.ros.messages import seconds_of
from crane_trajectory_planner.ros.middleware import subscribe_draining
from crane_trajectory_planner.ros.parameters import Names

# Best effort matches every publisher, and an old reading is not worth sending again.
_SENSOR_QOS = QoSProfile(depth=20, reliability=ReliabilityPolicy.BEST_EFFORT)


def subscribe_sensors(node: Node, sensors: Sensors, names: Names) -> None:
    """Pass joint states, swing and wind on to `sensors`. A reading without a stamp holds now."""
    axes = {name: axis for axis, name in enumerate(names.joints)}

    def state_of(name: str, position: float, velocity: float) -> tuple[float, float]:
        scaling = names.scalings[axes[name]]
        return scaling.to_coordinate(position), scaling.to_coordinate(velocity, 1)

    def stamp_of(message: Any) -> float:
        return seconds_of(message.header.stamp) or node.get_clock().now().nanoseconds / 1e9

    def on_joints(message: Any) -> None:
        given = len(message.velocity) == len(message.name)
        velocities = message.velocity if given else [math.nan] * len(message.name)
        rows = zip(message.name, message.position, velocities, strict=False)
        if states := {axes[name]: state_of(name, *state) for name, *state in rows if name in axes}:
            sensors.observe_joints(stamp_of(message), states)

    def on_swing(message: Any) -> None:
        swing = Swing(*(getattr(message, name) for name in Swing._fields))
        sensors.observe_swing(stamp_of(message), swing)

    def on_wind(message: Any) -> None:
        sensors.observe_wind(math.hypot(message.vector.x, message.vector.y))

    subscribe_draining(node, JointState, "joint_states", on_joints, _SENSOR_QOS)
    subscribe_draining(node, SwingAngles, "swing/measured", on_swing, _SENSOR_QOS)
    subscribe_draining(node, Vector3Stamped, "wind", on_wind, _SENSOR_QOS)
