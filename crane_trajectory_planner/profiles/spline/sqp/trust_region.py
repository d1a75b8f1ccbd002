"""How far the duration may change in one step towards the least time."""

from __future__ import annotations

#: In s. No spline is shorter than this.
SHORTEST_MOTION = 0.1

# As shares of the time scale: a change below the first is convergence, unless the trust radius
# itself held it back; one below the second always is; and the radius stays above the third.
_SMALL_CHANGE, _NEGLIGIBLE_CHANGE, _LEAST_RADIUS = 0.01, 0.001, 0.002
# As shares of the radius: a change below the first was not held back, and one above the second was.
_WELL_INSIDE, _ON_BOUNDARY = 0.9, 0.99
# The search oscillates if a step takes back more than this share of the one before.
_OSCILLATION = 0.4
# The radius grows by this factor, up to twice its first value or this share of the duration.
_GROWTH, _GREATEST_SHARE = 1.5, 0.1
# The regularisation's (factor, least value): on an oscillation, and once the duration has converged
# and only feasibility is left to reach.
_ON_OSCILLATION, _ON_CONVERGENCE = (3.0, 0.01), (2.0, 0.003)


class TrustRegion:
    """The durations that the next step may take, adapted to how the last steps went.

    Attributes:
        radius: The trust radius in s.
        floor: The shortest duration in s that a step may go to.
        regularisation: mu of the next step, which holds back the control points.
        converged: Whether the last step changed the duration too little to go on.
    """

    def __init__(self, time_scale: float, radius: float, floor: float = SHORTEST_MOTION) -> None:
        self._time_scale, self._first_radius, self._last_change = time_scale, radius, 0.0
        self.radius, self.floor, self.regularisation, self.converged = radius, floor, 0.0, False

    def around(self, duration: float) -> tuple[float, float]:
        """Give the shortest and the longest duration of the next iterate, in s."""
        return max(duration - self.radius, min(self.floor, duration)), duration + self.radius

    def update(self, duration: float, change: float) -> None:
        """Adapt to a step that changed `duration` by `change`, both in s."""
        scale, size, last = self._time_scale, abs(change), self._last_change
        small = min(_SMALL_CHANGE * scale, _WELL_INSIDE * self.radius)
        self.converged = size < max(small, _NEGLIGIBLE_CHANGE * scale)
        if change * last < 0 and size > _OSCILLATION * abs(last):
            self.radius = max(size / 2, _LEAST_RADIUS * scale)
            self._regularise(*_ON_OSCILLATION)
        elif change * last > 0 and size > _ON_BOUNDARY * self.radius:
            greatest = max(2 * self._first_radius, _GREATEST_SHARE * duration)
            self.radius = min(_GROWTH * self.radius, greatest)
        elif self.converged:
            self._regularise(*_ON_CONVERGENCE)
        self._last_change = change

    def _regularise(self, factor: float, least: float) -> None:
        self.regularisation = max(factor * self.regularisation, least)
