"""Estimate how late the drives follow their command."""

from __future__ import annotations

from crane_trajectory_planner.model.values import ComplexArray

_USUAL_LAG, _LONGEST_LAG = 0.1, 1.0
# The usual lag counts as much as one look at a trolley of this speed, in m/s.
_USUAL_LAG_WEIGHT = 0.02


class LagMonitor:
    """Fits the `seconds` by which the trolley trails its command, by least squares."""

    #: The command's speed is taken over this many seconds.
    SPAN = 0.1

    def __init__(self) -> None:
        self.seconds = _USUAL_LAG
        self._weight = _USUAL_LAG_WEIGHT**2
        self._weighted = _USUAL_LAG * self._weight

    def observe(self, commanded: ComplexArray, measured: complex) -> None:
        """Take the trolley's commanded places, `SPAN` ago and now, and its measured one."""
        velocity = complex(commanded[1] - commanded[0]) / self.SPAN
        self._weighted += (complex(commanded[1] - measured) * velocity.conjugate()).real
        self._weight += abs(velocity) ** 2
        self.seconds = min(max(self._weighted / self._weight, 0.0), _LONGEST_LAG)
