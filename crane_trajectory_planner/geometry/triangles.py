"""The distance from a convex body to a model's true triangles, by the Flexible Collision Library.

The body is handed over as triangles too. FCL's distance between two triangles is a closed form,
whereas its iteration for convex shapes can stop early beside an axis-aligned face, and then
overstates the distance by decimetres.

FCL and Qhull are imported late: they are slow to import, and most lifts have no models.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from crane_trajectory_planner.compiled import Indices
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.values import Array

# FCL takes 10 microseconds and 600 bytes to index a triangle. So a model is cut into patches of at
# most this many, and only those that a body comes near are ever indexed.
_PATCH_SIZE = 96
# So many patches stay indexed, which take about 200 MB.
_MOST_INDEXED = 4000

_of_model: WeakKeyDictionary[Model, Triangles] = WeakKeyDictionary()


class Triangles:
    """A model in patches of neighbouring triangles.

    Attributes:
        boxes: The lowest and the highest corner of each patch, with shape (patches, 2, 3).
    """

    def __init__(self, model: Model) -> None:
        from scipy.spatial import cKDTree

        first, second, third = (model.vertices.take(each, axis=0) for each in model.faces.T)
        lows = np.minimum(np.minimum(first, second), third)
        highs = np.maximum(np.maximum(first, second, out=first), third, out=first)
        tree = cKDTree(lows + highs, _PATCH_SIZE, compact_nodes=False, balanced_tree=False)
        order, starts = tree.indices, sorted(_patch_starts(tree.tree))
        self._vertices, self._faces = model.vertices, model.faces.take(order, axis=0)
        self._starts = [*starts, len(order)]
        self._indexed: dict[int, Any] = {}
        self.boxes = np.stack(
            [
                np.minimum.reduceat(lows.take(order, axis=0), starts),
                np.maximum.reduceat(highs.take(order, axis=0), starts),
            ],
            axis=1,
        )

    @classmethod
    def of(cls, model: Model) -> Triangles:
        """Give a model's patches, which are kept for as long as the model is."""
        if (found := _of_model.get(model)) is None:
            found = _of_model[model] = cls(model)
        return found

    def distance(self, points: Array, patches: Indices, bounds: Array, enough: float) -> float:
        """Give the distance in m from the convex hull of `points`, or 0 if a triangle meets it.

        Args:
            points: With shape (points, 3). They must span a volume.
            patches: The patches to look at.
            bounds: A lower bound in m on the distance from each of them.
            enough: The result is no more than this many metres.
        """
        import fcl
        from scipy.spatial import ConvexHull

        hull = ConvexHull(points)
        body, least = _indexed(points[hull.simplices]), enough
        # The hull lies behind each of its faces' planes, so a box that is far in front of one is
        # far from the hull. This bound stays tight where the body is long and slanting.
        normals, offsets = hull.equations[:, :3].T, hull.equations[:, 3]
        boxes = self.boxes[patches]
        in_front = boxes[:, 0] @ np.maximum(normals, 0) + boxes[:, 1] @ np.minimum(normals, 0)
        bounds = np.maximum(bounds, (in_front + offsets).max(axis=1))
        for place in bounds.argsort().tolist():
            if bounds[place] >= least:
                break
            patch = int(patches[place])
            # FCL sees only the hull's surface, and would miss a triangle that lies wholly inside.
            if bounds[place] <= 0:
                corners = self._corners(patch)[:, 0]
                if (corners @ normals + offsets).max(axis=1).min() <= 0:
                    return 0.0
            least = min(least, max(fcl.distance(body, self._patch(patch)), 0.0))
        return least

    def _corners(self, patch: int) -> Array:
        return np.asarray(self._vertices[self._faces[slice(*self._starts[patch : patch + 2])]])

    def _patch(self, patch: int) -> Any:
        if (found := self._indexed.get(patch)) is None:
            if len(self._indexed) >= _MOST_INDEXED:
                self._indexed.clear()
            found = self._indexed[patch] = _indexed(self._corners(patch))
        return found


def _patch_starts(root: Any) -> Iterator[int]:
    """Give the place in a k-d tree's order at which each patch starts.

    A leaf can exceed its size, where many triangles have the same centre.
    """
    nodes = [root]
    while nodes:
        node = nodes.pop()
        if node.lesser is None:
            yield from range(node.start_idx, node.end_idx, _PATCH_SIZE)
        else:
            nodes += [node.lesser, node.greater]


def _indexed(corners: Array) -> Any:
    """Build FCL's hierarchy of bounding volumes over triangles of shape (triangles, 3, 3)."""
    import fcl

    mesh, count = fcl.BVHModel(), len(corners)
    mesh.beginModel(3 * count, count)
    mesh.addSubModel(corners.reshape(-1, 3), np.arange(3 * count).reshape(-1, 3))
    mesh.endModel()
    return fcl.CollisionObject(mesh)
