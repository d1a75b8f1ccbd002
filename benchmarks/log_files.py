"""Writes a log's rows as a recorder's table, as a bag, and as PlotJuggler's export."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from crane_trajectory_planner.model.log import COMMANDS, SWING
from crane_trajectory_planner.model.values import AXES, Array

HEADER = ",".join(["time", *AXES, *COMMANDS, *SWING])
JOINT_STATE, SWING_ANGLES = "sensor_msgs/msg/JointState", "crane_trajectory_planner/msg/SwingAngles"
JOINTS = tuple(f"{axis}_joint" for axis in AXES)
#: In s since 1970. The recorder gets each message so many s after its stamp.
EPOCH, LATENCY = 1_790_000_000, 0.004

STORE = get_typestore(Stores.ROS2_JAZZY)
_DEFINITION = (Path(__file__).parents[1] / "msg/SwingAngles.msg").read_text(encoding="utf-8")
STORE.register(get_types_from_msg(_DEFINITION, SWING_ANGLES))

#: A topic, its type, when the message was received in ns, and its bytes.
Message = tuple[str, str, int, bytes]


def save(file: Path, rows: Array, header: str = HEADER) -> Path:
    """Write rows as CSV, with empty cells for NaN."""
    with file.open("w", encoding="utf-8") as stream:
        stream.write(header + "\n")
        stream.writelines(
            ",".join(map(repr, row.tolist())).replace("nan", "") + "\n" for row in rows
        )
    return file


def write_bag(folder: Path, messages: Iterable[Message], storage: str = "MCAP") -> Path:
    """Write messages into a rosbag2 folder, whose storage is "MCAP" or "SQLITE3"."""
    connections: dict[str, Any] = {}
    with Writer(folder, version=9, storage_plugin=StoragePlugin[storage]) as writer:
        for topic, kind, received, data in messages:
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=STORE)
            writer.write(connections[topic], received, data)
    return folder


def stamped(topic: str, kind: str, time: float, *fields: Any) -> Message:
    """Make a message of a header and these further fields, for a time in s from the `EPOCH`."""
    stamp, types = EPOCH * 10**9 + round(time * 1e9), STORE.types
    header = types["std_msgs/msg/Header"](
        types["builtin_interfaces/msg/Time"](*divmod(stamp, 10**9)), ""
    )
    data = STORE.serialize_cdr(types[kind](header, *fields), kind)
    return topic, kind, stamp + round(LATENCY * 1e9), bytes(data)


def messages_of(
    rows: Array, names: Sequence[str] = JOINTS, namespace: str = ""
) -> Iterator[Message]:
    """Give the joint states and the swing of rows under `HEADER`."""
    for row in rows:
        fields = list(names), row[1:4].copy(), np.zeros(0), np.zeros(0)
        yield stamped(f"{namespace}/joint_states", JOINT_STATE, row[0], *fields)
        if not np.isnan(row[7]):
            angles = *row[7:], np.nan, np.nan
            yield stamped(f"{namespace}/swing/measured", SWING_ANGLES, row[0], *angles)


def plotjuggler_export(file: Path, rows: Array) -> Path:
    """Write rows with a line for each message, and with the series of the other topics empty."""
    fields = [
        f"{joint}/{field}" for joint in JOINTS for field in ("position", "velocity", "effort")
    ]
    header = [
        "__time",
        *(f"/joint_states/{field}" for field in ("header/stamp", *fields)),
        *(f"/swing/measured/{field}" for field in ("header/stamp", "radial", "tangential")),
    ]
    swing = rows[~np.isnan(rows[:, 7])]
    table = np.full((len(rows) + len(swing), len(header)), np.nan)
    of_joints, of_swing = table[: len(rows)], table[len(rows) :]
    of_joints[:, 1], of_joints[:, 2:11:3] = EPOCH + rows[:, 0], rows[:, 1:4]
    of_joints[:, 3:11:3] = np.gradient(rows[:, 1:4], rows[:, 0], axis=0)
    of_swing[:, 11], of_swing[:, 12:] = EPOCH + swing[:, 0], swing[:, 7:]
    of_joints[:, 0], of_swing[:, 0] = of_joints[:, 1] + LATENCY, of_swing[:, 11] + 2 * LATENCY
    return save(file, table[table[:, 0].argsort()], ",".join(header))
