"""A site's models with no more triangles than a page or RViz can draw.

Decimation would shrink a model, and lose its thin parts. Here the largest triangles stay as they
are, and the rest are covered by boxes, so that no obstacle looks smaller than it is.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import numpy as np

from crane_trajectory_planner.geometry.outlines import triangles_of
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.model.values import Array

# For each corner of a box, whether it lies at the high end in x, y and z.
_BOX_CORNERS = np.array(list(product([False, True], repeat=3)))
# A box's faces as rows of `_BOX_CORNERS`, each counter-clockwise as seen from outside.
_BOX_FACES = np.array(
    [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
)
_BOX_TRIANGLES = triangles_of(_BOX_FACES)
# The cells along a model's longest side in the first grid, and their growth to each next one.
_FINEST_GRID, _COARSENING = 128, 1.2
# This many triangles are enough to show which way the walls run.
_WALL_SAMPLES = 20_000


def drawn_triangles(models: Sequence[Model], most: int) -> list[Array]:
    """Give each model's triangles in m in `crane_base`, with shape (triangles, 3, 3).

    They are the true ones if there are at most `most` in all. Otherwise the largest models are
    simplified, and then have fewer triangles than before. Each keeps at least the 12 of one box.
    """
    drawn: dict[int, Array] = {}
    # What a small model leaves of its share goes to the larger ones.
    for index, model in sorted(enumerate(models), key=lambda each: len(each[1].faces)):
        share = max(most // (len(models) - len(drawn)), len(_BOX_TRIANGLES))
        fits = len(model.faces) <= share
        drawn[index] = model.vertices[model.faces] if fits else _simplified(model, share)
        most -= len(drawn[index])
    return [drawn[index] for index in range(len(models))]


def _simplified(model: Model, most: int) -> Array:
    """Spend half of `most` on boxes, and the rest on the triangles that a box fits worst."""
    frame = Pose(yaw=_wall_direction(model))
    low, high = _triangle_bounds(model, frame)
    most_boxes = max(most // 2 // len(_BOX_TRIANGLES), 1)
    x, y, z = high - low
    covered_count = len(model.faces) - (most - most_boxes * len(_BOX_TRIANGLES))
    by_area = np.argpartition(x * y + y * z + z * x, covered_count - 1)
    covered, kept = np.split(by_area, [covered_count])
    low, high = low.take(covered, axis=1), high.take(covered, axis=1)
    cells = float(_FINEST_GRID)
    while low.shape[1] > most_boxes:
        low, high = _merged_by_cell(low, high, cells)
        cells /= _COARSENING
    corners = frame.to_site(np.where(_BOX_CORNERS, high.T[:, None], low.T[:, None]))
    boxes = corners[:, _BOX_TRIANGLES].reshape(-1, 3, 3)
    return np.concatenate([model.vertices[model.faces[np.sort(kept)]], boxes])


def _wall_direction(model: Model) -> float:
    """Give the walls' mean direction in rad, by area and modulo a right angle."""
    a, b, c = model.vertices[model.faces[:: len(model.faces) // _WALL_SAMPLES + 1].T]
    normals = np.cross(b - a, c - a)[:, :2] @ np.array([1, 1j])
    return float(np.angle(np.sum(np.abs(normals) * np.exp(4j * np.angle(normals)))) / 4)


def _triangle_bounds(model: Model, frame: Pose) -> tuple[Array, Array]:
    """Give each triangle's lowest and highest corner in `frame`, each as (3, triangles)."""
    low, high = np.empty((2, 3, len(model.faces)), np.float32)
    # Single precision, and one axis at a time, keep a large model's memory small.
    for axis, direction in enumerate(frame.to_site(np.eye(3))):
        coordinates = (model.vertices @ direction).astype(np.float32)
        a, b, c = (coordinates[corner] for corner in model.faces.T)
        low[axis], high[axis] = np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)
    return low, high


def _merged_by_cell(low: Array, high: Array, cells: float) -> tuple[Array, Array]:
    """Bound the boxes whose middles share a cell, in a grid of `cells` along the longest side."""
    origin = low.min(axis=1)
    cells_per_metre = cells / (float((high.max(axis=1) - origin).max()) or 1.0)
    cell = np.zeros(low.shape[1], np.intp)
    for axis in range(3):
        middles = (low[axis] + high[axis]) / 2 - origin[axis]
        cell = cell * (int(cells) + 1) + (middles * cells_per_metre).astype(np.intp)
    # Counting numbers the occupied cells without the cost of a sort.
    occupied_so_far = np.cumsum(np.bincount(cell) > 0)
    group, shape = occupied_so_far[cell] - 1, (3, occupied_so_far[-1])
    lowest, highest = np.full(shape, np.inf, low.dtype), np.full(shape, -np.inf, low.dtype)
    for axis in range(3):
        np.minimum.at(lowest[axis], group, low[axis])
        np.maximum.at(highest[axis], group, high[axis])
    return lowest, highest
