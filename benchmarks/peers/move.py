"""The peers' task: to move one axis of a trolley-jib crane from rest to rest."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from crane_trajectory_planner.model.crane import AxisLimits, Crane
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import HOIST, Array


@dataclass(frozen=True, eq=False)
class Move:
    """A move of one axis.

    Attributes:
        crane: The crane whose limits apply.
        start: The joints at the start, with shape (3,).
        axis: The index of the axis that moves.
        distance: Its signed travel, in rad for the slew and in m for the others.
    """

    crane: Crane
    start: Array
    axis: int
    distance: float

    @property
    def limits(self) -> AxisLimits:
        """The moving axis's limits."""
        return self.crane.axes[self.axis]

    @property
    def max_jerk(self) -> float:
        """The moving axis's jerk limit, which the peers require."""
        if self.limits.max_jerk is None:
            raise ValueError("the peers need a crane with jerk limits")
        return self.limits.max_jerk

    @property
    def swing_period(self) -> float:
        """The period 2 pi sqrt(L / g) of the swing in s, or 0 for a hoist, which excites none."""
        if self.axis == HOIST:
            return 0.0
        return 2 * math.pi * math.sqrt(self.start[HOIST] / self.crane.gravity)

    def trajectory(self, time: Array, travel: Array) -> Trajectory:
        """Make a trajectory from rows of (distance covered, speed, acceleration), at each time."""
        along = np.sign(self.distance) * np.eye(3)[self.axis]
        position, velocity, acceleration = (np.outer(column, along) for column in travel.T)
        return Trajectory(time, self.start + position, velocity, acceleration)


def moves_of(path: LiftPath, crane: Crane) -> list[Move]:
    """Make a move of each leg."""
    moves = []
    for start, end in pairwise(path.positions):
        (axis,) = np.flatnonzero(end != start)
        moves.append(Move(crane, start, int(axis), float(end[axis] - start[axis])))
    return moves
