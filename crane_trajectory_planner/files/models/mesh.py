"""The triangles of one file, before they are placed on a site."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.models.limits import require_few_triangles
from crane_trajectory_planner.model.building import Element, Model
from crane_trajectory_planner.model.values import Array

#: In m. No map of the Earth has larger coordinates, even with a zone's number in front of them.
MAX_COORDINATE = 1e8
#: How far in m a file's own number format may have moved a vertex.
MAX_ROUNDING = 0.01
NO_TRIANGLES = "it has no triangles; points and lines alone are no obstacle"
LINES_NOTE = "its points and lines are passed over; only surfaces are obstacles"
# The survey foot and the international foot differ by 2 parts in a million, and both are "ft".
_SAME_UNIT = 1e-5


@dataclass(frozen=True, eq=False)
class Mesh:
    """Valid triangles in m, with z up. The first four attributes are those of a `Model`.

    Attributes:
        notes: The reader's warnings. They are cached too, so that every reading gives them.

    Raises:
        InputError: There are no triangles or too many, or they are malformed.
    """

    vertices: Array
    faces: NDArray[np.int32]
    elements: tuple[Element, ...] = ()
    element_of_face: NDArray[np.int32] | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        require_valid_triangles(self.vertices, self.faces)
        require_on_earth(self.vertices)
        owners = self.element_of_face
        if owners is not None and not (
            owners.shape == (len(self.faces),) and _are_indices(owners, len(self.elements))
        ):
            raise InputError("a triangle belongs to an element that does not exist")

    @classmethod
    def of(cls, model: Model) -> Mesh:
        return cls(model.vertices, model.faces, model.elements, model.element_of_face)

    @classmethod
    def joining(cls, vertices: Array, faces: NDArray[Any], notes: Sequence[str] = ()) -> Mesh:
        """Make a mesh of the vertices that `faces` use. Any others would widen its bounds."""
        require_valid_triangles(vertices, faces)
        used = np.zeros(len(vertices), bool)
        used[faces] = True
        places = np.cumsum(used, dtype=np.int32) - 1
        return cls(vertices[used], places[faces], notes=tuple(notes))

    def welded(self) -> Mesh:
        """Store each point once, if every triangle has its own vertices, as in an STL file.

        Only equal points are joined. trimesh's own merging would round them to a grid first.
        """
        if len(self.vertices) < self.faces.size:
            return self
        order = np.lexsort(self.vertices.T)
        points = self.vertices[order]
        is_new = np.concatenate([[True], (points[1:] != points[:-1]).any(axis=1)])
        places = np.empty(len(points), np.int32)
        places[order] = np.cumsum(is_new) - 1
        return replace(self, vertices=points[is_new], faces=places[self.faces])

    def named(self, name: str, vertices: Array) -> Model:
        """Make a model of these triangles, with `vertices` in place of the mesh's own."""
        return Model(name, vertices, self.faces, self.elements, self.element_of_face)


def merged(parts: Sequence[Mesh], notes: Sequence[str] = ()) -> Mesh:
    """Make one mesh of the triangles of several, in their order."""
    if not parts:
        raise InputError(NO_TRIANGLES)
    starts = accumulate((len(part.vertices) for part in parts), initial=0)
    faces = [part.faces + np.int32(start) for part, start in zip(parts, starts, strict=False)]
    return Mesh(np.vstack([part.vertices for part in parts]), np.vstack(faces), notes=tuple(notes))


def require_valid_triangles(vertices: Array, faces: NDArray[Any]) -> None:
    """Raise InputError unless there are triangles, and each joins three finite points."""
    if not faces.size:
        raise InputError(NO_TRIANGLES)
    if vertices.shape[1:] != (3,) or faces.shape[1:] != (3,):
        raise InputError("each vertex needs three coordinates, and each triangle three vertices")
    require_few_triangles(len(faces))
    if not _are_indices(faces, len(vertices)):
        raise InputError("a face refers to a vertex that does not exist")
    if not np.isfinite(vertices).all():
        raise InputError("a vertex has a coordinate that is not a finite number")


def require_on_earth(points: Array) -> None:
    """Raise InputError if a coordinate in m is too large to be meant."""
    if max(points.max(), -points.min()) > MAX_COORDINATE:
        raise InputError(f"it lies over {MAX_COORDINATE:g} m out; check its unit and its position")


def settled_unit(stated: float | None, given: float | None) -> float:
    """Give a model's unit in m, from what its file has `stated` and what the user has `given`."""
    if stated is None:
        if given is None:
            raise InputError(
                "it does not state its unit of length; give that in the site file, "
                "as `unit: m`, `unit: mm` or `unit: ft`"
            )
        return given
    if given is not None and not math.isclose(stated, given, rel_tol=_SAME_UNIT):
        raise InputError(f"its own unit is {stated:g} m, but `unit` is {given:g} m; remove `unit`")
    return stated


def in_metres(vertices: NDArray[Any], unit: float) -> Array:
    """Convert a file's coordinates to doubles in m, unless their type has rounded them too much.

    Single precision has 24 bits, so its numbers near 5,000,000 are 0.5 apart.
    """
    if vertices.dtype.kind == "f" and vertices.size:
        largest = np.abs(vertices).max()
        rounding = float(np.spacing(largest)) / 2 * unit
        if rounding > MAX_ROUNDING and float(largest) * unit <= MAX_COORDINATE:
            raise InputError(
                f"it stores coordinates as large as {float(largest) * unit:,.0f} m in single "
                f"precision, which has moved them by up to {rounding:.2g} m; export the model "
                "about a nearby origin, and give that origin as its `position`"
            )
    return np.multiply(vertices, unit, dtype=float)


def _are_indices(indices: NDArray[Any], count: int) -> bool:
    return bool(indices.min() >= 0 and indices.max() < count)
