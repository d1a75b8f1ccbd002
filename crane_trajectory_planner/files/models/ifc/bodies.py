"""Says which products of an IFC file are obstacles, and which of their shapes count."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from crane_trajectory_planner.files.models.ifc.opening import Entity, IfcFile, is_any

# Every other product is taken to be solid, so a site's terrain and a building's massing are.
_IMMATERIAL = (
    *("IfcSpace", "IfcSpatialZone", "IfcExternalSpatialStructureElement", "IfcVirtualElement"),
    *("IfcFeatureElementSubtraction", "IfcAnnotation", "IfcGrid", "IfcPositioningElement"),
    *("IfcLinearElement", "IfcPort", "IfcStructuralItem", "IfcStructuralActivity"),
)
# Shapes of the space around an element, such as a door's swing.
_SURROUNDINGS = ("clearance", "lighting")
_WITHOUT_SURFACE = ("IfcCurve", "IfcPoint", "IfcTextLiteral", "IfcAnnotationFillArea")
# Items with flat faces between listed points, which therefore bound them.
_FACETED = (
    *("IfcFacetedBrep", "IfcFacetedBrepWithVoids", "IfcTessellatedFaceSet"),
    *("IfcFaceBasedSurfaceModel", "IfcShellBasedSurfaceModel"),
)
# In m. The box of a flat item is this thick, since a box without volume cannot be tessellated.
_LEAST_EXTENT = 0.001


def obstacles(model: IfcFile) -> list[Entity]:
    """Give the physical products that have a shape, in the order of their numbers in the file."""
    products = sorted(model.by_type("IfcProduct"), key=lambda each: each.id())
    return [each for each in products if each.Representation and not is_any(each, _IMMATERIAL)]


def bodies_of(product: Entity) -> list[Entity]:
    """Give the representations called "Body", or without those, any others that have surfaces."""
    solid = [
        shape
        for shape in product.Representation.Representations
        if _identifier(shape) not in _SURROUNDINGS
        and not all(is_any(item, (*_WITHOUT_SURFACE, "IfcBoundingBox")) for item in _items(shape))
    ]
    return [shape for shape in solid if _identifier(shape) == "body"] or solid


def boxes_of(product: Entity) -> list[Entity]:
    """Give the representations in which the file states a product's bounding box."""
    shapes = product.Representation.Representations
    return [each for each in shapes if any(item.is_a("IfcBoundingBox") for item in _items(each))]


def boxed(model: IfcFile, shape: Entity, unit: float) -> Entity:
    """Copy a representation, with the bounding box of each faceted item in place of the item."""

    def stand_in(item: Entity) -> Entity:
        if item.is_a("IfcMappedItem"):
            source = item.MappingSource
            inner = boxed(model, source.MappedRepresentation, unit)
            copy = model.createIfcRepresentationMap(source.MappingOrigin, inner)
            return model.createIfcMappedItem(copy, item.MappingTarget)
        points = _listed_points(model, item) if is_any(item, _FACETED) else []
        if not points or any(len(point) != 3 for point in points):
            return item
        corner = model.createIfcCartesianPoint(np.min(points, axis=0).tolist())
        extents = np.maximum(np.ptp(points, axis=0), _LEAST_EXTENT / unit)
        return model.createIfcBoundingBox(corner, *extents.tolist())

    items = [stand_in(item) for item in shape.Items]
    return model.createIfcShapeRepresentation(shape.ContextOfItems, "Body", None, items)


def _listed_points(model: IfcFile, item: Entity) -> list[tuple[float, ...]]:
    """Give the points that bound an item, or none if it has curved edges or faces."""
    if item.is_a("IfcTessellatedFaceSet"):
        return list(item.Coordinates.CoordList) if item.Coordinates else []
    parts = model.traverse(item)
    if any(is_any(part, ("IfcCurve", "IfcSurface")) for part in parts):
        return []
    return [part.Coordinates for part in parts if part.is_a("IfcCartesianPoint")]


def _identifier(shape: Entity) -> str:
    return (shape.RepresentationIdentifier or "").lower()


def _items(shape: Entity) -> Iterator[Entity]:
    """Give a representation's items, with those of the types and sets that it refers to."""
    for item in shape.Items or ():
        if item.is_a("IfcMappedItem"):
            yield from _items(item.MappingSource.MappedRepresentation)
        elif item.is_a("IfcGeometricSet"):
            yield from item.Elements
        else:
            yield item
