"""Gives a model file's triangles, from the cache if its content has been read before."""

from __future__ import annotations

import hashlib
from pathlib import Path

from crane_trajectory_planner.files.models import cache
from crane_trajectory_planner.files.models.mesh import Mesh

READER_VERSION = 0


def read_mesh(file: Path, unit: float | None, *, georeferenced: bool) -> Mesh:
    with file.open("rb") as stream:
        digest = hashlib.file_digest(stream, "sha256")
    digest.update(repr((READER_VERSION, file.suffix.lower(), unit, georeferenced)).encode())
    mesh = cache.cached(digest.hexdigest())
    if mesh is None:
        if file.suffix.lower() in (".ifc", ".ifczip"):
            from crane_trajectory_planner.files.models.ifc import read_ifc

            mesh = read_ifc(file)
        else:
            import numpy as np
            import trimesh

            found = trimesh.load(file, force="mesh", process=False)
            mesh = Mesh(np.array(found.vertices) * unit, np.array(found.faces, np.int32))
        cache.store(digest.hexdigest(), mesh)
    return mesh
