"""Where an iterate takes the load in space: during the motion, and under the resting crane."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from crane_trajectory_planner.compiled import (
    Array3,
    Array4,
    ComplexMatrix,
    Indices,
    Matrix,
    Vector,
    subroutine,
    vectorised_kernel,
)
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.sensitivity.response import Response, RigidResponse

# The residual swing is sampled at so many phases. Its peak lies within 2% of one of them.
_PHASES = 16
# Interpolation fits a cubic to so many times of the grid.
_STENCIL = 4


class LoadMotion(ABC):
    """The pivot and the load at a series of samples, in m.

    The first `moving` samples are the times of the grid. The others follow the motion that
    goes on once the axes rest.

    Attributes:
        positions: The load's (x, y, z), with shape (samples, 3).
        pivot_positions: The pivot's.
        rope: The rope's stated length at each sample.
    """

    def __init__(
        self, response: Response, rig: Rig, positions: Array, pivot_positions: Array, rope: Array
    ) -> None:
        self.response, self._rig, self.moving = response, rig, len(response.crane.rope)
        self.positions, self.pivot_positions, self.rope = positions, pivot_positions, rope

    @cached_property
    def deflections(self) -> Array:
        """The load's horizontal offset (x, y) from below the pivot, with shape (samples, 2)."""
        return np.asarray((self.positions - self.pivot_positions)[:, :2])

    def lean(self, wind: float) -> Array:
        """Give the metres that a mean `wind` in m/s adds at each sample, in any direction."""
        return np.asarray(self._rig.wind_offset(wind, self.rope) * self.response.length_scale)

    def interpolate(self, times: Array) -> tuple[Array, Array, Array]:
        """Give the moving load at normalised times between those of the grid.

        The results are its positions and its velocities dx/dtau, each with shape (times, 3), and
        the places among the samples, as `jacobian` takes them.
        """
        return _interpolate(self.response.crane.grid.time, self.positions, times)

    @abstractmethod
    def jacobian(
        self, samples: Array | Indices, of_load: float = 1.0, of_pivot: float = 0.0, spare: int = 0
    ) -> Array:
        """Give the derivatives of of_load * x + of_pivot * p, as (samples, 3, variables + spare).

        Here x is the load and p the pivot. A fractional sample is interpolated linearly. The
        `spare` columns are zero.
        """


class RigidLoadMotion(LoadMotion):
    """A `LoadMotion` on a rigid crane, whose last samples are phases phi of the residual swing.

    In those, the load is offset by d cos(phi) + (d' / w) sin(phi). Here d is its final offset, and
    w the frequency of the slowest mode.
    """

    def __init__(self, response: RigidResponse, rig: Rig) -> None:
        self._rigid, crane, pendulum = response, response.crane, rig.pendulum
        self._frequency = pendulum.frequency(float(crane.rope[-1])) / response.length_scale**0.5
        samples = _positions(
            crane.pivot,
            crane.rope,
            pendulum.sling_length,
            response.offsets,
            response.rise,
            response.final,
            self._frequency,
        )
        super().__init__(response, rig, *samples)

    def jacobian(
        self, samples: Array | Indices, of_load: float = 1.0, of_pivot: float = 0.0, spare: int = 0
    ) -> Array:
        response, crane = self._rigid, self.response.crane
        return _jacobian(
            np.asarray(samples, float),
            of_load,
            of_pivot,
            spare,
            response.mass_jacobian,
            response.final_jacobian,
            self._frequency,
            crane.grid.functions,
            crane.pivot_slopes,
            crane.rope_slopes,
        )


