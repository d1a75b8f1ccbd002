"""Solve a strictly convex quadratic program with Goldfarb and Idnani's dual active-set method.

    minimise  x' H x / 2 + f' x   subject to  A x <= b,  where the first rows are equalities.

With H = L L', the coordinates y = L' x turn this into the nearest feasible point to -g = -L^-1 f,
and a row a of A into the normal n = L^-1 a. The method keeps a *working set* of rows that hold
as equalities and have no negative multiplier. It takes in one violated row at a time, and releases
any row whose multiplier falls to zero on the way. The working normals are held as N = Q' R, where
the rows of Q are orthonormal and R is upper triangular.

It uses three properties of a step's program, which a general solver cannot:

- H is banded, so L^-1 costs no more than a dot product.
- A = M V, where M has four entries in each row. The twelve walls of a tube, for example, combine
  the same three rows of V: the derivatives of the load's x, y and z.
- Few rows are ever violated, and the last program's working set is nearly this one's.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.compiled import (
    IndexMatrix,
    Indices,
    Matrix,
    Vector,
    subroutine,
    vectorised_kernel,
)

#: The entries in each row of M.
TERMS = 4
# A row counts as violated beyond this, in its own units, and beyond rounding as a distance in y.
_ACCURACY, _ROUNDING = 1e-9, 1e-12
# A unit normal depends on the working set if less than this is left of it outside their span. A
# guessed row is held to a far stricter test, since nothing is lost by leaving it out.
_DEPENDENT, _NEARLY_DEPENDENT = 1e-11, 1e-7
# Gram-Schmidt loses orthogonality if less than this is left of a unit normal, and is repeated.
_CANCELLATION = 0.1
# The limit on the changes to the working set: so many, and so many more for each variable.
_MOST_CHANGES, _CHANGES_PER_VARIABLE = 1000, 50
# A scan of all rows adds at most one for each variable to those that are watched. There is room for
# so many such scans, after which watching starts afresh.
_WATCHED_SCANS = 6


class _Rows(NamedTuple):
    """A x <= b, with A[i] = sum over k of weights[i, k] * vectors[terms[i, k]]."""

    vectors: Matrix
    terms: IndexMatrix
    weights: Matrix
    bounds: Vector


class _WorkingSet(NamedTuple):
    """The working rows, each scaled to a unit normal. The entry after the last is the next to join.

    Attributes:
        basis: Q. The joining row's entry is z, the part of its normal outside the span of Q.
        triangle: R', so that row j holds the j-th normal's components along Q.
    """

    rows: Indices
    bounds: Vector
    multipliers: Vector
    basis: Matrix
    triangle: Matrix


class _Watched(NamedTuple):
    """The rows that have been found violated. Only they are checked after each change.

    Attributes:
        normals: Their unit normals, as columns.
        bounds: How far along its normal y may lie before a row counts as violated.
        is_watched: For each of all rows.
    """

    rows: Indices
    normals: Matrix
    bounds: Vector
    is_watched: NDArray[np.bool_]


@vectorised_kernel
def minimise(
    hessian: Matrix,
    gradient: Vector,
    vectors: Matrix,
    terms: IndexMatrix,
    weights: Matrix,
    bounds: Vector,
    equalities: int,
    guess: Indices,
) -> tuple[bool, Vector, Indices]:
    """Give whether a minimiser was found, the minimiser x, and the rows that are active there.

    Args:
        hessian: The bands of H, with shape (n, 4): H[i, i - k] = hessian[i, k].
        gradient: f with shape (n,).
        vectors: V with shape (any, n).
        terms: The columns of M's entries, and `weights` their values, each as (rows, TERMS).
        bounds: b with shape (rows,).
        equalities: How many of the first rows are equalities. They must be independent.
        guess: Rows that are likely to be active. A wrong guess costs only time.
    """
    size, rows = len(gradient), _Rows(vectors, terms, weights, bounds)
    factor, shift = np.zeros(hessian.shape), gradient.copy()
    _write_cholesky(hessian, factor)
    _solve_lower(factor, shift)
    working = _WorkingSet(
        np.zeros(size + 1, np.int64),
        np.zeros(size + 1),
        np.zeros(size + 1),
        np.empty((size + 1, size)),
        np.empty((size + 1, size + 1)),
    )
    room = _WATCHED_SCANS * size
    watched = _Watched(
        np.empty(room, np.int64),
        np.empty((size, room)),
        np.empty(room),
        np.zeros(len(bounds), np.bool_),
    )
    x, y, scratch = np.empty(size), np.empty(size), np.empty(max(room, len(vectors)))
    violated = np.empty(len(bounds), np.int64)
    count = _start(working, rows, factor, equalities, guess, scratch)
    watching, is_exact, is_guess = 0, False, True
    for _ in range(_MOST_CHANGES + _CHANGES_PER_VARIABLE * size):
        row = -1 if is_guess else _most_violated(watched, watching, y, scratch)
        if row >= 0:
            count = _join(working, count, equalities, rows, row, factor, y, scratch)
            is_exact = False
            if count < 0:
                break
            continue
        if not is_exact:
            # Solving afresh also removes the rounding that the steps have gathered.
            count = _settle(working, count, equalities if is_guess else count, shift, y, scratch)
            is_exact, is_guess = True, False
            continue
        _solve_upper(factor, y, x)
        found = _unwatched_violations(rows, x, equalities, watched, violated, scratch)
        if not found:
            return math.isfinite(x.sum()), x, working.rows[:count].copy()
        watching = _watch(watched, watching, rows, factor, violated[:found], x)
    return False, x, working.rows[:0].copy()


@subroutine
def _start(
    working: _WorkingSet,
    rows: _Rows,
    factor: Matrix,
    equalities: int,
    guess: Indices,
    scratch: Vector,
) -> int:
    """Fill the working set with the equalities and the independent rows of `guess`."""
    count = 0
    for index in range(equalities + len(guess)):
        row = index if index < equalities else guess[index - equalities]
        if index < equalities or (equalities <= row < len(rows.bounds) and count < len(factor)):
            _write_next(working, count, rows, row, factor)
            outside = _project(working, count, scratch)
            if outside > _NEARLY_DEPENDENT or index < equalities:
                _admit(working, count, outside)
                count += 1
    return count


@subroutine
def _settle(
    working: _WorkingSet, count: int, kept: int, shift: Vector, y: Vector, scratch: Vector
) -> int:
    """Solve for y. Release any row after the first `kept` whose multiplier is then negative."""
    while True:
        _solve_working_set(working, count, shift, y, scratch)
        worst, least = -1, 0.0
        for index in range(kept, count):
            if working.multipliers[index] < least:
                worst, least = index, working.multipliers[index]
        if worst < 0:
            return count
        _release(working, count, count, worst)
        count -= 1


@subroutine
def _solve_working_set(
    working: _WorkingSet, count: int, shift: Vector, y: Vector, along: Vector
) -> None:
    """Solve N' y = b and y + g + N lambda = 0, by Q y = R'^-1 b and R lambda = -Q (y + g)."""
    basis, triangle, multipliers = working.basis, working.triangle, working.multipliers
    for index in range(count):
        rest = working.bounds[index]
        for earlier in range(index):
            rest -= triangle[index, earlier] * along[earlier]
        along[index] = rest / triangle[index, index]
    for index in range(len(y)):
        y[index] = -shift[index]
    for index in range(count):
        multipliers[index] = 0.0
    # g is large, so the first pass cancels digits, and the second restores them.
    excess = along[count:]
    for _ in range(2):
        _multiply(basis, count, y, excess)
        for index in range(count):
            excess[index] -= along[index]
            multipliers[index] += excess[index]
        _subtract_rows(basis, count, excess, y)
    _solve_triangle(triangle, count, multipliers)


@subroutine
def _join(
    working: _WorkingSet,
    count: int,
    equalities: int,
    rows: _Rows,
    row: int,
    factor: Matrix,
    y: Vector,
    rates: Vector,
) -> int:
    """Move y until a violated row holds. Give the working set's new size, or -1 if it never can.

    As the row's multiplier grows by t, y moves by -t z, and the others change by -t R^-1 Q n.
    """
    basis, triangle, multipliers = working.basis, working.triangle, working.multipliers
    _write_next(working, count, rows, row, factor)
    violation = _dot(basis[count], y) - working.bounds[count]
    outside = _project(working, count, rates)
    multipliers[count] = 0.0
    while True:
        for index in range(count):
            rates[index] = triangle[count, index]
        _solve_triangle(triangle, count, rates)
        can_move = outside > _DEPENDENT and count < len(y)
        full_step = violation / outside**2 if can_move else math.inf
        step, blocking = _ratio_test(multipliers, rates, equalities, count, full_step)
        if not step < math.inf:
            return -1
        for index in range(count):
            multipliers[index] -= step * rates[index]
        multipliers[count] += step
        if can_move:
            for index in range(len(y)):
                y[index] -= step * basis[count, index]
            violation -= step * outside**2
        if blocking < 0:
            _admit(working, count, outside)
            return count + 1
        _release(working, count, count + 1, blocking)
        count -= 1
        # The direction that has left the span of Q now belongs to z.
        component = triangle[count, count]
        for index in range(len(y)):
            basis[count, index] = component * basis[count, index] + basis[count + 1, index]
        outside = math.hypot(outside, component)


@subroutine
def _ratio_test(
    multipliers: Vector, rates: Vector, equalities: int, count: int, step: float
) -> tuple[float, int]:
    """Shorten a step so that no multiplier turns negative. Give it, and the blocking row or -1."""
    blocking = -1
    for index in range(equalities, count):
        if rates[index] > 0 and multipliers[index] < step * rates[index]:
            step, blocking = max(multipliers[index], 0.0) / rates[index], index
    return step, blocking


@subroutine
def _write_next(working: _WorkingSet, count: int, rows: _Rows, row: int, factor: Matrix) -> None:
    """Make a row the next to join, with its whole unit normal in the place of z."""
    scale = _write_unit_normal(rows, row, factor, working.basis[count])
    working.rows[count], working.bounds[count] = row, rows.bounds[row] * scale


@subroutine
def _project(working: _WorkingSet, count: int, along: Vector) -> float:
    """Split the joining row's normal n into Q n and z, by Gram-Schmidt. Give |z|."""
    basis, triangle, rest, outside = working.basis, working.triangle, working.basis[count], 1.0
    for index in range(count):
        triangle[count, index] = 0.0
    for _ in range(2):
        _multiply(basis, count, rest, along)
        _subtract_rows(basis, count, along, rest)
        for index in range(count):
            triangle[count, index] += along[index]
        outside = math.sqrt(_dot(rest, rest))
        if outside > _CANCELLATION:
            break
    return outside


