"""How the swing will depart from the planned one, as a linear function of the correction.

Each mode is an oscillator whose frequency follows the rope, and whose point of balance is moved by
the correction, by the wind, and by the planned swing on a rope of another length than planned.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.execution.damping.course import KNOTS_PER_PERIOD, Course
from crane_trajectory_planner.execution.damping.kalman import GUST_TIME, Estimate
from crane_trajectory_planner.model.values import Array, ComplexArray

_NODE_PHASE = math.pi / KNOTS_PER_PERIOD
# A mode that is quicker than this many times the slowest lies beyond the correction's reach.
_QUICKEST_MODE = 4.0


class Outlook(NamedTuple):
    """The slowest mode's angle, as a vector in `crane_base`, and the amplitude of all modes."""

    time: Array
    angle: ComplexArray
    amplitude: Array


class Forecast:
    """The departure at `time`: from `start` until half a period after the sample `last`.

    Angles have a row for each mode. `directions` has, for each time, how a unit of slew and one of
    trolley move the trolley, and `response` is the angles' matrix of such shifts.
    """

    def __init__(
        self, course: Course, start: float, last: int, correction: Array, estimate: Estimate | None
    ) -> None:
        """Begin with `estimate`, or else with a load that swings as planned.

        `correction` has the rows of its position and its speed at the start.
        """
        first = float(np.interp(start, course.time, course.phase))
        phases = np.arange(first, course.phase[last] + math.pi + _NODE_PHASE, _NODE_PHASE)
        self.time: Array = np.interp(phases, course.phase, course.time)
        self.planned = planned = course.at(self.time)
        self.directions = np.column_stack([1j * planned.radius * planned.jib, planned.jib])
        turning = (self.directions[1] - self.directions[0]) / (self.time[1] - self.time[0])
        shifting = complex(self.directions[0] @ correction[1] + turning @ correction[0])
        estimate = estimate or Estimate(planned.offset[0], planned.rate[0], 0j, 0j, 1.0)
        modes = np.flatnonzero(planned.frequency[0] < _QUICKEST_MODE * planned.frequency[0, 0])
        parts = zip(*(self._mode(mode, estimate, shifting) for mode in modes.tolist()), strict=True)
        self._disturbed, self._carried, self.response = map(np.array, parts)

    @property
    def uncorrected(self) -> float:
        """The largest angle that would come of the present swing, the wind and the rope's error."""
        return float(np.abs(self._disturbed).max())

    def angles(self, correction: Array, heeded: float = 1.0) -> ComplexArray:
        """Give the angles about the lean, under a row of (slew, trolley) for each time.

        Only the share `heeded` of the uncorrected swing is counted.
        """
        shifts = np.sum(self.directions * correction, axis=1)
        return np.asarray(heeded * self._disturbed + self._carried + self.response @ shifts)

    def outlook(self, correction: Array) -> Outlook:
        """Give the departure under that correction, at each time but the last."""
        angles = self.angles(correction)
        now, later = angles[0, :-1], angles[0, 1:]
        quarter_later = 1j * (later - now * math.cos(_NODE_PHASE)) / math.sin(_NODE_PHASE)
        slowest = (np.abs(now + quarter_later) + np.abs(now - quarter_later)) / 2
        return Outlook(self.time[:-1], now, slowest + np.abs(angles[1:, :-1]).sum(axis=0))

    def _mode(
        self, mode: int, estimate: Estimate, shifting: complex
    ) -> tuple[ComplexArray, ComplexArray, Array]:
        """Give the angles due to disturbances and to the correction's speed, and the response."""
        planned, scale = self.planned, 1 / estimate.stiffness
        frequency = planned.frequency[:, mode] / math.sqrt(scale)
        phase = (planned.phase[:, mode] - planned.phase[0, mode]) / math.sqrt(scale)
        yielding = planned.exposure[:, mode] / frequency**2
        gust = yielding * estimate.gust * np.exp((self.time[0] - self.time) / GUST_TIME)
        windborne = yielding * estimate.lean + gust
        balance = windborne + (scale - 1) * planned.offset[:, mode]

        # The point of balance runs straight between two times, and each bend is an impulse.
        root = np.sqrt(frequency)
        impulse = np.sin(np.maximum(phase[:, None] - phase, 0.0)) / (root[:, None] * root)
        by_slope = np.diff(impulse, axis=1) / np.diff(self.time)
        response = np.zeros_like(impulse)
        response[:, 1:] = by_slope
        response[:, :-1] -= by_slope

        offset = scale * (estimate.offset[mode] - planned.offset[0, mode]) - windborne[0]
        carried = planned.share[0, mode] * shifting
        rate = estimate.rate[mode] - planned.rate[0, mode]
        free = offset * np.cos(phase) * root[0] / root + rate * impulse[:, 0]
        angle = planned.angle[:, mode] / scale
        return (
            angle * (free + response @ balance),
            angle * carried * impulse[:, 0],
            angle[:, None] * response * planned.share[:, mode],
        )