@vectorised_kernel
def _positions(
    pivot: Matrix,
    rope: Vector,
    sling_length: float,
    offsets: ComplexMatrix,
    rise: Vector,
    final: ComplexMatrix,
    frequency: float,
) -> tuple[Matrix, Matrix, Vector]:
    """Give the load, the pivot and the rope's length at each sample.

    The load is at p + (sum of the links' d, rise - rope - slings). At rest, d turns with the phase.
    """
    moving, count = len(rope), len(rope) + _PHASES - 1
    load, pivots, ropes = np.empty((count, 3)), np.empty((count, 3)), np.empty(count)
    for sample in range(count):
        now, offset = min(sample, moving - 1), 0j
        cos, sin = _phase(sample - now, frequency)
        for link in range(len(offsets)):
            offset += offsets[link, now] * cos + final[1, link] * sin
        for axis in range(3):
            pivots[sample, axis] = pivot[now, axis]
        load[sample, 0], load[sample, 1] = pivot[now, 0] + offset.real, pivot[now, 1] + offset.imag
        load[sample, 2] = pivot[now, 2] - rope[now] - sling_length + rise[now] * (sample == now)
        ropes[sample] = rope[now]
    return load, pivots, ropes


@vectorised_kernel
def _jacobian(
    samples: Vector,
    of_load: float,
    of_pivot: float,
    spare: int,
    masses: Array4,
    final: Array4,
    frequency: float,
    functions: Array3,
    pivot_slopes: Array3,
    rope_slopes: Matrix,
) -> Array3:
    """See `LoadMotion.jacobian`. It leaves out the load's rise, which is of second order.

    With the load's last position x and velocity x', the phase phi under the resting pivot p has
    the derivative dp + cos(phi) (dx - dp) + sin(phi) dx' / w.
    """
    moving, links, _, variables = masses.shape
    size, jacobian = functions.shape[2], np.zeros((len(samples), 3, variables + spare))
    for row, place in enumerate(samples):
        for sample in range(int(place), int(np.ceil(place)) + 1):
            share, now = 1 - abs(place - sample), min(sample, moving - 1)
            cos, sin = _phase(sample - now, frequency)
            for axis in range(3):
                into, by_swing = jacobian[row, axis], share * of_load * (axis < 2)
                for column in range(variables if axis < 2 else 0):
                    into[column] += by_swing * cos * masses[now, links - 1, axis, column]
                for link in range(links if sample > now and axis < 2 else 0):
                    for column in range(variables):
                        into[column] += by_swing * sin * final[1, link, axis, column]
                for coordinate in range(rope_slopes.shape[1]):
                    slope = pivot_slopes[now, coordinate, axis]
                    slope *= share * (of_load + of_pivot) - by_swing * cos
                    slope -= share * of_load * rope_slopes[now, coordinate] * (axis == 2)
                    spline = into[coordinate * size :]
                    for point in range(size if slope else 0):
                        spline[point] += slope * functions[0, now, point]
    return jacobian


@vectorised_kernel
def _interpolate(grid: Vector, positions: Matrix, times: Vector) -> tuple[Matrix, Matrix, Vector]:
    """Evaluate the cubic through the four nearest samples, in Newton's form."""
    values, rates = np.empty((len(times), 3)), np.empty((len(times), 3))
    places, differences = np.empty(len(times)), np.empty((3, _STENCIL))
    step, known = 0, -1
    for row, time in enumerate(times):
        while step < len(grid) - 2 and time >= grid[step + 1]:
            step += 1
        while step > 0 and time < grid[step]:
            step -= 1
        places[row] = step + min(max((time - grid[step]) / (grid[step + 1] - grid[step]), 0), 1)
        first = min(max(step - 1, 0), len(grid) - _STENCIL)
        for axis in range(3):
            if first != known:
                for index in range(_STENCIL):
                    differences[axis, index] = positions[first + index, axis]
                for order in range(1, _STENCIL):
                    for index in range(_STENCIL - 1, order - 1, -1):
                        change = differences[axis, index] - differences[axis, index - 1]
                        span = grid[first + index] - grid[first + index - order]
                        differences[axis, index] = change / span
            value = rate = 0.0
            for index in range(_STENCIL - 1, -1, -1):
                since = time - grid[first + index]
                value, rate = value * since + differences[axis, index], rate * since + value
            values[row, axis], rates[row, axis] = value, rate
        known = first
    return values, rates, places


@subroutine
def _phase(number: int, frequency: float) -> tuple[float, float]:
    """Give cos(phi) and sin(phi) / w for a numbered phase. Number 0 is the motion itself."""
    if number == 0:
        return 1.0, 0.0
    phase = 2 * np.pi * number / _PHASES
    return np.cos(phase), np.sin(phase) / frequency
