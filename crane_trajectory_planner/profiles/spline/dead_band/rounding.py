"""Round a speed that ignores the dead band to the intervals in which its coordinate runs.

As in pulse-width modulation, each slow stretch is replaced by a shorter burst just above the band,
which covers the same distance about the same time. Every start and stop loses some distance in the
band, so neighbouring bursts are then joined where that does little harm.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.dead_band.band import Band
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.problem import MotionProblem

#: A burst is timed for this factor times the band's floor, which leaves the solver room to slow it.
BURST_FACTOR = 1.2
# In shares of the least speed. Anything slower is the solver's rounding.
_STANDING = 1e-4
# One burst stands for at most this many periods of creeping, so that two can cancel their swing.
_LONGEST_CREEP = 0.5
# The relaxed speed is sampled this often in each span of a crossing, and at most this often in all.
_SAMPLES_PER_SPAN, _MOST_SAMPLES = 4, 20_000


class Burst(NamedTuple):
    """A coordinate runs in one `direction`, 1 or -1, from `start` to `end`.

    Attributes:
        start: In s, the middle of its crossing of the band. The same holds for `end`.
        distance: How far it goes, in the coordinate's units.
        is_anchored: Whether the unrounded speed is above the band here, so that it must not move.
        displacement: By how much joining has displaced the coordinate so far, in its units.
    """

    start: float
    end: float
    direction: int
    distance: float
    is_anchored: bool = False
    displacement: float = 0.0


class Schedule(NamedTuple):
    """When a coordinate runs above its band. It stands at all other times."""

    band: Band
    bursts: list[Burst]


def schedules_of(
    operation: Operation,
    problem: MotionProblem,
    relaxed: Iterate,
    choices: Sequence[Sequence[Band]],
    leeway: float,
) -> dict[int, Schedule]:
    """Round each coordinate's speed. One that moves too little for a burst gets no schedule.

    Args:
        operation: What is being planned.
        problem: Its problem without the bands.
        relaxed: The solution to round.
        choices: For each coordinate, its band with one or more floors. The first of those that need
            the fewest bursts is taken.
        leeway: The share of the corridor's width by which joining bursts may displace the hook.
    """
    basis, parameterisation = problem.transcription.basis, problem.transcription.parameterisation
    step = min(band.span for bands in choices for band in bands) / _SAMPLES_PER_SPAN
    count = min(math.ceil(relaxed.duration / step) + 1, _MOST_SAMPLES)
    shares = (np.arange(count) + 0.5) / count
    covered, rates, _ = basis.evaluate(relaxed.control_points, shares)
    time, speeds = shares * relaxed.duration, rates.T / relaxed.duration

    joints = parameterisation.joints(problem.initial_conditions.coordinates + covered)
    levers = np.abs(parameterisation.directions) @ operation.rig.kinematics.levers(joints).max(
        axis=0
    )
    leeways = leeway * min((each.width or 0.0 for each in operation.corridor), default=0.0) / levers
    longest = _LONGEST_CREEP * float(operation.rig.pendulum.period(operation.leg.shortest_rope))
    schedules = {}
    for index, bands in enumerate(choices):
        rounded = [
            Schedule(band, bursts)
            for band in bands
            if (bursts := bursts_of(time, speeds[index], band, leeways[index], longest))
        ]
        if rounded:
            schedules[index] = min(rounded, key=lambda each: len(each.bursts))
    return schedules


def bursts_of(time: Array, speed: Array, band: Band, leeway: float, longest: float) -> list[Burst]:
    """Round a coordinate's `speed`, which is sampled at the middles `time` of even steps.

    Args:
        time: In s, with shape (samples,).
        speed: In the coordinate's units per second.
        band: The coordinate's.
        leeway: How far the coordinate may be displaced in order to save a burst, in its units.
        longest: The longest slow stretch that one burst may stand for, in s.
    """
    bursts = list(_pieces(time, speed, band, longest))
    while len(bursts) > 1:
        costs = [_cost_of_joining(*pair, band, leeway) for pair in pairwise(bursts)]
        index = int(np.argmin(costs))
        if costs[index] < math.inf:
            bursts[index : index + 2] = [_joined(bursts[index], bursts[index + 1], band)]
        elif _is_too_short(least := min(bursts, key=lambda each: each.distance), band):
            # It lies between bursts in the other direction, which the solver shortens instead.
            bursts.remove(least)
        else:
            break
    return [each for each in bursts if not _is_too_short(each, band)]


def _pieces(time: Array, speed: Array, band: Band, longest: float) -> Iterator[Burst]:
    """Give each fast stretch as it is, and a burst for each part of a slow one."""
    step, level, size = time[1] - time[0], BURST_FACTOR * band.floor, np.abs(speed)
    # 0 stands, 1 is slower than a burst and 2 is not, each with the direction's sign.
    kinds = np.sign(speed) * (1 * (size > _STANDING * band.least_speed) + (size >= level))
    is_dip = np.append((size[1:-1] < size[:-2]) & (size[1:-1] <= size[2:]), False)
    cuts = (np.diff(kinds) != 0) | (is_dip & (size[1:] < level))
    for stretch in np.split(np.arange(len(time)), cuts.nonzero()[0] + 1):
        kind, direction = abs(kinds[stretch[0]]), int(np.sign(speed[stretch[0]]))
        if kind == 2:
            start, end = time[stretch[[0, -1]]] + [-step / 2, step / 2]
            yield Burst(start, end, direction, size[stretch].sum() * step, is_anchored=True)
        elif kind == 1:
            for part in np.array_split(stretch, math.ceil(len(stretch) / max(longest / step, 1))):
                middle = np.average(time[part], weights=size[part])
                distance = size[part].sum() * step
                half = distance / level / 2
                yield Burst(middle - half, middle + half, direction, distance)


def _is_too_short(burst: Burst, band: Band) -> bool:
    """Say whether the two crossings alone would go further than it does."""
    return burst.distance < band.floor * band.crossing


def _displacement(first: Burst, second: Burst, band: Band) -> float:
    """Estimate how far the coordinate is displaced once the gap between two bursts is closed."""
    moved = min(
        BURST_FACTOR * band.floor * (second.start - first.end), first.distance, second.distance
    )
    return max(first.displacement, second.displacement) + max(moved, 0.0)


def _cost_of_joining(first: Burst, second: Burst, band: Band, leeway: float) -> float:
    """Give the displacement, or infinity if the two should stay apart."""
    displacement = _displacement(first, second, band)
    must = second.start - first.end < band.crossing
    must |= _is_too_short(first, band) or _is_too_short(second, band)
    joins = first.direction == second.direction and (must or displacement <= leeway)
    return displacement if joins else math.inf


def _joined(first: Burst, second: Burst, band: Band) -> Burst:
    """Close the gap: move the bursts together, the lighter the further, or else fill it."""
    gap, distance = second.start - first.end, first.distance + second.distance
    needed = BURST_FACTOR * band.floor * gap
    # One that could not even fill the gap gives way, however fast it is.
    holds = [each.is_anchored and each.distance > needed for each in (first, second)]
    shares = [float(not each) for each in holds]
    if not any(holds):
        shares = [second.distance / distance, first.distance / distance]
    return Burst(
        first.start + shares[0] * gap,
        second.end - shares[1] * gap,
        first.direction,
        distance,
        first.is_anchored or second.is_anchored,
        _displacement(first, second, band),
    )
