"""The triangles of one file, before they are placed on a site."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.models.limits import require_few_triangles
from crane_trajectory_planner.model.building import Element, Model
from crane_trajectory_planner.model.values import Array

#: In m. No map of the Earth has larger coordinates, even with a zone's number in front of them.
MAX_COORDINATE = 1e8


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
        owners = self.element_of_face
        if owners is not None and not (
            owners.shape == (len(self.faces),) and _are_indices(owners, len(self.elements))
        ):
            raise InputError("a triangle belongs to an element that does not exist")

    @classmethod
    def of(cls, model: Model) -> Mesh:
        return cls(model.vertices, model.faces, model.elements, model.element_of_face)

    def named(self, name: str, vertices: Array) -> Model:
        """Make a model of these triangles, with `vertices` in place of the mesh's own."""
        return Model(name, vertices, self.faces, self.elements, self.element_of_face)


def require_valid_triangles(vertices: Array, faces: NDArray[np.integer]) -> None:
    """Raise InputError unless there are triangles, and each joins three finite points."""
    if not faces.size:
        raise InputError("it has no triangles; points and lines alone are no obstacle")
    if vertices.shape[1:] != (3,) or faces.shape[1:] != (3,):
        raise InputError("each vertex needs three coordinates, and each triangle three vertices")
    require_few_triangles(len(faces))
    if not _are_indices(faces, len(vertices)):
        raise InputError("a face refers to a vertex that does not exist")
    if not np.isfinite(vertices).all():
        raise InputError("a vertex has a coordinate that is not a finite number")


def _are_indices(indices: NDArray[np.integer], count: int) -> bool:
    return bool(indices.min() >= 0 and indices.max() < count)
