"""IFC models, through IfcOpenShell."""

from __future__ import annotations

from pathlib import Path

import ifcopenshell
import ifcopenshell.geom
import numpy as np

from crane_trajectory_planner.files.models.mesh import Mesh
from crane_trajectory_planner.model.building import Element


def read_ifc(file: Path) -> Mesh:
    model = ifcopenshell.open(file)
    settings = ifcopenshell.geom.settings()
    settings.set("use-world-coords", True)
    vertices, faces, elements, count = [], [], [], 0
    for product in model.by_type("IfcProduct"):
        if not product.Representation or product.is_a("IfcFeatureElementSubtraction"):
            continue
        if not (product.is_a("IfcElement") or product.is_a("IfcSite")):
            continue
        for body in product.Representation.Representations:
            if body.RepresentationIdentifier == "Body":
                shape = ifcopenshell.geom.create_shape(settings, product, body)
                vertices.append(np.reshape(shape.geometry.verts, (-1, 3)))
                faces.append(np.reshape(shape.geometry.faces, (-1, 3)) + count)
                count += len(vertices[-1])
                elements.append(Element(product.GlobalId, f"{product.is_a()} {product.Name!r}"))
    owners = np.repeat(np.arange(len(faces), dtype=np.int32), [len(each) for each in faces])
    return Mesh(np.vstack(vertices), np.vstack(faces).astype(np.int32), tuple(elements), owners)
