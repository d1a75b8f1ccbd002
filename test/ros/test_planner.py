"""The planner node in a process of its own, with the simulator: lifts, bad input and parameters."""

import math
from dataclasses import fields
from pathlib import Path

import numpy as np
import psutil
import pytest
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import Point, Pose, PoseStamped, Vector3, Vector3Stamped
from nav_msgs.msg import Path as CartesianPath
from planner_client import CRANE, FAR, NEAR, START, Crane, path_through
from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters
from rclpy.parameter import parameter_value_to_python
from ros_harness import RosNetwork
from simulated import quintic_move
from std_msgs.msg import Header
from trajectory_msgs.msg import JointTrajectory

from crane_trajectory_planner.action import ExecuteLift, PlanLift
from crane_trajectory_planner.execution.faults import Fault
from crane_trajectory_planner.execution.outcome import Code
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.files.crane import built_in_cranes
from crane_trajectory_planner.model.options import OPTION_SPECS
from crane_trajectory_planner.model.values import AXES, MAX_WAYPOINTS
from crane_trajectory_planner.msg import LiftPlan, Load, Outcome, SwingAngles
from crane_trajectory_planner.ros.lift_messages import options_of
from crane_trajectory_planner.ros.messages import seconds_of, trajectory_message, trajectory_of
from crane_trajectory_planner.ros.parameters import STANDARD_JOINTS

MANUAL = (Path(__file__).parents[2] / "docs" / "ros.md").read_text()
NODE = "/crane_trajectory_planner"
POSE = [10.0, 20.0, 1.0, math.pi / 2]
# Minutes of work, so it is certainly still being planned when the test acts.
ENDLESS_SEARCH = {"profile": "bezier", "optimizer": "gde3", "select": "balanced"}
ENDLESS_SEARCH["evaluations"] = 1_000_000


@pytest.fixture(scope="module")
def nodes(tmp_path_factory):
    file = tmp_path_factory.mktemp("crane") / "crane.yaml"
    file.write_text(built_in_cranes()[CRANE].read_text() + "\nmax_wind_speed: 15\n")
    with RosNetwork() as ros:
        crane = Crane(
            ros, planner={"crane_pose": POSE, "stop_latency": 3.0}, both={"crane": str(file)}
        )
        crane.plans = ros.record(LiftPlan, "/plan", latched=True)
        yield crane.record_commands()


@pytest.fixture
def crane(nodes):
    nodes.renew().plans.clear()
    return nodes


def nothing_was_sent(crane):
    crane.run_for(1.5)
    return not any(crane.commands.values())


def test_a_path_by_topic_goes_to_three_controllers_exactly_as_it_was_verified(crane):
    planned_swing = crane.ros.record(SwingAngles, "/swing/planned")
    crane.ros.wait_until(lambda: crane.ros.node.count_publishers("/swing/planned"))
    target = (0.8, 1.5, 1.8)
    crane.publish(path_through(START, (0.5, 1.0, 1.8), (0.5, 1.5, 1.8), target))
    crane.reported(Outcome.OK)
    assert crane.swing_left() < 0.01
    assert crane.position == pytest.approx(target)
    plan = trajectory_of(crane.plans[-1].trajectory, STANDARD_JOINTS)
    assert np.array_equal(plan.time, plan.time.round(6))
    commands = [sent for axis in AXES for sent in crane.commands[axis]]
    assert len({seconds_of(each.header.stamp) for each in commands}) == 1
    for axis, command in enumerate(commands):
        assert command.joint_names == [STANDARD_JOINTS[axis]]
        assert [seconds_of(p.time_from_start) for p in command.points] == plan.time.tolist()
        assert [p.accelerations[0] for p in command.points] == plan.acceleration[:, axis].tolist()
        assert command.points[-1].velocities[0] == command.points[-1].accelerations[0] == 0
    measured = [(seconds_of(each.header.stamp), each.radial) for each in crane.swings]
    time, radial = np.array([(seconds_of(s.header.stamp), s.radial) for s in planned_swing]).T
    assert np.abs(radial).max() > 0.005
    assert radial == pytest.approx(np.interp(time, *np.array(measured).T), abs=5e-4)


def test_execute_lift_gives_feedback_and_succeeds_on_arrival(crane):
    goal = crane.execute(START, (0.5, 3.0, 2.0), (0.5, 3.0, 1.0))
    assert [each.axis for each in goal.expect(Outcome.OK).plan.operations] == ["trolley", "hoist"]
    assert goal.status == GoalStatus.STATUS_SUCCEEDED
    moving = [each for each in goal.feedback if each.phase == "moving"]
    assert moving
    assert np.all(np.diff([each.progress for each in moving]) >= 0)
    assert np.all(np.diff([each.time_left for each in moving]) <= 0)
    assert {each.operation for each in moving} == {0, 1}
    assert any(each.swing.radial for each in moving)


