"""How far the duration may change in one step towards the least time."""

from __future__ import annotations

from crane_trajectory_planner.model.trajectory import TICK

#: In s. No spline is shorter than this.
SHORTEST_MOTION = 0.1

# A change below this share of the time scale is convergence, unless the radius held it back.
_SMALL_CHANGE = 0.01
# A change below this share of the time scale is always convergence.
_NEGLIGIBLE_CHANGE = 0.001
# The radius stays above this share of the time scale, so that the search cannot stall.
_LEAST_RADIUS = 0.002
# A change below this share of the radius was not held back by it.
_WELL_INSIDE = 0.9
# A change above this share of the radius was held back by it.
_ON_BOUNDARY = 0.99
# The search oscillates if a step takes back more than this share of the one before.
_OSCILLATION = 0.4
# The radius grows by this factor when it holds back a step that keeps its direction.
_GROWTH = 1.5
# It grows up to this share of the duration, or to twice its first value if that is more.
_GREATEST_SHARE = 0.1
# (factor, least value) by which the regularisation grows when the search oscillates.
_ON_OSCILLATION = (3.0, 0.01)
# The same once the duration has converged, and only feasibility is left to reach.
_ON_CONVERGENCE = (2.0, 0.003)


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

    def is_on_floor(self, duration: float) -> bool:
        """Say whether a restart's floor, and nothing else, keeps a duration in s from falling."""
        return self.floor > SHORTEST_MOTION and duration < self.floor + TICK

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
