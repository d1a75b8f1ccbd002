"""Cartesian paths and targets, from the frame that they are given in to the planner's."""

from __future__ import annotations

from typing import Any

import numpy as np
from rclpy.node import Node

from crane_trajectory_planner.errors import PathError
from crane_trajectory_planner.execution.request import Target
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.model.values import require_finite
from crane_trajectory_planner.ros.parameters import declare


class Frames:
    """Knows two frames: the crane's base, and the site in which that stands at a `crane_pose`."""

    def __init__(self, node: Node, base_frame: str) -> None:
        self._site = declare(node, "site_frame", "site", "The frame of crane_pose.", read_only=True)
        self._base = base_frame

    def path_of(self, message: Any, crane_pose: Pose) -> LiftPath:
        """Read the hook's positions from a nav_msgs/Path. A pose may name a frame of its own."""
        points = np.empty((len(message.poses), 3))
        on_site = np.empty(len(points), bool)
        for index, stamped in enumerate(message.poses):
            frame, point = stamped.header.frame_id or message.header.frame_id, stamped.pose.position
            points[index], on_site[index] = (
                (point.x, point.y, point.z),
                self._is_site(frame, "path"),
            )
        with np.errstate(invalid="ignore", over="ignore"):
            points[on_site] = crane_pose.from_site(points[on_site])
        return LiftPath(points.tolist(), cartesian=True, in_crane_base=True)

    def target_of(self, message: Any, crane_pose: Pose) -> Target:
        """Give a PointStamped in the site's frame, which it is in unless it names another."""
        x, y, z = (
            require_finite(f"the target's {name}", getattr(message.point, name), PathError)
            for name in "xyz"
        )
        if not self.is_on_site(message.header, "target"):
            x, y, z = crane_pose.to_site((x, y, z)).tolist()
        return Target(x, y, z)

    def is_on_site(self, header: Any, owner: str) -> bool:
        """Say whether a header names the site's frame, as one that names none does."""
        return self._is_site(header.frame_id or self._site, owner)

    def _is_site(self, frame: str, owner: str) -> bool:
        """Say whether a frame is the site's and not the base's. Raise PathError for any other."""
        if frame not in (self._site, self._base):
            known = f"'{self._site}' and '{self._base}'"
            raise PathError(f"the {owner}'s frame '{frame}' is unknown; the planner knows {known}")
        return frame != self._base
