"""The keep-out zones of a site file."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from crane_trajectory_planner.files.document import Entry, Reader, list_of, quantities, quantity
from crane_trajectory_planner.files.units import ANGLE, LENGTH
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.model.site import Box, Cylinder, Prism, Sector, Zone

_length, _point = quantity(LENGTH), quantities(LENGTH, LENGTH, LENGTH)
_ground_point = quantities(LENGTH, LENGTH)
_SHAPES: dict[str, tuple[type[Zone], dict[str, Reader]]] = {
    "box": (Box, {"center": _point, "size": _point, "yaw": quantity(ANGLE)}),
    "cylinder": (
        Cylinder,
        {"center": _ground_point, "radius": _length, "height": _length, "base": _length},
    ),
    "sector": (Sector, {"slew": quantities(ANGLE, ANGLE), "beyond_radius": _length}),
    "prism": (Prism, {"outline": list_of(_ground_point), "base": _length, "top": _length}),
}
_LABELS = ("name", "applies_to")
ZONE_KEYS = (*_LABELS, *_SHAPES)


def zone_from(entry: Entry) -> Zone:
    """Build a zone from a document, in the frame in which it is written."""
    given = entry.keys(ZONE_KEYS)
    labels: dict[str, Any] = {"name": entry.name}
    labels |= {key: given.pop(key).text() for key in _LABELS if key in given}
    if len(given) != 1:
        raise entry.error(f"{entry.name} needs exactly one of {', '.join(_SHAPES)}")
    [(shape, dimensions)] = given.items()
    kind, keys = _SHAPES[shape]
    zone: Zone = dimensions.record(kind, keys, **labels)
    return zone


def zone_data(zone: Zone) -> dict[str, Any]:
    """Convert a zone to the document that `zone_from` reads, in SI."""
    return {key: getattr(zone, key) for key in _LABELS} | {
        shape: {key: getattr(zone, key) for key in keys}
        for shape, (kind, keys) in _SHAPES.items()
        if isinstance(zone, kind)
    }


def zone_in_crane_base(zone: Zone, crane_pose: Pose) -> Zone:
    """Convert a zone from the site's frame. A sector is about the mast in either frame."""
    if isinstance(zone, Sector):
        return zone
    if isinstance(zone, Box):
        x, y, z = crane_pose.from_site(zone.center).tolist()
        return replace(zone, center=(x, y, z), yaw=zone.yaw - crane_pose.yaw)

    def in_plan(point: tuple[float, float]) -> tuple[float, float]:
        x, y, _ = crane_pose.from_site((*point, 0.0)).tolist()
        return x, y

    foot = crane_pose.position[2]
    base = None if zone.base is None else zone.base - foot
    if isinstance(zone, Cylinder):
        return replace(zone, center=in_plan(zone.center), height=zone.height - foot, base=base)
    return replace(zone, outline=tuple(map(in_plan, zone.outline)), top=zone.top - foot, base=base)
