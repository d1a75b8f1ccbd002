"""A load with a size: its slings, and the cylinder that it may sweep in flight."""

from __future__ import annotations

import math

import numpy as np

from crane_trajectory_planner.geometry.outlines import Extrusion
from crane_trajectory_planner.kinematics import in_space
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.report.charts import with_gaps

# The corners of a drawn circle.
_CIRCLE = np.exp(1j * np.linspace(0, math.tau, 37))


def sling_lines(box: Extrusion, sling_length: float) -> Array:
    """Give the lines from a box's top corners to the hook, `sling_length` m above its centre."""
    hook = in_space(box.corners.mean(), (box.bottom + box.top) / 2 + sling_length)
    return with_gaps([hook, corner] for corner in in_space(box.corners, box.top))


def swept_lines(box: Extrusion) -> Array:
    """Give the two rims of the upright cylinder that a box sweeps as it turns about its centre."""
    middle = box.corners.mean()
    rim = middle + abs(box.corners[0] - middle) * _CIRCLE
    return with_gaps([in_space(rim, box.bottom), in_space(rim, box.top)])
