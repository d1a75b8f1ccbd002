"""When a correction acts, on drives with a dead time D and a lag T.

Such a drive answers the correction c with a weighted mean of its past,

    y(t) = integral over s >= 0 of  exp(-s) c(t - D - T s) ds,

which Gauss-Laguerre quadrature turns into a sum over a few earlier times, the *taps*.
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial.laguerre import laggauss

from crane_trajectory_planner.dynamics.drives import DriveModel
from crane_trajectory_planner.execution.damping.bounds import CORRECTED
from crane_trajectory_planner.model.values import Array

# So many taps give the lag's response within 2% for frequencies up to 2 / T.
_TAPS = 12


class Lateness:
    """The taps of slew and trolley. Drives that are not late have one, at the present.

    Attributes:
        delay: The longer of the two drives' mean delays D + T, in s.
    """

    def __init__(self, drives: DriveModel) -> None:
        dead_time, lag = drives.dead_time[CORRECTED], drives.lag[CORRECTED]
        places, self._weights = laggauss(_TAPS if lag.any() else 1)
        self._delays = dead_time[:, None] + lag[:, None] * places
        self.delay = float((dead_time + lag).max())

    def taps(self, times: Array) -> Array:
        """Give the times of the commands that act at `times`, as (joint, time, tap)."""
        return np.asarray(np.maximum(times[:, None] - self._delays[:, None], 0.0))

    def acting(self, tapped: Array) -> Array:
        """Sum what was commanded at the `taps`, which may have further axes after theirs."""
        return np.asarray(np.moveaxis(tapped, 2, -1) @ self._weights)
