"""Keep the rope above the load's corridor.

A corridor holds only the load. On a long rope the pivot may be metres to the side of that, and so
take the rope too near an obstacle that is higher than the load flies.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.constraints.centre_line import CentreLine
from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    Constraint,
    Limit,
    LinearisedConstraints,
)
from crane_trajectory_planner.profiles.spline.constraints.corridor import NEAR_WALL
from crane_trajectory_planner.profiles.spline.sensitivity.prediction import Prediction

# The target allows for peaks between the times of the grid, and for a plane as the round wall.
_LIMIT = Limit("the rope's distance from the path, as a share of its corridor", 1.0, "", 0.97)
# The rope is held at these fractions of the way from the pivot to the load. Its two ends are not
# enough, since it could cut a corner between them.
_FRACTIONS = (0.0, 1 / 3, 2 / 3)
_FROM_ABOVE = np.array([1.0, 1.0, 0.0])


class RopeCorridor(Constraint):
    """|p + f (x - p) - c| <= width in m, seen from above, in some segment of the corridor.

    Here p is the pivot, x the load, f a fraction of the rope, and c the segment's nearest point.
    """

    def __init__(self, segments: Sequence[PathSegment], widths: Array) -> None:
        self._line, self._widths = CentreLine(segments, from_above=True), widths

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        for motion in prediction.load_motions:
            # No step can change where the rope starts.
            pivot, load = motion.pivot_positions[1:], motion.positions[1:]
            first = np.zeros(len(load), np.int64)
            choices = first, first + len(self._widths) - 1
            for fraction in _FRACTIONS:
                points = (pivot + fraction * (load - pivot)) * _FROM_ABOVE
                ratios, normals = self._line.deepest(
                    points, np.zeros(len(points)), self._widths, *choices
                )
                (near,) = (ratios > NEAR_WALL).nonzero()
                if not len(near):
                    yield LinearisedConstraints.none_near(_LIMIT)
                    continue
                jacobians = motion.jacobian(near + 1, of_load=fraction, of_pivot=1 - fraction)
                yield LinearisedConstraints(
                    _LIMIT, ratios[near], normals[near], np.arange(len(near)), jacobians, near
                )
