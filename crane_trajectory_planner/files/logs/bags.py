"""The channels of a rosbag2 folder, or of one MCAP or SQLite file, read by `rosbags`."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from crane_trajectory_planner.errors import InputError, PlannerError
from crane_trajectory_planner.files.logs.channels import COMMAND, POSITION, Channel, Readings
from crane_trajectory_planner.model.log import SWING
from crane_trajectory_planner.model.values import MAX_LIFT_DURATION, Array

#: Of the types that are read. An hour of joints, swing and three controllers has about half.
MAX_MESSAGES = 4_000_000
BAG_METADATA = "metadata.yaml"

_JOINT_STATE = "sensor_msgs/msg/JointState"
_SWING_ANGLES = "crane_trajectory_planner/msg/SwingAngles"
_TRAJECTORY = "trajectory_msgs/msg/JointTrajectory"
_CONTROLLER_STATE = "control_msgs/msg/JointTrajectoryControllerState"
# Bags from before Iron have no definitions, and a released message never changes.
_SWING_DEFINITION = "std_msgs/Header header\n" + "".join(
    f"float64 {name}\n" for name in ("radial", "tangential", "radial_rate", "tangential_rate")
)
# A trajectory that was sent is sampled this often in s, as a controller would.
_COMMAND_STEP = 0.02
# A command's last point is held for at most so many s. After that, someone else may move the crane.
_HOLD = 10.0
_NANOSECOND = 1e-9
# A message starts with so many bytes, of which the second gives its byte order.
_ENCAPSULATION = 4


def is_bag(file: Path) -> bool:
    """Say whether a path names a bag, by its being a folder or by its ending."""
    return file.suffix in (".mcap", ".db3", ".bag") or file.is_dir()


def bag_channels(file: Path) -> dict[Channel, Readings]:
    """Read every joint's position and command, and every swing, that a bag has."""
    if file.suffix == ".bag" and not file.is_dir():
        raise InputError(f"{file} is a bag of ROS 1; convert it with rosbags-convert")
    if file.is_dir() and not (file / BAG_METADATA).exists():
        raise InputError(
            f"{file} is a folder with no {BAG_METADATA}; name the log in it, or if it is a bag "
            "whose recording was cut off, try `ros2 bag reindex`"
        )
    # Each row is (received, stamp, value).
    rows: dict[Channel, array[float]] = defaultdict(lambda: array("d"))
    try:
        for connection, received, message in _messages(file):
            _record(rows, connection.topic, connection.msgtype, received, message)
    except PlannerError:
        raise
    except FileNotFoundError:
        raise InputError(f"cannot read {file}: No such file or directory") from None
    except Exception as error:  # noqa: BLE001 (damage shows as an error of any of its libraries)
        raise InputError(f"{file} is cut off or damaged: {error}") from None
    return {channel: Readings(*np.reshape(each, (-1, 3)).T) for channel, each in rows.items()}


def _messages(file: Path) -> Iterator[tuple[Any, float, Any]]:
    """Give each message of a known type with its connection, and when it was received in s."""
    from rosbags.interfaces import MessageDefinitionFormat
    from rosbags.rosbag2 import Reader
    from rosbags.typesys import Stores, get_types_from_msg, get_typestore

    store = get_typestore(Stores.ROS2_JAZZY)
    store.register(get_types_from_msg(_SWING_DEFINITION, _SWING_ANGLES))
    with Reader(file) as reader:
        # The controllers' state differs between releases, so only the bag can define it.
        for each in reader.connections:
            if (each.msgtype, each.msgdef.format) == (
                _CONTROLLER_STATE,
                MessageDefinitionFormat.MSG,
            ):
                types = get_types_from_msg(each.msgdef.data, each.msgtype)
                store.register({name: types[name] for name in types.keys() - store.fielddefs})
        known = {_JOINT_STATE, _SWING_ANGLES, _TRAJECTORY, _CONTROLLER_STATE} & {*store.fielddefs}
        connections = [each for each in reader.connections if each.msgtype in known]
        if not any(each.msgtype == _JOINT_STATE for each in connections):
            raise InputError(f"{file} has no topic of the type {_JOINT_STATE}")
        if (expected := sum(each.msgcount for each in connections)) > MAX_MESSAGES:
            raise InputError(
                f"{file} has {expected:,} messages of joints, commands and swing, and the limit "
                f"is {MAX_MESSAGES:,}; cut the lifts out with `ros2 bag convert`"
            )
        count = 0
        for connection, received, data in reader.messages(connections):
            count += 1
            yield (
                connection,
                received * _NANOSECOND,
                _decoded(store, data, connection.msgtype),
            )
        if count < expected:
            raise InputError(f"{file} is cut off: it has {count:,} of its {expected:,} messages")


def _decoded(store: Any, data: bytes, kind: str) -> Any:
    """Do `store.deserialize_cdr`, which refuses the spare bytes that Fast DDS may append."""
    definition = store.get_msgdef(kind)
    decode = definition.deserialize_cdr_le if data[1] else definition.deserialize_cdr_be
    return decode(data[_ENCAPSULATION:], 0, definition.cls, store)[0]


def _record(
    rows: dict[Channel, array[float]], topic: str, kind: str, received: float, message: Any
) -> None:
    stamp = _seconds(message.header.stamp)
    if kind == _TRAJECTORY:
        _record_trajectory(rows, topic, received, message)
        return
    if kind == _JOINT_STATE:
        channels = [Channel(POSITION, topic, name) for name in message.name]
        values = message.position.tolist()
    elif kind == _SWING_ANGLES:
        channels = [Channel(name, topic) for name in SWING]
        values = [message.radial, message.tangential]
    else:
        channels = [Channel(COMMAND, topic, name) for name in message.joint_names]
        values = (getattr(message, "reference", None) or message.desired).positions.tolist()
    for channel, value in zip(channels, values, strict=False):
        rows[channel].extend((received, stamp, value))


def _record_trajectory(
    rows: dict[Channel, array[float]], topic: str, received: float, message: Any
) -> None:
    """Sample a trajectory that was sent. It replaces what went before, from its first point on."""
    offsets = np.array([_seconds(point.time_from_start) for point in message.points])
    if len(offsets) < 2 or not 0 < np.ptp(offsets) <= MAX_LIFT_DURATION:
        return
    stamp = _seconds(message.header.stamp)
    since = np.arange(offsets[0], offsets[-1] + _HOLD, _COMMAND_STEP)
    for column, name in enumerate(message.joint_names):
        # One without a stamp starts on arrival, and keeps a stamp of 0.
        times = (stamp or received) + since, (stamp + since) * bool(stamp)
        new = np.column_stack([*times, _followed(message.points, column, offsets, since)])
        kept = rows[Channel(COMMAND, topic, name)]
        while kept and kept[-3] > new[0, 0] - _COMMAND_STEP / 2:
            del kept[-3:]
        kept.frombytes(new.tobytes())


def _followed(points: Any, column: int, offsets: Array, since: Array) -> Array:
    """Join one joint's points by cubics if they have speeds, and otherwise by straight lines."""
    from scipy.interpolate import CubicHermiteSpline

    positions = [point.positions[column] for point in points]
    if not all(len(point.velocities) for point in points):
        return np.asarray(np.interp(since, offsets, positions))
    curve = CubicHermiteSpline(offsets, positions, [point.velocities[column] for point in points])
    return np.asarray(curve(np.minimum(since, offsets[-1])))


def _seconds(time: Any) -> float:
    return float(time.sec + time.nanosec * _NANOSECOND)
