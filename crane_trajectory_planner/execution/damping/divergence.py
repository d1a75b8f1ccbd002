"""Notice a loop that does harm, as with a sensor whose sign or stamps are wrong.

The monitor compares the estimated swing error with what was predicted for it a third of a period
earlier. A knock or a gust spoils one prediction. A wrong model spoils them all.
"""

from __future__ import annotations

import math

import numpy as np

from crane_trajectory_planner.execution.damping.estimator import SwingEstimator
from crane_trajectory_planner.execution.damping.prediction import SwingError
from crane_trajectory_planner.execution.damping.reference import PlannedModes

# Radians of the slowest mode between comparisons. At a third of a period, they cannot all fall on
# the swing's zero crossings.
_COMPARISON_PHASE = 2 * math.pi / 3
# A leaky counter: each miss adds one, and each hit takes this off. Three misses in a row are a
# fault, and so are four with a few hits between them.
_LEAK = 0.3
_FAULT_COUNT = 2.9
# The angle may differ from its prediction by this much, which is well above a sensor's noise.
_ANGLE_TOLERANCE = math.radians(0.3)
# The tolerance grows by these shares of the lean, since gusts grow with the mean wind, and of the
# planned swing, which drives that follow poorly do not reproduce.
_LEAN_SHARE = 0.8
_PLANNED_SHARE = 0.15
# It also grows by this many standard deviations of a flexible jib's motion. A slow jib takes a
# period of its own to be told from the swing, and until then the estimate shifts between the two.
_JIB_DEVIATIONS = 2.0
# An error is large once its amplitude exceeds this angle plus this multiple of the lean, which
# gusts alone could cause. It must not be pumped further, so its growth has a tighter tolerance.
_LARGE_ERROR = math.radians(1.0)
_GUST_SWING_OVER_LEAN = 2.0
_GROWTH_TOLERANCE = math.radians(0.1)
# The largest error that one correction takes on. It bounds the harm done before a fault shows.
_FULL_AUTHORITY = math.radians(1.0)


class DivergenceMonitor:
    """Counts the predictions of the swing error that fail."""

    def __init__(self) -> None:
        self._expected: SwingError | None = None
        self._next_phase = self._misses = 0.0
        # The recent peak of the planned swing in rad. It is halved at each comparison.
        self._planned_peak = 0.0

    @property
    def authority(self) -> float:
        """The largest error in rad that a correction may take on, which falls with each miss."""
        return _FULL_AUTHORITY / (1 + self._misses**2)

    def expect(self, error: SwingError) -> None:
        """Keep this prediction, unless an earlier one still awaits its comparison."""
        self._expected = self._expected or error

    def diverged(self, error: SwingError, planned: PlannedModes, estimator: SwingEstimator) -> bool:
        """Take a new prediction, which starts at the estimate, and say whether there is a fault."""
        planned_angle = abs(planned.offset[0, 0] * planned.angle_gain[0, 0])
        self._planned_peak = max(self._planned_peak, planned_angle)
        if planned.phase[0, 0] >= self._next_phase:
            if self._expected:
                missed = self._missed(self._expected, error, estimator)
                self._misses = max(self._misses + (1.0 if missed else -_LEAK), 0.0)
            self._expected, self._next_phase = None, planned.phase[0, 0] + _COMPARISON_PHASE
            self._planned_peak /= 2
        return self._misses >= _FAULT_COUNT

    def _missed(self, expected: SwingError, actual: SwingError, estimator: SwingEstimator) -> bool:
        """Compare the error's angle a and amplitude A with their predictions a^ and A^, in rad.

        With the allowance m for gusts, drives and jib, and the length's relative deviation dl,
        a miss is |a - a^| > angle tolerance + m + dl A (phase between comparisons), or, for a large
        error, A - A^ > growth tolerance + m / 2.
        """
        now, amplitude, lean = actual.time[0], actual.amplitude[0], abs(estimator.lean)
        residual = abs(actual.angle[0] - np.interp(now, expected.time, expected.angle))
        growth = amplitude - np.interp(now, expected.time, expected.amplitude)
        allowance = _LEAN_SHARE * lean + _PLANNED_SHARE * self._planned_peak
        allowance += _JIB_DEVIATIONS * estimator.uncertainty.jib
        # An uncertain length explains an error in a swing's phase, but none in its amplitude.
        residual -= _COMPARISON_PHASE * estimator.uncertainty.length * amplitude
        is_large = amplitude > _LARGE_ERROR + _GUST_SWING_OVER_LEAN * lean
        return bool(
            residual > _ANGLE_TOLERANCE + allowance
            or (is_large and growth > _GROWTH_TOLERANCE + allowance / 2)
        )
