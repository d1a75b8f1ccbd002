"""The simulator node in a process of its own, driven as a planner would drive it."""

import math
import signal
import time

import pytest
from action_msgs.msg import GoalStatus
from control_msgs.action import FollowJointTrajectory
from control_msgs.msg import JointTolerance
from cranes import REFERENCE_LIFT
from geometry_msgs.msg import Vector3Stamped
from rcl_interfaces.srv import DescribeParameters
from rclpy.action import ActionClient
from rclpy.parameter import Parameter
from ros_harness import RosNetwork
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from simulated import START, quintic_move, scale_crane, smooth_move
from trajectory_msgs.msg import JointTrajectory

from crane_trajectory_planner.msg import SwingAngles
from crane_trajectory_planner.ros.messages import seconds_of, time_message, trajectory_message
from crane_trajectory_planner.ros.simulation.lockstep import ClockEcho
from crane_trajectory_planner.ros.simulation.settings import FAULTS, MODEL, SETTINGS

CRANE = "terex-sk415-20-scale"
JOINTS = ("slew_joint", "trolley_joint", "hoist_joint")
MOVE = smooth_move((0, 0.5, 0), 4)
# It outlasts any test, however slowly that runs.
ENDLESS = quintic_move((0, 1, 0), 10_000)
Result = FollowJointTrajectory.Result


class Bench:
    """A fast simulator in the namespace `a`, and the trolley's side of its interface."""

    def __init__(self, ros):
        self.ros = ros
        parameters = {"crane": CRANE, "clock_speed": 20}
        self.process = ros.start("crane_simulator", parameters, namespace="a")
        self.joints = ros.record(JointState, "/a/joint_states")
        self.swings = ros.record(SwingAngles, "/a/swing/measured")
        self.clock = ros.record(Clock, "/clock")
        name = "/a/trolley_controller"
        self.topic = ros.node.create_publisher(JointTrajectory, f"{name}/joint_trajectory", 10)
        self.action = ActionClient(
            ros.node, FollowJointTrajectory, f"{name}/follow_joint_trajectory"
        )
        ros.wait_until(lambda: self.joints and self.swings and self.clock)

    def try_to_set(self, values):
        return self.ros.set_parameters("/a/crane_simulator", values)

    def set(self, values):
        result = self.try_to_set(values)
        assert result.successful, result.reason

    def now(self):
        return seconds_of(self.clock[-1].clock)

    def run_for(self, seconds):
        end = self.now() + seconds
        self.ros.wait_until(lambda: self.now() >= end)

    def send(self, trajectory, feedback=None, **fields):
        message = trajectory_message(trajectory, JOINTS, [1])
        self.ros.wait_until(self.action.server_is_ready)
        goal = FollowJointTrajectory.Goal(trajectory=message, **fields)
        return self.ros.result(self.action.send_goal_async(goal, feedback))

    def ending(self, handle):
        answer = self.ros.result(handle.get_result_async())
        return answer.status, answer.result.error_code

    def wait_for_trolley(self, position):
        self.ros.wait_until(lambda: self.joints[-1].position[1] == position)


@pytest.fixture(scope="module")
def running():
    with RosNetwork() as ros:
        yield Bench(ros)


@pytest.fixture
def bench(running):
    defaults = {name: each.default for name, each in {**MODEL, **FAULTS}.items()}
    running.set({**defaults, "position": list(START)})
    running.joints.clear()
    running.ros.wait_until(lambda: running.joints and tuple(running.joints[-1].position) == START)
    return running


