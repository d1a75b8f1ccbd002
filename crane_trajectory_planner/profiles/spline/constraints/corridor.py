"""Keep the load of a lift inside its corridor, in the order of the path's segments.

The corridor is a chain of tubes, one around each segment. Their union is not convex, but each tube
nearly is. So the times at which the load is handed over from one tube to the next are variables,
and the load is checked at fixed fractions of its stay in each.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.kinematics import height, in_space
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    Constraint,
    Limit,
    LinearisedConstraints,
    unit_vectors,
)
from crane_trajectory_planner.profiles.spline.sensitivity.prediction import Prediction
from crane_trajectory_planner.profiles.spline.sensitivity.response import Response

NAME = "the load's distance from the path, as a share of the corridor"
_NOMINAL = Limit(NAME, 1.0, "", target=0.995)
# On another length one plane stands for the round wall, which needs a wider margin.
_OFF_NOMINAL = Limit(NAME, 1.0, "", target=0.98)
_ORDER = Limit("the order of the legs", 1.0, "", target=1 - 1e-9, soft=False)

#: A tube's cross-section is a polygon with this many sides. These are the angles of their normals.
SIDES = 12
NORMAL_ANGLES = (2 * np.arange(SIDES) + 1)[:, None, None] * math.pi / SIDES
#: A tube reaches this many widths past each end. To fit the corridor's round end, it gives up 1% of
#: its radius.
OVERRUN = 0.14
# The load is handed over within this many widths of the corner, measured along the narrower tube.
_CORNER_CUT = 1.05
# On another length, the load may be this many tubes away from the nominal one.
_NEIGHBOURS = 2
#: Where one plane stands for the wall, an instance with a lower ratio is left out of a step.
NEAR_WALL = 0.5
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


class _Wall(NamedTuple):
    """Half-spaces: the check that each bounds, the ratio's gradient by x in 1/m, and the ratio."""

    checks: NDArray[np.intp]
    normals: Array
    ratios: Array


class Corridor(Constraint):
    """n . (x - c) <= width (1 - margin), for each wall of the tube that holds the load.

    Here x is the load's position, c the nearest point of the segment, and n the wall's normal.
    """

    def __init__(self, tubes: Sequence[Tube], margin: float) -> None:
        self._tubes, self._margin = tubes, margin
        self._tube_of_check = np.repeat(np.arange(len(tubes)), [tube.checks for tube in tubes])
        fractions = np.concatenate([np.linspace(0, 1, tube.checks) for tube in tubes])
        #: The checks' times are this matrix times (0, the handovers, 1).
        self._to_times = np.zeros((len(fractions), len(tubes) + 1))
        checks = np.arange(len(fractions))
        self._to_times[checks, self._tube_of_check] = 1 - fractions
        self._to_times[checks, self._tube_of_check + 1] = fractions
        self._end_tangents = [unit_vectors(tube.segment.tangent([0.0, 1.0])) for tube in tubes]

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        marks = np.concatenate([[0.0], prediction.iterate.handovers, [1.0]])
        for response in prediction.responses:
            positions, jacobian = self._load_at(self._to_times @ marks, prediction, response)
            if response.is_nominal:
                walls = [
                    each
                    for index in range(len(self._tubes))
                    for each in self._walls(index, positions)
                ]
                checks, normals, ratios = map(np.concatenate, zip(*walls, strict=True))
            else:
                checks, normals, ratios = self._nearest_walls(positions)
            later = checks > 0  # no step can change where the load starts
            yield LinearisedConstraints(
                _NOMINAL if response.is_nominal else _OFF_NOMINAL,
                ratios[later],
                np.einsum("ix,ixv->iv", normals[later], jacobian[checks[later]]),
            )
        # No stay in a tube may be negative.
        by_handovers = -np.diff(np.eye(len(marks)), axis=0)[:, 1:-1]
        by_others = np.zeros((len(by_handovers), len(prediction.crane.pivot) - 1))
        yield LinearisedConstraints(
            _ORDER, 1 - np.diff(marks), np.hstack([by_others, by_handovers])
        )

    def _load_at(
        self, times: Array, prediction: Prediction, response: Response
    ) -> tuple[Array, Array]:
        """Give the load's positions as (checks, xyz), and their derivatives as (checks, xyz, v)."""
        crane = prediction.crane
        load = in_space(crane.pivot + response.deflection, crane.hook_height())
        load[0, :, 2] += response.rise - response.pendulum.sling_length
        curve = CubicSpline(crane.grid.time, load[0])
        by_motion = crane.grid.interpolate(load[1:], times).transpose(1, 2, 0)
        by_handovers = curve(times, 1)[:, :, None] * self._to_times[:, None, 1:-1]
        return curve(times), np.concatenate([by_motion, by_handovers], axis=2)

    def _walls(self, index: int, positions: Array) -> Iterator[_Wall]:
        """Give the sides and the ends of one tube, for the checks that belong to it."""
        tube, checks = self._tubes[index], np.flatnonzero(self._tube_of_check == index)
        segment, points = tube.segment, positions[checks]
        width = tube.width * (1 - self._margin)
        progress = segment.nearest(points)
        ahead = unit_vectors(segment.tangent(progress))
        # The polygon's corners point along the crane's axes, since that is where a next leg turns.
        reference = np.array([0.0, 0.0, 1.0])
        if abs(height(ahead[0])) >= _STEEP:
            heading = segment.leg.kinematics.heading(segment.leg(progress))
            reference = in_space(np.exp(1j * heading), 0.0)
        side = unit_vectors(np.cross(ahead, reference))
        normals = np.cos(NORMAL_ANGLES) * side + np.sin(NORMAL_ANGLES) * np.cross(ahead, side)
        normals /= width * math.sqrt(1 - tube.overrun**2) * math.cos(math.pi / SIDES)
        ratios = np.sum(normals * (points - segment.point(progress)), axis=-1)
        yield _Wall(np.tile(checks, SIDES), normals.reshape(-1, 3), ratios.ravel())

        for end, sign, neighbour in ((0, -1, index - 1), (-1, 1, index + 1)):
            outwards = sign * self._end_tangents[index][end] / width
            beyond = (points - segment.ends[end]) @ outwards
            yield _Wall(checks, np.tile(outwards, (len(checks), 1)), beyond + 1 - tube.overrun)
            # The handover itself has to come near the corner.
            if 0 <= neighbour < len(self._tubes) and tube.width <= self._tubes[neighbour].width:
                yield _Wall(checks[[end]], -outwards[None], 1 - _CORNER_CUT - beyond[[end]])

    def _nearest_walls(self, positions: Array) -> _Wall:
        """Hold a load on another rope length to whichever nearby tube it is deepest in.

        It leads or trails the nominal load, so it may already, or still, be in the next tube.
        """
        ratios, normals = np.full(len(positions), np.inf), np.zeros_like(positions)
        for index, tube in enumerate(self._tubes):
            checks = np.flatnonzero(np.abs(self._tube_of_check - index) <= _NEIGHBOURS)
            width = tube.width * (1 - self._margin)
            away = positions[checks] - tube.segment.point(tube.segment.nearest(positions[checks]))
            ratio = np.linalg.norm(away, axis=1) / width
            deeper = ratio < ratios[checks]
            ratios[checks[deeper]] = ratio[deeper]
            normals[checks[deeper]] = unit_vectors(away[deeper]) / width
        near = np.flatnonzero(ratios > NEAR_WALL)
        return _Wall(near, normals[near], ratios[near])
