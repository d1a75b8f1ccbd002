"""The least-squares problem of the swing, with each window's own unknowns projected out.

A window's readings y depend nearly linearly on its first state and on the lean in the wind. With
those unknowns c in units of their priors, the noise s and the readings' derivatives H,

    min over c of  |(y - f(p) - H c) / s|^2 + |c|^2

has a closed form for any parameters p. So SciPy searches only over p (variable projection), and the
work grows in proportion to the logs' length.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.identification.parameters import (
    BIASES,
    SENSOR_DELAY,
    SwingModel,
    Values,
)
from crane_trajectory_planner.identification.uncertainty import squared_misfit
from crane_trajectory_planner.identification.windows import Window
from crane_trajectory_planner.model.values import Array, ComplexArray

# Derivatives are differences over these shares of a state's prior, and of a parameter's.
_STATE_PROBE, _PARAMETER_PROBE = 1e-3, 1e-5
# The search ends when a step gains less than this share of the cost, or after so many steps.
_LEAST_GAIN, _MOST_STEPS = 1e-5, 25


class Wiring(NamedTuple):
    """How a sensor may be mounted: with its two channels `swapped`, and with each one's sign."""

    swapped: bool = False
    signs: tuple[int, int] = (1, 1)

    def angles(self, window: Window, values: Values) -> Array:
        """Give the true angles that a window's readings stand for, as (sides, n)."""
        sides = list(window.sides)
        unbiased = window.readings - np.array([values[name] for name in BIASES])[sides, None]
        angles = unbiased * np.array(self.signs)[sides, None]
        return np.asarray(angles[::-1] if self.swapped else angles)


#: Every wiring, with the right one first and then by the number of faults.
WIRINGS = tuple(
    Wiring(swapped, signs)
    for swapped in (False, True)
    for signs in ((1, 1), (-1, 1), (1, -1), (-1, -1))
)


class WindowFit(NamedTuple):
    """One window at given parameters.

    Attributes:
        first: Its best first state vector, with shape (entry, 1).
        predicted: The angles from that state in rad, without the lean, as (sides, n).
        basis: Orthonormal columns that span what its own unknowns can explain.
        residuals: In units of the noise: the readings', and then those of its unknowns' priors.
    """

    first: ComplexArray
    predicted: Array
    basis: Array
    residuals: Array

    @property
    def errors(self) -> Array:
        """The readings' `residuals`, as (sides, n)."""
        return self.residuals[: self.predicted.size].reshape(self.predicted.shape)


class Solution(NamedTuple):
    """The best `values`, the `jacobian` by those that were free, and each window's fit there."""

    values: dict[str, float]
    jacobian: Array
    windows: list[WindowFit]

    @property
    def cost(self) -> float:
        """The sum of the windows' squared residuals."""
        return float(sum(window.residuals @ window.residuals for window in self.windows))

    @property
    def misfit(self) -> float:
        """The `squared_misfit` of all readings."""
        return squared_misfit(side for window in self.windows for side in window.errors)