def test_with_only_a_crane_it_stands_at_the_reference_start_in_real_time():
    with RosNetwork() as ros:
        process = ros.start("crane_simulator", {"crane": CRANE})
        joints = ros.record(JointState, "joint_states")
        swings = ros.record(SwingAngles, "swing/measured")
        ros.wait_until(lambda: joints and swings)
        assert tuple(joints[0].name) == JOINTS
        assert joints[0].position == pytest.approx(REFERENCE_LIFT.positions[0])
        assert seconds_of(joints[0].header.stamp) == pytest.approx(time.time(), abs=120)
        assert (swings[0].radial, swings[0].tangential, swings[0].radial_rate) == (0, 0, 0)
        assert not ros.node.count_publishers("/clock")
        process.signal(signal.SIGTERM)
        ros.wait_until(lambda: process.returncode is not None)
        assert (process.returncode, process.log) == (0, "")


def test_a_bad_parameter_at_the_start_is_a_clear_error():
    with RosNetwork() as ros:
        process = ros.start("crane_simulator", {"crane": CRANE, "position": [0.0, 99.0, 2.0]})
        ros.wait_until(lambda: process.returncode)
        assert process.returncode == 2
        assert process.log == "crane_simulator: position: trolley must be 0.3 to 7.5, not 99\n"


def test_it_follows_the_topic_and_measures_the_swing(bench):
    bench.ros.wait_until(bench.topic.get_subscription_count)
    bench.topic.publish(trajectory_message(MOVE, JOINTS, [1]))
    bench.wait_for_trolley(2.5)
    bench.run_for(2.0)
    expected = scale_crane()
    expected.send(MOVE)
    expected.advance_to(MOVE.duration)
    swing = bench.swings[-1]
    amplitude = math.hypot(swing.radial, swing.radial_rate / math.sqrt(9.8 / START[2]))
    assert amplitude == pytest.approx(expected.residual(), rel=1e-3)


def test_a_new_goal_aborts_the_old_one_and_succeeds(bench):
    old, new = bench.send(ENDLESS), bench.send(MOVE)
    assert bench.ending(old) == (GoalStatus.STATUS_ABORTED, Result.INVALID_GOAL)
    assert bench.ending(new) == (GoalStatus.STATUS_SUCCEEDED, Result.SUCCESSFUL)
    bench.wait_for_trolley(2.5)


def test_a_goal_gives_feedback_and_can_be_canceled(bench):
    feedback = []
    handle = bench.send(ENDLESS, feedback.append)
    assert bench.ros.wait_until(lambda: feedback)[0].feedback.joint_names == ["trolley_joint"]
    bench.ros.result(handle.cancel_goal_async())
    assert bench.ending(handle)[0] == GoalStatus.STATUS_CANCELED


def test_a_stall_breaks_the_goals_path_tolerance(bench):
    bench.set({"fault.trolley": "stall"})
    handle = bench.send(MOVE, path_tolerance=[JointTolerance(name="trolley_joint", position=0.1)])
    assert bench.ending(handle) == (GoalStatus.STATUS_ABORTED, Result.PATH_TOLERANCE_VIOLATED)


def test_a_controller_can_abort_refuse_vanish_and_come_back(bench):
    handle = bench.send(ENDLESS)
    bench.set({"fault.trolley": "abort"})
    assert bench.ending(handle)[0] == GoalStatus.STATUS_ABORTED
    bench.send(ENDLESS)
    bench.set({"fault.trolley": "refuse"})
    assert not bench.send(MOVE).accepted
    bench.set({"fault.trolley": "vanish"})
    bench.ros.wait_until(lambda: not bench.topic.get_subscription_count())
    bench.ros.wait_until(lambda: not bench.action.server_is_ready())
    bench.set({"fault.trolley": "none"})
    assert bench.ending(bench.send(MOVE))[0] == GoalStatus.STATUS_SUCCEEDED


def test_a_trajectory_for_an_unknown_joint_is_refused_in_the_log(bench):
    bench.ros.wait_until(bench.topic.get_subscription_count)
    bench.topic.publish(trajectory_message(MOVE, ("a", "elbow", "c"), [1]))
    assert bench.ros.wait_until(lambda: "unknown joint 'elbow'" in bench.process.log)


