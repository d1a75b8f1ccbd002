"""`crane_send`: ask the planner node to run a path file or a stored plan, or to move a load."""

from __future__ import annotations

import argparse
import signal
import sys
import time
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import rclpy
import yaml
from geometry_msgs.msg import Point
from rclpy.action.client import ActionClient, ClientGoalHandle
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.utilities import remove_ros_args
from unique_identifier_msgs.msg import UUID

from crane_trajectory_planner.action import ExecuteLift, MoveLoad
from crane_trajectory_planner.errors import InputError, OptionError, PlannerError, VerificationError
from crane_trajectory_planner.execution.outcome import Code, RefusalError
from crane_trajectory_planner.files import read_crane, read_path, read_plan
from crane_trajectory_planner.files.arguments import three_lengths
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.ros.lift_messages import (
    CARTESIAN_LEGS,
    options_message,
    path_message,
    plan_message,
)
from crane_trajectory_planner.ros.messages import seconds_of
from crane_trajectory_planner.ros.process import PLANNER_NODE

# In s: long enough for a planner that was started together with this client.
_CONNECT_TIMEOUT = 20.0
# In s: the same, once the planner's node is seen. It serves nothing while it compiles, which takes
# a minute on its first start, and several on a slow computer.
_WARM_UP_TIMEOUT = 600.0
# In s: how long to wait for one reply before asking again.
_RETRY_PERIOD = 0.5
#: In s: the longest that one spin may block, which is how late an interrupt can be noticed.
SPIN_TIMEOUT = 0.1
# The exit statuses.
_BAD_INPUT, _NOT_DONE = 2, 3


def goal_from(source: Path, options: dict[str, Any], crane: str | None = None) -> Any:
    """Build an ExecuteLift goal from a path file or from a plan's folder.

    Args:
        source: The file or the folder.
        options: Overrides of the node's planning options, by name and in SI.
        crane: A crane's name or file. Only a Cartesian path needs it, to be converted to joints.
    """
    if source.is_dir():
        goal = ExecuteLift.Goal(plan=plan_message(_passed_plan(source)))
    elif not (path := read_path(source)).cartesian:
        goal = ExecuteLift.Goal(path=path_message(path))
    elif crane:
        goal = ExecuteLift.Goal(path=path_message(path, read_crane(crane)))
        options = {**options, CARTESIAN_LEGS: True}
    else:
        raise OptionError("a Cartesian path needs --crane, for the height of the jib")
    goal.options = _parameters(options)
    return goal


def move_goal(target: Sequence[float], options: dict[str, Any], *, plan_only: bool = False) -> Any:
    """Build a MoveLoad goal for a `target` in m in the site's frame. `options` give the load."""
    goal = MoveLoad.Goal(options=_parameters(options), plan_only=plan_only)
    x, y, z = map(float, target)
    goal.target.point = Point(x=x, y=y, z=z)
    return goal


def _parameters(options: dict[str, Any]) -> list[Any]:
    try:
        return options_message(options)
    except (TypeError, ValueError, OverflowError) as error:
        raise OptionError(f"an option cannot be sent: {error}") from None


def _passed_plan(folder: Path) -> Plan:
    """Read a stored plan. Refuse it if it fails a check, as one from an earlier release may."""
    plan = read_plan(folder)
    try:
        plan.require_passed(hint="")
    except VerificationError as error:
        message = f"the plan in {folder} fails a check, so nothing was sent ({error}); plan it anew"
        raise RefusalError(Code.VERIFICATION_FAILED, message) from error
    return plan


def lift_client(node: Node) -> Any:
    """Make a client of `execute_lift`, for the planner in this node's namespace."""
    return ActionClient(node, ExecuteLift, "execute_lift")


def move_client(node: Node) -> Any:
    """Make a client of `move_load`, for the planner in this node's namespace."""
    return ActionClient(node, MoveLoad, "move_load")


