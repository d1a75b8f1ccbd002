"""The path as a curve in space, and the corridor that was cleared around it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.values import HOIST, SLEW, TROLLEY, Array
from crane_trajectory_planner.physics.kinematics import Leg, hook_position, in_space

#: Without a corridor, a dense path is thinned within this many metres.
THINNING_TOLERANCE = 0.01
#: The load passes each waypoint within this many corridor widths. Cutting a right angle as
#: closely as the corridor allows takes the square root of two.
WAYPOINT_REACH = 1.5
_WIDEST_TURN = math.radians(45)


@dataclass(frozen=True, eq=False)
class Stretch:
    """A leg in space, for a point that hangs the rope's length below `top`.

    `width` is how far the load may stray from it, or None where the axes follow it exactly.
    """

    leg: Leg
    top: float
    width: float | None = None

    def point(self, progress: ArrayLike) -> Array:
        """Give (x, y, z) at a progress from 0 to 1."""
        return hook_position(self.leg(progress), self.top)

    def tangent(self, progress: ArrayLike) -> Array:
        """Give the derivative of `point`."""
        joints, rate = self.leg(progress), self.leg(progress, 1)
        in_jib = rate[..., TROLLEY] + 1j * joints[..., TROLLEY] * rate[..., SLEW]
        return in_space(in_jib * np.exp(1j * joints[..., SLEW]), -rate[..., HOIST])

    @cached_property
    def ends(self) -> Array:
        """The first and the last point."""
        return hook_position(np.array([self.leg.start, self.leg.end]), self.top)

    def nearest(self, points: Array) -> Array:
        """Give the progress of the nearest place to each point, on a stretch that bends little."""
        chord = self.ends[1] - self.ends[0]
        progress = ((points - self.ends[0]) @ (chord / (chord @ chord + 1e-30))).clip(0.0, 1.0)
        for _ in range(3 * self._bends):
            tangent = self.tangent(progress)
            ahead = np.sum((points - self.point(progress)) * tangent, axis=-1)
            progress = np.clip(progress + ahead / (np.sum(tangent**2, axis=-1) + 1e-30), 0.0, 1.0)
        return np.asarray(progress)

    def distance(self, points: Array) -> Array:
        """Give each point's distance from the stretch."""
        progress, (start, end) = self.nearest(points), self.ends
        gaps = points - (
            self.point(progress) if self._bends else start + progress[..., None] * (end - start)
        )
        return np.asarray(np.sqrt(np.einsum("...i,...i", gaps, gaps)))

    @cached_property
    def _bends(self) -> bool:
        """Whether it leaves its chord by enough to matter; the legs of a dense path do not."""
        turn, outwards, _ = np.abs(self.leg.end - self.leg.start).tolist()
        bulge = turn * (turn * self.leg.start[TROLLEY] + 2 * outwards) / 8
        return bool(not self.leg.cartesian and bulge > 2e-4 * (self.width or THINNING_TOLERANCE))

    def pieces(self) -> list[Stretch]:
        """Split the stretch into pieces that bend little enough for `nearest`."""
        turn = 0.0 if self.leg.cartesian else abs(self.leg.end[SLEW] - self.leg.start[SLEW])
        if turn <= _WIDEST_TURN:
            return [self]
        joints = self.leg(np.linspace(0, 1, math.ceil(turn / _WIDEST_TURN) + 1))
        return [Stretch(Leg(start, end), self.top, self.width) for start, end in pairwise(joints)]

    def stations(self, spacing: float) -> Array:
        """Give progress values from 0 to 1 whose points lie at most about `spacing` apart."""
        length = np.linalg.norm(self.tangent([0.0, 1.0]), axis=-1).max()
        return np.linspace(0.0, 1.0, min(math.ceil(length / spacing), 20_000) + 2)


def stretches_of(
    path: LiftPath, joints: Array, top: float, corridor: float | None
) -> list[Stretch]:
    """Give each leg's stretch, from the waypoints' `joints`; a lone one gives a point."""
    ends = list(zip(joints, path.waypoints, strict=True))
    return [
        Stretch(Leg(start, end, path.cartesian), top, waypoint.corridor or corridor)
        for (start, _), (end, waypoint) in pairwise(ends if len(ends) > 1 else ends * 2)
    ]
