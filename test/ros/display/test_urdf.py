import io
import math
from dataclasses import replace
from xml.etree.ElementTree import fromstring

import numpy as np
import pytest
import yourdfpy
from cranes import REFERENCE_LIFT, SCALE, SITE
from simulated import smooth_move

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.dynamics.replay import replay
from crane_trajectory_planner.files import read_crane
from crane_trajectory_planner.files.crane import built_in_cranes
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.scaling import JointScaling
from crane_trajectory_planner.ros.display.urdf import crane_urdf, swing_joints
from crane_trajectory_planner.ros.parameters import STANDARD_JOINTS


def parsed(text):
    robot = yourdfpy.URDF.load(io.StringIO(text))
    assert robot.validate()
    return robot


@pytest.mark.parametrize(
    ("crane", "joints", "prefix"), [(SCALE, STANDARD_JOINTS, ""), (SITE, ("a", "b", "c"), "west/")]
)
def test_an_independent_parser_puts_the_swinging_hook_where_we_do(crane, joints, prefix):
    robot = parsed(crane_urdf(crane, joints, prefix))
    move = smooth_move((-7, 3, 2), 30, start=(3, 3.5, 3.5))
    run = replay(move, Pendulum(kinematics_of(crane), crane.gravity), (0.3, -0.2, 0.1, 0.2))
    states = np.hstack([run.position, run.swing().angles])
    hooks = run.chain()[-1]
    for state, hook in zip(states[::10], hooks[::10], strict=True):
        robot.update_cfg(dict(zip([*joints, *swing_joints(prefix)], state, strict=True)))
        pose = robot.get_transform(f"{prefix}hook", f"{prefix}crane_base")
        assert pose[:3, 3] == pytest.approx(hook, abs=1e-9)


@pytest.mark.parametrize("name", built_in_cranes())
def test_each_built_in_crane_has_its_own_limits_and_starts_inside_them(name):
    crane = read_crane(name)
    text = crane_urdf(crane)
    robot, control = parsed(text), fromstring(text).find("ros2_control")
    assert [joint.get("name") for joint in control.iter("joint")] == list(STANDARD_JOINTS)
    for joint, axis in zip(control.iter("joint"), crane.axes, strict=True):
        limit = robot.joint_map[joint.get("name")].limit
        assert limit.velocity == pytest.approx(axis.max_speed)
        if axis.range:
            assert (limit.lower, limit.upper) == pytest.approx(axis.range)
            assert limit.lower <= float(joint.findtext("state_interface/param")) <= limit.upper


def test_mock_hardware_starts_at_the_reference_lifts_first_waypoint():
    found = fromstring(crane_urdf(SCALE)).findall(".//*[@name='position']/param")
    assert [float(each.text) for each in found] == pytest.approx(REFERENCE_LIFT.positions[0])


def test_the_slew_is_continuous_unless_it_has_a_range():
    limited = replace(SCALE, slew=replace(SCALE.slew, range=(-math.pi, math.pi)))
    kinds = [parsed(crane_urdf(each)).joint_map["slew_joint"].type for each in (SCALE, limited)]
    assert kinds == ["continuous", "revolute"]


def test_a_cranes_name_stays_text():
    name = '"><link name="x"/> & Co'
    assert parsed(crane_urdf(replace(SCALE, name=name))).robot.name == name


SCALINGS = {
    "signs and zeros": (JointScaling(-1, 0.7), JointScaling(1, 1.41), JointScaling(-1, 1.91)),
    "gears": (JointScaling(-0.01, 0.7), JointScaling(0.001, 1.41), JointScaling(-0.5, 1.91)),
}


@pytest.mark.parametrize("scalings", SCALINGS.values(), ids=SCALINGS)
def test_scaled_joints_put_every_link_where_the_planners_coordinates_do(scalings):
    crane = replace(SCALE, slew=replace(SCALE.slew, range=(-1.0, 3.0)))
    text = crane_urdf(crane, STANDARD_JOINTS, "west/", scalings)
    plain, scaled = parsed(crane_urdf(crane, STANDARD_JOINTS, "west/")), parsed(text)
    names, own = [*STANDARD_JOINTS, *swing_joints("west/")], [0.4, 1.3, -0.8]
    scale, offset = np.array([(each.scale, each.offset) for each in scalings]).T
    scaled.update_cfg(dict(zip(names, [*own, 0.1, -0.2], strict=True)))
    plain.update_cfg(dict(zip(names, [*(scale * own + offset), 0.1, -0.2], strict=True)))
    for link in plain.link_map:
        poses = [robot.get_transform(link, "west/crane_base") for robot in (plain, scaled)]
        assert poses[1] == pytest.approx(poses[0], abs=1e-9)

    for name, axis, gain, zero in zip(STANDARD_JOINTS, crane.axes, scale, offset, strict=True):
        limit = scaled.joint_map[name].limit
        assert limit.lower < limit.upper
        ends = sorted(gain * end + zero for end in (limit.lower, limit.upper))
        assert ends == pytest.approx(axis.range)
        assert abs(gain) * limit.velocity == pytest.approx(axis.max_speed)
    start = [float(each.text) for each in fromstring(text).findall(".//*[@name='position']/param")]
    assert scale * start + offset == pytest.approx(REFERENCE_LIFT.positions[0])
