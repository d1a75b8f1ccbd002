"""How late a drive follows its command."""

from __future__ import annotations


class LagEstimator:
    """Fits the lag tau in  e = tau v  by least squares, where e = command - position.

    The relation is exact for a first-order drive, and holds for a dead time at a steady speed v.
    Errors and speeds are those of one joint, or of a point in the plane as x + iy:

        tau = (w^2 tau_0 + sum Re(e conj(v))) / (w^2 + sum |v|^2)

    Args:
        prior: tau_0, the lag in s that is assumed before any observation.
        prior_speed: w. The prior counts as much as one observation at this speed.
    """

    def __init__(self, prior: float = 0.0, prior_speed: float = 0.0) -> None:
        self._seconds = prior
        self._weight = prior_speed**2
        self._weighted_sum = prior * self._weight

    def observe(self, error: complex, velocity: complex) -> None:
        """Take one tracking error, and the velocity of that instant."""
        self._weighted_sum += (error * velocity.conjugate()).real
        self._weight += abs(velocity) ** 2
        if self._weight:
            self._seconds = self._weighted_sum / self._weight

    def seconds(self, longest: float) -> float:
        """Give the lag, limited to between 0 and `longest` seconds."""
        return min(max(self._seconds, 0.0), longest)
