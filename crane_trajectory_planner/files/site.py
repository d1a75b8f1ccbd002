"""Site files: where the crane stands, keep-out zones and models."""

from __future__ import annotations

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from crane_trajectory_planner.files.document import Entry, list_of, quantity
from crane_trajectory_planner.files.site_models import POSE_KEYS, models_from
from crane_trajectory_planner.files.text import FileName
from crane_trajectory_planner.files.units import LENGTH
from crane_trajectory_planner.files.yaml_file import read_yaml
from crane_trajectory_planner.files.zones import ZONE_KEYS, zone_data, zone_from, zone_in_crane_base
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.model.site import Cylinder, Site
from crane_trajectory_planner.model.values import require_positive

_MARGINS = ("clearance", "load_radius")
SITE_KEYS = (*_MARGINS, "zones", "crane_pose", "models")


def read_site(file: FileName) -> Site:
    """Read a site's keep-out zones and models from a YAML file, for use as `Options.site`.

    Both are converted to `crane_base`. A model is tessellated once, and then cached by its content.
    A `UserWarning` names any element of a model that counts only as its bounding box.

    Raises:
        InputError: The file or one of its models cannot be read, is invalid or is too large.
    """
    entry = read_yaml(file)
    given = entry.keys(SITE_KEYS)
    if given.keys() <= set(_MARGINS):
        raise entry.error("zones is missing; a site needs zones, models or a crane_pose")
    site = site_as_written(entry)
    if "crane_pose" not in given:
        _require_cylinders_above_ground(site, given)
    else:
        with entry.locating_errors():
            zones = tuple(zone_in_crane_base(zone, site.crane_pose) for zone in site.zones)
        site = replace(site, zones=zones)
    if "models" in given:
        models = models_from(given["models"], Path(file).parent, site.crane_pose)
        site = replace(site, models=models)
    return site


def site_as_written(entry: Entry) -> Site:
    """Build a site without its models from a document, and convert none of its zones."""
    given = entry.keys(SITE_KEYS)
    pose = Pose()
    if "crane_pose" in given:
        given["crane_pose"].keys(POSE_KEYS, required=("position",))
        pose = given["crane_pose"].record(Pose, POSE_KEYS)
    zones = list_of(zone_from)(given["zones"]) if "zones" in given else ()
    margins: dict[str, Any] = {
        key: quantity(LENGTH)(given[key]) for key in _MARGINS if key in given
    }
    with entry.locating_errors():
        return Site(zones, crane_pose=pose, **margins)


def site_data(site: Site) -> dict[str, Any]:
    """Convert a site without its models to the document that `site_as_written` reads, in SI."""
    data = {"zones": [zone_data(zone) for zone in site.zones]}
    data |= {key: getattr(site, key) for key in _MARGINS}
    return data | ({} if site.crane_pose == Pose() else {"crane_pose": asdict(site.crane_pose)})


def _require_cylinders_above_ground(site: Site, given: dict[str, Entry]) -> None:
    """Refuse a height of 0 or less. In a file without a `crane_pose`, that is a mistake."""
    entries = given["zones"].items() if site.zones else []
    for entry, zone in zip(entries, site.zones, strict=True):
        if isinstance(zone, Cylinder):
            with entry.keys(ZONE_KEYS)["cylinder"].locating_errors():
                require_positive(f"zone '{zone.name}': height", zone.height)
