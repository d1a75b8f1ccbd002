"""Each fault that the simulator injects ends the lift at rest, with its own code."""

import re
from pathlib import Path

import numpy as np
import pytest
import rclpy
from control_msgs.action import FollowJointTrajectory
from cranes import SCALE
from planner_client import FAR, NEAR, START, Crane
from rclpy.action import ActionServer
from ros_harness import RosNetwork
from sensor_msgs.msg import JointState

from crane_trajectory_planner.execution.faults import Fault
from crane_trajectory_planner.msg import Outcome
from crane_trajectory_planner.ros.messages import seconds_of
from crane_trajectory_planner.ros.parameters import STANDARD_JOINTS

# Slew and trolley move together for over 20 s.
ACROSS = (1.2, *FAR[1:])


@pytest.fixture(scope="class")
def running(request):
    with RosNetwork() as ros:
        planner = {"controller_interface": request.cls.interface, "command_lead": 0.3}
        yield Crane(ros, planner=planner)


@pytest.fixture
def crane(running):
    return running.renew()


def fault_while_crossing(crane, fault):
    goal = crane.execute(START, ACROSS)
    crane.ros.wait_until(lambda: crane.velocity[1] > 0.15 or goal.done())
    crane.set_simulator({"fault.trolley": fault})
    return goal


@pytest.fixture
def publish_zeros(crane):
    """Give a function that publishes one all-zero joint sample, as a faulty driver does."""
    node, zeros = crane.ros.node, [0.0] * 3
    publisher = node.create_publisher(JointState, "/joint_states", 10)
    # The test listens too. The marker lets its client tell this sample from the simulator's.
    sample = JointState(name=[*STANDARD_JOINTS, "marker"], position=[*zeros, 0.0])
    crane.ros.wait_until(lambda: publisher.get_subscription_count() >= 2)
    yield lambda: publisher.publish(sample)
    node.destroy_publisher(publisher)


def test_each_fault_in_the_table_is_met_by_a_test_across_processes():
    sources = " ".join(file.read_text() for file in Path(__file__).parent.glob("test_*.py"))
    assert set(re.findall(r"assert \w+\.met\(Fault\.(\w+)\)", sources)) == set(Fault.__members__)


def assert_rests_until_reset(crane):
    """See that the crane stopped short, and that with all faults gone it still needs a reset."""
    crane.set_simulator({"fault.joint_states": "none"})
    crane.wait_for_rest()
    where = crane.position
    assert where[0] < ACROSS[0] - 0.01
    assert where[1] < ACROSS[1] - 0.1
    crane.set_simulator({"fault.trolley": "none", "swing": [0.0, 0.0]})
    crane.execute(where, NEAR).expect(Outcome.LATCHED)
    crane.run_for(1.5)
    assert crane.position == pytest.approx(where, abs=1e-9)
    assert crane.reset().success
    assert crane.serves_the_next_goal()


