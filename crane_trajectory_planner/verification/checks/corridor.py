"""How far a load strays from the corridor, taken as the union of its segments' tubes.

`route` checks the order in which the nominal load passes the segments. This check is for the loads
that only swing about that one: on other rope lengths, and after the axes have come to rest.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.spatial import KDTree

from crane_trajectory_planner.geometry.segments import (
    PathSegment,
    segments_from,
)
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

# Points along the path, per corridor width, that index it. They only speed up the exact distances.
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
        return any(segment.width for segment in self._segments)

    def peaks(self, load: SwingingLoad) -> Peaks:
        return self._tubes.peaks(load) if self._tubes else {}

    def checks(self, peaks: Peaks) -> Iterator[Check]:
        by_width = [(peak, key.width) for key, peak in peaks.items() if isinstance(key, _WidthKey)]
        if by_width:
            (ratio, time), width = max(by_width)
            yield at_most("distance from the path", Peak(ratio * width, time), width, "m")

    @cached_property
    def _segments(self) -> list[PathSegment]:
        motion, path = self.motion, self.motion.path
        return (
            segments_from(motion.start, path, motion.rig, motion.options.corridor) if path else []
        )

    @cached_property
    def _tubes(self) -> _TubeUnion | None:
        return _TubeUnion(self._segments) if self.exists else None


class _TubeUnion:
    """The segments of a path, of which at least one has a corridor, indexed by k-d trees."""

    def __init__(self, segments: Sequence[PathSegment]) -> None:
        self._kinematics, self._drop = segments[0].leg.kinematics, segments[0].drop
        self._tubes = [piece for each in segments if each.width for piece in each.pieces()]
        self._widths = np.array([tube.width for tube in self._tubes], float)
        stations = [self._stations_of(tube) for tube in self._tubes]
        self._tube_of_station = np.repeat(np.arange(len(stations)), list(map(len, stations)))
        self._spacing = max(
            np.linalg.norm(np.diff(each, axis=0), axis=1).max() for each in stations
        )
        self._stations = KDTree(np.concatenate(stations))
        self._corners = KDTree(np.concatenate([tube.ends for tube in self._tubes]))
        others = [self._stations_of(each) for each in segments if not each.width]
        self._stations_without_corridor = KDTree(np.concatenate(others)) if others else None

    def peaks(self, load: SwingingLoad) -> Peaks:
        """Find the greatest ratio, while the axes are on a leg with a corridor."""
        replay, hanging = load.replay, load.hanging
        time, histories = replay.time, [hanging.load, hanging.load_lean, replay.position]
        if len(time) > 1:
            time = self._dense_times(time, hanging.load)
            histories = [CubicSpline(replay.time, each)(time) for each in histories]
        points, leans, joints = histories
        inside = self._has_corridor(self._kinematics.hook(joints, self._drop))
        if not inside.any():
            return {}
        ratio, width, index = self._worst(points[inside].reshape(-1, 3), leans[inside].ravel())
        return {_WidthKey(width): Peak(ratio, float(time[inside][index // points.shape[1]]))}

    def _stations_of(self, segment: PathSegment) -> Array:
        spacing = (segment.width or self._widths.min()) / _STATIONS_PER_WIDTH
        return segment.point(segment.stations(spacing))

    def _dense_times(self, time: Array, load: Array) -> Array:
        """Subdivide the steps, finely near corners, where the distance peaks sharply."""
        moved = np.linalg.norm(np.diff(load, axis=0), axis=-1).max(axis=1)
        to_corner = self._corners.query(load[1:, load.shape[1] // 2])[0]
        fine = np.minimum(moved * SAMPLES_PER_WIDTH / self._widths.min(), _MOST_SAMPLES)
        samples = np.where(to_corner < _CORNER_WIDTHS * self._widths.max() + moved, fine, 0.0)
        return subdivided(time, np.diff(time) / np.maximum(samples, _FEWEST_SAMPLES))

    def _has_corridor(self, points: Array) -> NDArray[np.bool_]:
        """Say for each point whether the leg that is nearest to it has a corridor."""
        others = self._stations_without_corridor
        if others is None:
            return np.ones(len(points), bool)
        return np.asarray(self._stations.query(points)[0] <= others.query(points)[0])

    def _worst(self, points: Array, leans: Array) -> tuple[float, float, int]:
        """Give the largest of the points' least ratios, that tube's width, and the point's index.

        The nearest station bounds each ratio from above. The worst point is then measured against
        every tube that could lower it, until it stays the worst.
        """
        distances, nearest = self._stations.query(points)
        widths = self._widths[self._tube_of_station[nearest]]
        ratios, measured = (distances + leans) / widths, set[int]()
        while True:
            worst = int(ratios.argmax())
            radius = ratios[worst] * self._widths.max() + self._spacing
            near = self._tube_of_station[self._stations.query_ball_point(points[worst], radius)]
            if not (unmeasured := set(near.tolist()) - measured):
                return float(ratios[worst]), float(widths[worst]), worst
            for index in unmeasured:
                exact = (self._tubes[index].distance(points) + leans) / self._widths[index]
                widths[exact < ratios] = self._widths[index]
                ratios = np.minimum(ratios, exact)
            measured |= unmeasured
