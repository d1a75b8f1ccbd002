"""The load chart's limit on how far from the mast the load may swing during the motion."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    Constraint,
    Limit,
    LinearisedConstraints,
    linearised_norm,
)
from crane_trajectory_planner.profiles.spline.sensitivity.prediction import Prediction

_TARGET = 0.9995


@dataclass(frozen=True)
class LoadRadius(Constraint):
    """|x| <= max_radius in m, for the load at x, seen from above.

    The ratio counts in units of the widest radial swing, so that the target keeps a share of the
    swing free, and not one of the far greater radius.
    """

    max_radius: float

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        swing = prediction.transcription.rig.crane.swing
        limit = Limit("the load's radius", self.max_radius, "m", _TARGET)
        for motion in prediction.load_motions:
            widest_swing = swing.max_radial * sum(motion.response.lengths[:, 0].tolist())
            # The start is given, so no step can change sample 0.
            moving = slice(1, motion.moving)
            yield linearised_norm(limit, motion, moving, widest_swing, from_pivot=False)
