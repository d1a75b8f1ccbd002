"""Numerov's rule for the linear system x'' = f - K(tau) x, as one banded set of equations.

Here x holds the horizontal position of each mass, f is a forcing and K a stiffness matrix. On an
even grid with the step h, the rule is

    (x[i+1] - 2 x[i] + x[i-1]) / h = h (x''[i+1] + 10 x''[i] + x''[i-1]) / 12,

which is accurate to the fourth order. One LU factorisation then serves any number of forcings.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.linalg.lapack import dgbtrf, dgbtrs

from crane_trajectory_planner.model.values import Array, ComplexArray


class Grid:
    """Uneven normalised times from 0 to 1, with the coefficients of Numerov's rule on them.

    Equation i reads sum_j differences[j, i] x[i+j-1] = sum_j weights[j, i] x''[i+j-1], for j from
    0 to 2. Equation 0 has no earlier sample, and takes the initial velocity in its place.
    """

    def __init__(self, time: Array) -> None:
        self.time = time
        self.steps = after = np.diff(time)
        before = np.concatenate([[0.0], after[:-1]])
        inverse_before = np.concatenate([[0.0], 1 / after[:-1]])
        earlier = (before**2 + before * after - after**2) * inverse_before / 12
        later = (after**2 + before * after - before**2) / (12 * after)
        later[0] = after[0] / 6
        self._mean_steps = (before + after) / 2
        self.differences = np.array([inverse_before, -inverse_before - 1 / after, 1 / after])
        self.weights = np.array([earlier, self._mean_steps - earlier - later, later])
        #: h^4 at each time, to which the rule's error in frequency is proportional.
        self.steps_to_the_fourth = np.append(after, after[-1]) ** 4

    def second_derivative(self, values: Array) -> Array:
        """Differentiate twice along the last axis, by central differences."""
        inner = np.diff(np.diff(values) / self.steps) / self._mean_steps[1:]
        return np.concatenate([inner[..., :1], inner, inner[..., -1:]], axis=-1)

    def interpolate(self, values: Array, times: Array) -> Array:
        """Interpolate linearly along axis 1 of `values`, which has shape (rows, times, xyz)."""
        after = np.clip(np.searchsorted(self.time, times), 1, len(self.steps))
        back = ((self.time[after] - times) / self.steps[after - 1])[:, None]
        return np.asarray(values[:, after] * (1 - back) + values[:, after - 1] * back)


class NumerovSystem:
    """The factorised equations for the position of every mass at every time but the first.

    Args:
        grid: The times.
        stiffness: K with shape (masses, masses, times).
    """

    def __init__(self, grid: Grid, stiffness: Array) -> None:
        self._grid, self._stiffness = grid, stiffness
        masses, count = len(stiffness), len(grid.steps)
        # Unknowns are ordered by time and then by mass, in LAPACK's banded storage.
        self._bandwidths = below, above = 3 * masses - 1, masses - 1
        band = np.zeros((count, masses, 2 * below + above + 1))
        for lag in range(3):
            for row in range(masses):
                for column in range(masses):
                    entry = (
                        grid.weights[2 - lag, lag:] * stiffness[row, column, 1 : count + 1 - lag]
                    )
                    if row == column:
                        entry += grid.differences[2 - lag, lag:]
                    band[: count - lag, column, below + above + lag * masses + row - column] = entry
        columns = band.reshape(count * masses, -1).T
        self._factors, self._pivots, _ = dgbtrf(columns, below, above, overwrite_ab=True)

    def solve(
        self, forcing: ComplexArray, position: ComplexArray, velocity: ComplexArray
    ) -> ComplexArray:
        """Give x for several cases at once, with the shape (cases, masses, times) of `forcing`.

        `position` and `velocity` are the initial x and dx/dtau, each as (cases, masses).
        """
        weights, differences = self._grid.weights, self._grid.differences
        right = weights[1] * forcing[..., :-1] + weights[2] * forcing[..., 1:]
        right[..., 1:] += weights[0, 1:] * forcing[..., :-2]
        restoring = position @ self._stiffness[..., 0].T
        right[..., 0] += velocity - differences[1, 0] * position - weights[1, 0] * restoring
        right[..., 1] -= differences[0, 1] * position + weights[0, 1] * restoring
        # The matrix is real, so x and y are two right-hand sides.
        cases, masses, count = right.shape
        parts = np.concatenate([right.real, right.imag]).transpose(0, 2, 1).reshape(2 * cases, -1)
        solved, _ = dgbtrs(
            self._factors, *self._bandwidths, parts.T, self._pivots, overwrite_b=True
        )
        parts = solved.T.reshape(2, cases, count, masses).transpose(0, 1, 3, 2)
        positions = np.empty(forcing.shape, complex)
        positions[..., 0] = position
        positions.real[..., 1:], positions.imag[..., 1:] = parts
        return positions

    def last_two_positions(self, terms: Sequence[tuple[Any, Any]]) -> ComplexArray:
        """Give the last two times of `solve` from rest, as (cases, masses, 2), for far less work.

        The forcing is the sum of signal * gain over `terms`, where each signal has shape (cases,
        times) and each gain (masses, times). This is the adjoint method: the transposed system
        says what the forcing at each time adds to the last positions, whatever the case.
        """
        weights, masses = self._grid.weights, len(self._stiffness)
        count = len(self._grid.steps)
        ends = np.eye(count * masses, 2 * masses, (2 - count) * masses)
        solved, _ = dgbtrs(self._factors, *self._bandwidths, ends, self._pivots, trans=1)
        adjoint = solved.T.reshape(2, masses, count, masses).transpose(1, 0, 3, 2)
        influence = np.zeros((masses, 2, masses, count + 1))
        influence[..., :-1] += weights[1] * adjoint
        influence[..., 1:] += weights[2] * adjoint
        influence[..., :-2] += (weights[0] * adjoint)[..., 1:]
        parts = (
            signal @ (influence * gain).sum(axis=2).reshape(2 * masses, -1).T
            for signal, gain in terms
        )
        return np.asarray(sum(parts)).reshape(-1, masses, 2)

    def restoring(self, positions: ComplexArray) -> ComplexArray:
        """Give K x, for x of shape (cases, masses, times) that covers the grid's last times."""
        stiffness = self._stiffness[..., -positions.shape[-1] :]
        return np.asarray((stiffness * positions[:, None]).sum(axis=2))