class TestByTopic:
    interface = "topic"

    @pytest.mark.parametrize("fault", ["stall", "slow", "abort"])
    def test_an_axis_that_falls_behind_is_named_and_the_others_stop(self, crane, fault):
        outcome = fault_while_crossing(crane, fault).expect(Outcome.TRACKING_ERROR).outcome
        assert outcome.message.startswith("trolley")
        assert_rests_until_reset(crane)

    def test_drives_that_lag_by_half_a_second_are_named_as_the_likely_cause(self, running):
        crane = running.renew(drive_lag=0.5, position=[0.5, 4.0, 2.0])
        goal = crane.execute((0.5, 4.0, 2.0), (1.5, 4.0, 2.0))
        assert "probably lags by up to 0.5 s" in goal.expect(Outcome.TRACKING_ERROR).outcome.message
        assert crane.met(Fault.TRACKING_ERROR)

    def test_a_controller_that_has_slipped_gets_the_ramp_in_place_of_a_stop(self, crane):
        goal = crane.cruising()
        crane.set_simulator({"fault.clock_jump": 0.25})
        crane.ros.wait_until(lambda: "has left its schedule" in crane.statuses[-1].message)
        goal.cancel()
        assert "ramped down" in goal.expect(Outcome.TRACKING_ERROR).outcome.message
        assert crane.met(Fault.OFF_SCHEDULE)
        assert_rests_until_reset(crane)

    def test_a_joint_that_ends_short_of_its_target_is_no_success(self, crane):
        crane.set_simulator({"fault.trolley": "stall"})
        goal = crane.execute(START, (0.5, 1.03, 2.0))
        assert "trolley ended at" in goal.expect(Outcome.TRACKING_ERROR).outcome.message
        assert crane.met(Fault.TARGET_MISSED)
        assert_rests_until_reset(crane)

    def test_one_all_zero_sample_is_ignored_and_counted(self, crane, publish_zeros):
        goal = crane.cruising()
        before = int(crane.diagnostic("ignored_samples"))
        publish_zeros()
        assert goal.expect(Outcome.OK).outcome.message == "the lift is complete"
        crane.reported(Outcome.OK)
        assert int(crane.diagnostic("ignored_samples")) == before + 1
        assert crane.swing_left() <= 0.02

    def test_a_second_publisher_is_named_as_the_likely_cause(self, crane, publish_zeros):
        goal = crane.cruising()
        while not goal.done():
            publish_zeros()
            crane.run_for(0.3)
        assert "second publisher" in goal.expect(Outcome.TRACKING_ERROR).outcome.message
        assert crane.met(Fault.ERRATIC_JOINT_STATES)
        assert crane.moved_smoothly()
        assert_rests_until_reset(crane)

    def test_a_controller_that_vanishes_is_named_and_the_others_stop(self, crane):
        goal = fault_while_crossing(crane, "vanish")
        assert goal.expect(Outcome.CONTROLLER_UNAVAILABLE).outcome.message.startswith("trolley")
        assert crane.met(Fault.CONTROLLER_LOST)
        assert_rests_until_reset(crane)

    def test_a_stop_that_needs_a_lost_controller_is_the_ramp(self, crane):
        crane.set_planner(damping=True)  # A damped stop may need any axis, even one that rests.
        goal = crane.cruising()
        crane.set_simulator({"fault.slew": "vanish"})
        assert "ramped down" in goal.expect(Outcome.CONTROLLER_UNAVAILABLE).outcome.message
        assert crane.met(Fault.NO_VERIFIED_STOP)
        crane.wait_for_rest()
        assert crane.moved_smoothly()

    def test_a_controller_that_missed_its_stop_gets_another(self, crane):
        goal = fault_while_crossing(crane, "refuse")
        crane.stop()
        crane.ros.wait_until(lambda: "TRACKING_ERROR" in crane.statuses[-1].message)
        crane.run_for(1)
        assert crane.velocity[1] > 0.15
        crane.set_simulator({"fault.trolley": "none"})
        goal.expect(Outcome.TRACKING_ERROR)
        assert_rests_until_reset(crane)

    def test_an_axis_that_missed_its_stop_while_it_waited_is_braked_when_it_sets_off(self, crane):
        goal = crane.execute(START, (0.5, 3.0, 2.0), (0.5, 3.0, 4.0))
        crane.ros.wait_until(lambda: crane.velocity[1] > 0.15 or goal.done())
        crane.set_simulator({"fault.hoist": "refuse"})
        goal.cancel()
        goal.expect(Outcome.CANCELED)
        crane.run_for(0.5)
        crane.set_simulator({"fault.hoist": "none"})
        crane.ros.wait_until(lambda: "hoist did not take its stop" in crane.statuses[-1].message)
        assert crane.met(Fault.STOP_MISSED)
        assert_rests_until_reset(crane)
        assert crane.position[2] < 2.5

    def test_a_controller_that_refuses_the_lift_is_a_tracking_error(self, crane):
        crane.set_simulator({"fault.trolley": "refuse"})
        outcome = crane.execute(START, ACROSS).expect(Outcome.TRACKING_ERROR).outcome
        assert outcome.message.startswith("trolley")
        assert_rests_until_reset(crane)

    @pytest.mark.parametrize("fault", ["silent", "frozen"])
    def test_stale_joint_states_give_a_swing_free_stop(self, crane, fault):
        goal = crane.cruising()
        crane.set_simulator({"fault.joint_states": fault})
        goal.expect(Outcome.NO_JOINT_STATES)
        assert crane.met(Fault.STALE_JOINT_STATES)
        crane.set_simulator({"fault.joint_states": "none"})
        assert crane.swing_left() <= 0.02
        assert_rests_until_reset(crane)

    def test_a_knock_past_the_swing_limit_stops_the_lift(self, crane):
        goal = crane.cruising()
        crane.set_simulator({"fault.knock": [0.0, 0.1]})
        assert "tangential" in goal.expect(Outcome.SWING_EXCEEDED).outcome.message
        assert "tangential" in crane.reported(Outcome.SWING_EXCEEDED)
        assert crane.met(Fault.EXCESS_SWING)
        assert_rests_until_reset(crane)

    def test_a_dead_swing_sensor_does_not_stop_an_undamped_lift(self, crane):
        goal = crane.execute(START, (0.5, 2.0, 2.0))
        crane.ros.wait_until(lambda: crane.velocity[1] > 0 or goal.done())
        crane.set_simulator({"fault.sensor": "nan"})
        crane.wait_for_readings()
        assert crane.velocity[1] > 0
        goal.expect(Outcome.OK)

    @pytest.mark.parametrize("seconds", [100.0, -100.0])
    def test_a_clock_jump_ramps_the_axes_down_within_their_limits(self, crane, seconds):
        goal = crane.cruising()
        crane.set_simulator({"fault.clock_jump": seconds})
        goal.expect(Outcome.CLOCK_JUMP)
        assert crane.met(Fault.CLOCK_JUMP)
        crane.wait_for_rest()
        time, position, speed = np.transpose(
            [(seconds_of(j.header.stamp), j.position[1], j.velocity[1]) for j in crane.joints]
        )
        steps = np.diff(time)
        steps[np.abs(steps) > 50] -= seconds
        for values, limit in (
            (position, SCALE.trolley.max_speed),
            (speed, SCALE.trolley.max_acceleration),
        ):
            assert np.all(np.abs(np.diff(values)) <= 1.01 * limit * steps + 1e-9)
        assert_rests_until_reset(crane)


