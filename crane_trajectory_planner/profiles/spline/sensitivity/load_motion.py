"""Where an iterate takes the load in space: during the motion, and under the resting crane."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.kinematics import in_space
from crane_trajectory_planner.model.values import Array, ComplexArray
from crane_trajectory_planner.profiles.spline.sensitivity.crane_motion import CraneMotion
from crane_trajectory_planner.profiles.spline.sensitivity.response import Response

# The phases at which the residual swing is sampled. Its peak lies within 2% of one of them.
_PHASES = np.linspace(0, 2 * np.pi, 16, endpoint=False)[1:]

_Samples = NDArray[np.intp] | slice


@dataclass(frozen=True)
class LoadMotion:
    """The pivot and the load, as sensitivity arrays of shape (rows, samples), in m.

    The first `moving` samples are the times of the grid. The others are phases phi of the residual
    swing, in which the load is offset by d cos(phi) + (d' / w) sin(phi). Here d is its final offset
    and w the frequency of the slowest mode.

    Attributes:
        pivot: The pivot's horizontal position x + iy, and `pivot_height` its z.
        load: The load's horizontal position, and `load_height` its z.
        rope: The rope's stated length at each sample, without derivatives.
    """

    response: Response
    pivot: ComplexArray
    pivot_height: Array
    load: ComplexArray
    load_height: Array
    rope: Array
    moving: int

    @classmethod
    def of(cls, crane: CraneMotion, response: Response) -> LoadMotion:
        """Follow the load of one response."""
        deflection, moving = response.deflection, len(crane.grid.time)
        quadrature = response.final_rates.sum(axis=1) / response.pendulum.frequency(
            crane.rope[0, -1]
        )
        residual = np.outer(deflection[:, -1], np.cos(_PHASES))
        residual += np.outer(quadrature, np.sin(_PHASES))
        held = np.minimum(np.arange(moving + len(_PHASES)), moving - 1)
        pivot, load_height = crane.pivot[:, held], crane.hook_height()[:, held]
        load_height[0] -= response.pendulum.sling_length
        load_height[0, :moving] += response.rise
        load = pivot + np.hstack([deflection, residual])
        pivot_height, rope = crane.pivot_height[:, held], crane.rope[0, held]
        return cls(response, pivot, pivot_height, load, load_height, rope, moving)

    @property
    def positions(self) -> Array:
        """The load's (x, y, z), with shape (samples, 3)."""
        return in_space(self.load[0], self.load_height[0])

    @property
    def pivot_positions(self) -> Array:
        """The pivot's (x, y, z), with shape (samples, 3)."""
        return in_space(self.pivot[0], self.pivot_height[0])

    def jacobian(self, samples: _Samples) -> Array:
        """Give the derivatives of some `positions`, with shape (variables, samples, 3)."""
        return in_space(self.load[1:, samples], self.load_height[1:, samples])

    def pivot_jacobian(self, samples: _Samples) -> Array:
        """Give the derivatives of some `pivot_positions`, with shape (variables, samples, 3)."""
        upwards = self.pivot_height[1:, samples] if len(self.pivot_height) > 1 else 0.0
        return in_space(self.pivot[1:, samples], upwards)

    def lean(self, rig: Rig, wind: float) -> Array:
        """Give the metres that a mean `wind` in m/s adds at each sample, in any direction."""
        return np.asarray(rig.wind_offset(wind, self.rope) * self.response.pendulum.length_scale)
