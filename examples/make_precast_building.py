"""Generate precast-building.obj, the model of precast-site.yaml.

The building is a frame of columns and beams, with hollow-core floor slabs and a facade of wall
panels. Its top storey is partly built, and its stair core already stands to its full height.
Lengths are in m. The origin is on the ground below the first slab's corner, and z is up.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

MODEL_FILE = Path(__file__).with_name("precast-building.obj")

Point = tuple[float, float, float]
Quad = tuple[int, int, int, int]
X, Y, Z = range(3)

STOREYS, BAYS, SLABS_PER_BAY, CORE_STOREYS = 3, 3, 8, 7
STOREY_HEIGHT = 3.2
SLAB_LENGTH, SLAB_WIDTH, SLAB_THICKNESS = 6.0, 1.2, 0.2
# The gaps between neighbours: at the slabs' ends, and everywhere else.
END_JOINT, JOINT = 0.1, 0.05
COLUMN_WIDTH, BEAM_DEPTH, WALL_THICKNESS = 0.4, 0.4, 0.2
CORE_WIDTH = 5.0
# From a panel's edges to its window: at the sides, and below and above.
PIER_WIDTH, SPANDREL_HEIGHT = 1.2, 0.9
# How far the top storey has come, in the order of erection.
TOP_SLABS, TOP_PANELS = 12, 5

BAY_LENGTH = SLAB_LENGTH + END_JOINT
DEPTH = SLABS_PER_BAY * (SLAB_WIDTH + JOINT) - JOINT
#: The x of each frame's middle, under the joint between two bays.
FRAME_LINES = [bay * BAY_LENGTH - END_JOINT / 2 for bay in range(BAYS + 1)]
WEST_FACE, EAST_FACE = FRAME_LINES[0] - COLUMN_WIDTH / 2, FRAME_LINES[-1] + COLUMN_WIDTH / 2


class Opening(NamedTuple):
    """A rectangular hole right through an element, along `axis`.

    Its `margins` are what is left at both sides in x, y and z. That along the axis is 0.
    """

    axis: int
    margins: Point


class Element(NamedTuple):
    """A precast part: the axis-aligned box from the corner `low` to the corner `high`."""

    kind: str
    storey: int
    number: int
    low: Point
    high: Point
    opening: Opening | None = None

    @property
    def name(self) -> str:
        """A name that no other element has, such as "slab-3-12"."""
        return f"{self.kind}-{self.storey}-{self.number:02}"


def building() -> list[Element]:
    """List the elements that stand, in the order of their erection."""
    elements = [core_unit(storey) for storey in range(1, CORE_STOREYS + 1)]
    elements.append(core_roof())
    for storey in range(1, STOREYS + 1):
        is_top = storey == STOREYS
        elements += [*columns(storey), *beams(storey)]
        elements += list(slabs(storey))[: TOP_SLABS if is_top else None]
        elements += list(panels(storey))[: TOP_PANELS if is_top else None]
    return elements


def core_unit(storey: int) -> Element:
    """Give one storey of the stair core, a shaft against the west wall."""
    east, south = WEST_FACE - WALL_THICKNESS - JOINT, (DEPTH - CORE_WIDTH) / 2
    floor, top = _levels(storey)
    low, high = (east - CORE_WIDTH, south, floor), (east, south + CORE_WIDTH, top)
    return Element("core", storey, 1, low, high, Opening(Z, (WALL_THICKNESS, WALL_THICKNESS, 0)))


def core_roof() -> Element:
    """Give the slab that closes the stair core."""
    shaft = core_unit(CORE_STOREYS)
    (west, south, _), (east, north, top) = shaft.low, shaft.high
    return Element("slab", CORE_STOREYS, 1, (west, south, top), (east, north, top + SLAB_THICKNESS))


def columns(storey: int) -> Iterator[Element]:
    """Give a storey's columns, three to a frame."""
    floor, top = _levels(storey)
    head, half = top - SLAB_THICKNESS - BEAM_DEPTH, COLUMN_WIDTH / 2
    places = [(x, y) for x in FRAME_LINES for y in (half, DEPTH / 2, DEPTH - half)]
    for number, (x, y) in enumerate(places, start=1):
        low, high = (x - half, y - half, floor), (x + half, y + half, head)
        yield Element("column", storey, number, low, high)


def beams(storey: int) -> Iterator[Element]:
    """Give the beams on a storey's columns, which carry the slabs' ends."""
    bearing, half = _levels(storey)[1] - SLAB_THICKNESS, COLUMN_WIDTH / 2
    for number, x in enumerate(FRAME_LINES, start=1):
        low, high = (x - half, 0, bearing - BEAM_DEPTH), (x + half, DEPTH, bearing)
        yield Element("beam", storey, number, low, high)


