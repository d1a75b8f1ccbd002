"""Converts times, swing and trajectories to and from their messages."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from builtin_interfaces.msg import Duration, Time
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Header
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from crane_trajectory_planner.errors import PathError
from crane_trajectory_planner.execution.commands.command import Dispatch
from crane_trajectory_planner.model.state import Swing
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.msg import SwingAngles
from crane_trajectory_planner.ros.parameters import Names

#: A publisher with this quality of service keeps its last message for late subscribers.
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_NANOSECONDS = 10**9


def seconds_of(message: Any) -> float:
    """Convert a Time or a Duration message to seconds."""
    return float((message.sec * _NANOSECONDS + message.nanosec) / _NANOSECONDS)


def time_message(seconds: float) -> Any:
    """Convert seconds to a Time message."""
    return Time(**_split(seconds))


def duration_message(seconds: float) -> Any:
    """Convert seconds to a Duration message."""
    return Duration(**_split(seconds))


def _split(seconds: float) -> dict[str, int]:
    """Give the fields of a Time or a Duration, carrying a fraction that rounds up to 1 s."""
    whole = math.floor(seconds)
    carry, nanosec = divmod(round((seconds - whole) * _NANOSECONDS), _NANOSECONDS)
    return {"sec": whole + carry, "nanosec": nanosec}


def header_message(time: float, frame: str = "") -> Any:
    """Make a Header that is stamped with `time`, in s."""
    return Header(stamp=time_message(time), frame_id=frame)


def swing_message(time: float, swing: Swing, frame: str = "") -> Any:
    """Make a SwingAngles message that is stamped with `time`, in s."""
    return SwingAngles(
        header=header_message(time, frame),
        radial=float(swing.radial),
        tangential=float(swing.tangential),
        radial_rate=float(swing.radial_rate),
        tangential_rate=float(swing.tangential_rate),
    )


def trajectory_message(
    trajectory: Trajectory, joints: Sequence[str], axes: Sequence[int], since: float = 0.0
) -> Any:
    """Convert a trajectory to a JointTrajectory message, without a stamp.

    Args:
        trajectory: The motion of all three axes.
        joints: The names of all three joints.
        axes: The indices of the axes to include.
        since: A time in s. The message starts with the last sample at or before it.
    """
    first = max(int(np.searchsorted(trajectory.time, since, side="right")) - 1, 0)
    states = np.array([trajectory.position, trajectory.velocity, trajectory.acceleration])
    return _samples_message(trajectory.time[first:], states[:, first:], joints, axes)


def command_message(dispatch: Dispatch, names: Names, axes: Sequence[int]) -> Any:
    """Write the JointTrajectory for the controller of some axes, in its joints' own units."""
    states = dispatch.states.copy()
    for axis in axes:
        for order, derivative in enumerate(states):
            derivative[:, axis] = names.scalings[axis].to_joint(derivative[:, axis], order)
    message = _samples_message(dispatch.time, states, names.joints, axes)
    message.header.stamp = time_message(dispatch.stamp)
    return message


def _samples_message(
    times: Array, states: Array, joints: Sequence[str], axes: Sequence[int]
) -> Any:
    """Make a JointTrajectory from `states`, which is indexed by derivative, sample and axis."""
    points = [
        JointTrajectoryPoint(
            time_from_start=duration_message(time),
            positions=position,
            velocities=velocity,
            accelerations=acceleration,
        )
        for time, position, velocity, acceleration in zip(
            times.tolist(), *states[..., list(axes)].tolist(), strict=True
        )
    ]
    return JointTrajectory(joint_names=[joints[axis] for axis in axes], points=points)


def trajectory_of(message: Any, joints: Sequence[str]) -> Trajectory:
    """Convert a JointTrajectory message, which must have all three `joints`, in any order.

    Raises:
        InputError: A joint, a position, a velocity or an acceleration is missing or invalid.
    """
    names = list(message.joint_names)
    if sorted(names) != sorted(joints):
        raise PathError(f"the trajectory's joints are {names}, and this crane's are {list(joints)}")
    rows = [(each.positions, each.velocities, each.accelerations) for each in message.points]
    if any(len(values) != len(joints) for row in rows for values in row):
        raise PathError("each point needs a position, a velocity and an acceleration of each joint")
    states = np.array(rows)[..., [names.index(joint) for joint in joints]]
    time = np.array([seconds_of(point.time_from_start) for point in message.points])
    return Trajectory(time, states[:, 0], states[:, 1], states[:, 2])
