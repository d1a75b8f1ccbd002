"""The limits on the radial and the tangential swing during the motion."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    NEARLY_ACTIVE,
    Constraint,
    Limit,
    LinearisedConstraints,
    Priority,
)
from crane_trajectory_planner.profiles.spline.sensitivity.prediction import Prediction
from crane_trajectory_planner.profiles.spline.sensitivity.response import Response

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
        for response in prediction.responses:
            yield from self._of_response(prediction, response)

    def _of_response(
        self, prediction: Prediction, response: Response
    ) -> Iterator[LinearisedConstraints]:
        crane, pendulum = prediction.crane, response.pendulum
        carried = 0.0 if response.is_nominal else self.carried_swing
        to_jib = np.exp(-1j * crane.heading[0])
        for link, length in enumerate(pendulum.lengths(crane.rope[0])):
            offsets, to_direction = response.offsets[:, link], to_jib / length
            direction = offsets[0] * to_direction
            cosines = np.sqrt(np.maximum(1 - direction.imag**2, _LEAST_SQUARED_COSINE))
            for name, angle, sines, to_real_axis in (
                ("radial swing", self.max_radial, direction.real / cosines, 1),
                ("tangential swing", self.max_tangential, direction.imag, -1j),
            ):
                bound = math.sin(max(angle - carried, angle / 2))
                bound *= 1 - prediction.transcription.peak_margin
                # The start is given, so no step can change sample 0.
                near = np.flatnonzero(np.abs(sines[1:]) > NEARLY_ACTIVE * bound) + 1
                if not len(near):
                    continue
                # dn = dd exp(-i psi) / l - i n dpsi - n dl / l
                change = offsets[1:, near] * to_direction[near]
                change -= 1j * direction[near] * crane.heading[1:, near]
                if link == 0 and len(crane.rope) > 1:
                    by_rope = pendulum.length_scale * (direction / length)[near]
                    change -= by_rope * crane.rope[1:, near]
                jacobian = (change * to_real_axis).real * np.sign(sines[near]) / bound
                limit = Limit(name, angle, "rad", _TARGET, Priority.SWING)
                yield LinearisedConstraints(limit, np.abs(sines[near]) / bound, jacobian.T)
