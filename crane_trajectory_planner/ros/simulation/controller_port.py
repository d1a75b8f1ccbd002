"""One simulated controller's topic and action."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from rclpy.node import Node
from trajectory_msgs.msg import JointTrajectory

from crane_trajectory_planner.ros.messages import seconds_of
from crane_trajectory_planner.ros.parameters import Names
from crane_trajectory_planner.simulation.command import Command, RefusedError
from crane_trajectory_planner.simulation.controller import Goal, TrajectoryController

if TYPE_CHECKING:
    from crane_trajectory_planner.ros.simulation.goal_server import GoalServer


class ControllerPort:
    """Passes commands to `controller()`, which gives the controller at the present time.

    It is on the network only while the controller is present. The action needs control_msgs;
    without that package there is only the topic.
    """

    def __init__(
        self,
        node: Node,
        name: str,
        names: Names,
        controller: Callable[[], TrajectoryController],
    ) -> None:
        self._node, self._name, self._names, self._controller = node, name, names, controller
        self._subscription: Any = None
        self._goals: GoalServer | None = None

    def update(self, controller: TrajectoryController, now: float) -> None:
        """Open or close the interfaces as the controller is present or not, and serve its goals."""
        if controller.present and self._subscription is None:
            self._open()
        elif not controller.present and self._subscription is not None:
            self._close()
        if self._goals:
            self._goals.update(controller, now)

    def _open(self) -> None:
        topic = f"{self._name}/joint_trajectory"
        self._subscription = self._node.create_subscription(
            JointTrajectory, topic, self._on_trajectory, 10
        )
        if find_spec("control_msgs"):
            from crane_trajectory_planner.ros.simulation.goal_server import GoalServer

            self._goals = GoalServer(
                self._node, self._name, self._names, self._submit, self._cancel
            )

    def _close(self) -> None:
        self._node.destroy_subscription(self._subscription)
        if self._goals:
            self._goals.destroy()
        self._subscription = self._goals = None

    def _on_trajectory(self, message: Any) -> None:
        self._submit(message, None)

    def _submit(self, message: Any, goal: Goal | None) -> bool:
        """Give a trajectory to the controller, and say whether it was accepted."""
        try:
            command = _command_of(message, self._names)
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


def _command_of(message: Any, names: Names) -> Command:
    """Read a JointTrajectory into the planner's coordinates, which the simulated crane keeps."""
    points, joints = message.points, names.joints
    for name in message.joint_names:
        if name not in joints:
            raise RefusedError(f"it has the unknown joint '{name}'")
    if any(point.effort for point in points):
        raise RefusedError("it has efforts, and the drives take positions")
    axes = tuple(joints.index(name) for name in message.joint_names)

    def converted(row: Sequence[float], order: int) -> Sequence[float]:
        if len(row) != len(axes):  # The controller checks the lengths.
            return row
        return [names.scalings[axis].to_coordinate(row[i], order) for i, axis in enumerate(axes)]

    return Command(
        axes,
        seconds_of(message.header.stamp) or None,
        [seconds_of(point.time_from_start) for point in points],
        [converted(point.positions, 0) for point in points],
        [converted(point.velocities, 1) for point in points],
        [converted(point.accelerations, 2) for point in points],
    )
