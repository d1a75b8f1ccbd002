"""STL files, binary or text, through trimesh."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.models.limits import require_few_triangles
from crane_trajectory_planner.files.models.mesh import Mesh, in_metres
from crane_trajectory_planner.files.text import MEGABYTE

# A binary file has a title, the number of its triangles, and then a record for each.
_TITLE_BYTES, _HEADER_BYTES, _TRIANGLE_BYTES = 80, 84, 50
# trimesh keeps several copies of the text that it parses, so it is given this much at a time.
_BLOCK_BYTES = 4 * MEGABYTE
_SOLID_LINE = re.compile(rb"\n[ \t]*(end)?solid[^\n]*")
_LAST_LINE = re.compile(rb"endsolid[^\n]*\s*\Z")
_DAMAGED = "it is cut short, or is not an STL file"


def read_stl(file: Path, unit: float) -> Mesh:
    """Read an STL file whose unit is `unit` m."""
    from trimesh.exchange.stl import load_stl_binary

    with file.open("rb") as stream:
        header = stream.read(_HEADER_BYTES)
        stream.seek(0)
        triangles = int.from_bytes(header[_TITLE_BYTES:], "little")
        if file.stat().st_size == _HEADER_BYTES + _TRIANGLE_BYTES * triangles:
            require_few_triangles(triangles)
            corners = load_stl_binary(stream).get("vertices", np.empty((0, 3)))
        else:
            corners = np.vstack([np.empty((0, 3)), *map(_text_corners, _blocks(stream))])
    faces = np.arange(len(corners), dtype=np.int32).reshape(-1, 3)
    return Mesh(in_metres(corners, unit), faces)


def _blocks(stream: IO[bytes]) -> Iterator[bytes]:
    """Give a text file in blocks of whole facets, in lower case and without the solids' names."""
    rest, triangles = b"\n", 0
    while block := stream.read(_BLOCK_BYTES):
        if b"\0" in block or len(rest) > _BLOCK_BYTES:
            raise InputError(_DAMAGED)
        rest += block.removeprefix(codecs.BOM_UTF8).lower().replace(b"\r", b"\n")
        facets, end, rest = rest.rpartition(b"endfacet")
        triangles += facets.count(b"endloop")
        require_few_triangles(triangles)
        yield _SOLID_LINE.sub(b"", facets + end)
    if not _LAST_LINE.search(rest) or _SOLID_LINE.sub(b"", rest).strip():
        raise InputError(_DAMAGED)


def _text_corners(facets: bytes) -> NDArray[Any]:
    """Give the three corners of each facet in a block of text, one after another."""
    from trimesh.exchange.stl import load_stl_ascii

    if b"," in facets:
        raise InputError("it has commas; write its numbers with decimal points")
    corners = load_stl_ascii(io.BytesIO(b"solid\n" + facets + b"\nendsolid\n")).get("vertices", ())
    if not len(corners) == facets.count(b"vertex") == 3 * facets.count(b"endfacet"):
        raise InputError("each facet needs three vertices, and each vertex three numbers")
    return np.reshape(corners, (-1, 3))
