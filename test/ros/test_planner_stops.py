"""Lifts that end early, across processes: cancel, stop and a new path."""

import time

import pytest
from action_msgs.msg import GoalStatus
from planner_client import CRUISE, FAR, NEAR, START, Crane, path_through
from ros_harness import RosNetwork

from crane_trajectory_planner.execution.faults import Fault
from crane_trajectory_planner.execution.resends import STREAM_GAP
from crane_trajectory_planner.msg import Outcome
from crane_trajectory_planner.ros.messages import seconds_of


@pytest.fixture(scope="module")
def nodes():
    with RosNetwork() as ros:
        yield Crane(ros).record_commands()


@pytest.fixture
def crane(nodes):
    return nodes.renew()


def instants(command):
    stamp = seconds_of(command.header.stamp)
    return [round(stamp + seconds_of(each.time_from_start), 7) for each in command.points]


@pytest.mark.parametrize("splices", [False, True], ids=["dropping", "splicing"])
def test_a_cancel_at_full_speed_is_a_smooth_swing_free_stop_that_does_not_latch(nodes, splices):
    crane = nodes.renew(allow_trajectory_replacement=splices)
    goal = crane.cruising()
    goal.cancel()
    stop = goal.expect(Outcome.CANCELED).plan
    assert goal.status == GoalStatus.STATUS_CANCELED
    assert crane.met(Fault.CANCEL)
    assert "stopping" in {each.phase for each in goal.feedback}
    assert crane.stopped_well()
    assert crane.position == pytest.approx(stop.trajectory.points[-1].positions)
    lift, splice = crane.commands["trolley"][:2]
    assert instants(splice)[0] < seconds_of(splice.header.stamp)
    assert instants(splice)[0] in instants(lift)
    assert crane.serves_the_next_goal()


def test_the_stop_service_latches_until_reset_and_the_lift_resumes(crane):
    goal = crane.cruising()
    assert crane.stop().success
    stop = goal.expect(Outcome.STOPPED).plan
    assert crane.met(Fault.STOP_REQUEST)
    assert crane.stopped_well()
    crane.execute(START, FAR, resume=True).expect(Outcome.LATCHED)
    crane.plan(START, NEAR).expect(Outcome.OK)
    assert crane.statuses[-1].message.startswith("latched: STOPPED")
    assert crane.reset().success
    crane.execute(plan=stop, resume=True).expect(Outcome.OK)
    assert crane.swing_left() <= 0.03
    assert crane.position == pytest.approx(FAR)


def test_a_cancel_just_as_the_lift_ends_gives_exactly_one_final_state(crane):
    ends = {Outcome.OK: GoalStatus.STATUS_SUCCEEDED, Outcome.CANCELED: GoalStatus.STATUS_CANCELED}
    for number, early in enumerate([0.6, 0.3, 0.15, 0.1, 0.05, 0.0]):
        points = [START, (0.5, 1.0, 1.9)][:: 1 if number % 2 == 0 else -1]
        crane.commands["hoist"].clear()
        goal = crane.execute(*points)
        command = crane.ros.wait_until(lambda: crane.commands["hoist"])[-1]
        end = seconds_of(command.header.stamp) + seconds_of(command.points[-1].time_from_start)
        crane.run_for(end - early - crane.now)
        goal.cancel()
        assert goal.status == ends[goal.result.outcome.code]
        crane.execute(*points, resume=True).expect(Outcome.OK)
    assert "Traceback" not in crane.planner.log


def test_a_new_path_during_a_lift_is_refused_or_else_takes_over_without_a_jump(crane):
    goal = crane.cruising()
    crane.publish(path_through(START, NEAR))
    assert "under way" in crane.reported(Outcome.BUSY)
    crane.execute(START, NEAR).expect(Outcome.BUSY)
    crane.set_planner(replace_running_lift=True)
    crane.ros.wait_until(lambda: crane.position[1] > 1 + 0.4 * 6)
    crane.publish(path_through(START, FAR, (0.5, 7.0, 1.8)))
    assert "new path" in goal.expect(Outcome.CANCELED).outcome.message
    assert crane.met(Fault.NEW_PATH)
    crane.reported(Outcome.OK)
    crane.wait_for_rest()
    assert crane.position == pytest.approx((0.5, 7.0, 1.8))
    assert crane.moved_smoothly()


@pytest.mark.parametrize("new_stamps", [False, True], ids=["same stamp", "new stamps"])
def test_a_path_resent_at_10_hz_runs_once_even_if_it_ends_where_it_starts(crane, new_stamps):
    crane.set_planner(replace_running_lift=True)
    loop = (START, (0.5, 1.0, 1.8 + 0.1 * new_stamps), START)

    def resend():
        crane.publish(path_through(*loop, stamp=crane.now if new_stamps else 1.0))

    timer = crane.ros.node.create_timer(0.1, resend)
    try:
        crane.reported(Outcome.OK)
        until = time.monotonic() + STREAM_GAP / 2
        crane.ros.wait_until(lambda: time.monotonic() > until)
    finally:
        crane.ros.node.destroy_timer(timer)
    crane.run_for(2)
    assert len(crane.commands["hoist"]) == 1
    assert crane.serves_the_next_goal()


def test_a_stop_from_just_over_the_speed_limit_brakes_back_inside_it(crane):
    crane.set_planner(max_lag=0.0, tracking_tolerance=0.01)
    goal = crane.cruising()
    crane.set_simulator({"fault.trolley": "slow", "fault.speed_scale": 1.01})
    assert "ramped down" in goal.expect(Outcome.TRACKING_ERROR).outcome.message
    speeds = [point.velocities[0] for point in crane.commands["trolley"][1].points]
    assert max(each.velocity[1] for each in crane.joints) > 0.252
    assert CRUISE < max(speeds) <= 0.25 + 1e-6
    assert speeds[-1] == 0
    crane.set_simulator({"fault.trolley": "none", "swing": [0.0, 0.0]})
    assert crane.reset().success
    assert crane.serves_the_next_goal()
