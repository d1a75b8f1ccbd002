"""The `models` of a site file: which files they name, and where those stand."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.document import Entry, quantities, quantity
from crane_trajectory_planner.files.models.limits import require_few_triangles
from crane_trajectory_planner.files.models.reading import read_mesh
from crane_trajectory_planner.files.notes import note
from crane_trajectory_planner.files.text import quoted
from crane_trajectory_planner.files.units import ANGLE, LENGTH, words
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.pose import Pose

POSE_KEYS = {"position": quantities(LENGTH, LENGTH, LENGTH), "yaw": quantity(ANGLE)}
_KEYS = ("name", "file", "unit", *POSE_KEYS, "georeferenced")


@dataclass(frozen=True)
class _Listing:
    """One item of `models`. Its `unit` is in m, and its `pose` in the site's frame."""

    entry: Entry
    name: str
    file: Path
    unit: float | None
    pose: Pose
    georeferenced: bool


def models_from(entry: Entry, folder: Path, crane_pose: Pose) -> tuple[Model, ...]:
    """Read the listed models, whose files are relative to `folder`, into `crane_base`."""
    # The whole list is checked first, since one tessellation can take minutes.
    listings = [_listing(item, folder) for item in entry.items()]
    models, triangles = [], 0
    for name, listing in zip(_distinct([each.name for each in listings]), listings, strict=True):
        try:
            mesh = read_mesh(listing.file, listing.unit, georeferenced=listing.georeferenced)
            triangles += len(mesh.faces)
            require_few_triangles(triangles)
        except InputError as error:
            raise listing.entry.error(f"{listing.file}: {error}") from None
        for message in mesh.notes:
            note(f"{listing.file}: {message}")
        models.append(mesh.named(name, crane_pose.from_site(listing.pose.to_site(mesh.vertices))))
    return tuple(models)


def _listing(entry: Entry, folder: Path) -> _Listing:
    given = entry.keys(_KEYS, required=("file",))
    file = folder / given["file"].text()
    return _Listing(
        entry,
        (given["name"].text().strip() if "name" in given else "") or file.name,
        file,
        _unit(given["unit"]) if "unit" in given else None,
        Pose(**{key: read(given[key]) for key, read in POSE_KEYS.items() if key in given}),
        "georeferenced" in given and given["georeferenced"].flag(),
    )


def _unit(entry: Entry) -> float:
    unit = LENGTH.unit(words(entry.text()))
    if unit is None:
        raise entry.error(f"{entry.name} cannot be {quoted(entry.text())}; {LENGTH.remedy}")
    return unit.to_si(1.0)


def _distinct(names: Sequence[str]) -> list[str]:
    """Add its place in the list to each name that several models have, as in "wall.obj (2)"."""
    distinct = list(names)
    while len(counts := Counter(distinct)) < len(distinct):
        distinct = [
            name if counts[name] == 1 else f"{name} ({place})"
            for place, name in enumerate(distinct, start=1)
        ]
    return distinct
