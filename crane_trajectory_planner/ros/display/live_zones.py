"""Draws the live zones for RViz."""

from __future__ import annotations

import time
from typing import Any

from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from crane_trajectory_planner.model.site import Zone
from crane_trajectory_planner.ros.display.markers import Markers
from crane_trajectory_planner.ros.messages import LATCHED

# The thread that supervises the crane also draws, for at most this share of its time.
_SHARE_OF_TIME = 0.05


class LiveZoneMarkers:
    """Publishes `zone_markers` when the zones have changed, and someone is looking."""

    def __init__(self, node: Node, markers: Markers) -> None:
        self._publisher = node.create_publisher(MarkerArray, "zone_markers", LATCHED)
        self._markers, self._due_at = markers, 0.0
        self._shown: tuple[Zone, ...] = ()
        self._drawn: dict[Zone, Any] = {}

    def show(self, zones: tuple[Zone, ...]) -> None:
        """Show these zones, if that is due. Call it often."""
        began = time.monotonic()
        is_watched = self._publisher.get_subscription_count()
        if zones is self._shown or began < self._due_at or not is_watched:
            return
        drawn, draw = self._drawn, self._markers.of_live_zone
        self._drawn = {each: drawn.get(each) or draw(each) for each in zones}
        for number, marker in enumerate(self._drawn.values()):
            marker.id = number
        self._publisher.publish(
            MarkerArray(markers=[self._markers.clearing(), *self._drawn.values()])
        )
        self._shown, self._due_at = zones, began + (time.monotonic() - began) / _SHARE_OF_TIME
