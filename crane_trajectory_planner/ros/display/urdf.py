"""A crane with a trolley jib as a URDF.

Its height, reach and limits are the crane file's, and the rest is a sketch. A URDF is itself a
statement of kinematics, so another kind of crane needs another chain of joints here.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.crane import AxisLimits, Crane
from crane_trajectory_planner.model.options import Load
from crane_trajectory_planner.model.scaling import UNSCALED, JointScaling
from crane_trajectory_planner.ros.parameters import STANDARD_JOINTS
from crane_trajectory_planner.simulation.crane import parked_position

_COLORS = {
    "steel": (0.95, 0.72, 0.1, 1),
    "ballast": (0.55, 0.55, 0.58, 1),
    "gear": (0.8, 0.2, 0.15, 1),
}
# Usual proportions: the mast's width over the crane's size, and the counter-jib over the jib.
_MAST_WIDTH, _COUNTER_JIB = 0.025, 0.28
# A swing joint is not driven, but a URDF requires a speed limit of every joint.
_FREE_SWING = AxisLimits(math.pi, math.inf, range=(-math.pi / 2, math.pi / 2))


class _Joint(NamedTuple):
    """A joint in the planner's coordinate: about or along `axis`, `height` m above its parent."""

    kind: str
    axis: tuple[int, int, int]
    limits: AxisLimits
    height: float = 0.0


def swing_joints(frame_prefix: str) -> list[str]:
    """Name the two joints between the trolley and the rope."""
    return [f"{frame_prefix}swing_radial_joint", f"{frame_prefix}swing_tangential_joint"]


def drawing_unit(crane: Crane) -> float:
    """Give the drawn width of the mast in m, by which everything drawn is sized."""
    return _MAST_WIDTH * max(crane.jib_height, crane.jib_length)


def crane_urdf(
    crane: Crane,
    joints: Sequence[str] = STANDARD_JOINTS,
    frame_prefix: str = "",
    scalings: Sequence[JointScaling] = UNSCALED,
) -> str:
    """Describe the chain from `crane_base` to `hook`, with mock hardware for ros2_control.

    The positions and limits of the three `joints` are their own, as `scalings` define them.
    """
    robot = Element("robot", name=crane.name)
    for name, color in _COLORS.items():
        SubElement(SubElement(robot, "material", name=name), "color", rgba=_numbers(*color))
    links = ("crane_base", "jib", "trolley", "swing_pivot", "rope", "hook")
    # RViz paints a whole link in its first colour, so the ballast has links of its own.
    carriers = {"footing": "crane_base", "counterweight": "jib"}
    for name, carrier in carriers.items():
        joint = SubElement(robot, "joint", name=f"{frame_prefix}{name}_joint", type="fixed")
        SubElement(joint, "parent", link=frame_prefix + carrier)
        SubElement(joint, "child", link=frame_prefix + name)
    shapes = _shapes(crane)
    for name in (*links, *carriers):
        link = SubElement(robot, "link", name=frame_prefix + name)
        for material, center, size in shapes.get(name, ()):
            visual = SubElement(link, "visual")
            SubElement(visual, "origin", xyz=_numbers(*center))
            SubElement(SubElement(visual, "geometry"), "box", size=_numbers(*size))
            SubElement(visual, "material", name=material)

    (slew, trolley, hoist), (radial, tangential) = joints, swing_joints(frame_prefix)
    turning = "revolute" if crane.slew.range else "continuous"
    chain = {
        slew: _Joint(turning, (0, 0, 1), crane.slew, crane.jib_height),
        trolley: _Joint("prismatic", (1, 0, 0), crane.trolley),
        radial: _Joint("revolute", (0, -1, 0), _FREE_SWING),
        tangential: _Joint("revolute", (1, 0, 0), _FREE_SWING),
        hoist: _Joint("prismatic", (0, 0, -1), crane.hoist),
    }
    scaled = dict(zip(joints, scalings, strict=True))
    for (name, moving), ends in zip(chain.items(), pairwise(links), strict=True):
        parent, child = (frame_prefix + each for each in ends)
        scaling = scaled.get(name, JointScaling())
        if abs(scaling.scale) == 1:
            robot.append(_joint(name, parent, child, moving, scaling))
            continue
        # A URDF joint moves its link by one metre or radian per unit. So a geared joint moves
        # a link without a shape, and the chain's own joint mimics it.
        SubElement(robot, "link", name=f"{child}_drive")
        robot.append(_joint(name, parent, f"{child}_drive", moving, scaling))
        geared = _joint(f"{child}_gear_joint", parent, child, moving, JointScaling())
        gear = {"multiplier": _numbers(scaling.scale), "offset": _numbers(scaling.offset)}
        SubElement(geared, "mimic", gear, joint=name)
        robot.append(geared)

    robot.append(_mock_hardware(crane, scaled, frame_prefix))
    indent(robot)
    return tostring(robot, encoding="unicode")


