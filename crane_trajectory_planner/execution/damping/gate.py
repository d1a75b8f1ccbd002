"""Learn the swing sensor's noise from the innovations, and reject outliers."""

from __future__ import annotations

import math

# The noise's standard deviation in rad: that of a good sensor to begin with, and a floor that keeps
# the filters from trusting a noiseless one beyond what their linear model bears.
_INITIAL_NOISE = math.radians(0.05)
_LEAST_NOISE = math.radians(0.01)
# The noise's variance is a moving average over this many readings, a few seconds' worth.
_AVERAGED_READINGS = 50
# An innovation of more than this many standard deviations is an outlier. The gate is wide, because
# a reading that is rejected wrongly hides a real knock.
_GATE = 6.0
# After this many outliers in a row, it is the filters that are wrong, and not the sensor.
_MOST_OUTLIERS = 3


class InnovationGate:
    """Tests each innovation v, the measured direction of the rope less the expected one, in rad.

    Attributes:
        noise_variance: R, the estimated variance of each of the sensor's two angles, in rad^2.
    """

    def __init__(self) -> None:
        self.noise_variance = _INITIAL_NOISE**2
        self._last_innovation = 0j
        self._outliers = 0

    @property
    def diverged(self) -> bool:
        """Whether so many readings in a row were rejected that the filters must restart."""
        return self._outliers >= _MOST_OUTLIERS

    def restart(self) -> None:
        """Forget the outliers, and keep what is known of the noise."""
        self._outliers = 0

    def accepts(self, innovation: complex, expected_variance: float) -> bool:
        """Update R, and say whether |v|^2 <= gate^2 (H P H^T + R).

        The model's error is nearly the same in two successive innovations, and the noise is not.
        So |v - v_last|^2 / 4 is a sample of R. It is capped, so that one outlier cannot inflate R.
        """
        variance = self.noise_variance
        sample = min(abs(innovation - self._last_innovation) ** 2 / 4, _GATE**2 * variance)
        variance = max(variance + (sample - variance) / _AVERAGED_READINGS, _LEAST_NOISE**2)
        self.noise_variance, self._last_innovation = variance, innovation
        is_outlier = abs(innovation) ** 2 > _GATE**2 * (expected_variance + variance)
        self._outliers = self._outliers + 1 if is_outlier else 0
        return not is_outlier
