"""How the swing will depart from the planned one, as a linear function of the correction.

Each mode is an oscillator whose frequency follows the rope, and whose point of balance is moved by
the correction, by the wind, and by the planned swing on a rope of another length than planned.
"""

from __future__ import annotations

import math

import numpy as np

from crane_trajectory_planner.execution.damping.course import KNOTS_PER_PERIOD, Course
from crane_trajectory_planner.execution.damping.kalman import GUST_TIME, Estimate
from crane_trajectory_planner.model.values import Array, ComplexArray

_NODE_PHASE = math.pi / KNOTS_PER_PERIOD
# A mode that is quicker than this many times the slowest lies beyond the correction's reach.
_QUICKEST_MODE = 4.0


class Forecast:
    """The departure at `time`: from `start` until half a period after the sample `last`.

    `directions` has, for each time, how a unit of slew and one of trolley move the trolley.
    """

    def __init__(self, course: Course, start: float, last: int, estimate: Estimate | None) -> None:
        """Begin with `estimate`, or without one from a load that swings as planned."""
        first = float(np.interp(start, course.time, course.phase))
        phases = np.arange(first, course.phase[last] + math.pi + _NODE_PHASE, _NODE_PHASE)
        self.time: Array = np.interp(phases, course.phase, course.time)
        planned = course.at(self.time)
        self.directions = np.column_stack([1j * planned.radius * planned.jib, planned.jib])
        self.planned = planned
        self.known = estimate is not None
        estimate = estimate or Estimate(planned.offset[0], planned.velocity[0], 0j, 0j, 1.0)
        modes = np.flatnonzero(planned.frequency[0] < _QUICKEST_MODE * planned.frequency[0, 0])
        free, response = zip(*(self._mode(mode, estimate) for mode in modes), strict=True)
        #: Angles are `free + response @ shift`, for the trolley's shift at each time.
        self.free: ComplexArray = np.array(free)
        self.response: Array = np.array(response)

    def angles(self, correction: Array) -> ComplexArray:
        """Give each mode's angle about the lean, under a row of (slew, trolley) for each time."""
        return np.asarray(self.free + self.response @ np.sum(self.directions * correction, axis=1))

    def amplitudes(self, correction: Array) -> Array:
        """Give the amplitude of the departure at each time but the last."""
        angles = self.angles(correction)
        now, later = angles[0, :-1], angles[0, 1:]
        quarter_later = 1j * (later - now * math.cos(_NODE_PHASE)) / math.sin(_NODE_PHASE)
        slowest = (np.abs(now + quarter_later) + np.abs(now - quarter_later)) / 2
        return np.asarray(slowest + np.abs(angles[1:, :-1]).sum(axis=0))

    def _mode(self, mode: int, estimate: Estimate) -> tuple[ComplexArray, Array]:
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
        velocity = estimate.velocity[mode] - planned.velocity[0, mode]
        free = offset * np.cos(phase) * root[0] / root + velocity * impulse[:, 0]
        if not self.known:
            # The load is then taken to move with the trolley's shift.
            response[:, :2] += np.outer(impulse[:, 0], [-1, 1]) / (self.time[1] - self.time[0])
        angle = planned.angle[:, mode] / scale
        free = angle * (free + response @ balance + gust)
        return free, angle[:, None] * response * planned.share[:, mode]
