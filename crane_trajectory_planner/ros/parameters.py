"""Declares ROS parameters, including those that the planner and the simulator share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.exceptions import ParameterException
from rclpy.node import Node

from crane_trajectory_planner.errors import OptionError
from crane_trajectory_planner.files import read_crane
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.scaling import UNSCALED, JointScaling, scalings_of
from crane_trajectory_planner.model.values import AXES, AXIS_UNITS, MAX_MAGNITUDE, suggestion

STANDARD_JOINTS = tuple(f"{axis}_joint" for axis in AXES)


def declare(
    node: Node,
    name: str,
    default: Any,
    description: str,
    *,
    unit: str = "",
    limits: tuple[float, float] | None = None,
    choices: Sequence[str] = (),
    read_only: bool = False,
    any_type: bool = False,
) -> Any:
    """Declare a parameter, and give its value.

    Args:
        node: The node that gets the parameter.
        name: The parameter's name.
        default: Its value unless one is given when the node starts.
        description: Its help text.
        unit: Its unit, which is added to the help text.
        limits: The closed interval that a number must lie in.
        choices: The values that a string may take.
        read_only: Whether it can be set only when the node starts.
        any_type: Whether to leave the type for the caller to check. ROS would refuse 2 for 2.0.

    Raises:
        OptionError: The value that was given is invalid.
    """
    descriptor = ParameterDescriptor(
        description=f"{description} [{unit}]" if unit else description,
        additional_constraints=f"One of {', '.join(choices)}." if choices else "",
        read_only=read_only,
        dynamic_typing=any_type,
    )
    if limits is not None:
        lowest, highest = max(limits[0], -MAX_MAGNITUDE), min(limits[1], MAX_MAGNITUDE)
        if isinstance(default, int):
            whole = IntegerRange(from_value=math.ceil(lowest), to_value=int(highest))
            descriptor.integer_range = [whole]
        else:
            real = FloatingPointRange(from_value=float(lowest), to_value=float(highest))
            descriptor.floating_point_range = [real]
    try:
        value = node.declare_parameter(name, default, descriptor).value
    except ParameterException as error:
        raise OptionError(f"parameter {name}: {error}") from None
    if choices and value not in choices:
        raise OptionError(f"unknown {name} '{value}': {suggestion(str(value), choices)}")
    return value


def declare_crane(node: Node) -> Crane:
    """Declare the parameter `crane`, and read the crane that it names."""
    source = declare(node, "crane", "", "A built-in crane, or a crane file.", read_only=True)
    if not source:
        raise OptionError("set the parameter crane to a built-in crane or to a crane file")
    return read_crane(source)


@dataclass(frozen=True)
class Names:
    """How the crane appears in ROS.

    Attributes:
        joints: The names of the slew, trolley and hoist joints.
        controllers: The names of their three controllers, or of the one that drives them all.
        frame_prefix: What is put before the name of each TF frame.
        scalings: For each joint, the map from its own position to the planner's coordinate.
    """

    joints: tuple[str, ...]
    controllers: tuple[str, ...]
    frame_prefix: str
    scalings: tuple[JointScaling, ...] = UNSCALED

    @property
    def base_frame(self) -> str:
        """The frame at the foot of the mast."""
        return f"{self.frame_prefix}crane_base"

    @property
    def groups(self) -> tuple[tuple[int, ...], ...]:
        """For each controller, the indices of the axes that it drives."""
        return ((0, 1, 2),) if len(self.controllers) == 1 else ((0,), (1,), (2,))


def declare_names(node: Node) -> Names:
    """Declare the parameters that the planner and the simulator must agree on."""
    joints = tuple(
        declare(
            node, f"{axis}_joint", f"{axis}_joint", f"Name of the {axis} joint.", read_only=True
        )
        for axis in AXES
    )
    controllers = declare(
        node,
        "controllers",
        [f"{axis}_controller" for axis in AXES],
        "Controllers of slew, trolley and hoist, or the one controller of all three.",
        read_only=True,
    )
    prefix = declare(node, "frame_prefix", "", "Put before each frame's name.", read_only=True)
    if len(set(joints) - {""}) != len(AXES):
        raise OptionError(f"the three joints need three different names, not {list(joints)}")
    if len(controllers) not in (1, len(AXES)) or len(set(controllers)) != len(controllers):
        raise OptionError(f"controllers needs one name or three different ones, not {controllers}")
    return Names(joints, tuple(controllers), prefix, _declare_scalings(node))


def _declare_scalings(node: Node) -> tuple[JointScaling, ...]:
    values = {}
    for axis, unit in zip(AXES, AXIS_UNITS, strict=True):
        rule = f"The planner's {axis} is {axis}_scale * the joint's position + {axis}_offset."
        for name, default, its_unit in (
            (f"{axis}_scale", 1.0, f"{unit} per unit of the joint"),
            (f"{axis}_offset", 0.0, unit),
        ):
            values[name] = declare(
                node, name, default, rule, unit=its_unit, read_only=True, any_type=True
            )
    return scalings_of(values)
