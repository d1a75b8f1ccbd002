"""The site of a lift: the node's `crane_pose`, its site file, and what a request adds to them."""

from __future__ import annotations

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
