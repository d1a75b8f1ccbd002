"""The response of one pendulum to a motion of the crane, and its derivatives."""

from __future__ import annotations

from functools import cached_property
from typing import Protocol

import numpy as np

from crane_trajectory_planner.compiled import (
    Array3,
    Array4,
    ComplexMatrix,
    ComplexVector,
    Indices,
    Matrix,
    vectorised_kernel,
)
from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.model.values import Array, ComplexArray
from crane_trajectory_planner.profiles.spline.sensitivity import numerov
from crane_trajectory_planner.profiles.spline.sensitivity.crane_motion import CraneMotion


class Response(Protocol):
    """What the constraints ask of one variation's response, on a rigid or on a flexible crane.

    Attributes:
        length_scale: The pendulum's length over the stated one.
        lengths: Each link's length in m, with shape (links, times).
    """

    crane: CraneMotion
    length_scale: float
    lengths: Array

    @property
    def is_nominal(self) -> bool:
        """Whether all is as stated."""

    @property
    def directions(self) -> ComplexArray:
        """The horizontal part of each link's unit vector in the jib's frame, as (links, times)."""

    def direction_jacobian(self, near: Indices, is_tangential: int) -> Array:
        """Differentiate the real or the imaginary part of `directions`, at link * times + time."""


class RigidResponse:
    """How a pendulum swings that is `length_scale` times as long as the stated one.

    Args:
        start: Each mass's horizontal position in m and velocity in m/s, with shape (2, masses).

    Attributes:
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

    @property
    def directions(self) -> ComplexArray:
        """n = d exp(-i psi) / l, for the jib's heading psi."""
        return np.asarray(self.offsets * self._to_jib * (1 / self.lengths))

    def direction_jacobian(self, near: Indices, is_tangential: int) -> Array:
        crane, pendulum = self.crane, (self.offsets, self.lengths, self._to_jib)
        return _direction_jacobian(
            near,
            *pendulum,
            is_tangential,
            self.mass_jacobian,
            crane.grid.functions,
            crane.heading_slopes,
            crane.pivot_slopes,
            self.length_scale * crane.rope_slopes,
        )

    @cached_property
    def _to_jib(self) -> ComplexArray:
        return np.asarray(np.exp(-1j * self.crane.heading))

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


@vectorised_kernel
def _direction_jacobian(
    near: Indices,
    offsets: ComplexMatrix,
    lengths: Matrix,
    to_jib: ComplexVector,
    is_tangential: int,
    masses: Array4,
    functions: Array3,
    heading_slopes: Matrix,
    pivot_slopes: Array3,
    rope_slopes: Matrix,
) -> Array3:
    """Give the real or the imaginary part of dn = dd exp(-i psi) / l - i n dpsi - n dl / l."""
    size, variables = functions.shape[2], masses.shape[3]
    jacobians = np.empty((len(near), 1, variables))
    for row, instance in enumerate(near):
        link, now = divmod(instance, len(to_jib))
        by_offset = to_jib[now] * (-1j if is_tangential else 1) * (1 / lengths[link, now])
        direction, into = offsets[link, now] * by_offset, jacobians[row, 0]
        # The rope hangs from the pivot, and the slings from the hook.
        for column in range(variables):
            x = masses[now, link, 0, column] - link * masses[now, 0, 0, column]
            y = masses[now, link, 1, column] - link * masses[now, 0, 1, column]
            into[column] = by_offset.real * x - by_offset.imag * y
        for coordinate in range(rope_slopes.shape[1]):
            slope = direction.imag * heading_slopes[now, coordinate]
            if link == 0:
                pivot = complex(pivot_slopes[now, coordinate, 0], pivot_slopes[now, coordinate, 1])
                slope -= (by_offset * pivot).real
                slope -= direction.real * rope_slopes[now, coordinate] / lengths[0, now]
            spline = into[coordinate * size :]
            for point in range(size):
                spline[point] += slope * functions[0, now, point]
    return jacobians
