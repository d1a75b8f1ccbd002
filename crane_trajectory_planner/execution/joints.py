"""Compare a measured joint with a commanded one, though a slew's encoder may wrap."""

from __future__ import annotations

import numpy as np

from crane_trajectory_planner.errors import format_quantity
from crane_trajectory_planner.kinematics import Kinematics, nearest_turn
from crane_trajectory_planner.model.values import AXIS_UNITS, Array


def unwrapped(kinematics: Kinematics, axis: int, position: float, reference: float) -> float:
    """Bring a joint that can turn for ever into the turn of `reference`. Leave others alone."""
    endless = kinematics.revolute[axis] and kinematics.crane.axes[axis].range is None
    return float(nearest_turn(position, reference) if endless else position)


def in_turn_of(kinematics: Kinematics, joints: Array, reference: Array) -> Array:
    """Apply `unwrapped` to all three joints."""
    pairs = enumerate(zip(joints, reference, strict=True))
    return np.array([unwrapped(kinematics, axis, *pair) for axis, pair in pairs])


def hook_errors(kinematics: Kinematics, joints: Array, reference: Array) -> Array:
    """Give the metres by which each joint puts the hook away from the `reference` joints."""
    return kinematics.hook_travel(in_turn_of(kinematics, joints, reference), reference)


def described(axis: int, position: float) -> str:
    """Write one joint's position for people."""
    return format_quantity(round(float(position), 6), AXIS_UNITS[axis])
