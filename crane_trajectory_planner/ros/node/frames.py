"""Cartesian paths, from the frame that they are given in to the crane's own."""

from __future__ import annotations

from typing import Any

import numpy as np
from rclpy.node import Node
from transforms3d.affines import compose
from transforms3d.euler import euler2mat

from crane_trajectory_planner.errors import OptionError, PathError
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.values import require_finite
from crane_trajectory_planner.ros.parameters import declare


class Frames:
    """Knows two frames: the crane's base, and the site in which that stands upright."""

    def __init__(self, node: Node, base_frame: str) -> None:
        site_frame = declare(node, "site_frame", "site", "The frame of crane_pose.", read_only=True)
        pose = declare(
            node,
            "crane_pose",
            [0.0] * 4,
            "The foot of the mast in the site frame: x, y, z and yaw.",
            unit="m, rad",
            read_only=True,
            any_type=True,
        )
        if np.shape(pose) != (4,):
            raise OptionError(f"crane_pose needs four numbers, x, y, z and yaw, not {pose}")
        *origin, yaw = (require_finite("crane_pose", each, OptionError) for each in pose)
        in_site = compose(origin, euler2mat(0.0, 0.0, yaw), np.ones(3))
        self._to_base = {site_frame: np.linalg.inv(in_site), base_frame: np.eye(4)}

    def path_of(self, message: Any) -> LiftPath:
        """Read the hook's positions from a nav_msgs/Path. A pose may name a frame of its own."""
        points = []
        for stamped in message.poses:
            frame = stamped.header.frame_id or message.header.frame_id
            if frame not in self._to_base:
                known = " and ".join(f"'{each}'" for each in self._to_base)
                raise PathError(f"the path's frame '{frame}' is unknown; the planner knows {known}")
            point = stamped.pose.position
            with np.errstate(invalid="ignore", over="ignore"):
                points.append(
                    (self._to_base[frame] @ [point.x, point.y, point.z, 1.0])[:3].tolist()
                )
        return LiftPath(points, cartesian=True)
