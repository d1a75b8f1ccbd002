"""The site from above: how high the highest obstacle is in each cell of a square grid.

A load hangs from above, so it can hardly pass under anything, and a height map is nearly exact for
the search. It errs high, by rounding each obstacle outwards to whole cells. Verification does not
use it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from crane_trajectory_planner.compiled import (
    IndexMatrix,
    Indices,
    Matrix,
    OutIndexMatrix,
    OutMatrix,
    Vector,
    kernel,
    subroutine,
    vectorised_kernel,
)
from crane_trajectory_planner.geometry.solids import solid_of
from crane_trajectory_planner.geometry.zones import indexed_models
from crane_trajectory_planner.kinematics import in_space
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.site import Box, Cylinder, Prism, Site, Zone
from crane_trajectory_planner.model.values import Array, ComplexArray

#: What `HeightMap.owners` holds for a free cell, and for the mast.
NOTHING, MAST = -1, -2
# In m. It stands for an obstacle of any height, and keeps sums finite.
_ENDLESS = 1e6


@dataclass(frozen=True, eq=False)
class HeightMap:
    """A grid about the mast, in `crane_base`, with x in the first axis of each array.

    Attributes:
        cell: The side of a cell in m.
        tops: The height of the highest obstacle in each cell, in m. The ground is none.
        owners: The index of that obstacle among the site's zones and models, `NOTHING` or `MAST`.
        faces: For a model, the number of the highest triangle.
    """

    cell: float
    tops: Array
    owners: Indices
    faces: Indices
    _floors: dict[tuple[float, float], Array] = field(default_factory=dict)

    @classmethod
    def of(cls, site: Site, crane: Crane, reach: float, cell: float, highest: float) -> HeightMap:
        """Map all within `reach` metres of the mast, but nothing wholly above `highest` metres."""
        shape = (2 * math.ceil(reach / cell),) * 2
        tops, owners = np.full(shape, -_ENDLESS), np.full(shape, NOTHING)
        drawn = cls(cell, tops, owners, np.zeros(shape, np.int64))
        for index, model in indexed_models(site).items():
            triangles = model.vertices, model.faces.astype(np.int64)
            _draw_triangles(*triangles, cell, highest, index, tops, owners, drawn.faces)
        for index, zone in enumerate(site.zones):
            if zone.bounds[0][2] < highest:
                drawn._draw_zone(zone, index)
        drawn._draw_zone(Cylinder("mast", (0.0, 0.0), crane.mast_radius or 1e-6, _ENDLESS), MAST)
        return drawn

    def cells_at(self, places: ComplexArray) -> tuple[Indices, Indices]:
        """Give the cell of each horizontal position x + iy."""
        count = len(self.tops)
        row, column = (
            np.clip(each / self.cell + count // 2, 0, count - 1).astype(np.int64)
            for each in (places.real, places.imag)
        )
        return row, column

    def floor(self, radius: float, gap: float) -> Array:
        """Give for each cell's centre how low the underside of an upright cylinder may hang.

        With the `radius` R, it keeps the `gap` g from a cell of the height h that is d aside at

            z = h + sqrt(g^2 - max(d - R, 0)^2),   wherever d < R + g.   All are in m.
        """
        if (radius, gap) in self._floors:
            return self._floors[radius, gap]
        steps = math.ceil((radius + gap) / self.cell) + 1
        aside = np.maximum(np.abs(np.arange(-steps, steps + 1)) - 0.5, 0.0) * self.cell
        beyond = np.maximum(np.hypot.outer(aside, aside) - radius, 0.0)
        rises = np.where(beyond <= gap, np.sqrt(np.abs(gap**2 - beyond**2)), -3 * _ENDLESS)
        return self._floors.setdefault((radius, gap), _dilated(self.tops, rises))

    def gaps(self, undersides: Array, radius: float, most: float) -> Array:
        """Give how far an upright cylinder is from the map, up to `most`, in m.

        `undersides` has the middle of its underside at each pose, with shape (poses, 3).
        """
        return _nearest(self.tops, self.cell, undersides, radius, most)[0]

    def nearest(
        self, underside: Array, radius: float, most: float
    ) -> tuple[float, int, int, Array]:
        """Give that gap for one pose, with the nearest cell's owner, its face, and its point."""
        (gap,), (place,) = _nearest(self.tops, self.cell, underside[None], radius, most)
        row, column = divmod(int(place), len(self.tops))
        x, y = (np.array([row, column]) + 0.5 - len(self.tops) // 2) * self.cell
        point = np.array([x, y, min(self.tops[row, column], underside[2])])
        return float(gap), int(self.owners[row, column]), int(self.faces[row, column]), point

    def _draw_zone(self, zone: Zone, index: int) -> None:
        (*low, base), (*high, top) = zone.bounds
        centres = (np.arange(len(self.tops)) + 0.5 - len(self.tops) // 2) * self.cell
        spans = zip(low, high, strict=True)
        rows, columns = (
            slice(*centres.searchsorted([a - self.cell, b + self.cell])) for a, b in spans
        )
        places, half_diagonal = (
            np.add.outer(centres[rows], 1j * centres[columns]),
            self.cell / 2**0.5,
        )
        if isinstance(zone, Box | Prism):
            import shapely  # Slow to import, and many sites have no such zone.

            grown = shapely.Polygon(zone.outline).buffer(half_diagonal, join_style="mitre")
            covered = shapely.contains_xy(grown, places.real, places.imag)
        else:
            points = in_space(places, np.clip(0.0, base, top)).reshape(-1, 1, 3)
            covered = (solid_of(zone).distance(points) <= half_diagonal).reshape(places.shape)
        covered &= self.tops[rows, columns] < (top := min(top, _ENDLESS))
        self.tops[rows, columns][covered], self.owners[rows, columns][covered] = top, index


#: `HeightMap.of`, with the last map kept. A change of course needs that of its lift again.
remembered_map = lru_cache(maxsize=1)(HeightMap.of)


@kernel
def _draw_triangles(
    vertices: Matrix,
    triangles: IndexMatrix,
    cell: float,
    highest: float,
    owner: int,
    tops: OutMatrix,
    owners: OutIndexMatrix,
    faces: OutIndexMatrix,
) -> None:
    """Raise each cell that a triangle touches to the triangle's highest point over that cell.

    That is no higher than its highest corner, nor than its plane is at any corner of the cell.
    """
    count = len(tops)
    x, y, z = np.empty(3), np.empty(3), np.empty(3)
    for face in range(len(triangles)):
        for corner in range(3):
            vertex = triangles[face, corner]
            x[corner] = vertices[vertex, 0] / cell + count // 2
            y[corner] = vertices[vertex, 1] / cell + count // 2
            z[corner] = vertices[vertex, 2]
        if min(z[0], z[1], z[2]) >= highest:
            continue
        area = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0])
        peak, is_upright = max(z[0], z[1], z[2]), abs(area) < 1e-9
        slope_x = ((z[1] - z[0]) * (y[2] - y[0]) - (z[2] - z[0]) * (y[1] - y[0])) / area
        slope_y = ((z[2] - z[0]) * (x[1] - x[0]) - (z[1] - z[0]) * (x[2] - x[0])) / area
        first, last = _cells_between(min(x[0], x[1], x[2]), max(x[0], x[1], x[2]), count)
        for row in range(first, last):
            low, high = _span_in_row(x, y, row)
            start, end = _cells_between(low, high, count)
            for column in range(start, end):
                plane = z[0] + slope_x * (row + 0.5 - x[0]) + slope_y * (column + 0.5 - y[0])
                top = peak if is_upright else min(peak, plane + (abs(slope_x) + abs(slope_y)) / 2)
                if top > tops[row, column]:
                    tops[row, column], owners[row, column], faces[row, column] = top, owner, face