@dataclass(frozen=True, eq=False)
class SwingProblem:
    """A model, the windows that it has to explain, and their readings' `noise` in rad."""

    model: SwingModel
    windows: Sequence[Window]
    noise: float
    wiring: Wiring = WIRINGS[0]

    def costs(
        self, values: Values, wirings: Sequence[Wiring], adjustable: Array | None = None
    ) -> Array:
        """Give the sum of squares for each of the `wirings`, with the first states linearised.

        What the columns of `adjustable`, a part of a `Solution.jacobian`, can explain is left out.
        """
        pendulum, parts = self.model.pendulum(values), []
        for window in self.windows:
            still, design = self._linearised(window, pendulum, values)
            basis, errors = np.linalg.qr(design)[0], np.zeros((len(wirings), len(design)))
            for row, wiring in zip(errors, wirings, strict=True):
                row[: still.size] = (wiring.angles(window, values) - still).ravel() / self.noise
            parts.append(errors - errors @ basis @ basis.T)
        residuals = np.hstack(parts)
        costs = np.sum(residuals**2, axis=1)
        if adjustable is not None:
            basis = np.linalg.qr(adjustable)[0][: residuals.shape[1]]
            costs -= np.sum((residuals @ basis) ** 2, axis=1)
        return np.asarray(costs)

    def fits(self, values: Values) -> list[WindowFit]:
        """Fit each window's own unknowns, at these values."""
        pendulum = self.model.pendulum(values)
        return [self._fit(window, pendulum, values) for window in self.windows]

    def solved(self, start: Values, free: Collection[str]) -> Solution:
        """Minimise over the `free` parameters, from the values `start`."""
        from scipy.optimize import least_squares

        parameters = [self.model.parameters[name] for name in free]
        stated, prior = np.array([(each.stated, each.prior) for each in parameters]).T
        lowest, highest = (np.array([each.bounds for each in parameters]).T - stated) / prior

        # The unknowns x are in units of the priors, and count from the stated values.
        def values_at(x: Sequence[float]) -> dict[str, float]:
            return {**start, **dict(zip(free, (stated + prior * x).tolist(), strict=True))}

        @lru_cache(maxsize=2)
        def fits_at(*x: float) -> list[WindowFit]:
            return self.fits(values_at(x))

        def residuals(x: Array) -> Array:
            return np.concatenate([*(each.residuals for each in fits_at(*x)), x])

        def jacobian(x: Array) -> Array:
            probes = np.where(x + _PARAMETER_PROBE < highest, _PARAMETER_PROBE, -_PARAMETER_PROBE)
            here, probed = values_at(x.tolist()), map(values_at, x + np.diag(probes))
            columns = [self._change(fits_at(*x), here, each) for each in probed]
            return np.vstack([np.transpose(columns) / probes, np.eye(len(x))])

        # SciPy sizes its first step by the distance from 0, which must therefore not be tiny.
        guess = np.clip(([start[name] for name in free] - stated) / prior, lowest, highest)
        shift = 1.0 - guess
        result = least_squares(
            lambda z: residuals(z - shift),
            np.ones(len(guess)),
            lambda z: jacobian(z - shift),
            (np.minimum(lowest + shift, 1.0), np.maximum(highest + shift, 1.0)),
            ftol=_LEAST_GAIN,
            max_nfev=_MOST_STEPS,
        )
        best = np.clip(result.x - shift, lowest, highest)
        return Solution(values_at(best), result.jac / prior, fits_at(*best))

    def _linearised(
        self, window: Window, pendulum: Pendulum, values: Values
    ) -> tuple[Array, Array]:
        """Give the angles from a still start, and the matrix (H / s, I) of the own unknowns."""
        still = window.still_state(pendulum)[:, None]
        first = np.hstack([still, still + _STATE_PROBE * window.deviations(pendulum)])
        plain, *probed = window.predicted(pendulum, first, values[SENSOR_DELAY])
        effects = np.concatenate([(probed - plain) / _STATE_PROBE, window.leans()])
        count = len(effects)
        return plain, np.vstack([effects.reshape(count, -1).T / self.noise, np.eye(count)])

    def _fit(self, window: Window, pendulum: Pendulum, values: Values) -> WindowFit:
        """Solve the linear problem, replay its state on the nonlinear model, and solve again."""
        still, design = self._linearised(window, pendulum, values)
        angles, (basis, triangle) = self.wiring.angles(window, values), np.linalg.qr(design)
        own = np.linalg.solve(triangle, (angles - still).ravel() @ basis[: still.size] / self.noise)
        own[-len(window.leans()) :] = 0.0
        deviations = window.deviations(pendulum)
        first = (window.still_state(pendulum) + deviations @ own[: deviations.shape[1]])[:, None]
        [predicted] = window.predicted(pendulum, first, values[SENSOR_DELAY])
        errors = np.append((angles - predicted) / self.noise, -own)
        return WindowFit(first, predicted, basis, errors - basis @ (errors @ basis))

    def _change(self, fits: list[WindowFit], values: Values, other: Values) -> Array:
        """Give how the residuals change with `other` values, holding the bases (Kaufman's rule)."""
        pendulum, changes = self.model.pendulum(other), []
        usual = self.model.pendulum(values)
        for window, fit in zip(self.windows, fits, strict=True):
            # The static sag changes with the parameters, and the first state has to follow it.
            first = fit.first + (window.still_state(pendulum) - window.still_state(usual))[:, None]
            [predicted] = window.predicted(pendulum, first, other[SENSOR_DELAY])
            angles = self.wiring.angles(window, other) - self.wiring.angles(window, values)
            change = np.zeros(len(fit.residuals))
            change[: angles.size] = (angles - predicted + fit.predicted).ravel() / self.noise
            changes.append(change - fit.basis @ (change @ fit.basis))
        return np.concatenate(changes)
