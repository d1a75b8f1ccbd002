"""The response of one pendulum to a motion of the crane, and its derivatives."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.model.values import Array, ComplexArray
from crane_trajectory_planner.profiles.spline.sensitivity import numerov
from crane_trajectory_planner.profiles.spline.sensitivity.crane_motion import CraneMotion


class Response:
    """How a pendulum swings that is `length_scale` times as long as the stated one.

    Args:
        start: Each mass's horizontal position in m and velocity in m/s, with shape (2, masses).

    Attributes:
        lengths: Each link's length in m, with shape (links, times).
        offsets: Each link's horizontal offset d = x + iy in m, with shape (links, times).
        rise: How far the swing lifts the load in m, with shape (times,).
        final: The last d in m and d' in m/s, with shape (2, links).
    """

    def __init__(
        self, crane: CraneMotion, stated: Pendulum, length_scale: float, start: ComplexArray
    ) -> None:
        self.crane, self.length_scale, grid = crane, length_scale, crane.grid
        self.lengths = np.empty((start.shape[1], len(grid.time)))
        for link, length in enumerate(stated.lengths(crane.rope)):
            self.lengths[link] = length * length_scale
        upward = crane.pivot_height_acceleration - length_scale * crane.rope_acceleration
        masses = stated.gravity, stated.mass_ratio or 0.0, start
        self.offsets, self.rise, self.final, steps, gains = numerov.swing(
            grid.time, crane.duration, crane.pivot, self.lengths, upward, *masses
        )
        self._linear_model = (
            steps,
            gains,
            grid.functions,
            grid.first_active,
            crane.pivot_slopes,
            length_scale * crane.rope_slopes,
            crane.duration,
            stated.gravity,
            start,
        )

    @property
    def is_nominal(self) -> bool:
        """Whether the pendulum has its stated length."""
        return self.length_scale == 1

    @cached_property
    def final_jacobian(self) -> Array:
        """The derivatives of `final`, with shape (2, links, xy, variables)."""
        time = self.crane.grid.time
        return numerov.final_jacobian(*self._linear_model, time[-1] - time[-2], self.final)

    @cached_property
    def mass_jacobian(self) -> Array:
        """The derivatives of the masses' positions, with shape (times, masses, xy, variables).

        They cost far more than `final_jacobian`, and are needed only where a limit is near.
        """
        return numerov.mass_jacobian(*self._linear_model)
