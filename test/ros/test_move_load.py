"""move_load and sites with models, on a crane that stands turned beside a low wall."""

import math

import numpy as np
import pytest
from cranes import SCALE
from geometry_msgs.msg import Vector3
from model_files import box_corners, obj_text
from planner_client import Crane
from ros_harness import RosNetwork
from visualization_msgs.msg import MarkerArray

from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.msg import Load, Outcome
from crane_trajectory_planner.ros.lift_messages import options_of

POSE = Pose((10.0, 20.0, 1.0), math.pi / 2)
SITE = """
crane_pose: {position: [10, 20, 1], yaw: 90 deg}
clearance: 0.1
models: [{name: wall, file: wall.obj, unit: m}]
"""
WALL = box_corners((9.2, 21, 1), (9.3, 28, 1.5))
SLINGS, SIZE = 0.4, Vector3(x=0.4, y=0.2, z=0.1)
LOAD = {"load": Load(known=True, mass=20.0, sling_length=SLINGS), "load_size": SIZE}
# The load stands on the ground on one side of the wall, and is wanted on the other.
PICK, TARGET = [0.0, 3.0, 6.1], (8.5, 23.0, 1.0)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    file = tmp_path_factory.mktemp("site") / "site.yaml"
    file.with_name("wall.obj").write_text(obj_text(WALL))
    file.write_text(SITE)
    return file


@pytest.fixture(scope="module")
def nodes(site):
    planner = {"site": str(site), "stop_latency": 3.0, "landing_height": 0.1}
    simulator = {"position": PICK, "sling_length": SLINGS, "load_mass": 20.0}
    with RosNetwork() as ros:
        yield Crane(ros, planner=planner, simulator=simulator, clock_speed=40)


@pytest.fixture
def crane(nodes):
    return nodes.renew()


def underside(crane):
    """Give the middle of the load's underside at each joint state, in the site's frame."""
    return POSE.to_site(crane.measured_load(SCALE, SLINGS) - [0, 0, SIZE.z / 2])


def has_not_moved(crane):
    crane.run_for(1.0)
    return np.allclose([each.position for each in crane.joints], PICK)


def under_way(crane):
    goal = crane.move(TARGET, **LOAD)
    crane.ros.wait_until(lambda: crane.velocity[0] > 0.02 or goal.done())
    assert not goal.done(), goal.result.outcome
    return goal


def test_a_late_viewer_gets_the_buildings_once_and_before_any_lift(crane):
    arrays = crane.ros.record(MarkerArray, "site_markers", latched=True)
    _, wall = crane.ros.wait_until(lambda: arrays)[0].markers
    corners = POSE.to_site([(each.x, each.y, each.z) for each in wall.points])
    assert (wall.ns, wall.header.frame_id, len(corners)) == ("buildings", "crane_base", 36)
    assert np.unique(corners.round(6), axis=0) == pytest.approx(WALL)
    crane.move(TARGET, plan_only=True, **LOAD).expect(Outcome.OK)
    crane.run_for(1.0)
    assert len(arrays) == 1


def test_the_load_goes_over_the_wall_to_its_target(crane):
    goal = crane.move(TARGET, **LOAD)
    plan = goal.expect(Outcome.OK).plan
    x, _, z = (way := underside(crane)).T
    assert way[-1] == pytest.approx(TARGET, abs=2e-3)
    assert z[np.abs(x - 9.25) < 0.25].min() >= 1.6
    assert crane.swing_left() <= 0.02
    assert any("wall" in check.name for check in plan.checks)
    assert {"planning", "moving"} <= {each.phase for each in goal.feedback}


def test_plan_only_moves_nothing_and_its_plan_runs_as_an_approved_one(crane):
    options = {"to_heading": 0.5, "landing_speed": 0.05, "one_axis_at_a_time": True}
    goal = crane.move(POSE.from_site(TARGET), "crane_base", options, plan_only=True, **LOAD)
    plan = goal.expect(Outcome.OK).plan
    assert has_not_moved(crane)
    # The crane stands a little aside, so the approved plan needs a move to its start.
    crane.renew(position=[0.0, 3.002, 6.1])
    kept = options_of(crane.execute(plan=plan).expect(Outcome.OK).plan.options)
    assert underside(crane)[-1] == pytest.approx(TARGET, abs=2e-3)
    assert {name: kept[name] for name in options} == options
    assert list(kept["load_size"]) == [0.4, 0.2, 0.1]


