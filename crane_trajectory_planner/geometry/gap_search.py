"""Search the cells that a body sweeps for its least gap to a zone, by branch and bound.

A *cell* is a set of control points whose convex hull holds all that a body sweeps in some time.
The hull's distance from the zone bounds the gap from below, and the cell's corners, which the body
does reach, bound it from above. Cells are halved until the two bounds meet.

A point has five coordinates in m: x, y, z, and the radius and half height of an upright cylinder
about it. The distances are those of `solids`, by which the optimiser steers. They are worked out
here in another way, so that verification does not depend on those.
"""

from __future__ import annotations

import cmath
import heapq
import math
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.compiled import Array3, Array4, Indices, Matrix, kernel, subroutine
from crane_trajectory_planner.geometry.solids import HORIZON, SKIN
from crane_trajectory_planner.model.site import Cylinder, Sector, Zone
from crane_trajectory_planner.model.values import Array

#: A gap is found to within this many metres.
ACCURACY = 1e-3
# How many cells may be made to refine a gap's value, and how many to decide whether a limit holds.
# Past these, the lower bound is reported, which errs on the safe side.
_CELLS_TO_REFINE, _CELLS_TO_DECIDE = 20_000, 400_000
# A hull's distance is improved until it is known to this many metres, or for this many rounds.
_HULL_ACCURACY, _HULL_ROUNDS = 1e-10, 20
_X, _Y, _Z, _RADIUS, _HALF_HEIGHT = range(5)
_DISC, _POLYGON, _WEDGE = range(3)

#: For the time and then for each of a body's three edges, a share from 0 to 1.
_Shares = tuple[float, float, float, float]


class Obstacle(NamedTuple):
    """A zone as the kernels take it: a footprint, raised from the height `base` to `top` in m.

    Attributes:
        kind: Whether the footprint is a disc, a polygon or a wedge.
        edges: Its straight edges, as rows of (x, y) of one end and of the other. A disc has one of
            no length, at its centre.
        radius: That of the disc, or of the arc about the mast beyond which the wedge lies, in m.
        middle: The direction of the wedge's middle, as a unit vector x + iy.
        cosine: The cosine of the angle from there to its edges.
        skin: The metres by which the footprint is grown. `base` already includes that.
    """

    kind: int
    edges: Array
    radius: float
    middle: complex
    cosine: float
    base: float
    top: float
    skin: float

    @classmethod
    def of(cls, zone: Zone) -> Obstacle:
        """Describe a zone."""
        (*_, base), (*_, top) = zone.bounds
        extent = (base - 2 * SKIN, top, SKIN)
        if isinstance(zone, Cylinder):
            return cls(_DISC, np.array([[*zone.center] * 2], float), zone.radius, 0j, 0.0, *extent)
        if not isinstance(zone, Sector):
            corners = np.array(zone.outline, float)
            edges = np.hstack([corners, np.concatenate([corners[1:], corners[:1]])])
            return cls(_POLYGON, edges, 0.0, 0j, 0.0, *extent)
        (first, last), inner = zone.slew, zone.beyond_radius
        if last - first >= math.tau:
            # A whole ring has no edges, and every direction has a cosine above this one.
            return cls(_WEDGE, np.zeros((0, 4)), inner, 0j, -2.0, *extent)
        directions = np.array([[math.cos(angle), math.sin(angle)] for angle in zone.slew])
        edges = np.hstack([inner * directions, HORIZON * directions])
        middle = cmath.rect(1.0, (first + last) / 2)
        return cls(_WEDGE, edges, inner, middle, math.cos((last - first) / 2), *extent)

    def lower_bounds(self, hulls: Array) -> Array:
        """Bound from below the gap in m to each hull, given as (hull, point, coordinate)."""
        return _lower_bounds(hulls, *self)

    def least_gap(
        self, cells: Array, chosen: Indices, limit: float, ceiling: float
    ) -> tuple[float, int, float]:
        """Split the cells until none could lower the best gap, or take it below `limit`.

        A violation is reported at a corner that the body reaches. Otherwise the result is the least
        lower bound of the cells, so that it never overstates the gap.

        Args:
            cells: As (cell, control point, corner, coordinate). The four control points are those
                of a cubic Bezier curve in time. Each bit of a corner's number picks an edge's end.
            chosen: The numbers of the cells to search, of which there is at least one.
            limit: The gap in m that is to be proven.
            ceiling: A gap above this many metres is not refined.

        Returns:
            The gap in m, its cell, and the share of that cell's time at which it occurs.
        """
        return _least_gap(cells, chosen, limit, ceiling, *self)


