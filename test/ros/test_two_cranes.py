"""Two cranes on one network, each with a parameter file that a launch file uses."""

import pytest
import yaml
from planner_client import FAR, START, Crane
from ros_harness import CONFIG, RosNetwork
from sensor_msgs.msg import JointState
from visualization_msgs.msg import MarkerArray

from crane_trajectory_planner.msg import Outcome
from crane_trajectory_planner.ros.display.urdf import swing_joints
from crane_trajectory_planner.ros.parameters import STANDARD_JOINTS

ELSEWHERE = (0.9, 1.0, 2.0)


@pytest.fixture(scope="module")
def both():
    with RosNetwork() as ros:
        renamed = {"frame_prefix": "west/", "hoist_joint": "winch"}
        yield (
            Crane(ros, "east", files=[CONFIG / "planner.yaml"]),
            Crane(ros, "west", files=[CONFIG / "simulator.yaml"], both=renamed),
        )


@pytest.fixture
def east(both):
    return both[0].renew()


@pytest.fixture
def west(both):
    return both[1].renew()


def test_one_crane_is_stopped_and_the_other_finishes_its_own_lift(east, west):
    stopped, finished = east.execute(START, FAR), west.execute(START, ELSEWHERE, (0.9, 2.0, 2.0))
    east.ros.wait_until(lambda: east.velocity[1] > 0.1)
    east.stop()
    stopped.expect(Outcome.STOPPED)
    finished.expect(Outcome.OK)
    assert east.swing_left() <= 0.02
    assert west.swing_left() <= 0.01
    assert {each.position[0] for each in east.joints} == {START[0]}
    assert west.position == pytest.approx((0.9, 2.0, 2.0))
    east.execute(east.position, START).expect(Outcome.LATCHED)
    assert west.serves_the_next_goal()


def test_rviz_gets_the_plan_and_the_measured_swing_in_the_cranes_own_frame(west):
    arrays = west.ros.record(MarkerArray, "/west/markers", latched=True)
    states = west.ros.record(JointState, "/west/joint_states")
    west.plan(START, ELSEWHERE).expect(Outcome.OK)
    west.set_simulator({"swing": [0.0, 0.03]})

    def drawn():
        return {(marker.header.frame_id, marker.ns) for each in arrays for marker in each.markers}

    wanted = {("west/crane_base", name) for name in ("waypoints", "load_path", "rope", "load")}
    assert west.ros.wait_until(lambda: wanted <= drawn())
    swings = swing_joints("west/")
    assert west.ros.wait_until(
        lambda: any(each.name == swings and abs(each.position[1]) > 0.02 for each in states)
    )


def test_the_swing_joints_never_pass_for_the_cranes_own_state(east):
    east.set_planner(connect_timeout=0.2)
    east.set_simulator({"fault.joint_states": "silent"})
    east.run_for(2.0)
    east.execute(START, ELSEWHERE).expect(Outcome.NO_JOINT_STATES)


def test_mock_hardware_has_the_controllers_that_the_planner_is_set_to():
    def parameters(file, node):
        return yaml.safe_load((CONFIG / file).read_text())[f"/**/{node}"]["ros__parameters"]

    controllers = parameters("planner.yaml", "crane_trajectory_planner")["controllers"]
    assert set(controllers) <= set(parameters("controllers.yaml", "controller_manager"))
    joints = [parameters("controllers.yaml", name)["joints"] for name in controllers]
    assert joints == [[joint] for joint in STANDARD_JOINTS]
