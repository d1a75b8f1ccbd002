"""Solve a quadratic programme with DAQP, showing it only the rows that matter."""

from __future__ import annotations

from typing import NamedTuple

import daqp
import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.model.values import Array

UNBOUNDED = 1e30
EQUALITY = 5
_ACCURACY = 1e-9
# A matrix with fewer entries is quicker solved whole.
_SMALL = 60_000
_NEAR = 0.25
_MOST_ROUNDS = 24
_ROWS_PER_VARIABLE = 8


class Programme(NamedTuple):
    """Minimise x'Hx/2 + f'x. The bounds are first the variables' own, then those of the rows."""

    hessian: Array
    slope: Array
    matrix: Array
    upper: Array
    lower: Array
    sense: NDArray[np.int32]


def solution(programme: Programme) -> Array | None:
    """Give the minimum, or None if there is none.

    DAQP's work grows with the rows, most of which stay far from their bounds. So a large
    programme starts with those that are near at zero, and takes in others as they are reached.
    """
    size, matrix = len(programme.slope), programme.matrix
    settings = {"primal_tol": _ACCURACY, "iter_limit": 500 + 20 * size}
    if matrix.size < _SMALL:
        found, _, status, _ = daqp.solve(*programme, **settings)
        return np.asarray(found) if status > 0 else None
    upper, lower = programme.upper[size:], programme.lower[size:]
    room, shown = np.minimum(upper, -lower), programme.sense[size:] == EQUALITY
    multipliers = np.zeros(len(programme.upper))
    for attempt in range(_MOST_ROUNDS):
        shown[_next_rows(room, shown, _ROWS_PER_VARIABLE * size)] = True
        shown |= attempt == _MOST_ROUNDS - 1
        kept = np.concatenate([np.ones(size, bool), shown])
        part = (*programme[:2], matrix[shown], *(each[kept] for each in programme[3:]))
        start = multipliers[kept] if attempt else None
        found, _, status, details = daqp.solve(*part, dual_start=start, **settings)
        if status < 1 and attempt:
            found, _, status, details = daqp.solve(*part, **settings)
        if status < 1:
            return None
        multipliers[kept], values = details["lam"], matrix @ found
        room = np.minimum(upper - values, values - lower)
        if room[~shown].min(initial=0.0) > -_ACCURACY:
            break
    return np.asarray(found)


def _next_rows(room: Array, shown: NDArray[np.bool_], most: int) -> NDArray[np.intp]:
    """Choose up to `most` hidden rows: all that are near their bounds, or else broken ones.

    Neighbouring rows are nearly the same limit an instant later, so a spread of them does most of
    the work of all.
    """
    rows = np.flatnonzero(~shown & (room < _NEAR))
    if len(rows) > most:
        rows = rows[room[rows] < 0]
    return rows[:: len(rows) // most + 1]
