"""What the damper learns by watching: how late the drives follow, and whether it does harm."""

from __future__ import annotations

import math

import numpy as np

from crane_trajectory_planner.execution.damping.course import Planned
from crane_trajectory_planner.execution.damping.estimator import SwingEstimator
from crane_trajectory_planner.execution.damping.forecast import Outlook
from crane_trajectory_planner.model.values import ComplexArray

_USUAL_LAG, _LONGEST_LAG = 0.1, 1.0
# The usual lag counts as much as one look at a trolley of this speed, in m/s.
_USUAL_LAG_WEIGHT = 0.02
# The swing is set beside its forecast three times in a period.
_LOOK_PHASE = 2 * math.pi / 3
# Each miss counts one and each hit takes a little off, up to a fault.
_FORGIVEN, _MOST_MISSES = 0.3, 2.9
# The angle may be off by this much, plus these shares of the lean (for gusts) and of the planned
# swing (for drives that follow poorly).
_STRAY, _LEAN_SHARE, _PLANNED_SHARE = math.radians(0.3), 0.8, 0.15
# A swing that is this large, beyond twice the lean, may outgrow its forecast by only this much.
_LARGE, _GROWTH = math.radians(1.0), math.radians(0.1)
_FULL_AUTHORITY = math.radians(1.0)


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


class GrowthMonitor:
    """Notices a swing that keeps defying its forecast. One knock or gust does not."""

    def __init__(self) -> None:
        self._expected: Outlook | None = None
        self._next_look = self._misses = self._planned = 0.0

    @property
    def authority(self) -> float:
        """The angle that a correction may take on at a time: little, while forecasts fail."""
        return _FULL_AUTHORITY / (1 + self._misses**2)

    def expect(self, outlook: Outlook) -> None:
        """Note what the command should give, unless an earlier outlook awaits its look."""
        self._expected = self._expected or outlook

    def grew(self, outlook: Outlook, planned: Planned, estimator: SwingEstimator) -> bool:
        """Judge the swing with which `outlook` starts, and say whether it is a fault."""
        self._planned = max(self._planned, abs(planned.offset[0, 0] * planned.angle[0, 0]))
        if planned.phase[0, 0] >= self._next_look:
            if self._expected:
                missed = self._missed(self._expected, outlook, estimator)
                self._misses = max(self._misses + (1.0 if missed else -_FORGIVEN), 0.0)
            self._expected, self._next_look = None, planned.phase[0, 0] + _LOOK_PHASE
            self._planned /= 2
        return self._misses >= _MOST_MISSES

    def _missed(self, expected: Outlook, outlook: Outlook, estimator: SwingEstimator) -> bool:
        now, amplitude = outlook.time[0], outlook.amplitude[0]
        stray = abs(outlook.angle[0] - np.interp(now, expected.time, expected.angle))
        growth = amplitude - np.interp(now, expected.time, expected.amplitude)
        lean, length_doubt = abs(estimator.lean), estimator.uncertainty[1]
        excused = _LEAN_SHARE * lean + _PLANNED_SHARE * self._planned
        # While the length is in doubt, so is the phase of a swing, but not its growth.
        stray -= _LOOK_PHASE * length_doubt * amplitude
        large = amplitude > _LARGE + 2 * lean
        return bool(stray > _STRAY + excused or (large and growth > _GROWTH + excused / 2))
