"""The topic on which other nodes add, move and remove keep-out zones."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.serialization import deserialize_message

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.execution.zones import MOST_ZONES, LiveZones
from crane_trajectory_planner.files.zones import zone_in_crane_base
from crane_trajectory_planner.model.site import ALL, LOAD, Cylinder, Prism, Zone
from crane_trajectory_planner.msg import ZoneUpdate
from crane_trajectory_planner.ros.node.configuration import Configuration
from crane_trajectory_planner.ros.node.frames import Frames

#: The most corners of one outline, and room in a message for all zones with so many.
MOST_CORNERS, MAX_MESSAGE_BYTES = 32, 100_000
# Two seconds of updates at the highest rate, since none may be lost while the node is busy.
_DEPTH = 100


class ZoneTopic:
    """Takes its messages as bytes, so that one past a limit is refused before it is unpacked.

    Args:
        on_refusal: Is told why an update has changed nothing.
    """

    def __init__(
        self,
        node: Node,
        live: LiveZones,
        frames: Frames,
        configuration: Configuration,
        on_refusal: Callable[[str], None],
    ) -> None:
        self._live, self._frames, self._configuration = live, frames, configuration
        self._on_refusal = on_refusal
        node.create_subscription(ZoneUpdate, "zones", self._receive, _DEPTH, raw=True)

    def _receive(self, data: Any) -> None:
        try:
            self._live.count_update(time.monotonic())
            self._live.update(*self._read(data))
        except Exception as error:  # noqa: BLE001 - the node supervises on, whatever this was
            self._on_refusal(f"an update of the zones was refused: {error}")

    def _read(self, data: bytes) -> tuple[list[Zone], list[str]]:
        if len(data) > MAX_MESSAGE_BYTES:
            raise InputError(f"it has {len(data)} bytes; the limit is {MAX_MESSAGE_BYTES}")
        update = deserialize_message(data, ZoneUpdate)
        if len(update.zones) > MOST_ZONES:
            raise InputError(f"it has {len(update.zones)} zones; the limit is {MOST_ZONES}")
        zones = [_zone_of(each) for each in update.zones]
        if self._frames.is_on_site(update.header, "update"):
            pose = self._configuration.choices.crane_pose
            zones = [zone_in_crane_base(each, pose) for each in zones]
        return zones, list(update.remove)


def _zone_of(message: Any) -> Zone:
    """Convert a Zone message, in the frame in which it is given."""
    name, xs, ys = message.name, message.outline_x, message.outline_y
    scope = LOAD if message.load_only else ALL
    if bool(xs or ys) == bool(message.radius):
        raise InputError(f"zone '{name}' needs either an outline or a radius")
    if message.base >= message.top:
        raise InputError(f"zone '{name}': base must lie below top")
    if message.radius:
        centre = message.center_x, message.center_y
        return Cylinder(name, centre, message.radius, message.top, message.base, scope)
    if message.center_x or message.center_y:
        raise InputError(f"zone '{name}': an outline takes no center; give its corners in full")
    if len(xs) != len(ys) or not 3 <= len(xs) <= MOST_CORNERS:
        raise InputError(
            f"zone '{name}': an outline needs 3 to {MOST_CORNERS} corners, and this one has "
            f"{len(xs)} values of x and {len(ys)} of y"
        )
    return Prism(name, tuple(zip(xs, ys, strict=True)), message.top, message.base, scope)