@subroutine
def _admit(working: _WorkingSet, count: int, outside: float) -> None:
    """Complete the factors for the joining row, whose |z| is `outside`."""
    working.triangle[count, count], scale = outside, 1 / outside
    for index in range(working.basis.shape[1]):
        working.basis[count, index] *= scale


@subroutine
def _release(working: _WorkingSet, count: int, entries: int, place: int) -> None:
    """Remove the working row at `place`, and make R triangular again by Givens rotations.

    `entries` is `count`, or one more to carry the joining row along.
    """
    basis, triangle = working.basis, working.triangle
    for index in range(place, entries - 1):
        working.rows[index] = working.rows[index + 1]
        working.bounds[index] = working.bounds[index + 1]
        working.multipliers[index] = working.multipliers[index + 1]
        for column in range(min(index + 2, count)):
            triangle[index, column] = triangle[index + 1, column]
    for index in range(place, count - 1):
        first, second = triangle[index, index], triangle[index, index + 1]
        scale = 1 / math.sqrt(first * first + second * second)
        cos, sin = first * scale, second * scale
        for later in range(index, entries - 1):
            first, second = triangle[later, index], triangle[later, index + 1]
            triangle[later, index] = cos * first + sin * second
            triangle[later, index + 1] = cos * second - sin * first
        for column in range(basis.shape[1]):
            first, second = basis[index, column], basis[index + 1, column]
            basis[index, column] = cos * first + sin * second
            basis[index + 1, column] = cos * second - sin * first