class TestByAction:
    interface = "action"

    @pytest.mark.parametrize(
        ("fault", "code"),
        [
            ("stall", Outcome.TRACKING_ERROR),
            ("abort", Outcome.CONTROLLER_FAILED),
            ("vanish", Outcome.CONTROLLER_UNAVAILABLE),
        ],
    )
    def test_a_failing_axis_is_named_and_the_others_stop(self, crane, fault, code):
        outcome = fault_while_crossing(crane, fault).expect(code).outcome
        assert outcome.message.startswith("trolley")
        assert_rests_until_reset(crane)

    def test_a_lift_that_one_controller_refuses_starts_on_none(self, crane):
        crane.set_simulator({"fault.trolley": "refuse"})
        outcome = crane.execute(START, ACROSS).expect(Outcome.CONTROLLER_FAILED).outcome
        assert "trolley_controller refused" in outcome.message
        crane.run_for(2.0)
        assert {tuple(each.position) for each in crane.joints} == {START}
        crane.set_simulator({"fault.trolley": "none"})
        assert crane.serves_the_next_goal()

    def test_a_controller_that_refuses_the_stop_does_not_drive_on(self, crane):
        goal = fault_while_crossing(crane, "refuse")
        crane.stop()
        goal.expect(Outcome.CONTROLLER_FAILED)
        assert crane.met(Fault.CONTROLLER_FAILED)
        assert_rests_until_reset(crane)

    def test_a_lift_that_one_controller_never_answers_starts_on_none(self, crane):
        # This node is never spun, so its server can be reached and gives no answer.
        silent = rclpy.create_node("silent_controller", context=crane.ros.context)
        name = "/hoist_controller/follow_joint_trajectory"
        server = ActionServer(silent, FollowJointTrajectory, name, lambda _: None)
        try:
            crane.set_simulator({"fault.hoist": "vanish"})
            crane.set_planner(connect_timeout=3.0)
            crane.execute(START, ACROSS).expect(Outcome.CONTROLLER_UNAVAILABLE)
        finally:
            server.destroy()
            silent.destroy_node()
        assert crane.met(Fault.START_UNCONFIRMED)
        crane.run_for(2.0)
        assert {tuple(each.position) for each in crane.joints} == {START}
        assert crane.diagnostic("latched") == "False"
