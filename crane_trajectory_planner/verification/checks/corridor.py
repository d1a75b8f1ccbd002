"""How far a load strays from the corridor, taken as the union of its segments' tubes.

`route` checks the order in which the nominal load passes the segments. This check is for the loads
that only swing about that one: on other rope lengths, and after the axes have come to rest.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.compiled import Array3, Matrix, kernel, subroutine
from crane_trajectory_planner.geometry.interpolation import Spline
from crane_trajectory_planner.geometry.segments import segments_from
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.model.trajectory import subdivided
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.verification.checks.route import SAMPLES_PER_WIDTH
from crane_trajectory_planner.verification.load_check import LoadCheck, SwingingLoad
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.peaks import (
    Peak,
    Peaks,
    at_most,
)
from crane_trajectory_planner.verification.tubes import Trace, Tubes

# Points along the path, per corridor width, that tell which leg the axes are on.
_STATIONS_PER_WIDTH = 4
# Samples in each integration step: everywhere, and at most near a corner.
_FEWEST_SAMPLES, _MOST_SAMPLES = 2, 32
# A load within this many corridor widths of a waypoint is near a corner.
_CORNER_WIDTHS = 2


@dataclass(frozen=True)
class _WidthKey:
    """The key of a peak that is a ratio to this width in m."""

    width: float


@dataclass(frozen=True)
class Corridor(LoadCheck):
    """min over the segments j of (distance to j + lean) / width_j <= 1."""

    motion: Motion

    @property
    def exists(self) -> bool:
        """Whether any leg has a corridor."""
        return self._tubes is not None

    def peaks(self, load: SwingingLoad) -> Peaks:
        """Find the greatest ratio, while the axes are on a leg with a corridor."""
        if self._tubes is None:
            return {}
        replay, hanging = load.replay, load.hanging
        time = _dense_times(self._tubes, replay.time, hanging.load)

        def dense(history: Array) -> Array:
            return Spline.through(replay.time, history)(time)

        points = dense(hanging.load)
        leans = dense(hanging.load_lean) if load.wind else np.zeros(points.shape[:2])
        if self._stations:
            inside = self._has_corridor(dense(replay.position), *self._stations)
            time, points, leans = time[inside], points[inside], leans[inside]
        if not len(time):
            return {}
        ratio, width, index = self._tubes.worst(Trace(points.reshape(-1, 3), leans.ravel()))
        return {_WidthKey(width): Peak(ratio, float(time[index // points.shape[1]]))}

    def checks(self, peaks: Peaks) -> Iterator[Check]:
        by_width = [(peak, key.width) for key, peak in peaks.items() if isinstance(key, _WidthKey)]
        if by_width:
            (ratio, time), width = max(by_width)
            yield at_most("distance from the path", Peak(ratio * width, time), width, "m")

    @cached_property
    def _tubes(self) -> Tubes | None:
        """The tubes that have a corridor, if any has."""
        tubes = self.motion.tubes
        return tubes.with_corridor() if tubes and tubes.widths.any() else None

    @cached_property
    def _stations(self) -> tuple[Any, Any] | None:
        """K-d trees of points on the legs with a corridor and on those without, if both exist."""
        motion, path, tubes = self.motion, self.motion.path, self.motion.tubes
        if path is None or tubes is None or tubes.widths.all():
            return None
        from scipy.spatial import KDTree  # Slow to import, and few paths mix both kinds of leg.

        narrowest = tubes.with_corridor().widths.min()
        inside: list[Array] = []
        outside: list[Array] = []
        for segment in segments_from(motion.start, path, motion.rig, motion.options.corridor):
            spacing = (segment.width or narrowest) / _STATIONS_PER_WIDTH
            if segment.width:
                inside += [each.point(each.stations(spacing)) for each in segment.pieces()]
            else:
                outside.append(segment.point(segment.stations(spacing)))
        return KDTree(np.concatenate(inside)), KDTree(np.concatenate(outside))

    def _has_corridor(self, joints: Array, inside: Any, outside: Any) -> NDArray[np.bool_]:
        """Say for each row of joints whether the leg that is nearest to it has a corridor."""
        rig = self.motion.rig
        points = rig.kinematics.hook(joints, rig.pendulum.sling_length)
        return np.asarray(inside.query(points)[0] <= outside.query(points)[0])


def _dense_times(tubes: Tubes, time: Array, load: Array) -> Array:
    """Subdivide the steps, finely near corners, where the distance peaks sharply."""
    near = _CORNER_WIDTHS * tubes.widths.max()
    moved = _travel_near_corners(load, tubes.ends.reshape(-1, 3), near)
    samples = np.minimum(moved * SAMPLES_PER_WIDTH / tubes.widths.min(), _MOST_SAMPLES)
    return subdivided(time, (time[1:] - time[:-1]) / np.maximum(samples, _FEWEST_SAMPLES))


@kernel
def _travel_near_corners(load: Array3, corners: Matrix, near: float) -> Array:
    """Give the most that a load moves in each step in m, or 0 for a step far from every corner.

    `load` has shape (time, pendulum length, xyz). A step is near a corner if the load on the middle
    length ends it within `near` metres and that travel.
    """
    times, count, _ = load.shape
    travel, corner = np.zeros(times - 1), 0
    for step in range(times - 1):
        most = 0.0
        for each in range(count):
            most = max(most, _squared_distance(load[step + 1, each], load[step, each]))
        moved = math.sqrt(most)
        # The search starts at the corner that was near last.
        for _ in range(len(corners)):
            if _squared_distance(load[step + 1, count // 2], corners[corner]) < (near + moved) ** 2:
                travel[step] = moved
                break
            corner = corner + 1 if corner + 1 < len(corners) else 0
    return travel


@subroutine
def _squared_distance(a: Array, b: Array) -> Any:
    return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2
