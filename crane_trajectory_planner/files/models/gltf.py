"""glTF 2 files, as .gltf or .glb, through trimesh."""

from __future__ import annotations

import io
import json
import struct
from pathlib import Path, PurePosixPath
from typing import IO, Any
from urllib.parse import unquote, urlsplit

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.models.gltf_shapes import Tree, shapes_only
from crane_trajectory_planner.files.models.limits import require_few_bytes
from crane_trajectory_planner.files.models.mesh import (
    Mesh,
    in_metres,
    merged,
)
from crane_trajectory_planner.files.text import quoted
from crane_trajectory_planner.model.values import Array

# A .glb starts with a mark, its version and its length. Each chunk starts with its length and type.
_GLB_HEADER, _CHUNK_HEADER = struct.Struct("<4sII"), struct.Struct("<I4s")
# glTF has y up, and its z towards the viewer. This turns it a quarter turn about x.
_Z_UP = np.array([[1, 0, 0, 0], [0, 0, -1, 0], [0, 1, 0, 0], [0, 0, 0, 1]], float)


def buffer_files(file: Path) -> list[Path]:
    """Give the other files that hold a model's coordinates."""
    with file.open("rb") as stream:
        return list(_external_buffers(_tree(stream), file).values())


def read_gltf(file: Path) -> Mesh:
    """Read the triangles of a file's default scene."""
    from trimesh.exchange.gltf import load_gltf

    with file.open("rb") as stream:
        tree = _tree(stream)
        own_buffer = _chunk(stream)
    shapes, notes = shapes_only(tree)
    # trimesh looks every address up in this mapping, so it can open and fetch nothing else.
    buffers = {uri: each.read_bytes() for uri, each in _external_buffers(tree, file).items()}
    buffers[""] = own_buffer
    scene = load_gltf(io.BytesIO(json.dumps(shapes).encode()), buffers, skip_materials=True)
    frames = {scene["base_frame"]: _Z_UP}
    parts = []
    for edge in scene["graph"]:  # A node comes after its parent.
        frame = frames[edge["frame_to"]] = frames[edge["frame_from"]] @ edge["matrix"]
        if "geometry" in edge:
            part = scene["geometry"][edge["geometry"]]
            parts.append(Mesh.joining(_points(part["vertices"], frame), part["faces"]))
    return merged(parts, notes)


def _points(stored: NDArray[Any], frame: Array) -> Array:
    """Place a part's vertices by its node's matrix, in double precision."""
    scale = float(np.linalg.norm(frame[:3, :3], axis=0).max()) or 1.0
    return np.asarray(in_metres(stored, scale) @ (frame[:3, :3].T / scale) + frame[:3, 3])


def _tree(stream: IO[bytes]) -> Tree:
    """Read the JSON of a .gltf, or the first chunk of a .glb."""
    start = stream.read(_GLB_HEADER.size)
    tree: Tree = json.loads(_chunk(stream) if start.startswith(b"glTF") else start + stream.read())
    return tree


def _chunk(stream: IO[bytes]) -> bytes:
    """Read the next chunk of a .glb. At the end of the file it is empty."""
    header = stream.read(_CHUNK_HEADER.size)
    length = _CHUNK_HEADER.unpack(header)[0] if header else 0
    require_few_bytes(length)
    content = stream.read(length)
    if len(content) < length:
        raise InputError("it is cut short")
    return content


def _external_buffers(tree: Tree, file: Path) -> dict[str, Path]:
    """Find the buffers that are files of their own, by their addresses."""
    files = {}
    for uri in (each["uri"] for each in tree.get("buffers", ()) if "uri" in each):
        if uri.startswith("data:"):
            continue
        name = PurePosixPath(unquote(uri))
        if urlsplit(uri).scheme or name.is_absolute() or ".." in name.parts:
            raise InputError(
                f"it refers to {quoted(uri)}, outside its own folder; nothing is fetched, so "
                "export it as one .glb file"
            )
        files[uri] = file.parent / name
        if not files[uri].is_file():
            raise InputError(f"it needs the file {quoted(name)} beside it, which is missing")
    require_few_bytes(sum(each.stat().st_size for each in (file, *files.values())))
    return files
