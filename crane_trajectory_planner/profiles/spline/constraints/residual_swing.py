"""The limits on the swing that is left when the axes come to rest.

A mode with the coordinate eta = x + iy and the frequency w swings on an ellipse. That is the sum of
two circular motions, so its semi-major axis is

    (|eta + i eta' / w| + |eta - i eta' / w|) / 2.

Each of the two vectors is held inside a regular polygon within the limit's circle, which makes the
constraint linear in the final state.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    Constraint,
    Limit,
    LinearisedConstraints,
    Priority,
)
from crane_trajectory_planner.profiles.spline.sensitivity.prediction import Prediction
from crane_trajectory_planner.profiles.spline.sensitivity.response import Response

# Each mode's share of the limit, by the number of modes. The hook's is fast, so cheap to cancel.
_MODE_SHARES = {1: (1.0,), 2: (0.7, 0.3)}


@dataclass(frozen=True)
class ResidualSwing(Constraint):
    """The residual swing on the stated length is at most `max_angle`, in rad.

    The limit is tiny, so it costs no time to aim at half of it with a mere square. That leaves the
    other half for the model's error.
    """

    max_angle: float

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        limit = Limit("residual swing", self.max_angle, "rad", 0.5, Priority.RESIDUAL)
        yield _in_polygon(limit, prediction, prediction.nominal, sides=4)


@dataclass(frozen=True)
class ResidualSwingWithinTolerance(Constraint):
    """The residual swing on each length within the rope tolerance is at most `max_angle`, in rad.

    This limit does cost time, so a polygon with many sides uses nearly all of it.
    """

    max_angle: float

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        name = "residual swing within the rope tolerance"
        limit = Limit(name, self.max_angle, "rad", 0.98, Priority.RESIDUAL)
        for response in prediction.off_nominal:
            yield _in_polygon(limit, prediction, response, sides=12)


def _in_polygon(
    limit: Limit, prediction: Prediction, response: Response, sides: int
) -> LinearisedConstraints:
    """Give one instance for each side of the polygon, for each circular motion of each mode."""
    rope = float(prediction.crane.rope[0, -1])
    lengths, modes = response.pendulum.lengths(rope), response.pendulum.modes(rope)
    circles = []
    for mode, share in zip(modes, _MODE_SHARES[len(modes)], strict=True):
        angle_per_metre = max(
            abs(offset) / length for offset, length in zip(mode.shape, lengths, strict=True)
        )
        weights = np.multiply(mode.weights, angle_per_metre / (share * limit.value))
        coordinate = response.offsets[..., -1] @ weights
        quadrature = 1j * (response.final_rates @ weights) / mode.frequency
        circles += [coordinate + quadrature, coordinate - quadrature]
    normals = np.exp(2j * np.pi * np.arange(sides) / sides) / math.cos(math.pi / sides)
    rows = (np.array(circles)[:, None] * normals[:, None]).real.reshape(-1, len(response.offsets))
    return LinearisedConstraints(limit, rows[:, 0], rows[:, 1:])