def _joint(name: str, parent: str, child: str, joint: _Joint, scaling: JointScaling) -> Element:
    """Write a joint with the scaling's zero and direction, and with limits in its own units."""
    element = Element("joint", name=name, type=joint.kind)
    SubElement(element, "parent", link=parent)
    SubElement(element, "child", link=child)
    x, y, z = (scaling.offset * each for each in joint.axis)
    if joint.kind == "prismatic":
        SubElement(element, "origin", xyz=_numbers(x, y, z + joint.height))
    else:
        SubElement(element, "origin", xyz=_numbers(0, 0, joint.height), rpy=_numbers(x, y, z))
    direction = math.copysign(1.0, scaling.scale)
    SubElement(element, "axis", xyz=_numbers(*(direction * each for each in joint.axis)))
    travel = sorted(scaling.to_joint(end) for end in joint.limits.range or ())
    ends = dict(zip(("lower", "upper"), map(_numbers, travel), strict=False))
    speed = abs(scaling.to_joint(joint.limits.max_speed, 1))
    SubElement(element, "limit", ends, velocity=_numbers(speed), effort="0")
    return element


def _shapes(crane: Crane) -> dict[str, list[tuple[str, Sequence[float], Sequence[float]]]]:
    """Give each link's boxes, as (material, centre, size)."""
    unit, top, foot = drawing_unit(crane), crane.jib_height, min(crane.ground_height, 0.0)
    tip, tail = crane.jib_length + unit, -_COUNTER_JIB * crane.jib_length
    return {
        "crane_base": [("steel", (0, 0, (top + foot) / 2), (unit, unit, top - foot))],
        "footing": [("ballast", (0, 0, foot + unit / 4), (3 * unit, 3 * unit, unit / 2))],
        "jib": [
            ("steel", ((tip + tail) / 2, 0, 0.5 * unit), (tip - tail, 0.6 * unit, 0.6 * unit)),
            ("steel", (0, 0, 1.5 * unit), (0.7 * unit, 0.7 * unit, 3 * unit)),
        ],
        "counterweight": [("ballast", (tail + unit, 0, -0.6 * unit), (2 * unit, unit, 1.6 * unit))],
        "trolley": [("gear", (0, 0, 0), (unit, 0.8 * unit, 0.4 * unit))],
        "hook": [("gear", (0, 0, 0.25 * unit), (0.4 * unit, 0.3 * unit, 0.5 * unit))],
    }


def _mock_hardware(crane: Crane, joints: Mapping[str, JointScaling], frame_prefix: str) -> Element:
    control = Element("ros2_control", name=f"{frame_prefix.replace('/', '_')}crane", type="system")
    SubElement(SubElement(control, "hardware"), "plugin").text = "mock_components/GenericSystem"
    for name, position in zip(joints, parked_position(Rig(crane, Load(mass=0))), strict=True):
        joint = SubElement(control, "joint", name=name)
        # Mock hardware mirrors commands, so it reports a velocity only if it is sent one.
        for interface, initial in (("position", joints[name].to_joint(position)), ("velocity", 0)):
            SubElement(joint, "command_interface", name=interface)
            state = SubElement(joint, "state_interface", name=interface)
            SubElement(state, "param", name="initial_value").text = _numbers(initial)
    return control


def _numbers(*values: float) -> str:
    # Adding zero turns a negative zero into a plain one.
    return " ".join(f"{value + 0.0:.15g}" for value in values)
