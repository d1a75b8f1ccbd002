"""The gap between a moving body and a model's triangles, over continuous time.

Each search here halves the `Stretch`es of a sweep until their bounds answer its question.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from itertools import count

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.geometry.stretch import THICKNESS, Stretch
from crane_trajectory_planner.geometry.sweep import Gap, Sweep
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.values import Array

#: The gap in m that is reported for a collision, whose depth an open mesh does not define.
COLLISION = -0.001
# A gap is found to within these metres, or this share of it if that is more.
_ACCURACY, _RELATIVE_ACCURACY = 0.005, 0.02
# A limit counts as broken if it cannot be proven at this deviation in m.
_FINEST = 0.0005
# A hull is worth building only once its deviation is below these metres, or this share of the gap.
_COARSEST, _COARSEST_SHARE = 0.5, 0.2
# After so many stretches the lower bound is reported, which errs on the safe side.
_MOST_STRETCHES = 5000
# The planner needs the room beyond a clearance only to within this share of it.
_ROOM_ACCURACY = 0.1


def least_model_gap(sweep: Sweep, model: Model, limit: float, ceiling: float) -> Gap | None:
    """Give the least gap, or None if it is above `ceiling`. It never overstates the gap.

    The result is at least `limit` only if that has been proven for every instant. If the `ceiling`
    is no higher than that, only the verdict matters, and the first gap that breaks it is given.
    """
    # The search knows nothing of the sweep's ball, so its gaps are larger by the radius.
    only_decides, limit = ceiling <= limit, max(limit + sweep.radius, THICKNESS)
    ceiling = max(ceiling + sweep.radius, limit)
    # The search ends at any gap below this that a body surely reaches, as at any collision.
    conclusive = limit if only_decides else THICKNESS
    queue: list[tuple[int, float, int, bool, Stretch]] = []
    numbers = count()

    def enqueue(stretch: Stretch, *, is_measured: bool) -> None:
        # Along a wall or over a flat roof all gaps are alike. The finest stretch then goes first.
        if stretch.lower < ceiling:
            rank = math.floor((stretch.lower - limit) / _ACCURACY)
            heapq.heappush(queue, (rank, stretch.deviation, next(numbers), is_measured, stretch))

    enqueue(Stretch.whole(sweep, model, ceiling), is_measured=False)
    while queue:
        _, deviation, number, is_measured, stretch = heapq.heappop(queue)
        wanted = _FINEST if stretch.lower < limit else _accuracy_at(stretch.lower)
        may_conclude = is_measured and stretch.lower < conclusive
        if may_conclude and (gap := stretch.reached(conclusive)) < conclusive:
            return _gap_of(sweep, stretch, gap)
        if (is_measured and deviation <= wanted) or number > _MOST_STRETCHES:
            least = min([stretch.lower, *(each[-1].lower for each in queue)])
            return _gap_of(sweep, stretch, least)
        if is_measured or deviation > max(_COARSEST, _COARSEST_SHARE * stretch.lower):
            for half in stretch.halves():
                enqueue(half, is_measured=False)
        else:
            _measure_against(stretch, limit)
            enqueue(stretch, is_measured=True)
    return None


def _or_collision(distance: float) -> float:
    return distance if distance >= THICKNESS else COLLISION


def _gap_of(sweep: Sweep, stretch: Stretch, distance: float) -> Gap:
    time = np.interp((stretch.first + stretch.last) / 2, range(len(sweep.time)), sweep.time)
    return Gap(_or_collision(distance) - sweep.radius, float(time))


def gaps_by_pose(
    sweep: Sweep, model: Model, limit: float, ceiling: float, *, least_only: bool
) -> Array:
    """Bound the gap at each pose from below, as closely as the room beyond `limit` m needs.

    No more than `ceiling` metres is looked for. With `least_only`, every pose gets the least gap.
    """
    gaps = np.full(len(sweep.cells) + 1, ceiling)
    if least_only:
        least = least_model_gap(sweep, model, limit, ceiling)
        return np.minimum(gaps, least.distance) if least else gaps
    # The stretches know nothing of the sweep's ball.
    limit, ceiling = limit + sweep.radius, ceiling + sweep.radius
    for stretch in _even_stretches(Stretch.whole(sweep, model, ceiling), limit, ceiling):
        poses = slice(int(stretch.first), math.ceil(stretch.last) + 1)
        gaps[poses] = np.minimum(gaps[poses], _or_collision(stretch.lower) - sweep.radius)
    return gaps


def steps_within(sweep: Sweep, model: Model, limit: float) -> NDArray[np.bool_]:
    """Say of each step whether it may come nearer to the model than `limit` metres."""
    is_near, ceiling = np.zeros(len(sweep.cells), bool), max(limit + sweep.radius, THICKNESS)
    pending = [Stretch.whole(sweep, model, ceiling)]
    while pending:
        stretch = pending.pop()
        is_one_step = len(stretch.cells) == 1
        if stretch.lower < ceiling and (is_one_step or stretch.deviation <= _COARSEST):
            stretch.measure(_ACCURACY)
        if stretch.lower < ceiling and is_one_step:
            is_near[int(stretch.first)] = True
        elif stretch.lower < ceiling:
            pending += stretch.halves(in_time=True)
    return is_near


def _even_stretches(whole: Stretch, limit: float, ceiling: float) -> Iterator[Stretch]:
    """Cut what is nearer than `ceiling` into stretches that are about as near at both ends."""

    def slack(stretch: Stretch) -> float:
        return max(_ROOM_ACCURACY * abs(stretch.lower - limit), _ACCURACY)

    def near(stretches: list[Stretch]) -> list[Stretch]:
        for each in stretches:
            if each.lower < ceiling and each.deviation <= _COARSEST:
                each.measure(max(each.deviation, slack(each)) / 2)
        return [each for each in stretches if each.lower < ceiling]

    def is_even(stretch: Stretch) -> bool:
        most = stretch.lower + slack(stretch)
        return all(any(each.lower <= most for each in near([end])) for end in stretch.ends())

    pending = near([whole])
    while pending:
        stretch = pending.pop()
        is_fine = stretch.deviation <= min(slack(stretch), _COARSEST)
        if is_fine and (len(stretch.cells) == 1 or is_even(stretch)):
            yield stretch
        else:
            pending += near(stretch.halves(in_time=is_fine))


def _accuracy_at(gap: float) -> float:
    return max(_ACCURACY, _RELATIVE_ACCURACY * gap)


def _measure_against(stretch: Stretch, limit: float) -> None:
    """Measure with coarse polygons, and again with fine ones if they may have hidden the limit."""
    accuracy = max(stretch.deviation, _accuracy_at(stretch.lower)) / 2
    stretch.measure(accuracy)
    finer = max(stretch.deviation, _FINEST) / 2
    if limit - accuracy < stretch.lower < limit and finer < accuracy:
        stretch.measure(finer)
