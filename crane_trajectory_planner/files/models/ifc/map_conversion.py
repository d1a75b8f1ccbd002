"""The map conversion of an IFC file, which places its model on a survey grid."""

from __future__ import annotations

import math
from typing import Any

import ifcopenshell.util.placement
import numpy as np

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.models.ifc.opening import IfcFile, length_in_metres
from crane_trajectory_planner.files.text import quoted
from crane_trajectory_planner.files.units import LENGTH, words
from crane_trajectory_planner.model.values import Array

# A map projection stretches lengths by a few parts in a thousand at most.
_MAX_DISTORTION = 0.01
_OFFSETS = ("Eastings", "Northings", "OrthogonalHeight")
_REMEDY = "remove `georeferenced`, and place the model by `position` and `yaw`"


def map_conversion(model: IfcFile, unit: float) -> Array:
    """Give the 4 x 4 matrix from a model's coordinates to east, north and height, all in m.

    It scales, turns the model's x axis to (XAxisAbscissa, XAxisOrdinate), and then adds the
    offsets. Those are in the map's unit, which by default is the file's own `unit`, in m.
    """
    values, map_unit = _stated_conversion(model)
    if any(values.get(name) is None for name in _OFFSETS[:2]):
        raise InputError(f"its map conversion lacks Eastings or Northings; {_REMEDY}")
    _require_plain_origin(model)
    scale = values.get("Scale") or 1.0
    # Scale should include the ratio of the two units, but exporters also leave that out.
    if not math.isclose(scale, 1, abs_tol=_MAX_DISTORTION):
        map_unit = map_unit or 1.0
        scale *= map_unit / unit
    scales = [scale * (values.get(f"Factor{axis}") or 1.0) for axis in "XYZ"]
    if not np.allclose(scales, 1, rtol=0, atol=_MAX_DISTORTION):
        raise InputError(f"its map conversion would scale it by {max(scales):g}; {_REMEDY}")
    yaw = math.atan2(values.get("XAxisOrdinate") or 0.0, values.get("XAxisAbscissa") or 0.0)
    matrix = np.diag([*scales, 1.0])
    matrix[:2] = [[math.cos(yaw), -math.sin(yaw)], [math.sin(yaw), math.cos(yaw)]] @ matrix[:2]
    matrix[:3, 3] = [(values.get(name) or 0.0) * (map_unit or unit) for name in _OFFSETS]
    return matrix


def _stated_conversion(model: IfcFile) -> tuple[dict[str, Any], float | None]:
    """Give the conversion's values by name, and the map's unit in m if the file states it."""
    entities = model.by_type("IfcMapConversion") if model.schema != "IFC2X3" else []
    found = [
        {name: value for name, value in each.get_info().items() if isinstance(value, float)}
        for each in entities
    ] or _property_sets(model, "ePSet_MapConversion")
    if not found:
        raise InputError(f"it has no map conversion; {_REMEDY}")
    if any(each != found[0] for each in found):
        raise InputError(f"it has several map conversions that differ; {_REMEDY}")
    if entities:
        stated = getattr(entities[0].TargetCRS, "MapUnit", None)
        return found[0], length_in_metres(stated) if stated else None
    for system in _property_sets(model, "ePSet_ProjectedCRS"):
        if name := system.get("MapUnit"):
            if not (named := LENGTH.unit(words(str(name)))):
                raise InputError(f"its map's unit, {quoted(name)}, is unknown; {_REMEDY}")
            return found[0], named.to_si(1.0)
    return found[0], None


def _property_sets(model: IfcFile, name: str) -> list[dict[str, Any]]:
    """Give the property sets that stand in for IFC4's entities in IFC2X3, wherever they hang."""
    return [
        {
            each.Name: each.NominalValue.wrappedValue
            for each in properties.HasProperties
            if each.is_a("IfcPropertySingleValue") and each.NominalValue is not None
        }
        for properties in model.by_type("IfcPropertySet")
        if (properties.Name or "").lower() == name.lower()
    ]


def _require_plain_origin(model: IfcFile) -> None:
    """Refuse a shifted world coordinate system, as programs disagree on what it does."""
    for context in model.by_type("IfcGeometricRepresentationContext", include_subtypes=False):
        if context.CoordinateSpaceDimension == 3:
            system = ifcopenshell.util.placement.get_axis2placement(context.WorldCoordinateSystem)
            if not np.allclose(system, np.eye(4)):
                raise InputError(
                    f"it has both a map conversion and a shifted WorldCoordinateSystem; {_REMEDY}"
                )
