"""The limit on how far a flexible crane lets the load stray from where it would hang still."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

import numpy as np

from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    NEARLY_ACTIVE,
    Constraint,
    Limit,
    LinearisedConstraints,
)
from crane_trajectory_planner.profiles.spline.sensitivity.flexible_response import (
    FlexibleLoadMotion,
)
from crane_trajectory_planner.profiles.spline.sensitivity.prediction import Prediction

_TARGET = 0.995


@dataclass(frozen=True)
class Deviation(Constraint):
    """|x - s| <= max_deviation in m, for the load at x and its place s under axes that stand.

    On a rigid crane the deflection bounds this. Here the pivot strays too, and up and down as well.
    """

    max_deviation: float

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        bound = self.max_deviation * (1 - prediction.transcription.peak_margin)
        limit = Limit("the load's distance from its path", bound, "m", _TARGET)
        for motion in cast(list[FlexibleLoadMotion], prediction.load_motions):
            away = motion.positions[: motion.moving] - motion.still_positions()
            distances = np.linalg.norm(away, axis=1)
            # The start is given, so no step can change sample 0.
            near = np.flatnonzero(distances[1:] > NEARLY_ACTIVE * bound) + 1
            if not len(near):
                yield LinearisedConstraints.none_near(limit)
                continue
            normals = away[near] / (distances[near, None] * bound)
            jacobians = motion.jacobian(near) - motion.still_jacobian(near)
            points = np.arange(len(near))
            yield LinearisedConstraints(
                limit, distances[near] / bound, normals, points, jacobians, near
            )
