"""The way from one waypoint to the next, as joints against progress."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from crane_trajectory_planner.kinematics import (
    JointCurve,
    Kinematics,
    horizontal,
    moves_pivot,
    rope_length,
    straight_in_joints,
)
from crane_trajectory_planner.model.values import Array


@dataclass(frozen=True, eq=False)
class Leg:
    """The curve q(s) from the joints `start` to `end`, for a progress s from 0 to 1.

    It is straight in joint space, or if `cartesian`, it moves the hook straight through space.
    """

    kinematics: Kinematics
    start: Array
    end: Array
    cartesian: bool = False

    def __call__(self, progress: ArrayLike, order: int = 0) -> Array:
        """Give q(s), or its derivative by s of an order up to 4, with shape (*s.shape, 3)."""
        along = np.asarray(progress, dtype=float)
        if self.cartesian:
            return self._line(along, order)
        return straight_in_joints(self.start, self.end, along, order)

    def __getstate__(self) -> dict[str, object]:
        """Leave out the cached curve, a closure, so that a leg can go to a worker process."""
        return {name: value for name, value in vars(self).items() if name != "_line"}

    def part(self, first: float, last: float) -> Leg:
        """Give the leg from one progress to another."""
        return replace(self, start=self(first), end=self(last))

    @property
    def ends(self) -> Array:
        """The first and the last joints, with shape (2, 3)."""
        return np.array([self.start, self.end])

    @property
    def moves(self) -> bool:
        """Whether the leg ends anywhere but at its start."""
        return bool(np.any(self.start != self.end))

    @property
    def moves_pivot(self) -> bool:
        """Whether the leg is more than a hoist, and so can start a swing."""
        return moves_pivot(self.end - self.start)

    @property
    def hook_travel(self) -> Array:
        """The metres by which each joint moves the hook."""
        return self.kinematics.hook_travel(self.start, self.end)

    @property
    def turn(self) -> float:
        """The angle in rad through which the jib slews, in either direction."""
        return abs(float(self.kinematics.heading(self.end - self.start)))

    @property
    def longest_rope(self) -> float:
        """The longer of the ropes at the two ends, in m."""
        return float(max(rope_length(self.start), rope_length(self.end)))

    @property
    def shortest_rope(self) -> float:
        """The shorter of the ropes at the two ends, in m."""
        return float(min(rope_length(self.start), rope_length(self.end)))

    @property
    def greatest_radius(self) -> float:
        """The pivot's greatest distance from the slewing axis in m, which it has at an end."""
        return float(self.kinematics.radius(self.ends).max())

    @property
    def least_radius(self) -> float:
        """The pivot's distance from the slewing axis in m, where the leg passes nearest to it."""
        first, last = horizontal(self.kinematics.pivot(self.ends))
        if not self.cartesian or first == last:
            return float(self.kinematics.radius(self.ends).min())
        return float(abs(first + np.clip((first / (first - last)).real, 0, 1) * (last - first)))

    @cached_property
    def _line(self) -> JointCurve:
        return self.kinematics.straight_line(self.start, self.end)


def legs_between(kinematics: Kinematics, joints: Array, cartesian: bool = False) -> list[Leg]:
    """Join consecutive rows of joints."""
    return [Leg(kinematics, start, end, cartesian) for start, end in pairwise(joints)]
