"""A building or any other 3D model on the site, as triangles."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.model.values import Array


class Element(NamedTuple):
    """One part of a model: its IFC GlobalId or "", and what people call it."""

    identifier: str
    label: str


@dataclass(frozen=True, eq=False)
class Model:
    """A solid obstacle of at least one triangle. Two models are equal if their content is.

    Attributes:
        name: What checks and messages call it.
        vertices: In m, in `crane_base`, with shape (vertices, 3).
        faces: The numbers of each triangle's vertices, with shape (triangles, 3).
        elements: Its named parts. A plain mesh has none.
        element_of_face: Each triangle's place in `elements`, or None if there are none.
    """

    name: str
    vertices: Array
    faces: NDArray[np.int32]
    elements: tuple[Element, ...] = ()
    element_of_face: NDArray[np.int32] | None = None

    @cached_property
    def bounds(self) -> Array:
        """The lowest and the highest corner of its axis-aligned box, with shape (2, 3)."""
        return np.array([[each.min(), each.max()] for each in self.vertices.T]).T

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of its triangles, in hexadecimal."""
        content = hashlib.sha256(np.ascontiguousarray(self.vertices, "<f8").data)
        content.update(np.ascontiguousarray(self.faces, "<i4").data)
        return content.hexdigest()

    def element_at(self, face: int) -> Element | None:
        """Give the element that a triangle belongs to, if the model has elements."""
        return None if self.element_of_face is None else self.elements[self.element_of_face[face]]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and (self.name, self.digest) == (other.name, other.digest)

    def __hash__(self) -> int:
        return hash((self.name, self.digest))

    def __repr__(self) -> str:
        return f"Model({self.name!r}, {len(self.faces)} triangles, {self.digest})"
