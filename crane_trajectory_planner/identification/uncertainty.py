"""How far fitted parameters may be off, from the noise and from what the model fails to explain.

Residuals are in units of the noise. Let J be their Jacobian, and C = (J^T J)^-1. White noise gives
the parameter i the standard deviation sqrt(C_ii). A systematic error with the norm e moves it by at
most e sqrt(C_ii), however long the log is. The error that a fit has absorbed cannot be seen, so it
is taken to be as large as the one that is left:

    uncertainty_i = sqrt(C_ii (3^2 + e^2)).
"""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from crane_trajectory_planner.model.values import Array

_DEVIATIONS = 3.0
# Residuals are correlated at this distance in samples, so that a little filtering is still noise.
_LAG = 2
# The correlation of white noise stays within so many of its standard deviations.
_BY_CHANCE = 2.0


def squared_misfit(series: Iterable[Array]) -> float:
    """Give e^2: the part of the residuals' squares that persists from sample to sample."""
    products = np.concatenate([each[_LAG:] * each[:-_LAG] for each in series])
    return max(float(products.sum()) - _BY_CHANCE * math.sqrt(len(products)), 0.0)


def uncertainties(jacobian: Array, misfit: float) -> Array:
    """Give each parameter's uncertainty, for the `squared_misfit` of the residuals."""
    sizes = np.linalg.norm(jacobian, axis=0) + 1e-300
    scaled = jacobian / sizes
    # The small ridge gives a parameter without any effect a huge uncertainty, and no error.
    covariance = np.linalg.inv(scaled.T @ scaled + 1e-14 * np.eye(len(sizes)))
    return np.asarray(np.sqrt(np.abs(covariance.diagonal()) * (_DEVIATIONS**2 + misfit)) / sizes)