def slabs(storey: int) -> Iterator[Element]:
    """Give the slabs that cover a storey, bay by bay from the west."""
    top = _levels(storey)[1]
    for index in range(BAYS * SLABS_PER_BAY):
        bay, row = divmod(index, SLABS_PER_BAY)
        x, y = bay * BAY_LENGTH, row * (SLAB_WIDTH + JOINT)
        low, high = (x, y, top - SLAB_THICKNESS), (x + SLAB_LENGTH, y + SLAB_WIDTH, top)
        yield Element("slab", storey, index + 1, low, high)


def panels(storey: int) -> Iterator[Element]:
    """Give a storey's wall panels from west to east, each with a window."""
    floor, top = _levels(storey)
    halves = [(0.0, (DEPTH - JOINT) / 2), ((DEPTH + JOINT) / 2, DEPTH)]
    sides = [(-JOINT - WALL_THICKNESS, -JOINT), (DEPTH + JOINT, DEPTH + JOINT + WALL_THICKNESS)]
    bays = [(west + JOINT / 2, east - JOINT / 2) for west, east in pairwise(FRAME_LINES)]
    end_window = Opening(X, (0, PIER_WIDTH, SPANDREL_HEIGHT))
    side_window = Opening(Y, (PIER_WIDTH, 0, SPANDREL_HEIGHT))
    places = [((WEST_FACE - WALL_THICKNESS, WEST_FACE), y, end_window) for y in halves]
    places += [(x, y, side_window) for x in bays for y in sides]
    places += [((EAST_FACE, EAST_FACE + WALL_THICKNESS), y, end_window) for y in halves]
    for number, ((west, east), (south, north), window) in enumerate(places, start=1):
        low, high = (west, south, floor), (east, north, top - JOINT)
        yield Element("panel", storey, number, low, high, window)


def surface(element: Element) -> tuple[list[Point], list[Quad]]:
    """Give an element's corners, and its faces, each counter-clockwise as seen from outside."""
    axis = element.opening.axis if element.opening else Z
    corners = _box_corners(element.low, element.high, axis)
    # Corners 0 to 3 lie at the low end of the axis, and 4 to 7 at its high end.
    faces = _band(0, 4)
    if element.opening is None:
        return corners, [*faces, (3, 2, 1, 0), (4, 5, 6, 7)]
    corners += _box_corners(element.low, element.high, axis, element.opening.margins)
    return corners, [*faces, *_band(4, 12), *_band(12, 8), *_band(8, 0)]


def obj_text(elements: list[Element]) -> str:
    """Write the elements as Wavefront OBJ, with one named object for each."""
    lines = ["# Generated by make_precast_building.py. Lengths are in m, and z is up."]
    first_vertex = 1
    for element in elements:
        corners, faces = surface(element)
        lines.append(f"o {element.name}")
        lines += ["v " + " ".join(f"{round(value, 3):g}" for value in each) for each in corners]
        lines += ["f " + " ".join(str(first_vertex + index) for index in each) for each in faces]
        first_vertex += len(corners)
    return "\n".join(lines) + "\n"


def _levels(storey: int) -> tuple[float, float]:
    """Give the z of a storey's floor, and of the next one. The ground floor is storey 1."""
    return (storey - 1) * STOREY_HEIGHT, storey * STOREY_HEIGHT


def _box_corners(low: Point, high: Point, axis: int, margins: Point = (0, 0, 0)) -> list[Point]:
    """Give the corners of a box less its margins, counter-clockwise about `axis` at each end."""
    spans = [(low[each] + margins[each], high[each] - margins[each]) for each in (X, Y, Z)]
    corners = []
    for end in (0, 1):
        for first, second in ((0, 0), (1, 0), (1, 1), (0, 1)):
            side = {axis: end, (axis + 1) % 3: first, (axis + 2) % 3: second}
            corners.append((spans[X][side[X]], spans[Y][side[Y]], spans[Z][side[Z]]))
    return corners


def _band(first: int, second: int) -> list[Quad]:
    """Join the ring of four corners that starts at `first` to that which starts at `second`."""
    edges = pairwise([0, 1, 2, 3, 0])
    return [(first + a, first + b, second + b, second + a) for a, b in edges]


if __name__ == "__main__":
    MODEL_FILE.write_text(obj_text(building()), encoding="utf-8")