@subroutine
def _most_violated(watched: _Watched, watching: int, y: Vector, scratch: Vector) -> int:
    """Give the watched row whose boundary y lies furthest beyond, or -1."""
    spare, worst, least = scratch[:watching], -1, 0.0
    for index in range(watching):
        spare[index] = watched.bounds[index]
    _subtract_rows(watched.normals, len(y), y, spare)
    for index in range(watching):
        if spare[index] < least:
            worst, least = index, spare[index]
    return int(watched.rows[worst]) if worst >= 0 else -1


@subroutine
def _unwatched_violations(
    rows: _Rows, x: Vector, equalities: int, watched: _Watched, violated: Indices, products: Vector
) -> int:
    """Scan all rows. List in `violated` the broken ones that are not watched, and count them."""
    _multiply(rows.vectors, len(rows.vectors), x, products)
    found = 0
    for row in range(equalities, len(rows.bounds)):
        violation = -rows.bounds[row]
        for term in range(TERMS):
            violation += rows.weights[row, term] * products[rows.terms[row, term]]
        if violation > _ACCURACY and not watched.is_watched[row]:
            violated[found] = row
            found += 1
    return found


@subroutine
def _watch(
    watched: _Watched, watching: int, rows: _Rows, factor: Matrix, violated: Indices, normal: Vector
) -> int:
    """Watch some of the `violated` rows as well, and give how many are watched then.

    Neighbouring rows are the same limit an instant later, so an even spread stands for all.
    """
    if watching + len(normal) > len(watched.rows):
        watched.is_watched[:], watching = False, 0
    for place in range(0, len(violated), len(violated) // len(normal) + 1):
        row = watched.rows[watching] = violated[place]
        scale = _write_unit_normal(rows, row, factor, normal)
        for index in range(len(normal)):
            watched.normals[index, watching] = normal[index]
        watched.bounds[watching] = rows.bounds[row] * scale + max(_ACCURACY * scale, _ROUNDING)
        watched.is_watched[row] = True
        watching += 1
    return watching


@subroutine
def _write_unit_normal(rows: _Rows, row: int, factor: Matrix, normal: Vector) -> float:
    """Write n / |n| for a row's normal n = L^-1 a, and give 1 / |n|."""
    vectors, (a, b, c, d), (p, q, r, s) = rows.vectors, rows.terms[row], rows.weights[row]
    for index in range(len(normal)):
        normal[index] = (p * vectors[a, index] + q * vectors[b, index]) + (
            r * vectors[c, index] + s * vectors[d, index]
        )
    _solve_lower(factor, normal)
    scale = 1 / (math.sqrt(_dot(normal, normal)) + 1e-100)
    for index in range(len(normal)):
        normal[index] *= scale
    return scale


@subroutine
def _write_cholesky(bands: Matrix, factor: Matrix) -> None:
    """Write the bands of L, with the reciprocal of its diagonal in column 0."""
    for row in range(len(bands)):
        width = min(row, bands.shape[1] - 1)
        for band in range(width, -1, -1):
            rest = bands[row, band]
            for further in range(band + 1, width + 1):
                rest -= factor[row, further] * factor[row - band, further - band]
            factor[row, band] = rest * factor[row - band, 0] if band else 1 / math.sqrt(rest)


@subroutine
def _solve_lower(factor: Matrix, vector: Vector) -> None:
    """Replace v by L^-1 v."""
    one_back = two_back = three_back = 0.0
    for index in range(len(vector)):
        rest = vector[index] - factor[index, 3] * three_back - factor[index, 2] * two_back
        vector[index] = (rest - factor[index, 1] * one_back) * factor[index, 0]
        one_back, two_back, three_back = vector[index], one_back, two_back


@subroutine
def _solve_upper(factor: Matrix, y: Vector, x: Vector) -> None:
    """Write x = L'^-1 y."""
    from_next = from_second = from_third = 0.0
    for index in range(len(y) - 1, -1, -1):
        value = x[index] = (y[index] - from_next) * factor[index, 0]
        from_next = from_second + factor[index, 1] * value
        from_second, from_third = from_third + factor[index, 2] * value, factor[index, 3] * value


@subroutine
def _solve_triangle(triangle: Matrix, count: int, vector: Vector) -> None:
    """Replace v by R^-1 v."""
    for index in range(count - 1, -1, -1):
        value = vector[index] = vector[index] / triangle[index, index]
        for earlier in range(index):
            vector[earlier] -= value * triangle[index, earlier]


@subroutine
def _multiply(matrix: Matrix, count: int, vector: Vector, product: Vector) -> None:
    """Write M v for the first `count` rows of M. Taking four at once is several times quicker."""
    for row in range(0, count, 4):
        second, third, fourth = _next_rows(row, count)
        a = b = c = d = 0.0
        for index in range(len(vector)):
            a += matrix[row, index] * vector[index]
            b += matrix[second, index] * vector[index]
            c += matrix[third, index] * vector[index]
            d += matrix[fourth, index] * vector[index]
        product[row], product[second], product[third], product[fourth] = a, b, c, d


@subroutine
def _subtract_rows(matrix: Matrix, count: int, factors: Vector, vector: Vector) -> None:
    """Subtract M' c from v, for the first `count` rows of M, again four at once."""
    for row in range(0, count, 4):
        second, third, fourth = _next_rows(row, count)
        a, b = factors[row], factors[second] * (second > row)
        c, d = factors[third] * (third > second), factors[fourth] * (fourth > third)
        for index in range(len(vector)):
            vector[index] -= (a * matrix[row, index] + b * matrix[second, index]) + (
                c * matrix[third, index] + d * matrix[fourth, index]
            )


@subroutine
def _next_rows(row: int, count: int) -> tuple[int, int, int]:
    """Give the three rows after `row`. The last of all stands in for any beyond it."""
    return min(row + 1, count - 1), min(row + 2, count - 1), min(row + 3, count - 1)


@subroutine
def _dot(first: Vector, second: Vector) -> float:
    total = 0.0
    for index in range(len(first)):
        total += first[index] * second[index]
    return total