def test_plan_lift_moves_nothing_and_its_plan_runs_unchanged(crane):
    path = path_through(START, NEAR)
    path.load = Load(known=True, mass=20.0, sling_length=0.5)
    plan = crane.plan(path=path, options={"profile": "bezier"}).expect(Outcome.OK).plan
    assert nothing_was_sent(crane)
    assert (plan.path.load.mass, plan.header.frame_id) == (20.0, "crane_base")
    assert len(plan.swing_radial) == len(plan.trajectory.points)
    assert plan.checks
    crane.set_simulator({"load_mass": 20.0, "sling_length": 0.5})
    crane.execute(plan=plan).expect(Outcome.OK)
    sent = crane.commands["trolley"][0].points
    assert [p.positions[0] for p in sent] == [p.positions[1] for p in plan.trajectory.points]
    assert crane.swing_left() < 0.01


def test_an_approved_plan_is_held_to_the_nodes_own_limits_and_site(crane, tmp_path):
    plan = crane.plan(START, NEAR).expect(Outcome.OK).plan
    site = tmp_path / "site.yaml"
    site.write_text("zones: [{name: shed, sector: {slew: [0, 1], beyond_radius: 1.1}}]")
    crane.set_planner(site=str(site))
    assert "shed" in crane.execute(plan=plan).expect(Outcome.KEEP_OUT).outcome.message
    crane.execute(plan=plan, options={"site": ""}).expect(Outcome.KEEP_OUT)
    crane.set_planner(site="")
    crane.execute(START, NEAR, plan=plan).expect(Outcome.INVALID_PATH)
    plan.trajectory.points[5].positions[1] += 0.002
    crane.execute(plan=plan).expect(Outcome.VERIFICATION_FAILED)
    plan.trajectory.points[5].velocities = []
    crane.execute(plan=plan).expect(Outcome.INVALID_PATH)
    assert nothing_was_sent(crane)


def test_bad_input_gets_its_reason_moves_nothing_and_the_node_serves_on(crane):
    for points, options, code, words in [
        ([], {}, Outcome.INVALID_PATH, "empty"),
        ([START, (0.5, math.nan, 2)], {}, Outcome.INVALID_PATH, "waypoint 2: trolley"),
        ([START, (0.5, 9, 2)], {}, Outcome.INVALID_PATH, "out of its range"),
        ([START, (0.5, 1, 6.6)], {}, Outcome.INVALID_PATH, "below ground"),
        ([START, NEAR], {"profil": "bezier"}, Outcome.INVALID_OPTION, "did you mean 'profile'"),
        ([START, NEAR], {"corridor": -1.0}, Outcome.INVALID_OPTION, "corridor must be"),
        ([START, NEAR], {"require_joint_states": False}, Outcome.INVALID_OPTION, "on the node"),
        ([START, FAR], {"within": 2}, Outcome.INFEASIBLE, "least possible time"),
        ([START, NEAR], {"wind": 16.0}, Outcome.WIND, "16 m/s"),
    ]:
        for goal in (crane.plan(*points, options=options), crane.execute(*points, options=options)):
            assert words in goal.expect(code).outcome.message
            assert goal.status == GoalStatus.STATUS_ABORTED
    refusal = crane.execute((0.5, 1.05, 2.0), NEAR).expect(Outcome.NOT_AT_START).outcome.message
    assert "trolley 1 m" in refusal
    assert "trolley 1.05 m" in refusal
    assert nothing_was_sent(crane)
    assert crane.serves_the_next_goal()


def test_repeated_and_negligible_waypoints_are_run_from_where_the_crane_stands(crane):
    crane.renew(position=[0.5, 1.005, 2.0])
    end = (0.5, 1.2, 2.000001)
    plan = crane.execute(START, START, (0.5, 1.1, 2.0), NEAR, end).expect(Outcome.OK).plan
    assert [each.axis for each in plan.operations] == ["trolley"]
    assert list(plan.trajectory.points[0].positions) == [0.5, 1.005, 2.0]
    assert crane.swing_left() < 0.01
    assert crane.position == pytest.approx(end, abs=1e-9)
    assert not crane.execute(end).expect(Outcome.OK).plan.operations
    assert crane.serves_the_next_goal()


