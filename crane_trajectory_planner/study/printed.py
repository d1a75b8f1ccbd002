"""The paper's formulas exactly as printed. Its slew is not swing-free: never run it on a crane."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.kinematics import TrolleyJib, horizontal, kinematics_of
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.values import HOIST, SLEW, TROLLEY, Array
from crane_trajectory_planner.profiles.bezier.curve import FLAT_OUTPUT, HOIST_CURVE, progress

#: The normalised times t / T at which every curve is sampled.
TIMES = np.linspace(0.0, 1.0, 201)
_HOIST = [progress(HOIST_CURVE, TIMES, order) for order in range(3)]
_FLAT = [progress(FLAT_OUTPUT, TIMES, order) for order in range(5)]


class Curves(NamedTuple):
    """The moving axis, and the swing in rad that the paper claims, each as (durations, times)."""

    position: Array
    velocity: Array
    acceleration: Array
    radial: Array
    tangential: Array


@dataclass(frozen=True)
class PrintedMove:
    """One axis's move along `leg`, with the paper's constraints before it relaxes them."""

    crane: Crane
    #: The first and the last joints, with shape (2, 3).
    ends: Array

    def __post_init__(self) -> None:
        if not isinstance(kinematics_of(self.crane), TrolleyJib):
            raise InputError(
                f"the paper's formulas need a trolley on a level jib, which crane "
                f"'{self.crane.name}' does not have"
            )

    @cached_property
    def leg(self) -> Leg:
        """The way between `ends`."""
        return Leg(kinematics_of(self.crane), *self.ends)

    @property
    def axis(self) -> int:
        """The index of the axis that moves."""
        return int(np.flatnonzero(self.leg.end - self.leg.start)[0])

    def curves(self, durations: Array) -> Curves:
        """Evaluate the formulas at `TIMES`."""
        formulas = {SLEW: self._slew, TROLLEY: self._trolley, HOIST: self._hoist}
        return formulas[self.axis](durations[:, None])

    def evaluate(self, durations: Array) -> tuple[Array, Array]:
        """Give each duration's effort, and its violation: positive where it is infeasible."""
        curves, limits = self.curves(durations), self.crane.axes[self.axis]
        swing = self.crane.swing
        bounds = [limits.max_speed, limits.max_acceleration, swing.max_radial, swing.max_tangential]
        utilisation = np.abs(curves[1:]).max(axis=-1).T / bounds
        # The acceleration is zero at both ends, so this sum is the trapezoidal rule.
        squares = np.sum((curves.acceleration / limits.max_acceleration) ** 2, axis=-1)
        return squares * durations * TIMES[1], utilisation.max(axis=-1) - 1

    def _hoist(self, durations: Array) -> Curves:
        """Follow the 7th-degree curve, which excites no swing."""
        start, end = self.leg.start[HOIST], self.leg.end[HOIST]
        travel, speed, acceleration = (
            (end - start) * each / durations**order for order, each in enumerate(_HOIST)
        )
        return Curves(start + travel, speed, acceleration, 0 * speed, 0 * speed)

    def _trolley(self, durations: Array) -> Curves:
        """With the load at the radius y, r = y + (l / g) y'' and alpha = -y'' / g."""
        load, trolley = self._flat(self.leg.start[TROLLEY], self.leg.end[TROLLEY], durations)
        radial = -load[2] / self.crane.gravity
        return Curves(trolley[0], trolley[1], trolley[2], radial, 0 * radial)

    def _slew(self, durations: Array) -> Curves:
        """Move the load (x, y) along the chord, led by a point (x_T, y_T) that is off the circle.

        theta = arccos(x_T / r)
        alpha = (x x_T + y y_T - r^2) / (l r)
        beta  = (y x'' - x y'') / (g r)
        """
        first, last = horizontal(self.leg.kinematics.pivot(self.ends)).tolist()
        (x, _, load_ax), trolley = self._flat(first.real, last.real, durations)
        trolley_x, x_speed, x_acceleration = trolley
        (y, _, load_ay), (trolley_y, _, _) = self._flat(first.imag, last.imag, durations)
        radius, rope_length = self.leg.start[TROLLEY], self.leg.start[HOIST]
        speed = -x_speed / trolley_y
        return Curves(
            position=np.arccos(np.clip(trolley_x / radius, -1, 1)),
            velocity=speed,
            acceleration=-(trolley_x * speed**2 + x_acceleration) / trolley_y,
            radial=(x * trolley_x + y * trolley_y - radius**2) / (rope_length * radius),
            tangential=(y * load_ax - x * load_ay) / (self.crane.gravity * radius),
        )

    def _flat(self, start: float, end: float, durations: Array) -> tuple[list[Array], list[Array]]:
        """Give position, speed and acceleration of the load, and of the trolley that leads it."""
        load = [(end - start) * each / durations**order for order, each in enumerate(_FLAT)]
        load[0] += start
        lead = self.leg.start[HOIST] / self.crane.gravity
        return load[:3], [load[order] + lead * load[order + 2] for order in range(3)]
