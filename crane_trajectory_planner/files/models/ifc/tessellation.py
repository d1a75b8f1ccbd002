"""Makes triangles of every obstacle in an IFC file, and accounts for each one that fails.

The products are converted one at a time. IfcOpenShell's iterator would leave out a product that
fails, or some of its items, and say so only in its log.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import ifcopenshell.geom
import numpy as np

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.models.ifc.bodies import bodies_of, boxed, boxes_of, obstacles
from crane_trajectory_planner.files.models.ifc.map_conversion import map_conversion
from crane_trajectory_planner.files.models.ifc.opening import (
    Entity,
    IfcFile,
    logged_faults,
    open_ifc,
)
from crane_trajectory_planner.files.models.limits import require_few_triangles
from crane_trajectory_planner.files.models.mesh import Mesh, merged
from crane_trajectory_planner.files.text import quoted
from crane_trajectory_planner.model.building import Element

_UNCUT = "their openings cannot be cut, so these elements count as if they had none"
_BOXED = "these elements cannot be tessellated, and count as their bounding boxes"
_BODILESS = "these elements have only points or lines, and are no obstacles"


def tessellate(
    file: Path,
    unit: float | None,
    georeferenced: bool,
    scratch: Path,
    progress: Callable[[int, str], None],
) -> Mesh:
    """Give a file's triangles in m. `progress` is told the total, and each element in its turn."""
    model, unit = open_ifc(file, unit, scratch)
    matrix = map_conversion(model, unit) if georeferenced else np.eye(4)
    products = obstacles(model)
    parts, elements, triangles = [], [], 0
    doubts: dict[str, list[str]] = defaultdict(list)
    for product in products:
        label = product.is_a() + (f" {quoted(product.Name)}" if product.Name else "")
        name = f"{label} with GlobalId {quoted(product.GlobalId)}"
        progress(len(products), name)
        try:
            part, doubt = _element(model, product, unit)
        except InputError as error:
            raise InputError(
                f"{name} cannot be tessellated, and has no bounding box: {error}; "
                "mend it, or leave it out and put a zone in its place"
            ) from None
        if doubt:
            doubts[doubt].append(name)
        if part:
            parts.append(part)
            elements.append(Element(product.GlobalId or "", label))
            triangles += len(part.faces)
            require_few_triangles(triangles)
    whole = merged(parts)
    return Mesh(
        whole.vertices @ matrix[:3, :3].T + matrix[:3, 3],
        whole.faces,
        tuple(elements),
        np.repeat(np.arange(len(parts), dtype=np.int32), [len(part.faces) for part in parts]),
        tuple(f"{doubt}: {', '.join(names)}" for doubt, names in doubts.items()),
    )


def _element(model: IfcFile, product: Entity, unit: float) -> tuple[Mesh | None, str]:
    """Give a product's triangles, and what has to be said of them.

    Each fallback holds more than the one before, so none makes the obstacle smaller than it is.
    """
    bodies, boxes = bodies_of(product), boxes_of(product)
    if not bodies and _has_parts(product):
        return None, ""
    if not (bodies or boxes):
        return None, _BODILESS
    try:
        return _triangles(product, bodies, openings=True), ""
    except InputError as error:
        cause = error
    for shapes, doubt in (
        (bodies, _UNCUT),
        (boxes, _BOXED),
        ([boxed(model, each, unit) for each in bodies], _BOXED),
    ):
        with suppress(InputError):
            return _triangles(product, shapes, openings=False), doubt
    raise cause


def _has_parts(product: Entity) -> bool:
    """Say whether a product is an assembly, such as a stair, whose parts hold its shape."""
    return any(
        getattr(part, "Representation", None)
        for relation in product.IsDecomposedBy
        for part in relation.RelatedObjects or ()
    )


def _triangles(product: Entity, shapes: list[Entity], *, openings: bool) -> Mesh:
    """Tessellate some of a product's representations, or raise InputError if any item fails."""
    settings: Any = ifcopenshell.geom.settings()
    settings.set("use-world-coords", True)
    settings.set("keep-bounding-boxes", True)
    settings.set("disable-opening-subtractions", not openings)
    parts = []
    for shape in shapes:
        logged_faults()
        try:
            # The geometry is freed with this object, so it has to keep a name.
            result = ifcopenshell.geom.create_shape(settings, product, shape)
        except RuntimeError as error:
            raise InputError([*logged_faults(), quoted(error)][0]) from None
        if faults := logged_faults():
            raise InputError(faults[0])
        vertices = np.frombuffer(result.geometry.verts_buffer).reshape(-1, 3)
        faces = np.frombuffer(result.geometry.faces_buffer, np.int32).reshape(-1, 3)
        parts.append(Mesh.joining(vertices, faces))
    return merged(parts)
