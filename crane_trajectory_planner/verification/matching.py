"""Match the samples of a motion to the segments of a path, in order.

Sample k at the distance d(k, j) from segment j, which allows w_j, has the ratio d(k, j) / w_j. A
matching gives each sample a segment, never goes back, and moves on only where the motion passes
the waypoint between two segments. The best matching has the least greatest ratio. Like a discrete
Frechet distance, that is found by dynamic programming, here one segment at a time.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.compiled import Matrix, Vector, kernel, subroutine
from crane_trajectory_planner.geometry.segments import WAYPOINT_REACH
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.verification.tubes import Trace, Tubes


class Follower(NamedTuple):
    """The trace that must follow a tube's centre line, and the distance in m that it may stray."""

    trace: Trace
    limit: float


class Deviation(NamedTuple):
    """A distance as its `ratio` to a `limit` in m, and the sample at which it occurs."""

    ratio: float
    limit: float
    sample: int


class Matching(NamedTuple):
    """The best matching's worst deviation from a segment, and from a waypoint.

    Of the tubes in which a matching within the cutoff can end, `last_tube` holds the last sample
    deepest.
    """

    from_path: Deviation
    from_waypoint: Deviation
    last_tube: int


def best_matching(
    tubes: Tubes, followers: Sequence[Follower], cutoff: float, *, complete: bool
) -> Matching | None:
    """Find the best matching, or None if it has a ratio above `cutoff`.

    Only samples within the cutoff are followed, which keeps the work linear in the path's length.
    There is a follower for each tube. A motion that is not `complete` may end in any of them.
    """
    count, waypoints = len(followers[0].trace.points), tubes.ends[:, 1]
    # `entry[k]` is the least cost, or greatest ratio so far, with which sample `first + k` can be
    # the first in this tube.
    first, entry = 0, np.zeros(1)
    best, from_waypoint, visited = np.inf, Deviation(0.0, 1.0, 0), []
    deepest = (np.inf, 0)
    for tube, (trace, limit) in enumerate(followers):
        ratios = tubes.ratios(tube, trace, limit, range(first, first + len(entry)), cutoff)
        visited.append((limit, first, ratios))
        narrower = min(followers[tube : tube + 2], key=lambda each: each.limit)
        allowed, is_last = WAYPOINT_REACH * narrower.limit, tube == len(followers) - 1
        last_cost, first_exit, entry, closest, sample = _through_tube(
            ratios, entry, first, *narrower.trace, waypoints[tube], allowed, cutoff
        )
        if first + len(ratios) == count and (is_last or not complete):
            best = min(best, last_cost)
            deepest = min(deepest, (ratios[-1] if last_cost <= cutoff else np.inf, tube))
        if is_last or not len(entry):
            break
        from_waypoint = max(from_waypoint, Deviation(closest, allowed, sample))
        first = first_exit
    if best > cutoff:
        return None
    # The cost is one of the ratios, so finding that one again says where it occurred.
    limit, first, ratios = next((each for each in visited if best in each[2]), visited[-1])
    sample = first + int((ratios == best).argmax())
    return Matching(Deviation(float(best), limit, sample), from_waypoint, deepest[1])


@kernel
def _through_tube(
    ratios: Vector,
    entry: Vector,
    first: int,
    points: Matrix,
    margin: Vector,
    waypoint: Vector,
    allowed: float,
    cutoff: float,
) -> tuple[float, int, Array, float, int]:
    """Carry the costs through one tube, and past the `waypoint` at its end.

    The least cost with which sample `first + k` can be in the tube is

        cost[k] = max(ratios[k], min(cost[k - 1], entry[k])).

    The inner minimum is also its entry to the next tube, since a tube may be shorter than one step
    and so hold no sample. Its step must then pass within `cutoff` * `allowed` m of the waypoint.

    Returns:
        The last cost. The first sample that can enter the next tube, and `entry` from that one on,
        which is empty if none can. The closest approach to the waypoint over `allowed`, and its
        sample.
    """
    exits = np.empty(min(len(ratios) + 1, len(points) - first))
    cost, first_exit, last_exit = np.inf, len(exits), -1
    closest, closest_sample = np.inf, first
    for k in range(len(exits)):
        before = min(cost, entry[k]) if k < len(entry) else cost
        if k < len(ratios):
            cost = max(ratios[k], before)
        exits[k], sample = np.inf, first + k
        if before <= cutoff:
            approach = (_closest_approach(points, sample, waypoint) + margin[sample]) / allowed
            if approach <= cutoff:
                exits[k], first_exit, last_exit = before, min(first_exit, k), k
            if approach < closest:
                closest, closest_sample = approach, sample
    return cost, first + first_exit, exits[first_exit : last_exit + 1], closest, closest_sample


@subroutine
def _closest_approach(points: Array, sample: int, waypoint: Array) -> float:
    """Give the distance in m from a waypoint to the straight step that ends at a sample."""
    previous, ahead, step_squared = max(sample - 1, 0), 0.0, 0.0
    for axis in range(3):
        step = points[sample, axis] - points[previous, axis]
        ahead += (waypoint[axis] - points[previous, axis]) * step
        step_squared += step * step
    along, squared = min(max(ahead / (step_squared + 1e-30), 0.0), 1.0), 0.0
    for axis in range(3):
        step = points[sample, axis] - points[previous, axis]
        squared += (points[previous, axis] + along * step - waypoint[axis]) ** 2
    return math.sqrt(squared)
