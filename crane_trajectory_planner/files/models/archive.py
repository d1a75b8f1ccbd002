"""Meshes as a NumPy .npz archive, for the cache and for a plan's folder. Nothing is pickled."""

from __future__ import annotations

import io
import json
import math
import zipfile
import zlib
from collections.abc import Sequence
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.models.limits import MAX_MODEL_BYTES
from crane_trajectory_planner.files.models.mesh import Mesh
from crane_trajectory_planner.model.building import Element

#: The most triangles that a site may have take 88 bytes each, if they share no vertex.
MAX_ARCHIVE_BYTES = MAX_MODEL_BYTES

_COORDINATE, _INDEX, _BYTE = np.dtype("<f8"), np.dtype("<i4"), np.dtype("u1")
_NPY_VERSION = (1, 0)
_npy: Any = np.lib.format  # NumPy 1.26 has no annotations for it.
# What zipfile, NumPy and json raise for content that they cannot read.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, OSError, RuntimeError)


def packed(meshes: Sequence[Mesh]) -> bytes:
    """Give the archive of some meshes. The same meshes always give the same bytes."""
    texts = json.dumps([{"elements": each.elements, "notes": each.notes} for each in meshes])
    arrays: dict[str, NDArray[Any]] = {"texts": np.frombuffer(texts.encode(), _BYTE)}
    for number, mesh in enumerate(meshes):
        arrays[f"vertices_{number}"] = np.ascontiguousarray(mesh.vertices, _COORDINATE)
        arrays[f"faces_{number}"] = np.ascontiguousarray(mesh.faces, _INDEX)
        if mesh.element_of_face is not None:
            arrays[f"element_of_face_{number}"] = np.ascontiguousarray(mesh.element_of_face, _INDEX)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, array in arrays.items():
            # Unlike `numpy.savez`, a bare ZipInfo does not record the time.
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as member:
                _npy.write_array(member, array, _NPY_VERSION, allow_pickle=False)
    return content.getvalue()


def unpacked(stream: IO[bytes]) -> list[Mesh]:
    """Read the meshes of an archive. Each array's checksum, type and size is checked.

    Raises:
        InputError: The archive is damaged or too large.
    """
    try:
        with zipfile.ZipFile(stream) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_ARCHIVE_BYTES:
                raise InputError("it unpacks to more than a site may hold")
            texts = json.loads(_array(archive, "texts", _BYTE).tobytes())
            return [_mesh(archive, number, **each) for number, each in enumerate(texts)]
    except (*_DAMAGE, TypeError, ValueError) as error:
        raise InputError(f"it is damaged: {error}") from None


def _mesh(archive: zipfile.ZipFile, number: int, elements: list[Any], notes: list[Any]) -> Mesh:
    return Mesh(
        _array(archive, f"vertices_{number}", _COORDINATE),
        _array(archive, f"faces_{number}", _INDEX),
        tuple(Element(str(identifier), str(label)) for identifier, label in elements),
        _array(archive, f"element_of_face_{number}", _INDEX) if elements else None,
        tuple(map(str, notes)),
    )


def _array(archive: zipfile.ZipFile, name: str, dtype: np.dtype[Any]) -> NDArray[Any]:
    info = archive.getinfo(f"{name}.npy")
    with archive.open(info) as member:
        # NumPy would allocate whatever the header states, so that is checked first.
        _npy.read_magic(member)
        shape, _, stated = _npy.read_array_header_1_0(member)
        if stated != dtype or member.tell() + math.prod(shape) * dtype.itemsize != info.file_size:
            raise ValueError(f"{name} has the wrong type or size")
        member.seek(0)
        array: NDArray[Any] = _npy.read_array(member, allow_pickle=False)
    return array
