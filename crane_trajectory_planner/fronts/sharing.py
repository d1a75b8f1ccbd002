"""Share a lift's time out between its operations, for the least total effort.

    minimise sum E_i(T_i)  subject to  sum T_i <= total

On convex fronts, the optimum has the same slope dE/dT on each. So spare time goes to the edges of
the fronts' lower convex hulls, the steepest first.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from crane_trajectory_planner.errors import InfeasibleError
from crane_trajectory_planner.fronts.front import Front
from crane_trajectory_planner.model.trajectory import TICK, on_tick

# Each front is interpolated at this many durations, so that little spare time is left unused.
_POINTS = 200


def share_time(fronts: Sequence[Front], total: float) -> list[float]:
    """Give each front a duration in s, such that they add up to at most `total`.

    A duration may lie between two points of its front, unless an infeasible one is known there.
    """
    least = on_tick(sum(front.durations[0] for front in fronts))
    if least > total + TICK / 2:
        hint = f"it cannot be done within less than {np.ceil(least * 100) / 100:.2f} s"
        raise InfeasibleError("the lift's least possible time", least, total, "s", hint=hint)
    dense = [_interpolated(front) for front in fronts]
    edges = sorted(
        (slope, index, end)
        for index, front in enumerate(dense)
        for slope, end in _hull_edges(front)
    )
    shares = [float(front.durations[0]) for front in fronts]
    spare = max(total - least - TICK, 0.0)
    for _, index, end in edges:
        durations = dense[index].durations
        affordable = min(end, shares[index] + spare)
        share = float(durations[np.searchsorted(durations, affordable, side="right") - 1])
        spare, shares[index] = max(spare - (share - shares[index]), 0.0), share
    return shares


def _interpolated(front: Front) -> Front:
    """Add points between a front's own. Effort is nearly a power of duration, hence the logs."""
    from scipy.interpolate import PchipInterpolator  # Slow to load, and only `within` needs it.

    if len(front.durations) == 1 or front.efforts[-1] <= 0:
        return front
    grid = np.geomspace(front.durations[0], front.durations[-1], _POINTS)[1:-1]
    added = np.array([on_tick(each) for each in grid])
    with_gap = np.searchsorted(front.durations, front.gaps)
    added = added[~np.isin(np.searchsorted(front.durations, added), with_gap)]
    added = added[(added > front.durations[0]) & (added < front.durations[-1])]
    curve = PchipInterpolator(np.log(front.durations), np.log(front.efforts))
    return Front.among(
        np.append(front.durations, added), np.append(front.efforts, np.exp(curve(np.log(added))))
    )


def _hull_edges(front: Front) -> list[tuple[float, float]]:
    """List the (slope, last duration) of each edge of the front's lower convex hull."""

    def slope(first: tuple[float, float], last: tuple[float, float]) -> float:
        return (last[1] - first[1]) / (last[0] - first[0])

    corners: list[tuple[float, float]] = []
    for point in zip(front.durations.tolist(), front.efforts.tolist(), strict=True):
        while len(corners) > 1 and slope(corners[-2], corners[-1]) >= slope(corners[-1], point):
            corners.pop()
        corners.append(point)
    return [(slope(first, last), last[0]) for first, last in pairwise(corners)]
