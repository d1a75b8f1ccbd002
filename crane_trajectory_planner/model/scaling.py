"""Converts between a ROS joint's own position and the planner's coordinate of that axis."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

from crane_trajectory_planner.errors import OptionError
from crane_trajectory_planner.model.values import AXES, Array, require_between, require_finite

Values = TypeVar("Values", float, Array)

#: The planner node's parameters that say how a crane names and counts the joints.
JOINT_PARAMETERS = tuple(f"{axis}_{key}" for axis in AXES for key in ("joint", "scale", "offset"))
# Wide enough for encoder counts, and narrow enough that converting loses no useful digits.
_MIN_SCALE, _MAX_SCALE, _MAX_OFFSET = 1e-9, 1e6, 1e6


@dataclass(frozen=True)
class JointScaling:
    """The affine map: coordinate = scale * the joint's position + offset.

    The coordinate and `offset` are in rad for the slew, and in m for trolley and hoist. `order`
    is 0 for a position, 1 for a velocity and 2 for an acceleration; only a position has an offset.
    """

    scale: float = 1.0
    offset: float = 0.0

    def to_coordinate(self, value: Values, order: int = 0) -> Values:
        """Convert what the joint reports, or is told, into the planner's coordinate."""
        return self.scale * value + (0.0 if order else self.offset)

    def to_joint(self, value: Values, order: int = 0) -> Values:
        """Convert the planner's coordinate into the joint's own."""
        return (value - (0.0 if order else self.offset)) / self.scale


#: The scalings of three joints whose positions are already the planner's coordinates.
UNSCALED = (JointScaling(),) * len(AXES)


def scalings_of(parameters: Mapping[str, object]) -> tuple[JointScaling, ...]:
    """Read each axis's `AXIS_scale` and `AXIS_offset`, or raise OptionError for a bad one."""
    scalings = []
    for axis in AXES:
        scale = require_finite(f"{axis}_scale", parameters.get(f"{axis}_scale", 1.0), OptionError)
        if not _MIN_SCALE <= abs(scale) <= _MAX_SCALE:
            raise OptionError(
                f"{axis}_scale must be {_MIN_SCALE:g} to {_MAX_SCALE:g} in size, "
                f"with either sign, not {scale:g}"
            )
        given = parameters.get(f"{axis}_offset", 0.0)
        offset = require_between(f"{axis}_offset", given, -_MAX_OFFSET, _MAX_OFFSET, OptionError)
        scalings.append(JointScaling(scale, offset))
    return tuple(scalings)
