"""A plan's site: its zones in plan.json, and the triangles of its models in site.npz.

Both are stored in `crane_base`, exactly as the plan was verified against them. The plans of a
schedule have no site.npz. They name the *parts* of each model, which a shared folder holds once.
"""

from __future__ import annotations

import hashlib
import io
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.document import Entry, list_of
from crane_trajectory_planner.files.models.archive import MAX_ARCHIVE_BYTES, packed, unpacked
from crane_trajectory_planner.files.models.limits import require_few_triangles
from crane_trajectory_planner.files.models.mesh import Mesh
from crane_trajectory_planner.files.site import SITE_KEYS, site_as_written, site_data
from crane_trajectory_planner.files.text import quoted, read_bytes
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.schedule import SHARED_FOLDER, SharedParts
from crane_trajectory_planner.model.site import Site

GEOMETRY_FILE = "site.npz"
_OWN_KEYS, _SHARED_KEYS = ("names", "sha256"), ("names", "folder", "parts")
# A plan may not point to any other file.
_SHARED_PART = re.compile(rf"(?:\.\./)+{SHARED_FOLDER}/[0-9a-f]{{64}}\.npz")


def stored_site(
    site: Site, sharing: SharedParts | None = None
) -> tuple[dict[str, Any], bytes | None]:
    """Give a site's document for plan.json, and the content of site.npz if it needs one."""
    if not site.models:
        return site_data(site), None
    require_few_triangles(sum(len(model.faces) for model in site.models))
    names = [model.name for model in site.models]
    if sharing:
        models = {"names": names, "folder": sharing.folder, "parts": sharing.parts}
        return site_data(site) | {"models": models}, None
    digest, geometry = stored_geometry(site.models)
    return site_data(site) | {"models": {"names": names, "sha256": digest}}, geometry


def stored_geometry(models: Sequence[Model]) -> tuple[str, bytes]:
    """Give the SHA-256 of the archive of some models, and that archive."""
    geometry = packed([Mesh.of(model) for model in models])
    return hashlib.sha256(geometry).hexdigest(), geometry


def part_file(digest: str) -> str:
    """Give the name of a part's archive in the shared folder."""
    return f"{digest}.npz"


def read_stored_site(entry: Entry, directory: Path) -> Site:
    """Build a site from its document in plan.json, and from the archives that this names."""
    site, given = site_as_written(entry), entry.keys(SITE_KEYS)
    if "models" not in given:
        return site
    is_shared = "parts" in given["models"].keys({*_OWN_KEYS, *_SHARED_KEYS})
    keys = _SHARED_KEYS if is_shared else _OWN_KEYS
    stated = given["models"].keys(keys, required=keys)
    names = list_of(Entry.text)(stated["names"])
    if is_shared:
        return replace(site, models=_shared_models(names, stated, directory))
    meshes = _meshes(directory / GEOMETRY_FILE, stated["sha256"].text(), len(names))
    models = (mesh.named(name, mesh.vertices) for name, mesh in zip(names, meshes, strict=True))
    return replace(site, models=tuple(models))


def _shared_models(
    names: Sequence[str], stated: dict[str, Entry], directory: Path
) -> tuple[Model, ...]:
    digests = list_of(list_of(Entry.text))(stated["parts"])
    if len(digests) != len(names) or not all(digests):
        raise stated["parts"].error("each model needs at least one part")
    models, triangles = [], 0
    for name, of_model in zip(names, digests, strict=True):
        parts = []
        for digest in of_model:
            file = f"{stated['folder'].text()}/{part_file(digest)}"
            if not _SHARED_PART.fullmatch(file):
                raise stated["parts"].error(f"{quoted(file)} is no part of a schedule's site")
            if not (directory / file).exists():
                raise InputError(
                    f"{directory / file} is missing; a schedule's plans need its folder "
                    f"'{SHARED_FOLDER}', so copy the whole day"
                )
            (mesh,) = _meshes(directory / file, digest, 1)
            triangles += len(mesh.faces)
            require_few_triangles(triangles)
            parts.append(mesh.named(name, mesh.vertices))
        models.append(Model.joined(name, parts))
    return tuple(models)


def _meshes(file: Path, digest: str, count: int) -> list[Mesh]:
    geometry = read_bytes(file, MAX_ARCHIVE_BYTES)
    try:
        if hashlib.sha256(geometry).hexdigest() != digest:
            raise InputError("it is not the geometry that this plan was verified against")
        meshes = unpacked(io.BytesIO(geometry))
        if len(meshes) != count:
            raise InputError(f"it holds {len(meshes)} models, and the plan names {count}")
        require_few_triangles(sum(len(mesh.faces) for mesh in meshes))
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    return meshes
