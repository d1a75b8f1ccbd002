"""The round wall of a corridor's tube, as the flat sides of an inscribed polygon."""

from __future__ import annotations

import math

import numpy as np

from crane_trajectory_planner.compiled import Matrix, Vector, subroutine, vectorised_kernel

#: A tube's cross-section is a polygon with this many sides.
SIDES = 12

_Vector = tuple[float, float, float]


@vectorised_kernel
def polygon_sides(
    offsets: Matrix, axes: Matrix, corners: Matrix, radii: Vector, leans: Vector
) -> tuple[Vector, Matrix]:
    """Give the ratio (n . offset + lean) / radius of each side at each point, and its gradient.

    Here n is the side's normal over cos(pi / SIDES), so that a corner lies on the circle. The
    results have the shapes (points * SIDES,) and (points * SIDES, 3).

    Args:
        offsets: Each point's offset in m from the tube's middle, with shape (points, 3).
        axes: The tube's direction there, across which the polygon lies.
        corners: The direction of one of the polygon's corners.
        radii: The circle's radius at each point, and `leans` what the wind takes of it, in m.
    """
    ratios, normals = np.empty(len(offsets) * SIDES), np.empty((len(offsets) * SIDES, 3))
    cos, sin = np.empty(SIDES), np.empty(SIDES)
    for side in range(SIDES):
        angle, apothem = (2 * side + 1) * math.pi / SIDES, math.cos(math.pi / SIDES)
        cos[side], sin[side] = math.cos(angle) / apothem, math.sin(angle) / apothem
    for point in range(len(offsets)):
        first = _unit((corners[point, 0], corners[point, 1], corners[point, 2]))
        x, y, z = axes[point, 0], axes[point, 1], axes[point, 2]
        second = _unit(
            (y * first[2] - z * first[1], z * first[0] - x * first[2], x * first[1] - y * first[0])
        )
        scale = 1 / radii[point]
        for side in range(SIDES):
            row, ratio = point * SIDES + side, leans[point] * scale
            for axis in range(3):
                normals[row, axis] = (cos[side] * first[axis] + sin[side] * second[axis]) * scale
                ratio += normals[row, axis] * offsets[point, axis]
            ratios[row] = ratio
    return ratios, normals


@subroutine
def _unit(vector: _Vector) -> _Vector:
    x, y, z = vector
    scale = 1 / (math.sqrt(x * x + y * y + z * z) + 1e-300)
    return x * scale, y * scale, z * scale
