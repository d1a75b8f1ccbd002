"""The site of a lift: the node's `crane_pose`, its site file, and what a request adds to them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from rclpy.node import Node

from crane_trajectory_planner.errors import InputError, OptionError
from crane_trajectory_planner.execution.outcome import Code, RefusalError
from crane_trajectory_planner.files import read_site
from crane_trajectory_planner.files.site import SITE_KEYS
from crane_trajectory_planner.files.yaml_file import read_yaml
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.model.site import Site
from crane_trajectory_planner.model.values import require_finite
from crane_trajectory_planner.ros.parameters import declare

# Two poses are the same within these, in m and rad. Either moves a jib's tip by a millimetre at
# most, and they allow for a yaw in degrees that was rounded to radians.
_SAME_POSITION, _SAME_YAW = 1e-3, 1e-5


def declare_crane_pose(node: Node) -> Pose:
    """Declare the parameter `crane_pose`, and give its value."""
    values = declare(
        node,
        "crane_pose",
        [0.0] * 4,
        "The foot of the mast in the site frame: x, y, z and yaw. Zeros take the site file's.",
        unit="m, rad",
        read_only=True,
        any_type=True,
    )
    if np.shape(values) != (4,):
        raise OptionError(f"crane_pose needs four numbers, x, y, z and yaw, not {values}")
    x, y, z, yaw = (require_finite("crane_pose", each, OptionError) for each in values)
    return Pose((x, y, z), yaw)


def site_from_file(file: Any, *, supervising: bool) -> Site:
    """Read the file that the option `site` names, or raise OptionError or RefusalError.

    Reading a model can take many seconds, and its parser holds Python's interpreter lock, so not
    even a worker could do it while the node is `supervising` a crane.
    """
    if not isinstance(file, str):
        raise OptionError(f"site must be the name of a file, not {file!r}")
    try:
        if supervising and "models" in read_yaml(file).keys(SITE_KEYS):
            raise RefusalError(
                Code.BUSY,
                "site: models are not read during a lift, nor while the crane is held after one "
                "that ended early; wait for the lift's end, or call reset",
            )
        return read_site(file)
    except InputError as error:
        raise OptionError(f"site: {error}") from None


def merged(own: Site | None, added: Site | None) -> Site | None:
    """Give a site with the obstacles of both, their larger margins, and the pose that they state.

    Both hold their obstacles in `crane_base`, so those of a site without a pose stay as they are.

    Raises:
        OptionError: They state different poses.
    """
    if own is None or added is None or own is added:
        return own or added
    pose, other = own.crane_pose, added.crane_pose
    if Pose() not in (pose, other) and not _same(pose, other):
        raise OptionError(
            f"site: its crane_pose is {_described(other)}, and the node's is {_described(pose)}"
        )
    return Site(
        tuple(dict.fromkeys(own.zones + added.zones)),
        max(own.clearance, added.clearance),
        max(own.load_radius, added.load_radius),
        tuple(dict.fromkeys(own.models + added.models)),
        other if pose == Pose() else pose,
    )


def _same(one: Pose, other: Pose) -> bool:
    turn = math.remainder(one.yaw - other.yaw, math.tau)
    return math.dist(one.position, other.position) <= _SAME_POSITION and abs(turn) <= _SAME_YAW


def _described(pose: Pose) -> str:
    position = ", ".join(f"{each:.3f}" for each in pose.position)
    return f"({position}) m with a yaw of {pose.yaw:.6f} rad"
