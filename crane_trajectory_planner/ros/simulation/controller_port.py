"""One simulated controller's topic and action."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from rclpy.node import Node
from trajectory_msgs.msg import JointTrajectory

from crane_trajectory_planner.execution.simulated.command import Command, RefusedError
from crane_trajectory_planner.execution.simulated.controller import Goal, TrajectoryController
from crane_trajectory_planner.ros.messages import seconds_of

if TYPE_CHECKING:
    from crane_trajectory_planner.ros.simulation.goal_server import GoalServer


class ControllerPort:
    """Passes commands to `controller()`, and is on the network only while that is present.

    Without control_msgs, there is the topic alone.
    """

    def __init__(
        self,
        node: Node,
        name: str,
        joints: Sequence[str],
        controller: Callable[[], TrajectoryController],
    ) -> None:
        self._node, self._name, self._joints, self._controller = node, name, joints, controller
        self._subscription: Any = None
        self._goals: GoalServer | None = None

    def update(self, controller: TrajectoryController, now: float) -> None:
        """Come or go with the controller, and report on its goals."""
        if controller.present and self._subscription is None:
            self._open()
        elif not controller.present and self._subscription is not None:
            self._close()
        if self._goals:
            self._goals.update(controller, now)

    def _open(self) -> None:
        topic = f"{self._name}/joint_trajectory"
        self._subscription = self._node.create_subscription(JointTrajectory, topic, self._hear, 10)
        if find_spec("control_msgs"):
            from crane_trajectory_planner.ros.simulation.goal_server import GoalServer

            self._goals = GoalServer(self._node, self._name, self._joints, self._take, self._cancel)

    def _close(self) -> None:
        self._node.destroy_subscription(self._subscription)
        if self._goals:
            self._goals.destroy()
        self._subscription = self._goals = None

    def _hear(self, message: Any) -> None:
        self._take(message, None)

    def _take(self, message: Any, goal: Goal | None) -> bool:
        try:
            command = _command_of(message, self._joints)
            if goal is None:
                self._controller().follow(command)
            else:
                self._controller().start_goal(command, goal)
        except RefusedError as error:
            self._node.get_logger().error(f"{self._name} refused a trajectory: {error}")
            return False
        return True

    def _cancel(self, goal: Goal) -> None:
        self._controller().cancel(goal)


def _command_of(message: Any, joints: Sequence[str]) -> Command:
    points = message.points
    for name in message.joint_names:
        if name not in joints:
            raise RefusedError(f"it has the unknown joint '{name}'")
    if any(point.effort for point in points):
        raise RefusedError("it has efforts, and the drives take positions")
    return Command(
        tuple(joints.index(name) for name in message.joint_names),
        seconds_of(message.header.stamp) or None,
        [seconds_of(point.time_from_start) for point in points],
        [point.positions for point in points],
        [point.velocities for point in points],
        [point.accelerations for point in points],
    )
