"""The joint trajectory controllers, reached by their topics or by their actions."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from functools import partial
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action.client import ActionClient
from rclpy.clock import Clock
from rclpy.clock_type import ClockType
from rclpy.node import Node
from trajectory_msgs.msg import JointTrajectory

from crane_trajectory_planner.errors import OptionError
from crane_trajectory_planner.execution.commands.command import Command
from crane_trajectory_planner.execution.faults import Fault, FaultReport
from crane_trajectory_planner.execution.snapshot import ControllerStatus
from crane_trajectory_planner.ros.messages import command_message
from crane_trajectory_planner.ros.middleware import RCLError
from crane_trajectory_planner.ros.parameters import Names, declare

# A stop is published again so many times, so many real seconds apart, since the standard controller
# may subscribe with best effort. A copy has the same samples at the same instants, so is harmless.
_REPEATS, _REPEAT_PERIOD = 2, 0.03
# Some releases of rclpy keep a future for each goal until the client is destroyed.
_GOALS_PER_CLIENT = 500

# Writes a JointTrajectory, with a stamp for the moment at which it is called.
_Writer = Callable[[], Any]


class _TopicLink:
    """A topic gives no answers, so a controller's failure shows only as a tracking error."""

    accepted = True
    failure = ""

    def __init__(self, node: Node, controller: str) -> None:
        self._publisher = node.create_publisher(
            JointTrajectory, f"{controller}/joint_trajectory", 10
        )
        self._repeats: list[_Writer] = []
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._timer = node.create_timer(_REPEAT_PERIOD, self._repeat, clock=steady, autostart=False)

    def reachable(self) -> bool:
        return bool(self._publisher.get_subscription_count())

    def reset(self) -> None:
        pass

    def send(self, write: _Writer, *, repeat: bool) -> None:
        self._repeats = [write] * (1 + _REPEATS * repeat)
        self._timer.reset()
        self._repeat()

    def _repeat(self) -> None:
        if self._repeats:
            self._publisher.publish(self._repeats[-1]())
            self._repeats.pop()
        else:
            self._timer.cancel()


class _ActionLink:
    """Only the newest goal's result counts: the controller aborts each goal that is replaced."""

    def __init__(self, node: Node, controller: str) -> None:
        try:
            from control_msgs.action import FollowJointTrajectory
        except ImportError:
            raise OptionError("controller_interface 'action' needs control_msgs") from None
        self._goal_type = FollowJointTrajectory.Goal
        name = f"{controller}/follow_joint_trajectory"
        self._connect = partial(ActionClient, node, FollowJointTrajectory, name)
        self._client: Any = self._connect()
        self._running: Any = None
        self._newest = self._first_of_lift = self._first_of_client = 0
        self.accepted, self.failure = False, ""

    def reachable(self) -> bool:
        return bool(self._client.server_is_ready())

    def reset(self) -> None:
        self._newest = self._first_of_lift = self._newest + 1
        self._running, self.accepted, self.failure = None, False, ""
        if self._newest - self._first_of_client > _GOALS_PER_CLIENT:
            self._client.destroy()
            self._client, self._first_of_client = self._connect(), self._newest

    def send(self, write: _Writer, *, repeat: bool) -> None:  # noqa: ARG002 - goals are reliable
        self._newest += 1
        answer = self._client.send_goal_async(self._goal_type(trajectory=write()))
        answer.add_done_callback(partial(self._answered, self._newest))

    def _answered(self, number: int, answer: Any) -> None:
        if number < self._first_of_lift:
            return
        goal = answer.result()
        if goal.accepted:
            self._running, self.accepted = goal, True
        else:
            self.failure = "refused its trajectory"
        if self.failure and self._running:
            # It takes no stop, so it must not drive on with what it has.
            self._running.cancel_goal_async()
        elif goal.accepted and number == self._newest:
            goal.get_result_async().add_done_callback(partial(self._ended, number))

    def _ended(self, number: int, answer: Any) -> None:
        status, result = answer.result().status, answer.result().result
        if number == self._newest and not self.failure:
            if status == GoalStatus.STATUS_ABORTED:
                self.failure = (
                    f"aborted its trajectory ({result.error_code}: {result.error_string})"
                )
            elif status == GoalStatus.STATUS_CANCELED:
                self.failure = "was told by another client to cancel its trajectory"


class RosControllers:
    """Gives each controller the samples of its own joints, all for the same instants."""

    def __init__(self, node: Node, names: Names) -> None:
        interface = declare(
            node,
            "controller_interface",
            "topic",
            "Reach the controllers by their joint_trajectory topics or by FollowJointTrajectory.",
            choices=("topic", "action"),
            read_only=True,
        )
        link = _TopicLink if interface == "topic" else _ActionLink
        self._names, self._clock = names, node.get_clock()
        self._links = [link(node, controller) for controller in names.controllers]

    def reset(self) -> None:
        """Forget the failures of earlier lifts."""
        for link in self._links:
            link.reset()

    def send(self, command: Command, now: float, lead: float) -> None:
        """Dispatch a command to each controller that has not failed, to arrive within `lead`."""

        def write(axes: tuple[int, ...]) -> Any:
            # Time has passed since `now`, above all for a copy, and the stamp must stay ahead.
            written_at = max(now, self._clock.now().nanoseconds / 1e9)
            return command_message(command.dispatched(written_at, lead), self._names, axes)

        for link, axes in zip(self._links, self._names.groups, strict=True):
            if link.failure:
                continue
            # A topic tries again, and a goal stays unaccepted. The others must get theirs anyway.
            with contextlib.suppress(RCLError):
                link.send(partial(write, axes), repeat=command.is_stop)

    def status(self) -> ControllerStatus:
        """Say what the controllers have answered, as far as their interface tells."""
        names, faults = self._names, []
        for link, name, axes in zip(self._links, names.controllers, names.groups, strict=True):
            if not link.reachable():
                faults.append(FaultReport(Fault.CONTROLLER_LOST, f"{name} cannot be reached", axes))
            elif link.failure:
                faults.append(FaultReport(Fault.CONTROLLER_FAILED, f"{name} {link.failure}", axes))
        return ControllerStatus(self.accepted, tuple(faults))

    @property
    def accepted(self) -> bool:
        """Whether all have taken a command of this lift."""
        return all(link.accepted for link in self._links)
