"""Wavefront OBJ files.

trimesh's loader is not used for this format, because it misplaces faces without a word. It counts
a negative index back from the end of the file instead of from the face, and skips indented lines.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.models.limits import require_few_triangles
from crane_trajectory_planner.files.models.mesh import LINES_NOTE, Mesh, in_metres
from crane_trajectory_planner.files.models.polygons import triangulated
from crane_trajectory_planner.files.text import quoted

# Statements on looks and grouping. The files that they name are never opened.
_WITHOUT_SHAPE = frozenset(
    {"vt", "vn", "vp", "g", "o", "s", "mg", "mtllib", "usemtl", "maplib", "usemap", "lod"}
)
_POINTS_AND_LINES = frozenset({"p", "l", "curv", "cstype", "deg", "parm", "end"})
# A vertex is x y z, which a weight or a colour may follow.
_VERTEX_LENGTHS = (3, 4, 6, 7)
_UNFINISHED_NOTE = "its last line has no line break, so the file may have been cut short"


def read_obj(file: Path, unit: float) -> Mesh:
    """Read the faces of an OBJ file whose unit is `unit` m."""
    coordinates, corners, sizes = array("d"), array("i"), array("i")
    notes: set[str] = set()
    with file.open(encoding="utf-8-sig", errors="replace") as lines:
        for line, (keyword, *values) in _statements(lines, notes):
            try:
                if keyword == "v":
                    coordinates.extend(_vertex(values))
                elif keyword == "f":
                    corners.extend(_face(values, len(coordinates) // 3))
                    sizes.append(len(values))
                    require_few_triangles(len(corners) - 2 * len(sizes))
                elif keyword in _POINTS_AND_LINES:
                    notes.add(LINES_NOTE)
                elif keyword not in _WITHOUT_SHAPE:
                    raise ValueError(keyword)
            except (ValueError, OverflowError):
                statement = quoted(" ".join([keyword, *values]))
                raise InputError(
                    f"line {line} is not a vertex or a face: {statement}; "
                    "export a polygon mesh as UTF-8 text, with decimal points"
                ) from None
    vertices = in_metres(np.reshape(coordinates, (-1, 3)), unit)
    faces = triangulated(vertices, np.asarray(corners), np.asarray(sizes))
    return Mesh.joining(vertices, faces, sorted(notes))


def _statements(lines: Iterable[str], notes: set[str]) -> Iterator[tuple[int, list[str]]]:
    """Give each statement's last line and its words. A backslash continues a line."""
    words: list[str] = []
    for number, line in enumerate(lines, start=1):
        text = line.partition("#")[0].rstrip()
        words += text.removesuffix("\\").split()
        if words and not text.endswith("\\"):
            if not line.endswith("\n"):
                notes.add(_UNFINISHED_NOTE)
            yield number, words
            words = []
    if words:
        raise InputError("it is cut short: its last line ends in a backslash")


def _vertex(values: list[str]) -> list[float]:
    if len(values) not in _VERTEX_LENGTHS:
        raise ValueError(values)
    return [float(each) for each in values][:3]


def _face(values: list[str], vertices: int) -> list[int]:
    """Number a face's corners from 0. OBJ counts from 1, or back from the `vertices` so far."""
    numbers = [int(each.partition("/")[0]) for each in values]
    return [each + vertices if each < 0 else each - 1 for each in numbers]
