"""A motion's initial conditions, in the terms of its splines and of the swing's model."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from crane_trajectory_planner.dynamics.swing import state_vector
from crane_trajectory_planner.kinematics import horizontal, rope_length
from crane_trajectory_planner.model.state import CraneState, Variation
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
        self.coordinates = parameterisation.coordinates(state.position)
        self.rates = np.zeros((END_POINTS, parameterisation.count))
        if state.is_moving:
            self.rates = parameterisation.coordinate_derivatives(state)[1:]
            most_jerk = _MOST_JERK_SHARE * transcription.rate_limits[2]
            self.rates[2] = self.rates[2].clip(-most_jerk, most_jerk)
        self.is_moving = bool(np.count_nonzero(self.rates))

        self._state, self._parameterisation = state, parameterisation
        self._pendulum, self._is_rough = transcription.rig.pendulum, transcription.is_rough
        self._flexible = transcription.flexible
        self._states: dict[Variation, Any] = {}
        #: The first control points are the sum of term k - 1 times T^k, for k = 1, 2, 3.
        self._terms = np.zeros((parameterisation.count, END_POINTS, END_POINTS))
        if self.is_moving:
            to_derivatives = transcription.basis.derivative_control_points[1:]
            from_rates = np.linalg.inv([each[0, :END_POINTS] for each in to_derivatives])
            self._terms = from_rates * self.rates.T[:, None]

    def control_points(self, duration: float) -> Array:
        """Give the first control points, with shape (coordinates, 3).

        They make the k-th derivative by normalised time equal to T^k times that by time.
        """
        return np.asarray(self._terms.dot((duration, duration**2, duration**3)))

    def control_point_rates(self, duration: float) -> Array:
        """Give the derivatives of `control_points` by log T."""
        return np.asarray(self._terms.dot((duration, 2 * duration**2, 3 * duration**3)))

    def of_model(self, variation: Variation) -> Any:
        """Give the state in which one variation of the swing's model starts.

        On a rigid crane, that is each mass's horizontal position in m and velocity in m/s, with
        shape (2, masses). On a flexible one it is `FlexibleModel.first_state`.
        """
        if variation not in self._states:
            state, pivot = self._modelled
            state, pendulum = state.varied(variation), self._pendulum.varied(variation)
            links = np.array(state_vector(pendulum, state)[: 2 * pendulum.links]).reshape(-1, 2).T
            if self._is_rough:
                slow_mode = pendulum.modes(float(rope_length(state.position)))[0]
                links = links @ np.array(slow_mode.weights)[:, None]
            self._states[variation] = (
                self._flexible.first_state(state, variation, links)
                if self._flexible
                else pivot + links.cumsum(axis=1)
            )
        return self._states[variation]

    @cached_property
    def _modelled(self) -> tuple[CraneState, ComplexArray]:
        """The state that lies exactly on the model's leg, and its pivot's position and velocity."""
        kinematics = self._pendulum.kinematics
        derivatives = np.array([self.coordinates, *self.rates[:2]])[:, None]
        joints, velocity, _ = self._parameterisation.motion(derivatives)
        pivot, pivot_velocity = kinematics.pivot_with_changes(joints, velocity[None])
        state = replace(self._state, position=joints[0], velocity=velocity[0])
        return state, horizontal(np.array([pivot, pivot_velocity[0]]))