def test_slew_angles_are_literal_and_go_on_from_an_encoder_that_has_counted_a_turn(crane):
    def slews(*degrees):
        return [(math.radians(each), 1.0, 2.0) for each in degrees]

    crane.renew(position=list(*slews(370)))
    plan = crane.execute(*slews(10, 20, -5)).expect(Outcome.OK).plan
    assert len(plan.operations) == 2
    crane.wait_for_readings()
    seen = np.degrees([each.position[0] for each in crane.joints])
    assert (seen.min(), seen.max(), seen[-1]) == pytest.approx((355, 380, 355), abs=0.01)
    for last in (190, -170):
        points = crane.plan(*slews(170, last)).expect(Outcome.OK).plan.trajectory.points
        assert math.degrees(points[-1].positions[0] - points[0].positions[0]) == pytest.approx(
            last - 170
        )
    assert crane.serves_the_next_goal()


def test_a_crane_that_someone_else_is_moving_is_refused(crane):
    other = crane.ros.node.create_publisher(JointTrajectory, "/slew_controller/joint_trajectory", 1)
    crane.ros.wait_until(lambda: other.get_subscription_count() == 2)
    other.publish(trajectory_message(quintic_move((2e3, 0, 0), 1e3, START), STANDARD_JOINTS, [0]))
    crane.ros.wait_until(lambda: crane.velocity[0] > 0.02)
    assert "slew" in crane.execute(START, NEAR).expect(Outcome.NOT_AT_REST).outcome.message


@pytest.mark.parametrize(
    ("count", "words"),
    [(0, "empty"), (MAX_WAYPOINTS + 1, "20001 waypoints"), (5 * MAX_WAYPOINTS, "bytes")],
)
def test_a_bad_or_oversized_path_by_topic_is_refused_in_diagnostics_and_the_log(
    crane, count, words
):
    path = path_through(START)
    path.waypoints *= count
    crane.publish(path)
    reason = crane.reported(Outcome.INVALID_PATH)
    assert words in reason
    assert reason in crane.planner.log


def test_a_cartesian_path_is_taken_from_the_site_frame_and_an_unknown_frame_is_refused(crane):
    publisher = crane.ros.node.create_publisher(CartesianPath, "/planned_cartesian_path", 1)
    crane.ros.wait_until(publisher.get_subscription_count)
    x, y = math.cos(0.5), math.sin(0.5)
    poses = [
        PoseStamped(pose=Pose(position=Point(x=10 - across, y=20 + x, z=1 + 6.55 - 2)))
        for across in (y, 0.0)
    ]
    publisher.publish(CartesianPath(header=Header(frame_id="moon"), poses=poses))
    assert "'moon' is unknown" in crane.reported(Outcome.INVALID_PATH)
    crane.set_planner(execute_topic_paths=False)
    publisher.publish(CartesianPath(header=Header(frame_id="site"), poses=poses))
    crane.ros.wait_until(lambda: crane.plans)
    assert nothing_was_sent(crane)
    crane.execute(plan=crane.plans[-1]).expect(Outcome.OK)
    crane.wait_for_readings()
    slew, radius, _ = np.array([each.position for each in crane.joints]).T
    assert radius * np.cos(slew) == pytest.approx(x, abs=1e-4)
    assert crane.position == pytest.approx((0, x, 2), abs=1e-6)


def test_a_gust_on_the_wind_topic_stops_a_lift_and_refuses_others_until_it_has_aged(crane):
    publisher = crane.ros.node.create_publisher(Vector3Stamped, "/wind", 1)

    def outcome_in(speed):
        publisher.publish(Vector3Stamped(vector=Vector3(x=0.6 * speed, y=0.8 * speed)))
        return crane.plan(START).result.outcome.code

    crane.ros.wait_until(publisher.get_subscription_count)
    goal = crane.cruising()
    assert crane.ros.wait_until(lambda: outcome_in(200.0) == Outcome.WIND)
    assert "verified stop" in goal.expect(Outcome.WIND).outcome.message
    assert crane.met(Fault.EXCESS_WIND)
    assert crane.stopped_well()
    crane.execute(crane.position).expect(Outcome.LATCHED)
    for _ in range(13):  # A minute in one wait could outlast its patience on a busy machine.
        publisher.publish(Vector3Stamped())
        crane.run_for(5)
    assert crane.ros.wait_until(lambda: outcome_in(0.0) == Outcome.OK)


def test_an_approved_plan_is_judged_in_the_gusts_of_the_moment(crane):
    plan = crane.plan(START, NEAR, options={"gust": 1.0}).expect(Outcome.OK).plan
    crane.set_planner(gust=3.0)
    run = crane.execute(plan=plan).expect(Outcome.OK).plan
    assert options_of(run.options)["gust"] == 3.0


def test_a_swinging_load_is_planned_for_or_else_refused(crane):
    crane.renew(position=[0.5, 3.0, 2.0], swing=np.radians([1, 1]).tolist())
    crane.set_planner(plan_for_swing=False)
    crane.execute((0.5, 3.0, 2.0)).expect(Outcome.NOT_AT_REST)
    crane.set_planner(plan_for_swing=True)
    crane.execute((0.5, 3.0, 2.0)).expect(Outcome.OK)
    assert crane.swing_left() < 0.1


