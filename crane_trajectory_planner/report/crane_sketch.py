"""A lattice crane drawn in lines, as points of shape (points, 3) with rows of NaN between lines.

It has the real crane's size as far as its outline is known, and usual proportions elsewhere.
"""

from __future__ import annotations

import numpy as np

from crane_trajectory_planner.geometry.structure import full_extent, range_ends
from crane_trajectory_planner.kinematics import Kinematics, height, in_space
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.report.charts import with_gaps

STEEL = "#9a7b1c"
# Enough panels of bracing to read as a lattice, and few enough to redraw in every frame.
_MAST_PANELS, _JIB_PANELS = 20, 24
# Where the outline does not give them: the jib's tip over the pivot's reach, the counter-jib over
# the jib, the mast's width over the crane's size, and the tower's top over that width.
_TIP, _COUNTER_JIB, _MAST_WIDTH, _APEX = 1.02, 0.28, 0.03, 4.0


def jib_length(kinematics: Kinematics) -> float:
    """Give the jib's length in m, from its foot on the slewing axis."""
    joints = range_ends(kinematics.crane)
    to_pivot = np.hypot(kinematics.radius(joints), _rise(kinematics, joints))
    return max(full_extent(kinematics).length, float(to_pivot.max()))


def jib_elevation(kinematics: Kinematics, joints: Array) -> Array:
    """Give the jib's angle above the horizontal in rad, taking it to pass through the pivot."""
    return np.asarray(np.arctan2(_rise(kinematics, joints), kinematics.radius(joints)))


def mast_lines(kinematics: Kinematics) -> Array:
    """Give the mast in `crane_base`."""
    crane = kinematics.crane
    corners = _mast_width(kinematics) / 2 * np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
    heights = np.linspace(min(crane.ground_height, 0.0), crane.jib_height, _MAST_PANELS + 1)
    chords = [in_space(corner, heights[[0, -1]]) for corner in corners]
    bracing = [
        in_space(np.resize([corner, 1j * corner], len(heights)), heights) for corner in corners
    ]
    return with_gaps([*chords, *bracing])


def jib_lines(kinematics: Kinematics) -> Array:
    """Give all that slews, with the jib level and along +x."""
    outline, foot = kinematics.crane.outline, kinematics.crane.jib_height
    width = _mast_width(kinematics)
    tip = outline.jib_length or _TIP * jib_length(kinematics)
    tail = -(outline.counter_jib_length or _COUNTER_JIB * tip)
    apex = foot + (outline.height_above_jib or _APEX * width)
    ridge, side = min(foot + width, apex), 0.5j * width
    along = np.linspace(0, tip, 2 * _JIB_PANELS + 1)
    on_ridge = np.arange(len(along)) % 2

    top_chord = in_space(along[[1, -2]], ridge)
    ties = in_space([tail, 0, 0.6 * tip], [foot, apex, ridge])
    tower_top = in_space([-width / 2, 0, width / 2], [foot, apex, foot])
    deck = in_space([tail + side, tip + side, tip - side, tail - side, tail + side], foot)
    ballast = in_space(
        tail * np.array([1, 1, 0.75, 0.75]), foot - width * np.array([0, 1.5, 1.5, 0])
    )
    bracing = [
        in_space(along + each * (1 - on_ridge), foot + (ridge - foot) * on_ridge)
        for each in (side, -side)
    ]
    return with_gaps([top_chord, ties, tower_top, deck, ballast, *bracing])


def _rise(kinematics: Kinematics, joints: Array) -> Array:
    """Give the pivot's height above the jib's foot, in m."""
    return np.asarray(height(kinematics.pivot(joints)) - kinematics.crane.jib_height)


def _mast_width(kinematics: Kinematics) -> float:
    crane = kinematics.crane
    return crane.outline.mast_width or _MAST_WIDTH * max(crane.jib_height, jib_length(kinematics))