@kernel
def _lower_bounds(
    hulls: Array3,
    kind: int,
    edges: Matrix,
    radius: float,
    middle: complex,
    cosine: float,
    base: float,
    top: float,
    skin: float,
) -> Array:
    """See `Obstacle.lower_bounds`. The arguments from `kind` on are the obstacle's fields."""
    obstacle = Obstacle(kind, edges, radius, middle, cosine, base, top, skin)
    bounds = np.empty(len(hulls))
    for hull in range(len(hulls)):
        bounds[hull] = _hull_gap(obstacle, hulls[hull], np.inf)
    return bounds


@kernel
def _least_gap(
    cells: Array4,
    chosen: Indices,
    limit: float,
    ceiling: float,
    kind: int,
    edges: Matrix,
    radius: float,
    middle: complex,
    cosine: float,
    base: float,
    top: float,
    skin: float,
) -> tuple[float, int, float]:
    """See `Obstacle.least_gap`. The arguments from `kind` on are the obstacle's fields."""
    obstacle = Obstacle(kind, edges, radius, middle, cosine, base, top, skin)
    corners = cells.shape[2]
    points = np.empty((4 * corners, cells.shape[3]))
    # A part of a cell is its number, and the shares from which and to which the part runs.
    parts = [(cell, (0.0, 0.0, 0.0, 0.0), (1.0, 1.0, 1.0, 1.0)) for cell in chosen]
    # Of the parts to be split: (gap at a corner, place in `parts`, lower bound, longest extent).
    # The nearest go first, since the gap that they reveal closes most of the others.
    queue = [(0.0, 0, 0.0, 0) for _ in range(0)]
    best, best_cell, best_share, least_closed, measured = np.inf, chosen[0], 0.0, np.inf, 0
    while measured < len(parts) or queue:
        made = len(parts) - len(chosen)
        if measured < len(parts):
            cell, starts, ends = parts[measured]
            _cut_out(cells[cell], starts, ends, points)
            nearest, is_at_end = _nearest_corner(obstacle, points)
            if nearest < best:
                best, best_cell, best_share = nearest, cell, ends[0] if is_at_end else starts[0]
            lower = _hull_gap(obstacle, points, best)
            if _is_open(lower, best, limit, ceiling, made):
                heapq.heappush(queue, (nearest, measured, lower, _longest_extent(points)))
            else:
                least_closed = min(least_closed, lower)
            measured += 1
            continue
        _, place, lower, axis = heapq.heappop(queue)
        if _is_open(lower, best, limit, ceiling, made):
            cell, starts, ends = parts[place]
            cut = (starts[axis] + ends[axis]) / 2
            parts.append((cell, starts, _with(ends, axis, cut)))
            parts.append((cell, _with(starts, axis, cut), ends))
        else:
            least_closed = min(least_closed, lower)
    return best if best < limit else min(best, least_closed), best_cell, best_share


@subroutine
def _is_open(lower: float, best: float, limit: float, ceiling: float, made: int) -> bool:
    """Say whether splitting a part with this `lower` bound could change value or verdict."""
    refines = lower < min(best - ACCURACY, ceiling) and made < _CELLS_TO_REFINE
    return refines or (lower < limit <= best and made < _CELLS_TO_DECIDE)


@subroutine
def _with(shares: _Shares, axis: int, share: float) -> _Shares:
    return (
        share if axis == 0 else shares[0],
        share if axis == 1 else shares[1],
        share if axis == 2 else shares[2],
        share if axis == 3 else shares[3],
    )