@pytest.mark.parametrize("finish", ["resume", "move_load"])
def test_a_cancel_makes_a_verified_stop_and_the_move_can_be_finished(crane, finish):
    goal = under_way(crane)
    goal.cancel()
    result = goal.expect(Outcome.CANCELED)
    assert "ramp" not in result.outcome.message
    assert crane.swing_left() <= 0.02
    assert math.dist(underside(crane)[-1], TARGET) > 0.05
    if finish == "resume":
        crane.execute(plan=result.plan, resume=True).expect(Outcome.OK)
    else:
        crane.move(TARGET, **LOAD).expect(Outcome.OK)
    assert underside(crane)[-1] == pytest.approx(TARGET, abs=2e-3)


def test_during_a_move_neither_another_nor_a_model_is_taken_and_a_stop_latches(crane, site):
    goal = under_way(crane)
    with crane.unhurried():
        crane.move((8.5, 24.0, 1.0), **LOAD).expect(Outcome.BUSY)
        preview = crane.plan(PICK, options={"site": str(site)})
        assert "models are not read" in preview.expect(Outcome.BUSY).outcome.message
        assert "models are not read" in crane.try_to_set(site=str(site)).reason
        crane.stop()
    goal.expect(Outcome.STOPPED)
    crane.move(TARGET, **LOAD).expect(Outcome.LATCHED)


@pytest.mark.parametrize(
    ("goal", "code", "words"),
    [
        ({"frame": "moon"}, Outcome.INVALID_PATH, "'moon' is unknown"),
        ({"target": (math.nan, 0, 0)}, Outcome.INVALID_PATH, "the target's x"),
        ({"target": (8.5, 40, 1)}, Outcome.INVALID_PATH, "trolley"),
        ({"load_size": Vector3()}, Outcome.INVALID_OPTION, "needs the load's size"),
        ({"load_size": Vector3(x=1.0)}, Outcome.INVALID_OPTION, "load_size"),
        ({"target": (9.25, 23, 1)}, Outcome.KEEP_OUT, "wall"),
    ],
    ids=["frame", "not a number", "out of reach", "no size", "flat size", "in the wall"],
)
def test_a_bad_goal_is_refused_with_its_cause(crane, goal, code, words):
    assert words in crane.move(**{"target": TARGET, **LOAD, **goal}).expect(code).outcome.message
    assert has_not_moved(crane)


def test_where_there_is_no_route_the_outcome_names_what_blocks_it(crane, tmp_path):
    file = tmp_path / "fence.yaml"
    fence = "{outline: [[-9, 0.7], [9, 0.7], [9, 0.8], [-9, 0.8]], top: 9}"
    file.write_text(f"zones: [{{name: fence, prism: {fence}, applies_to: load}}]")
    goal = crane.move(TARGET, options={"site": str(file)}, **LOAD)
    assert "fence" in goal.expect(Outcome.KEEP_OUT).outcome.message
    assert has_not_moved(crane)


def test_crane_send_plans_and_moves_to_a_target(crane):
    def send(*more):
        arguments = ["--to", "8.5,23,1", "--load-size", "0.4,0.2,0.1", "-o", "sling_length=0.4"]
        with crane.unhurried():
            process = crane.ros.start("crane_send", args=[*arguments, *more])
            crane.ros.wait_until(lambda: process.returncode is not None or crane.velocity.any())
        crane.ros.wait_until(lambda: process.returncode is not None)
        assert process.returncode == 0, process.log + crane.planner.log
        return process.log

    assert "nothing has moved" in send("--plan-only")
    assert has_not_moved(crane)
    send()
    assert underside(crane)[-1] == pytest.approx(TARGET, abs=2e-3)