@pytest.mark.parametrize("action", ["plan", "execute"])
def test_while_it_plans_it_answers_and_a_cancel_ends_the_search(crane, action):
    goal = getattr(crane, action)(START, FAR, options=ENDLESS_SEARCH)
    crane.ros.wait_until(lambda: len(goal.feedback) > 3)
    assert crane.reset().success
    assert goal.cancel().goals_canceling
    goal.expect(Outcome.CANCELED)
    assert goal.status == GoalStatus.STATUS_CANCELED
    assert nothing_was_sent(crane)
    getattr(crane, action)(START, NEAR).expect(Outcome.OK)


def test_each_of_200_goals_in_quick_succession_gets_an_answer_and_memory_stays_level(crane):
    def burst():
        kinds = [(crane.executing, ExecuteLift), (crane.planning, PlanLift)] * 100
        sent = [c.send_goal_async(kind.Goal(path=path_through(START))) for c, kind in kinds]
        results = [crane.ros.result(each).get_result_async() for each in sent]
        codes = {crane.ros.result(each).result.outcome.code for each in results}
        assert {Outcome.OK} <= codes <= {Outcome.OK, Outcome.BUSY}
        crane.set_simulator({"clock_speed": 100})
        crane.run_for(61)  # Results are kept for a minute.
        crane.renew()
        return psutil.Process(crane.planner.pid).memory_info().rss

    first = burst()
    assert burst() - first < 10e6


def test_a_bad_parameter_is_refused_and_a_good_one_does_not_reach_a_running_lift(crane):
    for name, value in [
        ("profile", "straight"),
        ("corridor", -1.0),
        ("seed", 1.5),
        ("site", "/no/such/site.yaml"),
        ("stop_latency", math.nan),
        ("stop_latency", 0.15),
        ("damping", 1),
        ("crane", "site-crane"),
    ]:
        result = crane.try_to_set(**{name: value})
        assert not result.successful
        assert name in result.reason
    crane.set_simulator({"drive_lag": 0.1})
    goal = crane.cruising()
    crane.set_planner(max_lag=0, tracking_tolerance=0.001)
    crane.run_for(1)
    goal.cancel()
    goal.expect(Outcome.CANCELED)
    crane.set_planner(start_swing_tolerance=0.1)
    crane.execute(START, FAR, resume=True).expect(Outcome.TRACKING_ERROR)


def test_the_manual_lists_every_parameter_and_every_code(nodes):
    names = nodes.ros.call(ListParameters, f"{NODE}/list_parameters").result.names
    names = sorted(set(names) - {"use_sim_time", "start_type_description_service"})
    request = DescribeParameters.Request(names=names)
    descriptors = nodes.ros.call(DescribeParameters, f"{NODE}/describe_parameters", request)
    assert all(each.description for each in descriptors.descriptors)
    section = MANUAL.split("## Parameters")[1].split("\n## ")[0]
    rows = [line for line in section.splitlines() if line.startswith("| `")]
    assert sorted([*(row.split("`")[1] for row in rows), *OPTION_SPECS]) == names
    for each in fields(Settings):
        about = each.metadata
        default = f"{each.default:g} {about['unit']}" if "unit" in about else each.default
        span = "{:g} to {:g}".format(*about["limits"]) if "limits" in about else ""
        cells = [f"`{each.name}`", str(default).lower(), span, about["description"]]
        assert cells in [[cell.strip() for cell in row.split("|")[1:-1]] for row in rows]
    for code in Code:
        assert getattr(Outcome, code.name) == code
        assert f"`{code.name}` {code.value}" in MANUAL
    workers = GetParameters.Request(names=["workers"])
    answer = nodes.ros.call(GetParameters, f"{NODE}/get_parameters", workers)
    assert parameter_value_to_python(answer.values[0]) == 1


def test_a_node_with_a_bad_crane_or_parameter_says_why_and_ends(nodes, tmp_path):
    file = tmp_path / "crane.yaml"
    file.write_text(built_in_cranes()[CRANE].read_text().replace("0.25", "-0.25"))
    cases = {
        "trolley.max_speed": {"crane": str(file)},
        "stop_latency": {"crane": CRANE, "stop_latency": -1.0},
    }
    started = {k: nodes.ros.start("crane_planner", v, namespace="bad") for k, v in cases.items()}
    with nodes.unhurried():
        nodes.ros.wait_until(lambda: all(each.returncode for each in started.values()))
    for words, process in started.items():
        assert process.returncode == 2
        assert words in process.log
        assert "Traceback" not in process.log
