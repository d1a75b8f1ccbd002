"""The path as segments in space, each with the corridor that was cleared around it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.values import Array

#: Without a corridor, a dense path is thinned within this many metres.
THINNING_TOLERANCE = 0.01
#: The load passes each waypoint within this many corridor widths. Cutting a right angle as
#: closely as the corridor allows takes the square root of two.
WAYPOINT_REACH = 1.5
#: On an arc of up to this angle, three Gauss-Newton steps from the chord find the nearest point.
WIDEST_TURN = math.radians(45)
_PROJECTION_STEPS = 3
#: A segment that leaves its chord by less than this share of its width counts as straight.
NEGLIGIBLE_BULGE = 2e-4
# Bounds the memory that a very long segment with a very narrow corridor can take.
_MOST_STATIONS = 20_000


@dataclass(frozen=True, eq=False)
class PathSegment:
    """The curve c(s) in space on which a leg takes a still load, `drop` metres below the hook.

    `width` is how far in m the load may stray from it, or None where the axes follow it exactly.
    It `is_clear` if all of that width is known to keep the site's clearance.
    """

    leg: Leg
    drop: float
    width: float | None = None
    is_clear: bool = False

    def point(self, progress: ArrayLike) -> Array:
        """Give c(s) with shape (*s.shape, 3), for a progress s from 0 to 1."""
        return self.leg.kinematics.hook(self.leg(progress), self.drop)

    def tangent(self, progress: ArrayLike) -> Array:
        """Give dc/ds in m."""
        return self.leg.kinematics.hook_velocity(self.leg(progress), self.leg(progress, 1))

    @cached_property
    def ends(self) -> Array:
        """The first and the last point, with shape (2, 3)."""
        return self.leg.kinematics.hook(self.leg.ends, self.drop)

    @cached_property
    def arc_angle(self) -> float:
        """The largest angle in rad through which a joint bends the curve; 0 for a straight one."""
        leg = self.leg
        return 0.0 if leg.cartesian else max(abs(leg.end - leg.start) * leg.kinematics.revolute)

    def nearest(self, points: Array) -> Array:
        """Give the progress s that minimises |x - c(s)| for each point x, on one of `pieces`.

        The projection onto the chord is refined by s += (x - c) . c' / |c'|^2.
        """
        chord = self.ends[1] - self.ends[0]
        progress = ((points - self.ends[0]) @ (chord / (chord @ chord + 1e-30))).clip(0.0, 1.0)
        for _ in range(_PROJECTION_STEPS * self._bends):
            tangent = self.tangent(progress)
            ahead = np.sum((points - self.point(progress)) * tangent, axis=-1)
            progress = np.clip(progress + ahead / (np.sum(tangent**2, axis=-1) + 1e-30), 0.0, 1.0)
        return np.asarray(progress)

    def distance(self, points: Array) -> Array:
        """Give each point's distance in m from the segment, which must be one of `pieces`."""
        progress, (start, end) = self.nearest(points), self.ends
        gaps = points - (
            self.point(progress) if self._bends else start + progress[..., None] * (end - start)
        )
        return np.asarray(np.sqrt(np.einsum("...i,...i", gaps, gaps)))

    def pieces(self) -> list[PathSegment]:
        """Split the segment into pieces that bend little enough for `nearest`."""
        if self.arc_angle <= WIDEST_TURN:
            return [self]
        cuts = np.linspace(0, 1, math.ceil(self.arc_angle / WIDEST_TURN) + 1)
        return [replace(self, leg=self.leg.part(first, last)) for first, last in pairwise(cuts)]

    def stations(self, spacing: float) -> Array:
        """Give progress values from 0 to 1 whose points lie at most about `spacing` m apart."""
        length = np.linalg.norm(self.tangent([0.0, 1.0]), axis=-1).max()
        return np.linspace(0.0, 1.0, min(math.ceil(length / spacing), _MOST_STATIONS) + 2)

    @cached_property
    def _bends(self) -> bool:
        """Whether it leaves its chord, by about |c''| / 8, enough to matter."""
        leg = self.leg
        if leg.cartesian:
            return False
        bulge = math.hypot(*leg.kinematics.bias_acceleration(leg.start, leg.end - leg.start)) / 8
        return bulge > NEGLIGIBLE_BULGE * (self.width or THINNING_TOLERANCE)


def path_segments(
    path: LiftPath, rig: Rig, corridor: float | None, joints: Array
) -> list[PathSegment]:
    """Give the segment of each leg, from the waypoints' `joints`. A lone waypoint gives a point.

    `corridor` is the width in m of the legs that state none.
    """
    ends, drop = list(zip(joints, path.waypoints, strict=True)), rig.pendulum.sling_length
    return [
        PathSegment(
            Leg(rig.kinematics, start, end, path.cartesian), drop, waypoint.corridor or corridor
        )
        for (start, _), (end, waypoint) in pairwise(ends if len(ends) > 1 else ends * 2)
    ]


def segments_from(
    start: Array, path: LiftPath, rig: Rig, corridor: float | None
) -> list[PathSegment]:
    """Give the `path_segments` that a trajectory follows from the joints `start`."""
    return path_segments(path, rig, corridor, rig.kinematics.waypoint_joints(path, start))
