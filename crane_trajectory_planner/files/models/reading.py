"""Gives a model file's triangles, from the cache if its content has been read before."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.models import cache
from crane_trajectory_planner.files.models.gltf import buffer_files, read_gltf
from crane_trajectory_planner.files.models.ifc.process import read_ifc
from crane_trajectory_planner.files.models.limits import require_few_bytes
from crane_trajectory_planner.files.models.mesh import Mesh, settled_unit
from crane_trajectory_planner.files.models.obj import read_obj
from crane_trajectory_planner.files.models.ply import read_ply
from crane_trajectory_planner.files.models.stl import read_stl
from crane_trajectory_planner.files.text import quoted

#: Part of the cache's key. Raise it whenever a reader would give another result for the same file.
READER_VERSION = 1

_IFC, _GLTF = (".ifc", ".ifczip"), (".gltf", ".glb")
_WITHOUT_UNIT = {".obj": read_obj, ".stl": read_stl, ".ply": read_ply}
MODEL_SUFFIXES = (*_IFC, *_WITHOUT_UNIT, *_GLTF)


def read_mesh(file: Path, unit: float | None, *, georeferenced: bool) -> Mesh:
    """Read the triangles of a model's file.

    Args:
        file: Its suffix tells its format.
        unit: The length in m of the file's unit, as the user gives it, or None.
        georeferenced: Whether to apply an IFC file's map conversion.

    Raises:
        InputError: The file cannot be read, is invalid or too large, or its unit is in doubt.
    """
    with _as_input_error():
        require_readable(file, unit, georeferenced=georeferenced)
        key = _key(file, unit, georeferenced)
        if mesh := cache.cached(key):
            return mesh
        suffix = file.suffix.lower()
        if suffix in _IFC:
            mesh = read_ifc(file, unit, georeferenced=georeferenced)
        elif suffix in _GLTF:
            mesh = read_gltf(file)
        else:
            mesh = _WITHOUT_UNIT[suffix](file, settled_unit(None, unit))
        mesh = mesh.welded()
        if _key(file, unit, georeferenced) != key:
            raise InputError("it changed while it was being read; try again")
    cache.store(key, mesh)
    return mesh


def require_readable(file: Path, unit: float | None, *, georeferenced: bool) -> None:
    """Raise InputError for whatever can be found wrong without opening the file."""
    suffix = file.suffix.lower()
    if suffix not in MODEL_SUFFIXES:
        raise InputError(f"a model's file must end in one of {', '.join(MODEL_SUFFIXES)}")
    with _as_input_error():
        size = file.stat().st_size
    if not (file.is_file() and size):
        raise InputError("it is empty, or is not a file")
    require_few_bytes(size)
    if suffix not in _IFC:
        # By its specification, glTF is in metres.
        settled_unit(1.0 if suffix in _GLTF else None, unit)
        if georeferenced:
            raise InputError(
                "only IFC has a map conversion; remove `georeferenced`, "
                "and place the model by `position` and `yaw` if it is not in the site's frame"
            )


def _key(file: Path, unit: float | None, georeferenced: bool) -> str:
    """Give the digest of everything that the triangles depend on."""
    suffix = file.suffix.lower()
    key = hashlib.sha256(repr((READER_VERSION, suffix, unit, georeferenced)).encode())
    for each in (file, *(buffer_files(file) if suffix in _GLTF else ())):
        with each.open("rb") as stream:
            key.update(hashlib.file_digest(stream, "sha256").digest())
    return key.hexdigest()


@contextmanager
def _as_input_error() -> Iterator[None]:
    """Report any failure as the file's, since parsers raise all kinds of errors for a bad one."""
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror or error}") from None
    except Exception as error:
        raise InputError(f"it is damaged, or not in this format: {quoted(error)}") from error
