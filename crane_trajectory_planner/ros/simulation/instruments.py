"""What the simulated crane publishes: its joints, its swing and the wind."""

from __future__ import annotations

from typing import Any

from geometry_msgs.msg import Vector3, Vector3Stamped
from rclpy.node import Node
from sensor_msgs.msg import JointState

from crane_trajectory_planner.msg import SwingAngles
from crane_trajectory_planner.ros.messages import header_message, swing_message
from crane_trajectory_planner.ros.parameters import Names
from crane_trajectory_planner.simulation.crane import SimulatedCrane


class Instruments:
    """Publishes each instrument's newest reading, so a fast clock does not flood the network."""

    def __init__(self, node: Node, names: Names) -> None:
        self._node, self._names = node, names
        self._joints = node.create_publisher(JointState, "joint_states", 10)
        self._swing = node.create_publisher(SwingAngles, "swing/measured", 10)
        self._wind: Any = None

    def publish(self, crane: SimulatedCrane, *, joint_states: bool) -> None:
        """Publish what is new, and the joints unless they are to stay silent."""
        frame, scalings = self._names.base_frame, self._names.scalings
        if joint_states:
            time, *motion = crane.joint_state()
            position, velocity = (
                [scaling.to_joint(row[axis], order) for axis, scaling in enumerate(scalings)]
                for order, row in enumerate(motion)
            )
            header, joints = header_message(time, frame), self._names.joints
            self._joints.publish(
                JointState(header=header, name=joints, position=position, velocity=velocity)
            )
        for sample in crane.sensor.read()[-1:]:
            self._swing.publish(swing_message(sample.time, sample.swing, frame))
        air = crane.load.air_velocity()
        # A crane that has never had wind has no anemometer, and leaves the topic to others.
        if air and self._wind is None:
            self._wind = self._node.create_publisher(Vector3Stamped, "wind", 10)
        if self._wind is not None:
            header, vector = header_message(crane.time, frame), Vector3(x=air.real, y=air.imag)
            self._wind.publish(Vector3Stamped(header=header, vector=vector))
