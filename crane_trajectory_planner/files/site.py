"""Site files: keep-out zones."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from crane_trajectory_planner.files.document import Entry, Reader, list_of, quantities, quantity
from crane_trajectory_planner.files.text import FileName
from crane_trajectory_planner.files.units import ANGLE, LENGTH
from crane_trajectory_planner.files.yaml_file import read_yaml
from crane_trajectory_planner.model.site import Box, Cylinder, Prism, Sector, Site, Zone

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


def read_site(file: FileName) -> Site:
    """Read a site's keep-out zones from a YAML file, for use as `Options.site`.

    Raises:
        InputError: The file cannot be read, or is invalid.
    """
    return site_from(read_yaml(file))


def site_from(entry: Entry) -> Site:
    """Build a site from a document."""
    keys = {"clearance": _length, "load_radius": _length, "zones": list_of(_zone)}
    return entry.record(Site, keys)


def site_data(site: Site) -> dict[str, Any]:
    """Convert a site to the document that `site_from` reads, in SI."""
    zones = [
        {key: getattr(zone, key) for key in _LABELS}
        | {shape: {key: getattr(zone, key) for key in keys}}
        for zone in site.zones
        for shape, (kind, keys) in _SHAPES.items()
        if isinstance(zone, kind)
    ]
    return asdict(site) | {"zones": zones}


def _zone(entry: Entry) -> Zone:
    given = entry.keys([*_LABELS, *_SHAPES])
    labels: dict[str, Any] = {"name": entry.name}
    labels |= {key: given.pop(key).text() for key in _LABELS if key in given}
    if len(given) != 1:
        raise entry.error(f"{entry.name} needs exactly one of {', '.join(_SHAPES)}")
    [(shape, dimensions)] = given.items()
    kind, keys = _SHAPES[shape]
    zone: Zone = dimensions.record(kind, keys, **labels)
    return zone
