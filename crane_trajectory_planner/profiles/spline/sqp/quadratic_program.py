"""Solve a dense quadratic program with the active-set solver DAQP."""

from __future__ import annotations

from typing import NamedTuple

import daqp
import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.model.values import Array

#: DAQP's value for a bound that is absent, and its `sense` of an equality.
UNBOUNDED = 1e30
EQUALITY = 5
_ACCURACY = 1e-9
# DAQP's limit on its iterations: so many, and so many more for each variable.
_ITERATIONS = (500, 20)
# A matrix with fewer entries is quicker solved whole than by constraint generation.
_SMALL = 60_000
# Constraint generation adds the rows with less slack than this, up to so many for each variable in
# a round. The last round takes them all.
_NEAR = 0.25
_ROWS_PER_VARIABLE = 8
_MOST_ROUNDS = 24


class QuadraticProgram(NamedTuple):
    """Minimise x' H x / 2 + f' x, subject to lower <= (x, A x) <= upper.

    Attributes:
        hessian: H with shape (n, n), positive definite.
        gradient: f with shape (n,).
        matrix: A with shape (m, n).
        upper: With shape (n + m,), as are `lower` and `sense`: first for x, then for A x.
        sense: EQUALITY where the two bounds are one, and otherwise 0.
    """

    hessian: Array
    gradient: Array
    matrix: Array
    upper: Array
    lower: Array
    sense: NDArray[np.int32]


def solve(program: QuadraticProgram) -> Array | None:
    """Give the minimiser x, or None if the program is infeasible.

    DAQP's work grows with the rows of A, most of which stay far from their bounds. So a large
    program is solved by constraint generation: it starts with the rows that are nearly active at
    x = 0, and takes in others until the solution breaks none.
    """
    size, matrix = len(program.gradient), program.matrix
    settings = {"primal_tol": _ACCURACY, "iter_limit": _ITERATIONS[0] + _ITERATIONS[1] * size}
    if matrix.size < _SMALL:
        found, _, status, _ = daqp.solve(*program, **settings)
        return np.asarray(found) if status > 0 else None
    upper, lower = program.upper[size:], program.lower[size:]
    slack, included = np.minimum(upper, -lower), program.sense[size:] == EQUALITY
    multipliers = np.zeros(len(program.upper))
    for attempt in range(_MOST_ROUNDS):
        included[_rows_to_add(slack, included, _ROWS_PER_VARIABLE * size)] = True
        included |= attempt == _MOST_ROUNDS - 1
        kept = np.concatenate([np.ones(size, bool), included])
        relaxed = (*program[:2], matrix[included], *(each[kept] for each in program[3:]))
        warm_start = multipliers[kept] if attempt else None
        found, _, status, details = daqp.solve(*relaxed, dual_start=warm_start, **settings)
        if status < 1 and attempt:
            found, _, status, details = daqp.solve(*relaxed, **settings)
        if status < 1:
            return None
        multipliers[kept], values = details["lam"], matrix @ found
        slack = np.minimum(upper - values, values - lower)
        if slack[~included].min(initial=0.0) > -_ACCURACY:
            break
    return np.asarray(found)


def _rows_to_add(slack: Array, included: NDArray[np.bool_], most: int) -> NDArray[np.intp]:
    """Choose up to `most` further rows: all that are nearly active, or else the broken ones.

    Neighbouring rows are the same limit an instant later, so an even spread of them does most of
    the work of all.
    """
    rows = np.flatnonzero(~included & (slack < _NEAR))
    if len(rows) > most:
        rows = rows[slack[rows] < 0]
    return rows[:: len(rows) // most + 1]