@pytest.mark.parametrize("fault", ["silent", "frozen"])
def test_joint_states_go_stale(bench, fault):
    bench.set({"fault.joint_states": fault})
    assert bench.ros.wait_until(lambda: bench.now() - seconds_of(bench.joints[-1].header.stamp) > 5)


def test_the_load_is_knocked_and_the_sensor_fails(bench):
    bench.set({"fault.knock": [0.0, 0.05]})
    assert bench.ros.wait_until(lambda: bench.swings[-1].tangential > 0.045)
    bench.set({"fault.sensor": "nan"})
    assert bench.ros.wait_until(lambda: math.isnan(bench.swings[-1].radial))


def test_the_clock_jumps_both_ways(bench):
    before = bench.now()
    bench.set({"fault.clock_jump": 100_000})
    assert bench.ros.wait_until(lambda: bench.now() > before + 100_000)
    bench.set({"fault.clock_jump": -100_000})
    assert bench.ros.wait_until(lambda: bench.now() < before + 50_000)


def test_wind_is_published_and_leans_the_load(bench):
    winds = bench.ros.record(Vector3Stamped, "/a/wind")
    bench.set({"wind": 8, "wind_direction": START[0], "load_mass": 100, "load_area": 1})
    wind = bench.ros.wait_until(lambda: winds)[0].vector
    assert math.hypot(wind.x, wind.y) == pytest.approx(8, rel=0.6)
    assert bench.ros.wait_until(lambda: bench.swings[-1].radial > 0.02)


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ({"drive_lag": -1}, "drive_lag must be 0 to 5"),
        ({"drive_lag": "slow"}, "must be a number"),
        ({"position": [0.0, 1.0]}, "3 numbers"),
        ({"position": [0.0, 1.0, math.nan]}, "finite"),
        ({"fault.hoist": "stal"}, "did you mean 'stall'"),
        ({"wind": 5.0, "load_area": 1.0}, "set load_mass"),
        ({"clock_speed": 0.0}, "cannot change"),
        ({"fault.clock_jump": -900_000.0}, "after time 0"),
    ],
)
def test_a_bad_value_is_refused_with_its_reason(bench, values, reason):
    result = bench.try_to_set(values)
    assert not result.successful
    assert reason in result.reason


def test_every_parameter_is_described(bench):
    request = DescribeParameters.Request(names=list(SETTINGS))
    answer = bench.ros.call(DescribeParameters, "/a/crane_simulator/describe_parameters", request)
    described = {each.name: each for each in answer.descriptors if each.description}
    assert described.keys() == SETTINGS.keys()
    assert described["drive_lag"].floating_point_range[0].to_value == 5


def test_the_clock_waits_for_a_busy_planner():
    with RosNetwork() as ros:
        ros.start("crane_simulator", {"crane": CRANE, "clock_speed": 20.0})
        ros.node.set_parameters([Parameter("use_sim_time", value=True)])
        busy = [True]
        ClockEcho(ros.node, lambda: busy[0])
        clock = ros.record(Clock, "/clock")
        ros.wait_until(lambda: len(clock) > 10 and clock[-10] == clock[-1])
        held = seconds_of(clock[-1].clock)
        busy[0] = False
        assert ros.wait_until(lambda: seconds_of(clock[-1].clock) > held + 2)


def test_it_follows_another_s_clock_and_keeps_publishing_while_that_stands():
    with RosNetwork() as ros:
        ros.start("crane_simulator", {"crane": CRANE, "use_sim_time": True})
        clock = ros.node.create_publisher(Clock, "/clock", 1)
        joints = ros.record(JointState, "joint_states")

        def published_twice_at(now):
            clock.publish(Clock(clock=time_message(now)))
            return [seconds_of(each.header.stamp) for each in joints[-2:]] == [now, now]

        assert ros.wait_until(lambda: published_twice_at(50.0))
        assert ros.wait_until(lambda: published_twice_at(50.5))
