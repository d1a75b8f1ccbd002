"""A simulated controller's FollowJointTrajectory action."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from control_msgs.action import FollowJointTrajectory
from rclpy.action.server import ActionServer, CancelResponse, GoalResponse
from rclpy.node import Node
from rclpy.task import Future

from crane_trajectory_planner.ros.messages import header_message, seconds_of
from crane_trajectory_planner.ros.parameters import Names
from crane_trajectory_planner.simulation.controller import (
    Goal,
    GoalStatus,
    TrajectoryController,
)

_Result = FollowJointTrajectory.Result
_ERRORS = {
    GoalStatus.PREEMPTED: (_Result.INVALID_GOAL, "a new goal replaced this one"),
    GoalStatus.PATH_TOLERANCE_VIOLATED: (_Result.PATH_TOLERANCE_VIOLATED, "a joint left its path"),
    GoalStatus.GOAL_TOLERANCE_VIOLATED: (_Result.GOAL_TOLERANCE_VIOLATED, "a joint did not arrive"),
}
# In real seconds, so that a fast simulated clock does not flood the network.
_FEEDBACK_PERIOD = 0.1


class _ActiveGoal(NamedTuple):
    handle: Any
    goal: Goal
    ended: Any  # A Future, which takes a type argument only after Jazzy.


class GoalServer:
    """Hands each goal to `start(trajectory, goal) -> accepted`, and later gives its result."""

    def __init__(
        self,
        node: Node,
        controller_name: str,
        names: Names,
        start: Callable[[Any, Goal], bool],
        cancel: Callable[[Goal], None],
    ) -> None:
        self._node, self._start, self._cancel = node, start, cancel
        self._joints, self._scalings = names.joints, names.scalings
        self._active: dict[bytes, _ActiveGoal] = {}
        self._last_requested = Goal()
        self._feedback_due = 0.0
        self._server: Any = ActionServer(
            node,
            FollowJointTrajectory,
            f"{controller_name}/follow_joint_trajectory",
            self._execute,
            goal_callback=self._on_goal,
            handle_accepted_callback=self._on_accepted,
            cancel_callback=self._on_cancel,
        )

    def update(self, controller: TrajectoryController, now: float) -> None:
        """Send feedback, and release the results of the goals that have ended."""
        for handle, goal, ended in list(self._active.values()):
            if goal.status is not GoalStatus.ACTIVE:
                if not ended.done():
                    ended.set_result(None)
            elif time.monotonic() > self._feedback_due:
                self._feedback_due = time.monotonic() + _FEEDBACK_PERIOD
                handle.publish_feedback(self._feedback(controller, now))

    def destroy(self) -> None:
        """Leave the network without giving any result."""
        self._server.destroy()

    def _on_goal(self, request: Any) -> GoalResponse:
        self._last_requested = Goal(
            self._tolerances(request.path_tolerance),
            self._tolerances(request.goal_tolerance),
            seconds_of(request.goal_time_tolerance),
        )
        accepted = self._start(request.trajectory, self._last_requested)
        return GoalResponse.ACCEPT if accepted else GoalResponse.REJECT

    def _on_accepted(self, handle: Any) -> None:
        ended: Any = Future(executor=self._node.executor)
        self._active[bytes(handle.goal_id.uuid)] = _ActiveGoal(handle, self._last_requested, ended)
        handle.execute()

    def _on_cancel(self, handle: Any) -> CancelResponse:
        self._cancel(self._active[bytes(handle.goal_id.uuid)].goal)
        return CancelResponse.ACCEPT

    async def _execute(self, handle: Any) -> Any:
        key = bytes(handle.goal_id.uuid)
        await self._active[key].ended
        status = self._active.pop(key).goal.status
        if status in _ERRORS:
            handle.abort()
            return _Result(error_code=_ERRORS[status][0], error_string=_ERRORS[status][1])
        if status is GoalStatus.CANCELED:
            handle.canceled()
        else:
            handle.succeed()
        return _Result()

    def _tolerances(self, given: Sequence[Any]) -> dict[int, float]:
        """Give each axis's position tolerance, in the planner's units."""
        by_axis = {
            self._joints.index(each.name): each.position
            for each in given
            if each.name in self._joints and each.position > 0
        }
        return {axis: abs(self._scalings[axis].scale) * each for axis, each in by_axis.items()}

    def _feedback(self, controller: TrajectoryController, now: float) -> Any:
        feedback = FollowJointTrajectory.Feedback(header=header_message(now))
        for axis, commanded in controller.desired().items():
            desired, actual = (
                [self._scalings[axis].to_joint(each, order) for order, each in enumerate(motion)]
                for motion in (commanded, controller.drives[axis].motion)
            )
            feedback.joint_names.append(self._joints[axis])
            feedback.error.positions.append(desired[0] - actual[0])
            for point, motion in ((feedback.desired, desired), (feedback.actual, actual)):
                point.positions.append(motion[0])
                point.velocities.append(motion[1])
        return feedback
