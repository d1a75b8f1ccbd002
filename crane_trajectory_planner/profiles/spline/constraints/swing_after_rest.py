"""The limits on the swing that goes on after a stop, which may not have left the load still."""

from __future__ import annotations

import math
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

_TARGET = 0.9995


@dataclass(frozen=True)
class SwingAfterRest(Constraint):
    """|x| <= max_radius and |x - p| <= max_deflection in m, at each phase of the residual swing.

    Here x is the load and p the pivot, seen from above. The plane of a free swing drifts, so the
    smaller of the crane's two angle limits bounds the deflection as well.

    Attributes:
        widest_swing: About the greatest deflection in m, in units of which the radius counts.
    """

    max_radius: float
    max_deflection: float
    widest_swing: float

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        swing = prediction.transcription.rig.crane.swing
        for motion in prediction.load_motions:
            at_rest = slice(motion.moving, None)
            if self.max_radius < math.inf:
                limit = Limit("the load's radius", self.max_radius, "m", _TARGET)
                yield linearised_norm(limit, motion, at_rest, self.widest_swing, from_pivot=False)
            length = sum(motion.response.lengths[:, -1].tolist())
            bound = min(self.max_deflection, length * min(swing.max_radial, swing.max_tangential))
            limit = Limit("load deflection", bound, "m", _TARGET, Priority.SWING)
            yield linearised_norm(limit, motion, at_rest, bound, from_pivot=True)
