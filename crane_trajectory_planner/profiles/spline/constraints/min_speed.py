"""Keep a coordinate above its dead band wherever its schedule has it run."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    Constraint,
    Limit,
    LinearisedConstraints,
)
from crane_trajectory_planner.profiles.spline.sensitivity.prediction import Prediction

_NAME = "an axis's shortfall from its min_speed"
# The bounds are linear in u and T, so the target allows only for rounding.
_SPEED = Limit(_NAME, 1.0, "", target=1 - 1e-6, soft=False)
# The command is not linear in T. It aims this far above the band.
_COMMAND = Limit(_NAME, 1.0, "", target=0.98, soft=False)


@dataclass(frozen=True, eq=False)
class MinSpeed(Constraint):
    """u_i / f_i >= T where a coordinate runs. Where it stands, f_i = 0 and u_i is no variable.

    The f_i are the control points of the least speed that the schedule allows: a spline that steps
    between 0 and a floor just above the band. Between those steps, a drive with the lag L must
    also be commanded to run, so that |c' + L c''| >= `least_speed` at the Bezier points there.

    Attributes:
        coordinate: Which one is held.
        floors: f with shape (points,), in the coordinate's units per second, and with its sign.
        least_speed: The band's edge, in the same units.
        lag: L in s.
        running: What each control point adds to the speed and to the acceleration in normalised
            time at those Bezier points, times the direction there, as (2, rows, points).
    """

    coordinate: int
    floors: Array
    least_speed: float
    lag: float
    running: Array

    is_linear = True

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        iterate, size = prediction.iterate, len(self.floors)
        points, duration = iterate.control_points[self.coordinate], iterate.duration
        unit = self.least_speed * duration

        def jacobian(by_points: Array, by_duration: Array) -> Array:
            rows = np.zeros((len(by_points), iterate.control_points.size + 1))
            rows[:, self.coordinate * size :][:, :size], rows[:, -1] = by_points, by_duration
            return rows

        (runs,) = self.floors.nonzero()
        signs, needed = np.sign(self.floors[runs]), np.abs(self.floors[runs]) / self.least_speed
        yield LinearisedConstraints.of_rows(
            _SPEED,
            _SPEED.target + needed - signs * points[runs] / unit,
            jacobian(np.eye(size)[runs] * (-signs / unit)[:, None], needed),
        )
        if self.lag and self.running.size:
            of_speed, of_lead = (
                self.running[0] / unit,
                self.running[1] * self.lag / (unit * duration),
            )
            speed, lead = of_speed @ points, of_lead @ points
            yield LinearisedConstraints.of_rows(
                _COMMAND, 2 - speed - lead, jacobian(-of_speed - of_lead, speed + 2 * lead)
            )
