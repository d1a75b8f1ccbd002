"""How far a load strays from the corridor, taken as the union of its legs' tubes.

`route` checks the order in which the nominal load passes the legs. This is for the loads that
only swing about that one: on other rope lengths, and after the axes have come to rest.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial import KDTree

from crane_trajectory_planner.dynamics.replay import Replay
from crane_trajectory_planner.geometry.hanging import Hanging
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.model.trajectory import subdivided
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.verification.checks.route import LOOKS_PER_WIDTH
from crane_trajectory_planner.verification.peaks import Peaks, at_most

_STATIONS_PER_WIDTH = 4
_MOST_LOOKS_IN_A_STEP = 32
_CORRIDOR = "corridor"


class Tubes:
    """The segments of a path, of which at least one has a corridor."""

    def __init__(self, segments: Sequence[PathSegment]) -> None:
        self._kinematics, self._drop = segments[0].leg.kinematics, segments[0].drop
        self._tubes = [piece for each in segments if each.width for piece in each.pieces()]
        self._widths = np.array([tube.width for tube in self._tubes], float)
        stations = [self._stations(tube) for tube in self._tubes]
        self._owners = np.repeat(np.arange(len(stations)), [len(each) for each in stations])
        self._spacing = max(
            np.linalg.norm(np.diff(each, axis=0), axis=1).max() for each in stations
        )
        self._stations_tree = KDTree(np.concatenate(stations))
        self._corners = KDTree(np.concatenate([tube.ends for tube in self._tubes]))
        unbounded = [self._stations(each) for each in segments if not each.width]
        self._unbounded = KDTree(np.concatenate(unbounded)) if unbounded else None

    def peaks(self, run: Replay, hanging: Hanging) -> Peaks:
        """Find the largest distance from the path, lean included, over the corridor's width.

        The key also holds that width, so that the check can be given in metres.
        """
        time, parts = run.time, [hanging.load, hanging.load_lean, run.position]
        if len(time) > 1:
            time = self._looks(time, hanging.load)
            parts = [CubicSpline(run.time, part)(time) for part in parts]
        load, lean, joints = parts
        inside = self._on_a_leg_with_a_corridor(self._kinematics.hook(joints, self._drop))
        if not inside.any():
            return {}
        ratio, width, index = self._worst(load[inside].reshape(-1, 3), lean[inside].ravel())
        return {(_CORRIDOR, width): (ratio, float(time[inside][index // load.shape[1]]))}

    def _stations(self, segment: PathSegment) -> Array:
        spacing = (segment.width or self._widths.min()) / _STATIONS_PER_WIDTH
        return segment.point(segment.stations(spacing))

    def _looks(self, time: Array, load: Array) -> Array:
        """Look twice in each step, and closely near corners, where the distance peaks sharply."""
        strides = np.linalg.norm(np.diff(load, axis=0), axis=-1).max(axis=1)
        to_corner = self._corners.query(load[1:, load.shape[1] // 2])[0]
        close = np.minimum(strides * LOOKS_PER_WIDTH / self._widths.min(), _MOST_LOOKS_IN_A_STEP)
        looks = np.where(to_corner < 2 * self._widths.max() + strides, close, 0.0)
        return subdivided(time, np.diff(time) / np.maximum(looks, 2.0))

    def _on_a_leg_with_a_corridor(self, hook: Array) -> Array:
        if self._unbounded is None:
            return np.ones(len(hook), bool)
        return np.asarray(self._stations_tree.query(hook)[0] <= self._unbounded.query(hook)[0])

    def _worst(self, points: Array, leans: Array) -> tuple[float, float, int]:
        """Give the largest of the points' least ratios, that tube's width, and the point's index.

        The nearest station bounds each ratio from above. The worst point is then measured against
        every tube that could lower it, until it stays the worst.
        """
        distances, nearest = self._stations_tree.query(points)
        widths = self._widths[self._owners[nearest]]
        ratios, measured = (distances + leans) / widths, set[int]()
        while True:
            worst = int(ratios.argmax())
            reach = ratios[worst] * self._widths.max() + self._spacing
            near = self._owners[self._stations_tree.query_ball_point(points[worst], reach)]
            if not (unmeasured := set(near.tolist()) - measured):
                return float(ratios[worst]), float(widths[worst]), worst
            for index in unmeasured:
                exact = (self._tubes[index].distance(points) + leans) / self._widths[index]
                widths[exact < ratios] = self._widths[index]
                ratios = np.minimum(ratios, exact)
            measured |= unmeasured


def corridor_checks(peaks: Peaks) -> Iterator[Check]:
    """Set the worst of `Tubes.peaks` beside the corridor's width there."""
    by_width = [(peak, key[1]) for key, peak in peaks.items() if isinstance(key, tuple)]
    if by_width:
        (ratio, time), width = max(by_width)
        yield at_most("distance from the path", (ratio * width, time), width, "m")
