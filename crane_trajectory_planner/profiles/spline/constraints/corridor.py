"""Keep the load of a lift inside its corridor, in the order of the path's segments.

The corridor is a chain of tubes, one around each segment. Their union is not convex, but each tube
nearly is. So the times at which the load is handed over from one tube to the next are variables,
and the load is checked at fixed fractions of its stay in each.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.kinematics import height, in_space
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.constraints.centre_line import CentreLine
from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    Constraint,
    Limit,
    LinearisedConstraints,
    unit_vectors,
)
from crane_trajectory_planner.profiles.spline.constraints.tube_walls import SIDES, polygon_sides
from crane_trajectory_planner.profiles.spline.sensitivity.prediction import Prediction

NAME = "the load's distance from the path, as a share of the corridor"
_NOMINAL = Limit(NAME, 1.0, "", target=0.995)
# On another length one plane stands for the round wall, which needs a wider margin.
_OFF_NOMINAL = Limit(NAME, 1.0, "", target=0.98)
_ORDER = Limit("the order of the legs", 1.0, "", target=1 - 1e-9, soft=False)

#: A tube reaches this many widths past each end. To fit the corridor's round end, it gives up 1% of
#: its radius.
OVERRUN = 0.14
# The load is handed over within this many widths of the corner, measured along the narrower tube.
_CORNER_CUT = 1.05
# On another length, the load may be this many tubes away from the nominal one.
_NEIGHBOURS = 2
#: Where one plane stands for the wall, an instance with a lower ratio is left out of a step.
NEAR_WALL = 0.5
# The share of the width that the target, the margin and the overrun keep free at the least.
_WAIVED = 0.02
# A segment counts as vertical if the sine of its slope is above this.
_STEEP = 0.7


@dataclass(frozen=True)
class Tube:
    """The corridor around a segment that bends little.

    Attributes:
        width: Its radius in m.
        checks: At how many times the load is checked in it.
        overrun: How many widths it reaches past each end.
    """

    segment: PathSegment
    width: float
    checks: int
    overrun: float = OVERRUN


class Corridor(Constraint):
    """n . (x - c) <= width (1 - margin), for each wall of the tube that holds the load.

    Here x is the load's position, c the nearest point of the segment, and n the wall's normal.

    Args:
        in_step: Whether a load on another rope length must be in the same tube as the nominal one.
            That is stricter, but its walls stay put from step to step, as a narrow tube needs.
        is_open_behind: Whether the load comes from a further tube, behind the first.
    """

    def __init__(
        self,
        tubes: Sequence[Tube],
        margin: float,
        *,
        in_step: bool = False,
        is_open_behind: bool = False,
    ) -> None:
        self._in_step = in_step
        self._line, count = CentreLine([tube.segment for tube in tubes]), len(tubes)
        self._widths = np.array([tube.width for tube in tubes]) * (1 - margin)
        checks = np.array([tube.checks for tube in tubes])
        # No step can change where the load starts, so the very first check is left out.
        self._tube = of_check = np.arange(count).repeat(checks)[1:]
        fractions = np.concatenate([np.linspace(0, 1, each) for each in checks])[1:]
        #: The checks' times are this matrix times (0, the handovers, 1).
        self._to_times, numbers = np.zeros((len(fractions), count + 1)), np.arange(len(fractions))
        self._to_times[numbers, of_check] = 1 - fractions
        self._to_times[numbers, of_check + 1] = fractions
        self._nearby = np.clip([of_check - _NEIGHBOURS, of_check + _NEIGHBOURS], 0, count - 1)

        overruns = np.array([tube.overrun for tube in tubes])
        self._radii = (self._widths * np.sqrt(1 - overruns**2))[of_check]
        tangents = unit_vectors(np.array([tube.segment.tangent([0.0, 1.0]) for tube in tubes]))
        self._is_steep = (np.abs(height(tangents[:, 0])) >= _STEEP)[of_check]
        legs = (tube.segment.leg for tube in tubes)
        self._headings = np.array([leg.kinematics.heading(leg.ends) for leg in legs])[of_check].T

        # A flat wall closes each end of a tube. Where the neighbour is no narrower, a wall that
        # faces the other way also brings the handover itself near the corner.
        outwards = tangents * np.array([[-1.0], [1.0]]) / self._widths[:, None, None]
        at_ends = np.sum(outwards * self._line.ends, axis=2)
        closed = numbers[of_check >= is_open_behind], numbers
        walls = [(at, end, 1.0, 1 - overruns[of_check[at]]) for end, at in enumerate(closed)]
        last_checks = np.cumsum(checks)[:-1] - 2
        narrower, wider = (
            self._widths[1:] <= self._widths[:-1],
            self._widths[1:] >= self._widths[:-1],
        )
        walls += [(last_checks[narrower] + 1, 0, -1.0, 1 - _CORNER_CUT)]
        walls += [(last_checks[wider], 1, -1.0, 1 - _CORNER_CUT)]
        #: A flat wall's ratio is normal . x + constant.
        self._flat_checks = np.concatenate([at for at, *_ in walls])
        self._flat_normals = np.concatenate(
            [sign * outwards[of_check[at], end] for at, end, sign, _ in walls]
        )
        self._flat_constants = np.concatenate(
            [ratio - sign * at_ends[of_check[at], end] for at, end, sign, ratio in walls]
        )
        self._points = np.concatenate([numbers.repeat(SIDES), self._flat_checks])

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        marks = np.concatenate([[0.0], prediction.iterate.handovers, [1.0]])
        times = self._to_times @ marks
        for motion in prediction.load_motions:
            positions, velocities, places = motion.interpolate(times)
            if motion.response.is_nominal or self._in_step:
                limit, checks, points = _NOMINAL, np.arange(len(times)), self._points
                (ratios, normals), labels = self._walls(positions), np.arange(len(points))
            else:
                ratios, normals = self._nearest_walls(positions)
                limit, checks = _OFF_NOMINAL, np.flatnonzero(ratios > NEAR_WALL)
                ratios, normals = ratios[checks], normals[checks]
                points, labels = np.arange(len(checks)), checks
            ratios -= _WAIVED * prediction.is_committed(times[checks][points])
            if not len(checks):
                yield LinearisedConstraints.none_near(limit)
                continue
            # A handover moves the checks beside it along the load's way.
            jacobians = motion.jacobian(places[checks], spare=len(marks) - 2)
            by_handovers = velocities[checks, :, None] * self._to_times[checks, None, 1:-1]
            jacobians[:, :, prediction.crane.variables :] = by_handovers
            yield LinearisedConstraints(limit, ratios, normals, points, jacobians, labels)
        # No stay in a tube may be negative.
        by_handovers = -np.diff(np.eye(len(marks)), axis=0)[:, 1:-1]
        by_others = np.zeros((len(by_handovers), prediction.crane.variables))
        yield LinearisedConstraints.of_rows(
            _ORDER, 1 - np.diff(marks), np.hstack([by_others, by_handovers])
        )

    def _walls(self, positions: Array) -> tuple[Array, Array]:
        """Give the ratio and its gradient in 1/m, for the sides and then the ends of each tube."""
        progress, offsets, ahead = self._line.nearest(positions, self._tube)
        # The polygon's corners point along the crane's axes, since that is where a next leg turns.
        heading = self._headings[0] + progress * (self._headings[1] - self._headings[0])
        reference = in_space(np.exp(1j * heading) * self._is_steep, ~self._is_steep)
        ratios, normals = polygon_sides(
            offsets, ahead, np.cross(ahead, reference), self._radii, np.zeros(len(positions))
        )
        flat = np.einsum("ix,ix->i", self._flat_normals, positions[self._flat_checks])
        return (
            np.concatenate([ratios, flat + self._flat_constants]),
            np.concatenate([normals, self._flat_normals]),
        )

    def _nearest_walls(self, positions: Array) -> tuple[Array, Array]:
        """Hold a load on another rope length to whichever nearby tube it is deepest in.

        It leads or trails the nominal load, so it may already, or still, be in the next tube.
        """
        return self._line.deepest(positions, np.zeros(len(positions)), self._widths, *self._nearby)
