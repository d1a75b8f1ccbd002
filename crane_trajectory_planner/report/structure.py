"""A crane drawn in lines. Its size is the real crane's as far as its outline is known."""

from __future__ import annotations

import numpy as np

from crane_trajectory_planner.kinematics import in_space
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.report.charts import with_gaps

_MAST_PANELS, _JIB_PANELS = 20, 24


def mast_lines(crane: Crane) -> Array:
    """Give the mast in `crane_base`, as rows of (x, y, z) with gaps."""
    corners = _half_width(crane) * np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
    heights = np.linspace(min(crane.ground_height, 0.0), crane.jib_height, _MAST_PANELS + 1)
    chords = [in_space(corner, heights[[0, -1]]) for corner in corners]
    bracing = [
        in_space(np.resize([corner, 1j * corner], len(heights)), heights) for corner in corners
    ]
    return with_gaps([*chords, *bracing])


def jib_lines(crane: Crane) -> Array:
    """Give all that slews, with the jib along +x, as rows of (x, y, z) with gaps."""
    half, level = _half_width(crane), crane.jib_height
    tip, outline = crane.outline.jib_length or 1.02 * crane.jib_length, crane.outline
    tail = -(outline.counter_jib_length or 0.28 * tip)
    apex = level + (outline.height_above_jib or 8 * half)
    ridge = min(level + 2 * half, apex)
    along = np.linspace(0, tip, 2 * _JIB_PANELS + 1)
    raised = np.arange(len(along)) % 2
    runs = [
        in_space(along[[1, -2]], ridge),
        in_space([tail, 0, 0.6 * tip], [level, apex, ridge]),
        in_space([-half, 0, half], [level, apex, level]),
        in_space(
            np.array([tail, tip, tip, tail, tail]) + 1j * half * np.array([1, 1, -1, -1, 1]), level
        ),
        in_space(tail * np.array([1, 1, 0.75, 0.75]), level - 3 * half * np.array([0, 1, 1, 0])),
        *(
            in_space(along + side * (1 - raised), level + (ridge - level) * raised)
            for side in (1j * half, -1j * half)
        ),
    ]
    return with_gaps(runs)


def _half_width(crane: Crane) -> float:
    return (crane.outline.mast_width or 0.03 * max(crane.jib_height, crane.jib_length)) / 2
