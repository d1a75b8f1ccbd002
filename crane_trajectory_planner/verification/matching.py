"""Match the samples of a motion to the segments of a path, in order.

Sample k at the distance d(k, j) from segment j, which allows w_j, has the ratio d(k, j) / w_j. A
matching gives each sample a segment, never goes back, and moves on only where the motion passes
the waypoint between two segments. The best matching has the least greatest ratio. Like a discrete
Frechet distance, that is found by dynamic programming, here one segment at a time.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.geometry.segments import WAYPOINT_REACH, PathSegment
from crane_trajectory_planner.model.values import Array

# Distances from a segment are found for this many samples at first, and then for twice as many
# each time, until the motion has left the segment.
_FIRST_BATCH = 128


@dataclass(frozen=True)
class Trace:
    """The positions of a point that should follow the path.

    Attributes:
        points: In m, with shape (samples, 3).
        margin: The metres to add to each sample's distance, with shape (samples,).
    """

    points: Array
    margin: Array

    def closest_approach(self, waypoint: Array, samples: slice) -> Array:
        """Give the distance in m from a waypoint to the straight step that ends at each sample."""
        index = np.arange(samples.start, samples.stop)
        before, after = self.points[np.maximum(index - 1, 0)], self.points[index]
        step = after - before
        along = np.sum((waypoint - before) * step, axis=1) / (np.sum(step**2, axis=1) + 1e-30)
        nearest = before + np.clip(along, 0, 1)[:, None] * step
        return np.asarray(np.linalg.norm(nearest - waypoint, axis=1) + self.margin[samples])


@dataclass(frozen=True)
class Tube:
    """A segment, the trace that must follow it, and the distance in m that it allows."""

    segment: PathSegment
    trace: Trace
    limit: float


class Deviation(NamedTuple):
    """A distance as its `ratio` to a `limit` in m, and the sample at which it occurs."""

    ratio: float
    limit: float
    sample: int


class Matching(NamedTuple):
    """The best matching's worst deviation from a segment, and from a waypoint."""

    from_path: Deviation
    from_waypoint: Deviation


def best_matching(tubes: Sequence[Tube], cutoff: float, *, complete: bool) -> Matching | None:
    """Find the best matching, or None if it has a ratio above `cutoff`.

    Only samples within the cutoff are followed, which keeps the work linear in the path's length.
    A motion that is not `complete` may end on any segment.
    """
    count = len(tubes[0].trace.points)
    # `entry[k]` is the least cost, or greatest ratio so far, with which sample `first + k` can be
    # the first in this tube. `cost[k]` is the least with which it can be in the tube at all.
    first, entry = 0, np.zeros(1)
    best, from_waypoint, visited = np.inf, Deviation(0.0, 1.0, 0), []
    for tube, following in zip(tubes, [*tubes[1:], None], strict=True):
        ratios = _ratios(tube, first, len(entry), cutoff)
        visited.append((tube.limit, first, ratios))
        entry = np.concatenate([entry, np.full(len(ratios) + 1 - len(entry), np.inf)])
        cost = _running_cost(entry[:-1], ratios)
        if first + len(cost) == count and (following is None or not complete):
            best = min(best, cost[-1])
        # A tube may be shorter than one step, and so hold no sample.
        entry = np.minimum(entry, np.concatenate([[np.inf], cost]))[: count - first]
        if following is None:
            if first + len(entry) == count:
                best = min(best, max(entry[-1], ratios[-1]))
            break
        narrower = min(tube, following, key=lambda each: each.limit)
        allowed, samples = WAYPOINT_REACH * narrower.limit, slice(first, first + len(entry))
        approach = narrower.trace.closest_approach(tube.segment.ends[1], samples)
        approach = np.where(entry <= cutoff, approach / allowed, np.inf)
        exits = np.flatnonzero(approach <= cutoff)
        if not len(exits):
            break
        closest = Deviation(float(approach.min()), allowed, first + int(approach.argmin()))
        from_waypoint = max(from_waypoint, closest)
        entry = np.where(approach <= cutoff, entry, np.inf)[exits[0] : exits[-1] + 1]
        first += int(exits[0])
    if best > cutoff:
        return None
    # The cost is one of the ratios, so finding that one again says where it occurred.
    limit, first, ratios = min(visited, key=lambda each: np.abs(each[2] - best).min())
    sample = first + int(np.abs(ratios - best).argmin())
    return Matching(Deviation(float(best), limit, sample), from_waypoint)


def _ratios(tube: Tube, first: int, fewest: int, cutoff: float) -> Array:
    """Give the ratios of at least `fewest` samples from `first` on, until one exceeds `cutoff`."""
    batches, start, size = [], first, fewest + _FIRST_BATCH
    while start < len(tube.trace.points):
        samples = slice(start, start + size)
        distance = tube.segment.distance(tube.trace.points[samples]) + tube.trace.margin[samples]
        batches.append(np.maximum(distance, 0.0) / tube.limit)
        if batches[-1][-1] > cutoff:
            break
        start, size = start + size, 2 * size
    return np.concatenate(batches)


def _running_cost(entry: Array, ratios: Array) -> Array:
    """Solve cost[k] = max(ratios[k], min(cost[k - 1], entry[k])) for all k, by a prefix scan.

    Each step clamps the last value to an interval, and two clamps in a row are again a clamp.
    """
    low, high = ratios.copy(), np.maximum(entry, ratios)
    span = 1
    while span < len(low):
        lower = np.minimum(np.maximum(low[:-span], low[span:]), high[span:])
        high[span:] = np.minimum(np.maximum(high[:-span], low[span:]), high[span:])
        low[span:] = lower
        span *= 2
    return np.asarray(high)
