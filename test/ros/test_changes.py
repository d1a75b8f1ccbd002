"""Changes of course and live zones across processes, judged by the simulator's measured load."""

import math

import numpy as np
import pytest
from cranes import SCALE
from geometry_msgs.msg import Vector3
from planner_client import Crane
from ros_harness import RosNetwork
from visualization_msgs.msg import MarkerArray

from crane_trajectory_planner.execution.faults import Fault
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.msg import LiftPlan, Load, Outcome, Zone, ZoneUpdate
from crane_trajectory_planner.ros.messages import LATCHED

POSE = Pose((10.0, 20.0, 0.0), math.pi / 2)
SLINGS, SIZE, CLEARANCE = 0.4, Vector3(x=0.4, y=0.2, z=0.1), 0.1
LOAD = {"load": Load(known=True, mass=20.0, sling_length=SLINGS), "load_size": SIZE}
# The load stands on the ground at (10, 22) of the site, and the jib points along its y.
PICK, TARGET = [0.0, 2.0, 6.1], (10.0, 26.5, 0.0)


@pytest.fixture(scope="module")
def nodes(tmp_path_factory):
    site = tmp_path_factory.mktemp("site") / "site.yaml"
    site.write_text(f"crane_pose: {{position: [10, 20, 0], yaw: 90 deg}}\nclearance: {CLEARANCE}")
    planner = {"site": str(site), "stop_latency": 1.5, "landing_height": 0.1}
    planner |= {"change_in_flight": True, "change_delay": 2.0}
    simulator = {"position": PICK, "sling_length": SLINGS, "load_mass": 20.0}
    with RosNetwork() as ros:
        crane = Crane(ros, planner=planner, simulator=simulator, clock_speed=20)
        crane.zones = ros.node.create_publisher(ZoneUpdate, "zones", 100)
        ros.wait_until(crane.zones.get_subscription_count)
        yield crane


@pytest.fixture
def crane(nodes):
    nodes.zones.publish(ZoneUpdate(remove=["post"]))
    nodes.renew()
    nodes.ros.wait_until(lambda: nodes.statuses and nodes.diagnostic("zones") == "0")
    return nodes


def post(x, y):
    return Zone(name="post", center_x=x, center_y=y, radius=0.15, top=6.0, load_only=True)


def undersides(crane):
    return POSE.to_site(crane.measured_load(SCALE, SLINGS) - [0, 0, SIZE.z / 2])


def gap_to(zone, crane):
    aside = undersides(crane)[:, :2] - [zone.center_x, zone.center_y]
    return np.hypot(*aside.T).min() - zone.radius - math.hypot(SIZE.x, SIZE.y) / 2


def under_way(crane):
    goal = crane.move(TARGET, **LOAD)
    crane.ros.wait_until(lambda: crane.position[1] > 2.5 or goal.done())
    assert not goal.done(), goal.result.outcome
    return goal


def test_a_target_is_changed_three_times_in_one_lift(crane):
    plans = []
    crane.ros.node.create_subscription(LiftPlan, "plan", plans.append, LATCHED)
    goal, targets = under_way(crane), [(8.0, 26.0, 0.0), (12.0, 26.0, 0.0), (9.0, 25.0, 0.0)]
    for target in targets:
        old, goal = goal, crane.move(target, **LOAD)
        assert "took over in flight" in old.expect(Outcome.CANCELED).outcome.message
        crane.run_for(1.0)
    plan = goal.expect(Outcome.OK).plan

    assert undersides(crane)[-1] == pytest.approx(targets[-1], abs=0.01)
    assert crane.swing_left(crane.position[2] + SLINGS) <= 0.02
    assert crane.moved_smoothly()
    assert [each.axis for each in plan.operations] == ["hoist", "combined", "hoist"]
    crane.ros.wait_until(lambda: plans[-1].trajectory == plan.trajectory)


