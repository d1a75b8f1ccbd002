"""The limits on the radial and the tangential swing during the motion."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner.compiled import (
    Array3,
    Array4,
    ComplexMatrix,
    ComplexVector,
    Indices,
    Matrix,
    Vector,
    vectorised_kernel,
)
from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    NEARLY_ACTIVE,
    Constraint,
    Limit,
    LinearisedConstraints,
    Priority,
)
from crane_trajectory_planner.profiles.spline.sensitivity.prediction import Prediction

_TARGET = 0.999
# Keeps the division by cos(beta) finite for a first guess that is far from feasible.
_LEAST_SQUARED_COSINE = 0.1


@dataclass(frozen=True)
class SwingAngles(Constraint):
    """|alpha| <= max_radial and |beta| <= max_tangential, for each link at each time of the grid.

    A link of length l with the offset d, under a jib with the heading psi, has the direction

        n = d exp(-i psi) / l = cos(beta) sin(alpha) + i sin(beta).

    The ratios are those of the sines. All angles are in rad.

    Attributes:
        carried_swing: What earlier operations may have left on a rope of another length. There it
            is taken off both limits, by up to half.
    """

    max_radial: float
    max_tangential: float
    carried_swing: float = 0.0

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        crane, kept = prediction.crane, 1 - prediction.transcription.peak_margin
        limits = (
            Limit("radial swing", self.max_radial, "rad", _TARGET, Priority.SWING),
            Limit("tangential swing", self.max_tangential, "rad", _TARGET, Priority.SWING),
        )
        to_jib = np.exp(-1j * crane.heading)
        for response in prediction.responses:
            carried = 0.0 if response.is_nominal else self.carried_swing
            pendulum = response.offsets, response.lengths, to_jib
            for is_tangential, limit in enumerate(limits):
                bound = math.sin(max(limit.value - carried, limit.value / 2)) * kept
                near, ratio, normals = _near(*pendulum, is_tangential, NEARLY_ACTIVE, bound)
                if not len(near):
                    yield LinearisedConstraints.none_near(limit)
                    continue
                jacobians = _jacobians(
                    near,
                    *pendulum,
                    is_tangential,
                    response.mass_jacobian,
                    crane.grid.functions,
                    crane.heading_slopes,
                    crane.pivot_slopes,
                    response.length_scale * crane.rope_slopes,
                )
                points = np.arange(len(near))
                yield LinearisedConstraints(limit, ratio, normals, points, jacobians, near)


@vectorised_kernel
def _near(
    offsets: ComplexMatrix,
    lengths: Matrix,
    to_jib: ComplexVector,
    is_tangential: int,
    least_ratio: float,
    bound: float,
) -> tuple[Indices, Vector, Matrix]:
    """Find where |sin(angle)| / bound exceeds `least_ratio`, as link * times + time.

    Each such instance comes with its ratio, and with the ratio's derivative by the sine.
    """
    near, ratio = np.empty(offsets.size, np.int64), np.empty(offsets.size)
    normals, count = np.empty((offsets.size, 1)), 0
    for link in range(len(offsets)):
        # The start is given, so no step can change sample 0.
        for now in range(1, len(to_jib)):
            direction = offsets[link, now] * to_jib[now] * (1 / lengths[link, now])
            sine, squared_cosine = direction.imag, 1.0
            if not is_tangential:
                sine, squared_cosine = direction.real, max(1 - sine**2, _LEAST_SQUARED_COSINE)
            if sine**2 > (least_ratio * bound) ** 2 * squared_cosine:
                near[count] = link * len(to_jib) + now
                ratio[count] = abs(sine) / (math.sqrt(squared_cosine) * bound)
                normals[count, 0] = math.copysign(1 / bound, sine)
                count += 1
    return near[:count], ratio[:count], normals[:count]


@vectorised_kernel
def _jacobians(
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
