"""The node's pose and site, and how a request's site, paths and headings fit into them."""

import math

import pytest
from cranes import SCALE
from geometry_msgs.msg import Point, PointStamped
from lift_bench import NEAR, QUICK, START
from model_files import box_corners, obj_text
from rclpy.node import Node
from rclpy.parameter import Parameter
from ros_harness import RosNetwork

from crane_trajectory_planner.action import ExecuteLift, MoveLoad
from crane_trajectory_planner.errors import OptionError
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.model.site import Site
from crane_trajectory_planner.planning import plan_lift
from crane_trajectory_planner.ros.lift_messages import options_message, plan_message
from crane_trajectory_planner.ros.node.configuration import Configuration
from crane_trajectory_planner.ros.node.frames import Frames
from crane_trajectory_planner.ros.node.requests import RequestReader
from crane_trajectory_planner.ros.parameters import STANDARD_JOINTS

POSE = "crane_pose: {position: [10, 20, 1], yaw: 0.5 rad}\n"
SHED = "models: [{name: shed, file: shed.obj, unit: m}]\n"
ROAD = "zones: [{name: road, sector: {slew: [2, 3]}}]\n"


@pytest.fixture(scope="module")
def reader():
    """Give a function that makes the request reader of a node with these parameters."""
    with RosNetwork() as ros:

        def make(**values):
            overrides = [Parameter(name, value=value) for name, value in values.items()]
            node = Node("planner", context=ros.context, parameter_overrides=overrides)
            return RequestReader(
                SCALE, STANDARD_JOINTS, Configuration(node), Frames(node, "crane_base")
            )

        yield make


@pytest.fixture
def file(tmp_path):
    (tmp_path / "shed.obj").write_text(obj_text(box_corners()))

    def write(text):
        written = tmp_path / f"{len(list(tmp_path.iterdir()))}.yaml"
        written.write_text(text)
        return str(written)

    return write


def test_the_pose_is_the_parameter_s_or_the_file_s_and_they_must_agree(reader, file):
    given = [10.0, 20.0, 1.0, 0.5]
    for parameters in (
        {"site": file(POSE)},
        {"crane_pose": given},
        {"crane_pose": given, "site": file(ROAD)},
        {"crane_pose": given, "site": file(POSE)},
    ):
        assert reader(**parameters).configuration.choices.crane_pose == Pose((10, 20, 1), 0.5)
    with pytest.raises(OptionError, match=r"0\.500000 rad, and the node's .* 0\.600000 rad"):
        reader(crane_pose=[10.0, 20.0, 1.0, 0.6], site=file(POSE))


def test_a_request_adds_obstacles_but_takes_none_away_and_cannot_move_the_crane(reader, file):
    configuration = reader(site=(own := file(POSE + SHED))).configuration
    for added, zones in (("", 0), (own, 0), (file(ROAD), 1)):
        site = configuration.overridden({"site": added}).options.site
        assert ([each.name for each in site.models], len(site.zones)) == (["shed"], zones)
        assert site.crane_pose.yaw == 0.5
    with pytest.raises(OptionError, match="crane_pose"):
        configuration.overridden({"site": file(POSE.replace("10", "11"))})


def test_zones_are_still_read_while_a_crane_is_supervised(reader, file):
    configuration = reader(site=file(SHED)).configuration
    configuration.supervising = lambda: True
    site = configuration.overridden({"site": file(ROAD)}).options.site
    assert (len(site.models), len(site.zones)) == (1, 1)


def test_a_target_takes_the_pose_of_the_goal_s_site_and_the_node_s_load_size(reader, file):
    goal = MoveLoad.Goal(target=PointStamped(point=Point(x=2.0)))
    goal.target.header.frame_id, goal.options = "crane_base", options_message({"site": file(POSE)})
    request = reader(load_size=[3, 2, 1], from_heading=1.0).of_move(goal)
    assert request.path == pytest.approx((10 + 2 * math.cos(0.5), 20 + 2 * math.sin(0.5), 1))
    assert (request.options.load.size, request.options.from_heading) == ((3, 2, 1), 1)


@pytest.mark.parametrize(("node_yaw", "heading"), [(0.5, 0.7), (0.0, 0.2), (-1.0, -0.8)])
def test_a_plan_s_headings_keep_their_angle_to_the_crane(reader, node_yaw, heading):
    site = Site((), crane_pose=Pose(yaw=0.5))
    options = QUICK.updated({"site": site, "from_heading": 0.7, "to_heading": 0.7})
    goal = ExecuteLift.Goal(
        plan=plan_message(plan_lift(LiftPath([START, NEAR]), SCALE, options)),
        options=options_message({"to_heading": 2.0}),
    )
    read = reader(crane_pose=[0.0, 0.0, 0.0, node_yaw]).of_goal(goal).options
    assert (read.from_heading, read.to_heading) == pytest.approx((heading, 2.0))
