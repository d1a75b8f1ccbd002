"""PLY files: binary ones through trimesh, and text ones through NumPy.

trimesh would round a text file's coordinates to the type that its header names, which is nearly
always single precision, and would not notice that rows are missing.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.models.limits import require_few_triangles
from crane_trajectory_planner.files.models.mesh import (
    LINES_NOTE,
    NO_TRIANGLES,
    Mesh,
    in_metres,
)
from crane_trajectory_planner.files.models.polygons import Indices, triangulated
from crane_trajectory_planner.files.text import quoted

# Far more than a header has. It bounds the time that a wrong file can cost.
_MAX_HEADER_LINES = 1000
_CORNER_LISTS = ("vertex_indices", "vertex_index")
_MISCOUNTED = "it is cut short, or its rows do not match its header"

#: The vertices as they are stored, and the `corners` and `sizes` that `triangulated` takes.
Polygons = tuple[NDArray[Any], Indices, Indices]


@dataclass(frozen=True)
class _Table:
    """One of the file's elements: how many rows it has, and the names of its properties."""

    rows: int
    properties: list[str] = field(default_factory=list)

    @property
    def corner_list(self) -> str:
        """The property that lists a face's vertices."""
        for name in _CORNER_LISTS:
            if name in self.properties:
                return name
        raise InputError(f"its faces have no property {' or '.join(_CORNER_LISTS)}")


def read_ply(file: Path, unit: float) -> Mesh:
    """Read the faces of a PLY file whose unit is `unit` m."""
    with file.open(encoding="utf-8-sig", errors="replace") as lines:
        is_text, tables = _header(lines)
        if not all(name in tables and tables[name].rows > 0 for name in ("vertex", "face")):
            raise InputError(NO_TRIANGLES)
        require_few_triangles(tables["face"].rows)
        stored, corners, sizes = _text(lines, tables) if is_text else _binary(file, tables)
    vertices = in_metres(stored, unit)
    notes = [LINES_NOTE] if "edge" in tables and tables["edge"].rows else []
    return Mesh.joining(vertices, triangulated(vertices, corners, sizes), notes)


def _header(lines: IO[str]) -> tuple[bool, dict[str, _Table]]:
    """Read the header. Give whether the rest is text, and each table by its name."""
    is_text, tables = False, dict[str, _Table]()
    for line in islice(lines, _MAX_HEADER_LINES):
        match line.split():
            case ["format", encoding, _]:
                is_text = encoding == "ascii"
            case ["element", name, rows]:
                table = tables[name] = _Table(int(rows))
            case ["property", *_, name] if tables:
                table.properties.append(name)
            case ["end_header"]:
                return is_text, tables
    raise InputError("it is not a PLY file, or its header is cut short")


def _binary(file: Path, tables: dict[str, _Table]) -> Polygons:
    from trimesh.exchange.ply import load_ply

    try:
        with file.open("rb") as stream:
            loaded = load_ply(stream, fix_texture=False, skip_materials=True)
        lists = loaded["metadata"]["_ply_raw"]["face"]["data"][tables["face"].corner_list]
        sizes, corners = lists["f0"].astype(int), lists["f1"]
        if (sizes != corners.shape[1]).any():
            raise ValueError("trimesh takes every face to be as long as the first")
    except (ValueError, LookupError):
        raise InputError(
            f"{_MISCOUNTED}, or it mixes triangles with other polygons; export only triangles"
        ) from None
    return loaded["vertices"], corners.ravel().astype(int), sizes


def _text(lines: IO[str], tables: dict[str, _Table]) -> Polygons:
    rows = filter(str.strip, lines)
    for name, table in tables.items():
        own = islice(rows, table.rows)
        if name == "vertex":
            vertices = _text_vertices(own, table)
            count = len(vertices)
        elif name == "face":
            corners, sizes = _text_faces(own, table)
            count = len(sizes)
        else:
            count = sum(1 for _ in own)
        if count != table.rows:
            raise InputError(_MISCOUNTED)
    if next(rows, None):
        raise InputError(_MISCOUNTED)
    return vertices, corners, sizes


def _text_vertices(rows: Iterator[str], table: _Table) -> NDArray[Any]:
    # A first row of zeros keeps NumPy from warning of a file without rows, and sets their length.
    first = " ".join("0" * len(table.properties))
    try:
        values = np.loadtxt(chain([first], rows), ndmin=2)
    except ValueError:
        raise InputError(
            f"{_MISCOUNTED}: a vertex is not {len(table.properties)} numbers"
        ) from None
    return values[1:, [table.properties.index(axis) for axis in "xyz"]]


def _text_faces(rows: Iterator[str], table: _Table) -> tuple[Indices, Indices]:
    corners, sizes = array("i"), array("i")
    if table.corner_list != table.properties[0]:
        raise InputError(f"{table.corner_list} must be the first property of its faces")
    for row in rows:
        first, *values = row.split()
        size = int(first)
        others = len(values) - size
        if others < len(table.properties) - 1 or (others and len(table.properties) == 1):
            raise InputError(f"{_MISCOUNTED}: {quoted(row.strip())} is not a face")
        corners.extend(map(int, values[:size]))
        sizes.append(size)
    return np.asarray(corners), np.asarray(sizes)
