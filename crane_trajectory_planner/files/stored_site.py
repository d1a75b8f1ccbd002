"""A plan's site: its zones in plan.json, and the triangles of its models in site.npz.

Both are stored in `crane_base`, exactly as the plan was verified against them.
"""

from __future__ import annotations

import hashlib
import io
from dataclasses import replace
from pathlib import Path
from typing import Any

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.document import Entry
from crane_trajectory_planner.files.models.archive import MAX_ARCHIVE_BYTES, packed, unpacked
from crane_trajectory_planner.files.models.limits import require_few_triangles
from crane_trajectory_planner.files.models.mesh import Mesh
from crane_trajectory_planner.files.site import SITE_KEYS, site_as_written, site_data
from crane_trajectory_planner.files.text import read_bytes
from crane_trajectory_planner.model.site import Site

GEOMETRY_FILE = "site.npz"
_MODEL_KEYS = ("names", "sha256")


def stored_site(site: Site) -> tuple[dict[str, Any], bytes | None]:
    """Give a site's document for plan.json, and the content of site.npz if it has models."""
    if not site.models:
        return site_data(site), None
    require_few_triangles(sum(len(model.faces) for model in site.models))
    geometry = packed([Mesh.of(model) for model in site.models])
    names = [model.name for model in site.models]
    models = {"names": names, "sha256": hashlib.sha256(geometry).hexdigest()}
    return site_data(site) | {"models": models}, geometry


def read_stored_site(entry: Entry, directory: Path) -> Site:
    """Build a site from its document in plan.json, and from the site.npz in `directory`."""
    site, given = site_as_written(entry), entry.keys(SITE_KEYS)
    if "models" not in given:
        return site
    stated = given["models"].keys(_MODEL_KEYS, required=_MODEL_KEYS)
    names = [each.text() for each in stated["names"].items()]
    file = directory / GEOMETRY_FILE
    geometry = read_bytes(file, MAX_ARCHIVE_BYTES)
    try:
        if hashlib.sha256(geometry).hexdigest() != stated["sha256"].text():
            raise InputError("it is not the geometry that this plan was verified against")
        meshes = unpacked(io.BytesIO(geometry))
        if len(meshes) != len(names):
            raise InputError(f"it holds {len(meshes)} models, and the plan names {len(names)}")
        require_few_triangles(sum(len(mesh.faces) for mesh in meshes))
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    models = (mesh.named(name, mesh.vertices) for name, mesh in zip(names, meshes, strict=True))
    return replace(site, models=tuple(models))