@subroutine
def _cells_between(low: float, high: float, count: int) -> tuple[int, int]:
    """Give the range of the cells that an interval touches, all counted in cells."""
    return int(min(max(low, 0.0), count)), int(min(max(high + 1.0, 0.0), count))


@subroutine
def _span_in_row(x: Vector, y: Vector, row: int) -> tuple[float, float]:
    """Give the least and the greatest y of a triangle's part between x = `row` and `row` + 1."""
    low, high = np.inf, -np.inf
    for corner in range(3):
        other = (corner + 1) % 3
        if row <= x[corner] <= row + 1:
            low, high = min(low, y[corner]), max(high, y[corner])
        for edge in range(row, row + 2):
            if (x[corner] - edge) * (x[other] - edge) < 0:
                share = (edge - x[corner]) / (x[other] - x[corner])
                crossing = y[corner] + share * (y[other] - y[corner])
                low, high = min(low, crossing), max(high, crossing)
    return low, high


@vectorised_kernel
def _dilated(tops: Matrix, rises: Matrix) -> Array:
    """Give the greatest of tops[q] + rises[p - q] at each cell p. `rises` falls from its middle.

    A cell without a lower neighbour is passed over, since the neighbour towards p gives no less.
    """
    count, reach = len(tops), len(rises) // 2
    floor: Array = tops + rises[reach, reach]
    for row in range(1, count - 1):
        for column in range(1, count - 1):
            top = tops[row, column]
            across = min(tops[row - 1, column], tops[row + 1, column])
            if min(across, tops[row, column - 1], tops[row, column + 1]) >= top:
                continue
            first, last = max(column - reach, 0), min(column + reach + 1, count)
            for other in range(max(row - reach, 0), min(row + reach + 1, count)):
                line = floor[other, first:last]
                rise = rises[other - row + reach, first - column + reach :]
                for place in range(len(line)):
                    raised = top + rise[place]
                    line[place] = raised if raised > line[place] else line[place]  # noqa: FURB136
    return floor


@kernel
def _nearest(
    tops: Matrix, cell: float, undersides: Matrix, radius: float, most: float
) -> tuple[Array, Indices]:
    """Give each pose's gap in m, and the nearest cell as its place in the flattened map."""
    count, reach = len(tops), (radius + most) / cell
    gaps, places = np.empty(len(undersides)), np.zeros(len(undersides), np.int64)
    for pose in range(len(undersides)):
        x, y = undersides[pose, 0] / cell + count // 2, undersides[pose, 1] / cell + count // 2
        least = most**2
        first, last = _cells_between(x - reach, x + reach, count)
        start, end = _cells_between(y - reach, y + reach, count)
        for row in range(first, last):
            across = max(abs(row + 0.5 - x) - 0.5, 0.0) ** 2
            for column in range(start, end):
                square = max(undersides[pose, 2] - tops[row, column], 0.0) ** 2
                if square < least:
                    aside = cell * math.sqrt(across + max(abs(column + 0.5 - y) - 0.5, 0.0) ** 2)
                    square += max(aside - radius, 0.0) ** 2
                    if square < least:
                        least, places[pose] = square, row * count + column
        gaps[pose] = math.sqrt(least)
    return gaps, places