def run_goal(
    node: Node,
    client: Any,
    goal: Any,
    on_feedback: Callable[[Any], None] = lambda _: None,
    interrupts: Sequence[int] = (),
) -> Any:
    """Send a goal, and spin `node` until its result arrives.

    Args:
        node: The node that owns `client`.
        client: From `lift_client` or `move_client`.
        goal: From `goal_from` or `move_goal`, to match.
        on_feedback: Called with each feedback message.
        interrupts: A list that a signal handler appends to. The first entry cancels the goal, and
            a second one ends the wait for its result.

    Raises:
        RefusalError: The planner cannot be reached or has gone, or the wait was interrupted.
    """
    canceling = False

    def wait(future: Any, handle: Any = None) -> Any:
        nonlocal canceling
        while not future.done():
            if len(interrupts) > 1 or not client.server_is_ready():
                raise RefusalError(Code.INTERNAL, "the planner gave no result; check the crane")
            if interrupts and handle and not canceling:
                canceling = handle.cancel_goal_async() is not None
            rclpy.spin_once(node, timeout_sec=SPIN_TIMEOUT)
        return future.result()

    _wait_for_discovery(node, client, interrupts)
    handle = wait(client.send_goal_async(goal, lambda message: on_feedback(message.feedback)))
    return wait(handle.get_result_async(), handle).result


def _wait_for_discovery(node: Node, client: Any, interrupts: Sequence[int]) -> None:
    """Wait until the planner's replies arrive here, by canceling a goal that does not exist.

    A server drops its reply to a client that it has not discovered yet. If that happened to a real
    goal, the crane would move, and this client would have no handle with which to cancel it.
    """
    # A goal id of zeros would cancel every goal.
    unknown_id = UUID(uuid=list(uuid.uuid4().bytes))
    unknown_goal = ClientGoalHandle(client, unknown_id, ExecuteLift.Impl.SendGoalService.Response())
    requests: list[Any] = []
    started = time.monotonic()
    deadline = started + _CONNECT_TIMEOUT
    while not interrupts and not any(each.done() for each in requests):
        now = time.monotonic()
        if now < started + _WARM_UP_TIMEOUT and _planner_is_starting(node, client):
            deadline = now + _CONNECT_TIMEOUT
            if now > started + _CONNECT_TIMEOUT:
                node.get_logger().info("waiting for the planner, which is starting", once=True)
        if now > deadline:
            raise RefusalError(Code.INTERNAL, f"no planner answers in '{node.get_namespace()}'")
        if client.wait_for_server(_RETRY_PERIOD):
            requests.append(unknown_goal.cancel_goal_async())
            rclpy.spin_until_future_complete(node, requests[-1], timeout_sec=_RETRY_PERIOD)
    if interrupts:
        raise RefusalError(Code.CANCELED, "interrupted; nothing was sent")


def _planner_is_starting(node: Node, client: Any) -> bool:
    """Say whether the planner's node exists in this namespace, but offers no action yet."""
    exists = (PLANNER_NODE, node.get_namespace()) in node.get_node_names_and_namespaces()
    return exists and not client.server_is_ready()


def _option(text: str) -> tuple[str, Any]:
    """Read NAME=VALUE. The value is YAML, as it is for a ROS parameter."""
    name, equals, value = text.partition("=")
    try:
        if equals:
            return name.strip().replace("-", "_"), _of_one_type(yaml.safe_load(value))
    except yaml.YAMLError:
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not NAME=VALUE")


def _of_one_type(value: Any) -> Any:
    """Turn a list such as [4, 1.2, 0.4] into floats, since a ROS array cannot mix types."""
    mixed = isinstance(value, list) and set(map(type, value)) == {int, float}
    return [float(each) for each in value] if mixed else value