@subroutine
def _cut_out(cell: Array, starts: _Shares, ends: _Shares, points: Array) -> None:
    """Write the control points of a part of a cell to `points`, one control point after another.

    Those of a cubic between the shares a and b are its blossoms at (a, a, a), (a, a, b), (a, b, b)
    and (b, b, b). A blossom is De Casteljau's construction with a share of its own for each round.
    """
    _, corners, coordinates = cell.shape
    for control in range(4):
        u = ends[0] if control > 2 else starts[0]
        v = ends[0] if control > 1 else starts[0]
        w = ends[0] if control > 0 else starts[0]
        for corner in range(corners):
            for k in range(coordinates):
                if starts[0] == 0 and ends[0] == 1:
                    points[control * corners + corner, k] = cell[control, corner, k]
                    continue
                first = _between(cell[0, corner, k], cell[1, corner, k], u)
                second = _between(cell[1, corner, k], cell[2, corner, k], u)
                third = _between(cell[2, corner, k], cell[3, corner, k], u)
                first, second = _between(first, second, v), _between(second, third, v)
                points[control * corners + corner, k] = _between(first, second, w)
    for axis in range(1, 4):
        if starts[axis] == 0 and ends[axis] == 1:
            continue
        bit = 1 << (axis - 1)
        for row in range(len(points)):
            if not row & bit:
                for k in range(coordinates):
                    near, far = points[row, k], points[row + bit, k]
                    points[row, k] = _between(near, far, starts[axis])
                    points[row + bit, k] = _between(near, far, ends[axis])


@subroutine
def _between(first: float, last: float, share: float) -> float:
    return first + share * (last - first)


@subroutine
def _longest_extent(points: Array) -> int:
    """Give 0 if a part is longest in time, and otherwise the edge from 1 to 3 along which it is."""
    corners, longest, longest_axis = len(points) // 4, 0.0, 0
    for row in range(len(points)):
        for k in range(points.shape[1]):
            for later in range(row + corners, len(points), corners):
                if abs(points[later, k] - points[row, k]) > longest:
                    longest, longest_axis = abs(points[later, k] - points[row, k]), 0
            for axis in range(1, 4):
                bit = 1 << (axis - 1)
                if bit < corners and abs(points[row ^ bit, k] - points[row, k]) > longest:
                    longest, longest_axis = abs(points[row ^ bit, k] - points[row, k]), axis
    return longest_axis


@subroutine
def _nearest_corner(obstacle: Obstacle, points: Array) -> tuple[float, bool]:
    """Give the least gap at a part's first or last instant, and whether it is at the last."""
    corners, nearest, is_at_end = len(points) // 4, np.inf, False
    for index in range(2 * corners):
        row = index if index < corners else index + 2 * corners
        z, half_height = points[row, _Z], points[row, _HALF_HEIGHT]
        aside = _to_footprint(obstacle, _plan_view(points, row)) - points[row, _RADIUS]
        gap = _gap(obstacle, aside, z - half_height, z + half_height)
        if gap < nearest:
            nearest, is_at_end = gap, index >= corners
    return nearest, is_at_end


@subroutine
def _gap(obstacle: Obstacle, aside: float, lowest: float, highest: float) -> float:
    """Combine the horizontal distance h and the vertical one v, each negative inside.

    The signed distance is sqrt(max(h, 0)^2 + max(v, 0)^2) + min(max(h, v), 0). It rises with both,
    so the least h and the least v of a hull bound it from below.
    """
    h, v = aside - obstacle.skin, max(lowest - obstacle.top, obstacle.base - highest)
    # No point lies deeper than half way between base and top.
    v = max(v, (obstacle.base - obstacle.top) / 2)
    return math.sqrt(max(h, 0.0) ** 2 + max(v, 0.0) ** 2) + min(max(h, v), 0.0)


@subroutine
def _hull_gap(obstacle: Obstacle, points: Array, enough: float) -> float:
    """Bound the gap to a convex hull from below. A bound of at least `enough` is not improved."""
    lowest, highest, widest, total = np.inf, -np.inf, -np.inf, 0j
    for row in range(len(points)):
        lowest = min(lowest, points[row, _Z] - points[row, _HALF_HEIGHT])
        highest = max(highest, points[row, _Z] + points[row, _HALF_HEIGHT])
        widest, total = max(widest, points[row, _RADIUS]), total + _plan_view(points, row)
    centre, reach = total * (1 / len(points)), 0.0
    for row in range(len(points)):
        reach = max(reach, _length(_plan_view(points, row) - centre))
    # No point of the hull is nearer, or deeper inside, than its centre by more than its reach.
    of_centre = _to_footprint(obstacle, centre)
    aside = of_centre - reach
    if of_centre > 0 and _gap(obstacle, aside - widest, lowest, highest) < enough:
        exact = _hull_to_footprint(obstacle, points, centre, reach)
        aside = exact if exact > 0 else min(aside, 0.0)
    return _gap(obstacle, aside - widest, lowest, highest)


