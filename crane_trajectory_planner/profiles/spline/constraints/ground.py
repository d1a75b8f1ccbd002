"""Keep the load of a flexible crane off the ground. On a rigid one, the hoist's range does that."""

from __future__ import annotations

from collections.abc import Iterator
from typing import cast

import numpy as np

from crane_trajectory_planner.kinematics import height
from crane_trajectory_planner.model.flexibility import Flexibility
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    Constraint,
    Limit,
    LinearisedConstraints,
)
from crane_trajectory_planner.profiles.spline.sensitivity.flexible_response import (
    FlexibleLoadMotion,
)
from crane_trajectory_planner.profiles.spline.sensitivity.prediction import Prediction

# In m. No crane lets its load sink by more, so a path that stays this high needs no such limit.
_REACH = 1.0
# The ratio falls by 1 for each `_REACH` to spare, so this target keeps a millimetre free.
_LIMIT = Limit("the load's depth below the ground, as a share of a metre", 1.0, "", target=0.999)
# A sample with a lower ratio is left out of a step.
_NEAR = 0.7
# At an end of the operation, the load may sink by this share of what counts as still.
_SINKING = 0.3
# That allowance ends at this slope to the side, so that the load is not dragged to its place.
_SLOPE = 0.5
# In m. Nearer than this to a cone's axis, the direction away from it is only rounding.
_ON_THE_AXIS = 1e-6


class Ground(Constraint):
    """z >= min(floor, z_e - s + k |x - e|) in m, for the load's height z and either end e.

    Here x is where the load would hang still, seen from above.

    The floor keeps free what earlier operations may have left. The cones let the load start or end
    below it, or on the ground itself. There it sinks by up to s, as braking bends the jib.
    """

    def __init__(self, operation: Operation) -> None:
        rig, leg = operation.rig, operation.leg
        flexibility = cast(Flexibility, rig.crane.flexibility)
        self._floor = _ground_for_the_load(operation) + flexibility.max_residual
        sinking = _SINKING * flexibility.sinking()
        self._tips = rig.kinematics.hook(leg.ends, rig.pendulum.sling_length + sinking)

    @staticmethod
    def is_near(operation: Operation) -> bool:
        """Say whether an operation's load can come near enough to the ground to need this."""
        rig, widths = operation.rig, [each.width or 0.0 for each in operation.corridor]
        ends = np.concatenate([leg.ends for leg in operation.legs])
        lowest = height(rig.kinematics.hook(ends, rig.pendulum.sling_length)).min()
        return bool(lowest - max(widths, default=0.0) - _ground_for_the_load(operation) < _REACH)

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        for motion in cast(list[FlexibleLoadMotion], prediction.load_motions):
            aside = motion.still_positions()[:, None, :2] - self._tips[:, :2]
            distances = np.linalg.norm(aside, axis=2)
            cones = height(self._tips) + _SLOPE * distances
            lowest = np.minimum(cones.min(axis=1), self._floor)
            ratio = 1 + (lowest - height(motion.positions[: motion.moving])) / _REACH
            # The start is given, so no step can change sample 0.
            near = np.flatnonzero(ratio[1:] > _NEAR) + 1
            if not len(near):
                yield LinearisedConstraints.none_near(_LIMIT)
                continue
            # A point is the still load's x and y, and the true load's z.
            jacobians = motion.still_jacobian(near)
            jacobians[:, 2] = motion.jacobian(near)[:, 2]
            nearest, normals = (near, cones[near].argmin(axis=1)), np.full((len(near), 3), -1.0)
            slopes = _SLOPE * (lowest[near] < self._floor) / (distances[nearest] + _ON_THE_AXIS)
            normals[:, :2] = aside[nearest] * slopes[:, None]
            yield LinearisedConstraints(
                _LIMIT, ratio[near], normals / _REACH, np.arange(len(near)), jacobians, near
            )


def _ground_for_the_load(operation: Operation) -> float:
    """Give the height in m of the pendulum's end, with the load's underside on the ground."""
    rig = operation.rig
    return rig.crane.ground_height + operation.load_shape.half_height + rig.empty_slings
