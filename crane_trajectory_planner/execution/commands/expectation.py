"""Where late drives should be at some instant of a command, found quickly enough for every step.

The solution of T y' + y = u(t - D) is a weighted mean of the command's past,

    y(t) = integral over x > 0 of exp(-x) u(t - D - T x) dx,

which Gauss-Laguerre quadrature gives to well within a millimetre. Unlike `dynamics.drives`, it
costs nothing in advance, so a command may be replaced in any step.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from crane_trajectory_planner.dynamics.drives import DriveModel
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import Array

# What was commanded over this many time constants ago has a weight of 5e-5, and is forgotten.
_MEMORY = 10
_NODES, _WEIGHTS = np.polynomial.laguerre.laggauss(32)
# The later nodes have weights below 1e-7.
_USED = 16
_NODES, _WEIGHTS = _NODES[:_USED], _WEIGHTS[:_USED] / _WEIGHTS[:_USED].sum()


def memory(drives: DriveModel) -> float:
    """Give the seconds of a command's past on which the drives' present motion depends."""
    return float(np.max(drives.dead_time + _MEMORY * drives.lag))


def expected(command: Trajectory, drives: DriveModel, time: ArrayLike, order: int = 0) -> Array:
    """Give y or one of its derivatives at the command's times in s, with shape (..., 3)."""
    if not drives.are_late:
        return command(time, order)
    ago = drives.dead_time + np.outer(_NODES, drives.lag)
    past = command(np.subtract.outer(time, ago), order)
    return np.asarray(_WEIGHTS @ past.diagonal(axis1=-2, axis2=-1))