@subroutine
def _to_footprint(obstacle: Obstacle, point: complex) -> float:
    """Give the horizontal distance in m from a point x + iy, which is negative inside."""
    to_edge, is_inside = np.inf, False
    for edge in range(len(obstacle.edges)):
        start, end = _edge_ends(obstacle, edge)
        start, end = start - point, end - point
        to_edge = min(to_edge, _length(_nearest_to_origin(start, end)))
        # From inside a polygon, a ray towards +x crosses an odd number of edges.
        if (start.imag > 0) != (end.imag > 0):
            is_inside ^= (start.real * end.imag > start.imag * end.real) == (end.imag > 0)
    if obstacle.kind == _DISC:
        return to_edge - obstacle.radius
    if obstacle.kind == _POLYGON:
        return -to_edge if is_inside else to_edge
    if _dot(point, obstacle.middle) >= obstacle.cosine * _length(point):
        return max(obstacle.radius - _length(point), -to_edge)
    return to_edge


@subroutine
def _hull_to_footprint(obstacle: Obstacle, points: Array, centre: complex, reach: float) -> float:
    """Give the distance in m from a hull whose centre is outside, or at most 0 if the two meet."""
    least = np.inf
    for edge in range(len(obstacle.edges)):
        start, end = _edge_ends(obstacle, edge)
        if _length(_nearest_to_origin(start - centre, end - centre)) - reach < least:
            least = min(least, _hull_to_edge(points, start, end))
    if obstacle.kind == _DISC:
        return least - obstacle.radius
    if obstacle.kind == _WEDGE:
        # The arc curves round a hull, so if the arc is nearest, it is so at a corner of the hull.
        for row in range(len(points)):
            least = min(least, _to_footprint(obstacle, _plan_view(points, row)))
    return least


@subroutine
def _hull_to_edge(points: Array, start: complex, end: complex) -> float:
    """Give the distance in m from a hull to an edge, by Gilbert, Johnson and Keerthi's method.

    That is the distance from the origin to the convex set D of all differences between their
    points. Any direction v proves the bound min(d . v) / |v| over D, so stopping early is safe.
    Each round takes for v the nearest point on a chord of D, of which one end is that last d.
    """
    first = last = nearest = _plan_view(points, 0) - start
    proven = 0.0
    for _ in range(_HULL_ROUNDS):
        distance = _length(nearest)
        if distance - proven <= _HULL_ACCURACY:
            break
        of_hull = _plan_view(points, 0)
        for row in range(1, len(points)):
            if _dot(_plan_view(points, row), nearest) < _dot(of_hull, nearest):
                of_hull = _plan_view(points, row)
        support = of_hull - (start if _dot(start, nearest) >= _dot(end, nearest) else end)
        proven = max(proven, _dot(support, nearest) / distance)
        from_first, from_last = (
            _nearest_to_origin(first, support),
            _nearest_to_origin(last, support),
        )
        if _length(from_first) <= _length(from_last):
            last, nearest = support, from_first
        else:
            first, last, nearest = last, support, from_last
        if _length(nearest) >= distance:
            break
    return proven


@subroutine
def _nearest_to_origin(start: complex, end: complex) -> complex:
    """Give the point of a straight line between two ends that is nearest to 0."""
    way = end - start
    ahead, squared = -_dot(start, way), _dot(way, way)
    if ahead <= 0:
        return start
    if ahead >= squared:
        return end
    # As a multiple of the normal, its direction is exact however near the line passes to 0.
    normal = complex(-way.imag, way.real)
    return _dot(start, normal) / squared * normal


@subroutine
def _edge_ends(obstacle: Obstacle, edge: int) -> tuple[complex, complex]:
    edges = obstacle.edges
    return complex(edges[edge, 0], edges[edge, 1]), complex(edges[edge, 2], edges[edge, 3])


@subroutine
def _plan_view(points: Array, row: int) -> complex:
    return complex(points[row, _X], points[row, _Y])


@subroutine
def _dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@subroutine
def _length(a: complex) -> float:
    """Give |a|, several times quicker than `abs`, which guards against overflow."""
    return math.sqrt(_dot(a, a))