def build_parser() -> argparse.ArgumentParser:
    """Declare the arguments of crane_send."""
    parser = argparse.ArgumentParser(
        prog="crane_send",
        description="Run a lift on the planner's crane. Ctrl-C stops it without swing.",
        epilog="For a planner in a namespace, add: --ros-args -r __ns:=/NAME",
    )
    way = parser.add_mutually_exclusive_group(required=True)
    way.add_argument(
        "source", type=Path, nargs="?", metavar="PATH|PLAN_DIR", help="a path or a saved plan"
    )
    way.add_argument(
        "--to",
        type=three_lengths,
        metavar="X,Y,Z",
        help="find a route, and set the middle of the load's underside here, in the site's frame",
    )
    parser.add_argument(
        "--load-size", type=three_lengths, metavar="L,W,H", help="the load's length, width, height"
    )
    parser.add_argument("--plan-only", action="store_true", help="with --to, move nothing")
    parser.add_argument(
        "-o",
        "--option",
        type=_option,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="override a planning option, in SI units",
    )
    parser.add_argument("--resume", action="store_true", help="go on from where the crane stands")
    parser.add_argument("--crane", metavar="NAME|FILE", help="needed for a Cartesian path")
    return parser


def parse(given: Sequence[str]) -> argparse.Namespace:
    """Parse the arguments, and refuse any that would have no effect."""
    parser, words = build_parser(), iter(given)
    # Left apart, a target with a negative x would be taken for a flag.
    arguments = parser.parse_args(
        [f"--to={next(words, '')}" if each == "--to" else each for each in words]
    )
    if arguments.to and (arguments.resume or arguments.crane):
        parser.error("--to takes neither --resume nor --crane: it starts where the crane stands")
    if arguments.plan_only and not arguments.to:
        parser.error("--plan-only needs --to; crane-plan plans a path without moving anything")
    if arguments.load_size:
        if "load_size" in dict(arguments.option):
            parser.error("give either --load-size or -o load_size")
        arguments.option.append(("load_size", arguments.load_size))
    return arguments


def _send(
    arguments: argparse.Namespace, on_feedback: Callable[[Any], None], interrupts: Sequence[int]
) -> Any:
    """Send the goal that the arguments describe, and give its result."""
    options = dict(arguments.option)
    if arguments.to:
        goal, client = move_goal(arguments.to, options, plan_only=arguments.plan_only), move_client
    else:
        goal, client = goal_from(arguments.source, options, arguments.crane), lift_client
        goal.resume = arguments.resume
    node = Node("crane_send")
    return run_goal(node, client(node), goal, on_feedback, interrupts)


def main() -> int:
    """Send one lift. The exit status is 0 if it is done, 2 for bad input, and otherwise 3."""
    arguments = parse(remove_ros_args(sys.argv)[1:])
    interrupts: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: interrupts.append(number))
    printed_steps = set()

    def print_progress(feedback: Any) -> None:
        step = f"{feedback.phase}, operation {feedback.operation + 1}"
        step = step if feedback.phase == "moving" else feedback.phase
        if step not in printed_steps:
            printed_steps.add(step)
            left = f" ({feedback.time_left:.1f} s left)" if feedback.time_left else ""
            print(step + left, file=sys.stderr)

    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        result = _send(arguments, print_progress, interrupts)
    except PlannerError as error:
        print(f"crane_send: {error}", file=sys.stderr)
        return _BAD_INPUT if isinstance(error, InputError) else _NOT_DONE
    finally:
        rclpy.try_shutdown()
    code, message = Code(result.outcome.code), result.outcome.message
    if code == Code.OK and arguments.plan_only:
        duration = seconds_of(result.plan.trajectory.points[-1].time_from_start)
        message += f"; it takes {duration:.1f} s, and nothing has moved"
    print(f"{code.name}: {message}", file=sys.stdout if code == Code.OK else sys.stderr)
    bad_input = code in (Code.INVALID_PATH, Code.INVALID_OPTION)
    return 0 if code == Code.OK else _BAD_INPUT if bad_input else _NOT_DONE
