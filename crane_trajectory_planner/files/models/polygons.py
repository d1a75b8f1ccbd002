"""Cuts the polygons of OBJ and PLY files into triangles."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.models.limits import require_few_triangles
from crane_trajectory_planner.files.models.mesh import require_valid_triangles
from crane_trajectory_planner.model.values import Array

Indices = NDArray[Any]


def triangulated(vertices: Array, corners: Indices, sizes: Indices) -> Indices:
    """Give the triangles of polygons, with shape (triangles, 3).

    Args:
        vertices: With shape (vertices, 3).
        corners: The numbers of each polygon's vertices, one polygon after another.
        sizes: How many corners each polygon has.
    """
    if (sizes < 3).any():
        raise InputError("a face has fewer than three corners")
    require_few_triangles(int((sizes - 2).sum()))
    starts = np.cumsum(sizes) - sizes
    groups = [corners[starts[sizes == n, None] + np.arange(n)] for n in np.unique(sizes)]
    return np.vstack([np.empty((0, 3), np.int32), *(_cut(vertices, each) for each in groups)])


def _cut(vertices: Array, polygons: Indices) -> Indices:
    """Cut up polygons with equally many corners.

    A fan of triangles from the first corner covers a polygon exactly if all of them face the same
    way. Otherwise it covers more, and would roof over the yard of an L-shaped building.
    """
    fans = np.stack(np.broadcast_arrays(polygons[:, :1], polygons[:, 1:-1], polygons[:, 2:]), -1)
    require_valid_triangles(vertices, fans.reshape(-1, 3))
    if polygons.shape[1] == 3:
        return polygons
    spokes = vertices[polygons[:, 1:]] - vertices[polygons[:, :1]]
    areas = np.cross(spokes[:, :-1], spokes[:, 1:])
    normals = areas.sum(axis=1)
    concave = (np.einsum("ptk,pk->pt", areas, normals) < 0).any(axis=1)
    pieces = (_concave(vertices, polygons[n], normals[n], fans[n]) for n in np.flatnonzero(concave))
    return np.vstack([fans[~concave].reshape(-1, 3), *pieces])


def _concave(vertices: Array, polygon: Indices, normal: Array, fan: Indices) -> Indices:
    """Cut up one concave polygon. One that touches itself keeps its `fan`, which covers it."""
    import shapely  # Slow to import, and most meshes have only triangles.

    flat = np.delete(vertices[polygon] - vertices[polygon[0]], np.abs(normal).argmax(), axis=1)
    outline = shapely.Polygon(flat)
    if not outline.is_valid:
        return fan
    number_at = dict(zip(map(tuple, flat), polygon, strict=True))
    rings = shapely.get_coordinates(shapely.constrained_delaunay_triangles(outline))
    return np.reshape([number_at[tuple(point)] for point in rings], (-1, 4))[:, :3]
