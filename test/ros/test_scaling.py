"""A crane whose joints have other signs, zeros and units than the planner's coordinates."""

import math

import numpy as np
import pytest
from control_msgs.action import FollowJointTrajectory
from control_msgs.msg import JointTolerance
from planner_client import CRANE, START, Crane
from rclpy.action import ActionClient
from rclpy.node import Node
from ros_harness import CONFIG, RosNetwork
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from crane_trajectory_planner.errors import OptionError
from crane_trajectory_planner.model.values import AXES
from crane_trajectory_planner.msg import Outcome
from crane_trajectory_planner.ros.messages import duration_message, trajectory_of
from crane_trajectory_planner.ros.parameter_file import read_scalings
from crane_trajectory_planner.ros.parameters import STANDARD_JOINTS, declare_names

# The slew counts clockwise in degrees, radius = 1.41 + q, and rope = 1.91 - q.
SCALE, OFFSET = np.array([-math.pi / 180, 1, -1]), np.array([0.3, 1.41, 1.91])
PARAMETERS = {
    "slew_scale": -math.pi / 180,
    "slew_offset": 0.3,
    "trolley_offset": 1.41,
    "hoist_scale": -1,
    "hoist_offset": 1.91,
}


@pytest.fixture(scope="module")
def nodes():
    with RosNetwork() as ros:
        yield Crane(ros, both=PARAMETERS, planner={"stop_latency": 3.0}).record_commands()


@pytest.fixture
def crane(nodes):
    nodes.set_simulator({"position": list(START), "fault.slew": "none"})
    nodes.wait_for_readings()
    nodes.run_for(1.5)
    return nodes


def test_a_lift_is_commanded_and_measured_in_the_joints_own_units(crane):
    assert crane.position == pytest.approx((START - OFFSET) / SCALE)
    target = (0.7, 1.3, 1.8)
    result = crane.execute(START, target).expect(Outcome.OK)
    assert crane.swing_left(rope=target[2]) < 0.01
    assert SCALE * crane.position + OFFSET == pytest.approx(target)
    plan = trajectory_of(result.plan.trajectory, STANDARD_JOINTS)
    assert plan.position[-1] == pytest.approx(target)
    for axis, name in enumerate(AXES):
        points = crane.commands[name][0].points
        sent = np.array([(p.positions, p.velocities, p.accelerations) for p in points])[..., 0]
        planned = np.array([plan.position - OFFSET, plan.velocity, plan.acceleration])[..., axis]
        assert SCALE[axis] * sent == pytest.approx(planned.T)
    fastest = np.abs(SCALE * [each.velocity for each in crane.joints]).max(axis=0)
    assert fastest == pytest.approx(np.abs(plan.velocity).max(axis=0), rel=0.1)


def test_a_stop_of_a_reversed_joint_is_verified_and_leaves_no_swing(crane):
    goal = crane.execute(START, (3.0, *START[1:]))
    crane.ros.wait_until(lambda: crane.velocity[0] < -2 or goal.done())
    goal.cancel()
    assert "verified stop" in goal.expect(Outcome.CANCELED).outcome.message
    assert crane.swing_left(rope=START[2]) <= 0.02


@pytest.mark.parametrize(("degrees", "violated"), [(1.5, True), (2.5, False)])
def test_the_simulator_takes_tolerances_and_gives_feedback_in_the_joints_units(
    crane, degrees, violated
):
    ros, at, feedback = crane.ros, float(crane.position[0]), []
    crane.set_simulator({"fault.slew": "stall"})
    client = ActionClient(
        ros.node, FollowJointTrajectory, "slew_controller/follow_joint_trajectory"
    )
    ros.wait_until(client.server_is_ready)
    point = JointTrajectoryPoint(positions=[at + 2], time_from_start=duration_message(20.0))
    request = FollowJointTrajectory.Goal(
        trajectory=JointTrajectory(joint_names=["slew_joint"], points=[point]),
        path_tolerance=[JointTolerance(name="slew_joint", position=degrees)],
    )
    # An empty goal is refused, and shows that the server has discovered this client.
    ros.first_answer(lambda: client.send_goal_async(FollowJointTrajectory.Goal()))
    goal = ros.result(client.send_goal_async(request, lambda each: feedback.append(each.feedback)))
    result = ros.result(goal.get_result_async()).result
    assert (result.error_code == result.PATH_TOLERANCE_VIOLATED) == violated
    last = ros.wait_until(lambda: feedback)[-1]
    assert last.actual.positions[0] == pytest.approx(at)
    assert last.desired.velocities[0] == pytest.approx(0.1)
    assert last.error.positions[0] == pytest.approx(last.desired.positions[0] - at)
    client.destroy()


def declared(ros, file, namespace=""):
    """Give the scalings of a planner node that ROS itself has configured from a file."""
    arguments = ["--ros-args", "--params-file", str(file)]
    node = Node(
        "crane_trajectory_planner", namespace=namespace, context=ros.context, cli_args=arguments
    )
    try:
        return declare_names(node).scalings
    finally:
        node.destroy_node()


@pytest.mark.parametrize(
    "line",
    [
        "hoist_scale: 0",
        "hoist_scale: 1e-300",
        "hoist_scale: .nan",
        "slew_scale: true",
        "slew_offset: 90 deg",
        "trolley_offset: .inf",
        "trolley_offset: [1.0, 2.0]",
    ],
)
def test_a_bad_scale_or_offset_is_named(nodes, tmp_path, line):
    file = tmp_path / "parameters.yaml"
    file.write_text(f"/**:\n  ros__parameters:\n    {line}\n")
    for read in (lambda: declared(nodes.ros, file, "unused"), lambda: read_scalings(file)):
        with pytest.raises(OptionError, match=f"{line.partition(':')[0]} must be"):
            read()


def test_a_bad_scale_ends_the_node_and_none_can_be_set_while_it_runs(nodes):
    process = nodes.ros.start("crane_planner", {"crane": CRANE, "hoist_scale": 0}, namespace="bad")
    nodes.ros.wait_until(lambda: process.returncode is not None)
    assert process.returncode == 2
    assert "hoist_scale must be" in process.log
    assert not nodes.try_to_set(hoist_scale=1.0).successful


@pytest.mark.parametrize("namespace", ["west", "/east", "site/west"])
def test_the_urdf_gets_from_a_parameter_file_what_the_node_gets(nodes, tmp_path, namespace):
    file = tmp_path / "parameters.yaml"
    file.write_text(
        "/**: {ros__parameters: {hoist_scale: -1, hoist_offset: 1.0}}\n"
        "/**/crane_simulator: {ros__parameters: {slew_offset: 3.0}}\n"
        "/*/crane_trajectory_planner: {ros__parameters: {trolley_scale: 1e-3}}\n"
        "west: {crane_trajectory_planner: {ros__parameters: {hoist_offset: 1.91}}}\n"
    )
    for each in (file, CONFIG / "planner.yaml"):
        assert read_scalings(each, namespace) == declared(nodes.ros, each, namespace)
