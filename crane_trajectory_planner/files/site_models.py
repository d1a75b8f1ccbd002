"""The `models` of a site file: which files they name, and where those stand."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.document import Entry, quantities, quantity
from crane_trajectory_planner.files.models.limits import require_few_triangles
from crane_trajectory_planner.files.models.mesh import require_on_earth
from crane_trajectory_planner.files.models.reading import read_mesh, require_readable
from crane_trajectory_planner.files.notes import note
from crane_trajectory_planner.files.text import quoted
from crane_trajectory_planner.files.units import ANGLE, LENGTH, words
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.model.values import Array

POSE_KEYS = {"position": quantities(LENGTH, LENGTH, LENGTH), "yaw": quantity(ANGLE)}
_KEYS = ("name", "file", "unit", *POSE_KEYS, "georeferenced")
# In m. That is ten times the longest jib.
_REMOTE = 1000


@dataclass(frozen=True)
class _Listing:
    """One item of `models`. Its `unit` is in m, and its `pose` in the site's frame."""

    entry: Entry
    name: str
    file: Path
    unit: float | None
    pose: Pose
    georeferenced: bool

    @contextmanager
    def naming_errors(self) -> Iterator[None]:
        """Add the site file's line and the model's file to any InputError of the block."""
        try:
            yield
        except InputError as error:
            raise self.entry.error(f"{self.file}: {error}") from None


def models_from(entry: Entry, folder: Path, crane_pose: Pose) -> tuple[Model, ...]:
    """Read the listed models, whose files are relative to `folder`, into `crane_base`."""
    # The whole list is checked first, since one tessellation can take minutes.
    listings = [_listing(item, folder) for item in entry.items()]
    models, triangles = [], 0
    for name, listing in zip(_distinct([each.name for each in listings]), listings, strict=True):
        with listing.naming_errors():
            mesh = read_mesh(listing.file, listing.unit, georeferenced=listing.georeferenced)
            triangles += len(mesh.faces)
            require_few_triangles(triangles)
            model = mesh.named(name, _in_crane_base(mesh.vertices, listing.pose, crane_pose))
            require_on_earth(model.bounds)
        for message in (*mesh.notes, *_remoteness(model)):
            note(f"{listing.file}: {message}")
        models.append(model)
    return tuple(models)


def _in_crane_base(vertices: Array, pose: Pose, crane_pose: Pose) -> Array:
    x, y, z = crane_pose.from_site(pose.position).tolist()
    return Pose((x, y, z), pose.yaw - crane_pose.yaw).to_site(vertices)


def _remoteness(model: Model) -> list[str]:
    """Warn of a model that lies so far away that it was probably meant to be elsewhere."""
    distance = float(np.linalg.norm(np.clip(0, *model.bounds)))
    message = (
        f"it lies {distance:,.0f} m from the crane, where it blocks nothing; "
        "check `crane_pose`, and the model's `unit`, `position` and `georeferenced`"
    )
    return [message] if distance > _REMOTE else []


def _listing(entry: Entry, folder: Path) -> _Listing:
    given = entry.keys(_KEYS, required=("file",))
    # A site file may have been written on Windows.
    file = folder / given["file"].text().replace("\\", "/")
    placing = {key: read(given[key]) for key, read in POSE_KEYS.items() if key in given}
    with entry.locating_errors():
        pose = Pose(**placing)
    listing = _Listing(
        entry,
        (given["name"].text().strip() if "name" in given else "") or file.name,
        file,
        _unit(given["unit"]) if "unit" in given else None,
        pose,
        "georeferenced" in given and given["georeferenced"].flag(),
    )
    with listing.naming_errors():
        require_readable(file, listing.unit, georeferenced=listing.georeferenced)
    return listing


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
