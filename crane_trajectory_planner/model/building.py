"""A building or any other 3D model on the site, as triangles."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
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

    def part(self, faces: NDArray[np.intp]) -> Model:
        """Give the model of just these triangles, with only the vertices and elements they use."""
        vertices, corners = np.unique(self.faces[faces].ravel(), return_inverse=True)
        mesh = self.name, self.vertices[vertices], corners.reshape(-1, 3).astype(np.int32)
        if self.element_of_face is None:
            return Model(*mesh)
        elements, owners = np.unique(self.element_of_face[faces], return_inverse=True)
        return Model(*mesh, tuple(self.elements[n] for n in elements), owners.astype(np.int32))

    @classmethod
    def joined(cls, name: str, parts: Sequence[Model]) -> Model:
        """Make one model of several. It has elements only if all of them do."""
        faces, owners, elements = [], [], list[Element]()
        starts = accumulate((len(part.vertices) for part in parts), initial=0)
        for part, start in zip(parts, starts, strict=False):
            faces.append(part.faces + np.int32(start))
            if part.element_of_face is not None:
                owners.append(part.element_of_face + np.int32(len(elements)))
                elements += part.elements
        mesh = name, np.vstack([part.vertices for part in parts]), np.vstack(faces)
        if len(owners) < len(parts):
            return cls(*mesh)
        return cls(*mesh, tuple(elements), np.concatenate(owners))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and (self.name, self.digest) == (other.name, other.digest)

    def __hash__(self) -> int:
        return hash((self.name, self.digest))

    def __repr__(self) -> str:
        return f"Model({self.name!r}, {len(self.faces)} triangles, {self.digest})"
