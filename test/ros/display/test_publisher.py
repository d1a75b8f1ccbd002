import math

import numpy as np
import pytest
from cranes import SITE, SITE_ZONES
from geometry_msgs.msg import Vector3
from ros_harness import RosNetwork
from sensor_msgs.msg import JointState
from simulated import smooth_move
from visualization_msgs.msg import Marker, MarkerArray

from crane_trajectory_planner.files import read_crane
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.options import Load, Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.model.site import Site
from crane_trajectory_planner.ros.display.publisher import Display, planned_flex
from crane_trajectory_planner.ros.parameters import Names
from crane_trajectory_planner.verification import verify

START, END = (0.0, 10.0, 20.0), (0.0, 10.0, 30.0)


def lowering(**settings):
    move, path = smooth_move((0, 0, 10), 30, START), LiftPath([START, END])
    options = Options(**settings)
    return Plan(SITE, path, options, move, (), verify(move, SITE, path, options))


def points_of(marker):
    return np.array([(point.x, point.y, point.z) for point in marker.points])


def drawn(ros, wanted):
    """Join late, as RViz may, and give the markers of the first array with that namespace."""
    arrays = ros.record(MarkerArray, "markers", latched=True)
    return lambda: next(
        (each.markers for each in arrays if wanted in {marker.ns for marker in each.markers}), None
    )


@pytest.fixture
def ros():
    with RosNetwork() as network:
        yield network


@pytest.fixture
def display(ros):
    return Display(ros.node, SITE, Names(("a", "b", "c"), ("one",), "west/"))


def test_a_late_viewer_gets_the_plan_with_its_corridor_and_zones(ros, display):
    display.show_plan(lowering(corridor=2.0, site=SITE_ZONES))
    display.show_state(START, (0.0, 0.0))
    clear, waypoints, path, corridor, *zones = ros.wait_until(drawn(ros, "waypoints"))
    assert clear.action == Marker.DELETEALL
    assert points_of(waypoints).tolist() == [[10, 0, 50], [10, 0, 40]]
    assert points_of(path)[[0, -1]] == pytest.approx(points_of(waypoints))
    assert points_of(corridor).min(axis=0) == pytest.approx([8, -2, 38])
    assert points_of(corridor).max(axis=0) == pytest.approx([12, 2, 52])
    assert [(zone.ns, zone.id) for zone in zones] == [("zones", 0), ("zones", 1), ("zones", 2)]
    assert [points_of(zone)[:, 2].max() for zone in zones] == [40, 30, 70]
    for surface in (corridor, *zones):
        assert (len(surface.points) % 3, surface.scale.x) == (0, 1)
        assert surface.header.frame_id == "west/crane_base"


def test_a_plain_plan_has_neither_corridor_nor_zones(ros, display):
    display.show_plan(lowering())
    markers = ros.wait_until(drawn(ros, "waypoints"))
    assert [marker.ns for marker in markers[1:]] == ["waypoints", "load_path"]


def test_the_plan_has_a_topic_that_the_rope_does_not_crowd(ros, display):
    plans = ros.record(MarkerArray, "plan_markers", latched=True)
    rope = drawn(ros, "rope")
    ros.wait_until(lambda: display.show_state((0.0, 10.0, 20.0), (0.0, 0.0)) or rope())
    display.show_plan(lowering())
    ros.wait_until(lambda: plans)
    assert {marker.ns for each in plans for marker in each.markers} == {
        "",
        "waypoints",
        "load_path",
    }


def test_the_rope_swings_out_to_the_load_in_its_slings(ros, display):
    display.show_plan(lowering(load=Load(sling_length=5)))
    found = drawn(ros, "rope")
    rope, load = ros.wait_until(
        lambda: display.show_state((math.pi / 2, 10.0, 20.0), (0.1, 0.0)) or found()
    )
    end = [0, 10 + 25 * math.sin(0.1), 70 - 25 * math.cos(0.1)]
    assert points_of(rope) == pytest.approx(np.array([[0, 10, 70], end]))
    assert points_of(load)[0] == pytest.approx(end)


