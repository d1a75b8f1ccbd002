"""The limits on the radial and the tangential swing during the motion."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner.compiled import (
    ComplexMatrix,
    Indices,
    Matrix,
    Vector,
    vectorised_kernel,
)
from crane_trajectory_planner.model.plan import RADIAL_SWING, TANGENTIAL_SWING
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
        carried_swing: What earlier operations may have left on a rope of another length, or on
            any flexible crane. There it is taken off both limits, by up to half.
    """

    max_radial: float
    max_tangential: float
    carried_swing: float = 0.0

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        kept = 1 - prediction.transcription.peak_margin
        limits = (
            Limit(RADIAL_SWING, self.max_radial, "rad", _TARGET, Priority.SWING),
            Limit(TANGENTIAL_SWING, self.max_tangential, "rad", _TARGET, Priority.SWING),
        )
        for response in prediction.responses:
            carried = (
                0.0
                if response.is_nominal and not prediction.transcription.flexible
                else self.carried_swing
            )
            for is_tangential, limit in enumerate(limits):
                bound = math.sin(max(limit.value - carried, limit.value / 2)) * kept
                near, ratio, normals = _near(
                    response.directions, is_tangential, NEARLY_ACTIVE, bound
                )
                if not len(near):
                    yield LinearisedConstraints.none_near(limit)
                    continue
                times = response.crane.grid.time
                ratio -= (1 - kept * _TARGET) * prediction.is_committed(times[near % len(times)])
                jacobians = response.direction_jacobian(near, is_tangential)
                points = np.arange(len(near))
                yield LinearisedConstraints(limit, ratio, normals, points, jacobians, near)


@vectorised_kernel
def _near(
    directions: ComplexMatrix,
    is_tangential: int,
    least_ratio: float,
    bound: float,
) -> tuple[Indices, Vector, Matrix]:
    """Find where |sin(angle)| / bound exceeds `least_ratio`, as link * times + time.

    Each such instance comes with its ratio, and with the ratio's derivative by the sine.
    """
    near, ratio = np.empty(directions.size, np.int64), np.empty(directions.size)
    normals, count = np.empty((directions.size, 1)), 0
    links, times = directions.shape
    for link in range(links):
        # The start is given, so no step can change sample 0.
        for now in range(1, times):
            direction = directions[link, now]
            sine, squared_cosine = direction.imag, 1.0
            if not is_tangential:
                sine, squared_cosine = direction.real, max(1 - sine**2, _LEAST_SQUARED_COSINE)
            if sine**2 > (least_ratio * bound) ** 2 * squared_cosine:
                near[count] = link * times + now
                ratio[count] = abs(sine) / (math.sqrt(squared_cosine) * bound)
                normals[count, 0] = math.copysign(1 / bound, sine)
                count += 1
    return near[:count], ratio[:count], normals[:count]
