"""Publishes what RViz needs beside the crane's own joints."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import JointState
from visualization_msgs.msg import MarkerArray

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.berth import Berth
from crane_trajectory_planner.geometry.surroundings import Surroundings
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Load
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.state import CraneState, Flex, Swing
from crane_trajectory_planner.ros.display.buildings import Buildings
from crane_trajectory_planner.ros.display.live_zones import LiveZoneMarkers
from crane_trajectory_planner.ros.display.markers import Markers
from crane_trajectory_planner.ros.display.urdf import swing_joints
from crane_trajectory_planner.ros.messages import LATCHED
from crane_trajectory_planner.ros.parameters import Names


def planned_flex(plan: Plan, time: float) -> Flex | None:
    """Give how the crane has yielded at a time of the plan, or None if it is rigid."""
    if (flex := plan.verification.flex) is None:
        return None
    twist, pitch, stretch = (float(np.interp(time, plan.trajectory.time, each)) for each in flex.T)
    return Flex(twist=twist, pitch=pitch, stretch=stretch)


class Display:
    """Publishes the markers, and the two swing joints in `joint_states` messages of their own."""

    def __init__(self, node: Node, crane: Crane, names: Names) -> None:
        self._node, self._swing_joints = node, swing_joints(names.frame_prefix)
        self._markers = Markers(crane, names.base_frame)
        self.buildings = Buildings(node, self._markers)
        self.live_zones = LiveZoneMarkers(node, self._markers)
        # Until a plan says otherwise, the hook is taken to be empty.
        self._rig = Rig(crane, Load(mass=0))
        self._berths: Sequence[Berth] = ()
        self._joints = node.create_publisher(JointState, "joint_states", 1)
        # A publisher keeps only its last message for a late RViz, so rope and plan each have one.
        self._rope = node.create_publisher(MarkerArray, "markers", LATCHED)
        # A slow RViz drops messages, and could lose a plan among the rope's. So the plan also has
        # a topic of its own.
        topics = ("markers", "plan_markers")
        self._plans = [node.create_publisher(MarkerArray, each, LATCHED) for each in topics]

    def show_plan(self, plan: Plan) -> None:
        """Draw a plan in place of the last one."""
        self._rig = rig = Rig(plan.crane, plan.options.load)
        joints = rig.kinematics.waypoint_joints(plan.path, plan.trajectory.position[0])
        self._berths = Surroundings.along(joints, rig, plan.options, plan.changes).berths
        drawing = MarkerArray(markers=list(self._markers.of_plan(plan, rig, self._berths)))
        for publisher in self._plans:
            publisher.publish(drawing)
        self.buildings.show(plan.options.site)

    def show_state(
        self, position: Sequence[float], swing: Sequence[float], flex: Flex | None = None
    ) -> None:
        """Draw the rope at (slew, trolley, hoist), with a (radial, tangential) swing.

        Without a `flex`, a flexible crane has its static sag under the load of the last plan.
        """
        angles = [float(angle) for angle in swing[:2]]
        if not np.isfinite([*position, *angles]).all():
            return
        joints = JointState(name=self._swing_joints, position=angles)
        joints.header.stamp = self._node.get_clock().now().to_msg()
        self._joints.publish(joints)
        if self._rope.get_subscription_count():
            state = CraneState(np.array(position), swing=(Swing(*angles),), flex=flex)
            rope = self._markers.of_rope(state, self._rig, self._berths)
            self._rope.publish(MarkerArray(markers=rope))