def test_a_flexible_crane_sags_under_the_plan_s_load_and_flexes_as_planned(ros):
    crane, options = read_crane("site-crane-elastic"), Options(load=Load(mass=2000))
    start, end = (0.0, 40.0, 20.0), (0.1, 40.0, 20.0)
    move, path = smooth_move((0.1, 0, 0), 8, start), LiftPath([start, end])
    plan = Plan(crane, path, options, move, (), verify(move, crane, path, options))
    display = Display(ros.node, crane, Names(("a", "b", "c"), ("one",), ""))
    display.show_plan(plan)
    arrays = ros.record(MarkerArray, "markers", latched=True)

    def shown(sample, flex):
        """Show a sample of the plan until markers arrive that no earlier sample gave."""
        known = [each.markers for each in arrays]
        state = move.position[sample], plan.verification.swing[sample], flex

        def new_rope():
            display.show_state(*state)
            ropes = (each.markers for each in arrays if each.markers[0].ns == "rope")
            return next((each for each in ropes if each not in known), None)

        return {marker.ns: points_of(marker) for marker in ros.wait_until(new_rope)}

    weight = 2300 * crane.gravity
    pitch, stretch = weight * 40 / 100e6, weight * 20 / 20e6
    pivot = np.array([40 + 26 * pitch, 0, 52 - 40 * pitch])
    sagging = shown(0, None)
    assert sagging["rope"] == pytest.approx(np.array([pivot, pivot - (0, 0, 20 + stretch)]))
    assert sagging["jib"][-1] == pytest.approx([60 + 26 * pitch, 0, 52 - 60 * pitch])

    sample = int(np.abs(plan.verification.flex[:, 0]).argmax())
    flexing = shown(sample, planned_flex(plan, move.time[sample]))
    assert flexing["load"][0] == pytest.approx(plan.verification.load_position[sample], abs=1e-6)
    tip_x, tip_y, _ = flexing["jib"][-1]
    twist = math.atan2(tip_y, tip_x) - move.position[sample, 0]
    assert twist == pytest.approx(plan.verification.flex[sample, 0])
    assert abs(twist) > 1e-3


def test_the_swing_joints_come_alone_and_never_as_nan(ros, display):
    states = ros.record(JointState, "joint_states")

    def show():
        display.show_state(START, (math.nan, 0.0))
        display.show_state(START, (0.1, -0.2))
        return states

    first = ros.wait_until(show)[0]
    assert first.name == ["west/swing_radial_joint", "west/swing_tangential_joint"]
    assert list(first.position) == [0.1, -0.2]


def test_a_load_with_a_size_is_its_box_above_a_berth_and_a_cylinder_in_flight(ros, display):
    site, load = Site((), crane_pose=Pose(yaw=0.2)), Load(sling_length=5, size=(4, 3, 1))
    display.show_plan(lowering(load=load, site=site, to_heading=1.2))
    standing = ros.wait_until(drawn(ros, "berths"))[-1]
    assert (standing.type, standing.pose.position.z) == (Marker.CUBE, 35)
    assert standing.pose.orientation.z == pytest.approx(math.sin(0.5))
    for position, kind, size in (
        (START, Marker.CUBE, Vector3(x=4.0, y=3.0, z=1.0)),
        ((1.0, 10.0, 20.0), Marker.CYLINDER, Vector3(x=5.0, y=5.0, z=1.0)),
    ):
        arrays = ros.record(MarkerArray, "markers")
        shown = ros.wait_until(
            lambda at=position, got=arrays: display.show_state(at, (0.0, 0.0)) or got
        )[-1].markers[1]
        assert (shown.type, shown.scale, shown.pose.position.z) == (kind, size, 45)


def test_a_large_model_is_drawn_in_a_small_message_and_a_new_site_clears_it(ros, display):
    corners = np.random.default_rng(0).uniform(0, 50, (30_000, 1, 3)) + np.eye(3)
    model = Model("rubble", corners.reshape(-1, 3), np.arange(90_000).reshape(-1, 3))
    arrays = ros.record(MarkerArray, "site_markers", latched=True)
    for site in (Site((), models=(model,)), None):
        display.buildings.show(site)
        ros.wait_until(lambda n=len(arrays): display.buildings.tick() or len(arrays) > n)  # noqa: B008
    assert 0 < len(arrays[0].markers[1].points) <= 30_000
    assert [marker.action for marker in arrays[1].markers] == [Marker.DELETEALL]