def test_a_zone_that_is_dropped_in_the_way_is_routed_round_and_shown(crane):
    shown = crane.ros.record(MarkerArray, "zone_markers")
    goal, zone = under_way(crane), post(10.0, 25.3)
    crane.zones.publish(ZoneUpdate(zones=[zone]))
    goal.expect(Outcome.OK)

    assert crane.met(Fault.ZONE_AHEAD)
    assert gap_to(zone, crane) >= CLEARANCE - 0.005
    assert undersides(crane)[-1] == pytest.approx(TARGET, abs=0.01)
    corners = crane.ros.wait_until(lambda: shown and shown[-1].markers[-1].points)
    assert np.mean([(each.x, each.y) for each in corners], axis=0) == pytest.approx(
        [5.3, 0], abs=0.1
    )


def test_a_lift_along_a_given_path_stops_short_of_a_zone(crane):
    load = {"load_mass": 20.0, "sling_length": SLINGS, "load_size": [SIZE.x, SIZE.y, SIZE.z]}
    goal = crane.execute(PICK, [0.0, 2.0, 5.5], [0.0, 6.5, 5.5], options=load)
    zone = post(10.0, 25.3)
    crane.ros.wait_until(lambda: crane.position[1] > 2.5 or goal.done())
    crane.zones.publish(ZoneUpdate(zones=[zone]))

    assert "zone 'post'" in goal.expect(Outcome.KEEP_OUT).outcome.message
    assert crane.met(Fault.ZONE_IN_THE_WAY)
    assert gap_to(zone, crane) >= CLEARANCE
    assert crane.swing_left(crane.position[2] + SLINGS) <= 0.02


def test_a_zone_that_appears_too_late_stops_the_crane_at_once_and_says_so(crane):
    goal = under_way(crane)
    with crane.unhurried():
        crane.wait_for_readings()
        radius = crane.position[1]
        crane.zones.publish(ZoneUpdate(zones=[post(10.0, 20.6 + radius)]))
        crane.ros.wait_until(lambda: crane.met(Fault.ZONE_TOO_NEAR))

    assert crane.met(Fault.ZONE_TOO_NEAR)
    assert "cannot keep clear" in goal.expect(Outcome.KEEP_OUT).outcome.message
    assert crane.position[1] < radius + 0.5
    crane.move(TARGET, **LOAD).expect(Outcome.LATCHED)


def test_ten_harmless_updates_a_second_never_interrupt_a_lift(crane):
    crane.record_commands().set_simulator({"clock_speed": 4})
    refused = crane.diagnostic("refused_zone_updates")
    goal = crane.move((10, 23.5, 0), **LOAD)
    count = 0
    while not goal.done():
        count += 1
        crane.zones.publish(ZoneUpdate(zones=[post(8.5, 22.0 + count % 40 / 10)]))
        crane.run_for(0.1)

    assert goal.expect(Outcome.OK)
    assert count > 100
    assert len(crane.commands["trolley"]) == 1
    assert crane.diagnostic("refused_zone_updates") == refused


@pytest.mark.parametrize(
    ("fields", "frame", "why"),
    [
        ({"radius": math.nan}, "", "radius must be"),
        ({"radius": 0.0}, "", "either an outline or a radius"),
        ({"top": -1.0}, "", "base must lie below top"),
        ({"radius": 0.0, "outline_x": [0.0, 1.0, 1.0], "outline_y": [0.0]}, "", "3 values of x"),
        ({}, "map", "frame 'map' is unknown"),
        ({"name": "x" * 200_000}, "", "the limit is 100000"),
    ],
    ids=["nan", "no shape", "upside down", "uneven", "frame", "oversized"],
)
def test_a_malformed_update_is_reported_and_changes_nothing(nodes, fields, frame, why):
    nodes.ros.wait_until(lambda: nodes.statuses)
    before = nodes.diagnostic("zones")
    bad = Zone(**{"name": "bad", "radius": 1.0, "top": 1.0, **fields})
    update = ZoneUpdate(zones=[Zone(name="good", center_x=50.0, radius=1.0, top=1.0), bad])
    update.header.frame_id = frame
    nodes.zones.publish(update)

    nodes.ros.wait_until(lambda: why in nodes.statuses[-1].message)
    assert nodes.diagnostic("zones") == before
