"""The limit on the load's deflection during the motion."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    Constraint,
    Limit,
    LinearisedConstraints,
    Priority,
    linearised_norm,
)
from crane_trajectory_planner.profiles.spline.sensitivity.prediction import Prediction

_TARGET = 0.999


@dataclass(frozen=True)
class Deflection(Constraint):
    """|x - p| <= max_deflection in m, for the load at x under the pivot at p, seen from above."""

    max_deflection: float

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        bound = self.max_deflection * (1 - prediction.transcription.peak_margin)
        limit = Limit("load deflection", bound, "m", _TARGET, Priority.SWING)
        for motion in prediction.load_motions:
            # The start is given, so no step can change sample 0.
            yield linearised_norm(limit, motion, slice(1, motion.moving), bound, from_pivot=True)
