"""A motion's initial conditions, in the terms of its splines and of the swing's model."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.dynamics.swing import state_vector
from crane_trajectory_planner.kinematics import horizontal
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.values import Array, ComplexArray
from crane_trajectory_planner.profiles.spline.basis import END_POINTS
from crane_trajectory_planner.profiles.spline.transcription import Transcription

# A motion that is taken over may be on its jerk limit, or past it by rounding. Starting just inside
# costs only a tiny jump in jerk, which no limit forbids.
_MOST_JERK_SHARE = 0.999


class InitialConditions:
    """What a `CraneState` fixes of a transcribed motion.

    Attributes:
        coordinates: c at the start, with shape (coordinates,).
        rates: c', c'' and c''' at the start, with shape (3, coordinates).
        is_moving: Whether any of `rates` is not zero.
    """

    def __init__(self, state: CraneState, transcription: Transcription) -> None:
        parameterisation = transcription.parameterisation
        derivatives = parameterisation.coordinate_derivatives(state)
        most_jerk = _MOST_JERK_SHARE * transcription.rate_limits[2]
        derivatives[3] = np.clip(derivatives[3], -most_jerk, most_jerk)
        self.coordinates, self.rates = derivatives[0], derivatives[1:]
        self.is_moving = bool(self.rates.any())

        # The swing is measured from the pivot of the model, which lies exactly on its leg.
        modelled = parameterisation.state(*derivatives[:3, None])
        self._state = replace(state, position=modelled.position[0], velocity=modelled.velocity[0])
        to_derivatives = transcription.basis.derivative_control_points[1:]
        self._points_from_rates = np.linalg.inv([each[0, :END_POINTS] for each in to_derivatives])
        self._masses: dict[float, ComplexArray] = {}

    def control_points(self, duration: float) -> tuple[Array, Array]:
        """Give the first control points, and their derivatives by log T, as (coordinates, 3).

        They make the k-th derivative by normalised time equal to T^k times that by time.
        """
        orders = np.arange(1, END_POINTS + 1)[:, None]
        rates = self.rates * duration**orders
        return (self._points_from_rates @ rates).T, (self._points_from_rates @ (orders * rates)).T

    def masses(self, pendulum: Pendulum) -> ComplexArray:
        """Give each mass's horizontal position in m and velocity in m/s, with shape (2, masses)."""
        scale = pendulum.length_scale
        if scale not in self._masses:
            state = replace(self._state, swing=self._state.swing_on(scale))
            links = np.reshape(state_vector(pendulum, state), (-1, 2)).T
            pivot = horizontal(np.array(pendulum.kinematics.pivot_motion(state)[:2]))
            self._masses[scale] = pivot[:, None] + np.cumsum(links, axis=1)
        return self._masses[scale]
