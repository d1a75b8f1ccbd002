"""Site files: keep-out zones."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from crane_trajectory_planner.files.document import Entry, Reader, list_of, quantities, quantity
from crane_trajectory_planner.files.text import FileName
from crane_trajectory_planner.files.units import ANGLE, LENGTH
from crane_trajectory_planner.files.yaml_file import read_yaml
from crane_trajectory_planner.model.site import Box, Cylinder, Sector, Site, Zone

_length, _point = quantity(LENGTH), quantities(LENGTH, LENGTH, LENGTH)
_SHAPES: dict[str, tuple[type[Zone], dict[str, Reader]]] = {
    "box": (Box, {"center": _point, "size": _point, "yaw": quantity(ANGLE)}),
    "cylinder": (
        Cylinder,
        {"center": quantities(LENGTH, LENGTH), "radius": _length, "height": _length},
    ),
    "sector": (Sector, {"slew": quantities(ANGLE, ANGLE), "beyond_radius": _length}),
}


def read_site(file: FileName) -> Site:
    """Read a YAML file of keep-out zones."""
    return site_from(read_yaml(file))


def site_from(entry: Entry) -> Site:
    """Read a site's keys."""
    keys = {"clearance": _length, "load_radius": _length, "zones": list_of(_zone)}
    return entry.record(Site, keys)


def site_data(site: Site) -> dict[str, Any]:
    """Give the keys that `site_from` reads, in SI."""
    zones = [
        {"name": zone.name, shape: {key: getattr(zone, key) for key in keys}}
        for zone in site.zones
        for shape, (kind, keys) in _SHAPES.items()
        if isinstance(zone, kind)
    ]
    return asdict(site) | {"zones": zones}


def _zone(entry: Entry) -> Zone:
    given = entry.keys(["name", *_SHAPES])
    name = given.pop("name").text() if "name" in given else entry.name
    if len(given) != 1:
        raise entry.error(f"{entry.name} needs exactly one of {', '.join(_SHAPES)}")
    [(shape, dimensions)] = given.items()
    return dimensions.record(*_SHAPES[shape], name=name)
