"""Turn each coordinate's bursts into knots, and state the motion's problem on those."""

from __future__ import annotations

import bisect
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.basis import END_POINTS, Basis
from crane_trajectory_planner.profiles.spline.constraints.min_speed import MinSpeed
from crane_trajectory_planner.profiles.spline.constraints.standard import standard_constraints
from crane_trajectory_planner.profiles.spline.dead_band.band import CROSSING_SPANS, Band
from crane_trajectory_planner.profiles.spline.dead_band.rounding import (
    BURST_FACTOR,
    Burst,
    Schedule,
)
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.searches.search import Search
from crane_trajectory_planner.profiles.spline.transcription import Transcription

# No two knots of crossings lie closer than this share of the shortest span of a crossing.
_CLOSEST = 0.15
# A knot of the unrounded motion that is within this share of that span of one is moved onto it.
_CLOSEST_FURTHER = 0.4
# A fitted control point below this, of a spline that reaches 1, is rounding and so zero.
_ZERO = 1e-10


class _Crossings(NamedTuple):
    """The four knots in s over which a burst switches `on`, and the four for switching `off`."""

    direction: int
    on: list[float]
    off: list[float]


def scheduled_search(
    operation: Operation,
    search: Search,
    relaxed: Iterate,
    schedules: Mapping[int, Schedule],
) -> Search | None:
    """Set `search` up again, with coordinates that run only as `schedules` say.

    All coordinates are held on one basis, with the knots of every crossing. But each can change
    only in the B-splines of its own knots, and only where it runs, which keeps the steps cheap.

    The first guess is the `relaxed` motion that they were rounded from. The result is None if the
    bursts do not fit into its duration.
    """
    duration, old = relaxed.duration, search.problem.transcription
    shortest = min(each.band.span for each in schedules.values())
    knots, crossings = _Knots(duration, _CLOSEST * shortest), {}
    first = min(each.bursts[0].start for each in schedules.values())
    last = max(each.bursts[-1].end for each in schedules.values())
    for coordinate, (band, bursts) in schedules.items():
        times = _timed(_to_the_ends(bursts, band, (first, last), duration), band, duration)
        if times is None:
            return None
        crossings[coordinate] = [
            _Crossings(burst.direction, knots.crossing(on, band), knots.crossing(off, band))
            for burst, (on, off) in zip(bursts, times, strict=True)
        ]
    shared = knots.merged(old.basis.breaks * duration, _CLOSEST_FURTHER * shortest)
    basis = Basis(np.array(knots.times) / duration)

    transcription = Transcription(operation, old.parameterisation, basis)
    constraints = [*standard_constraints(operation, transcription), *search.surroundings]
    points, subspaces = [], []
    for coordinate, of_relaxed in enumerate(relaxed.control_points):
        switches = crossings.get(coordinate, [])
        own = Basis(np.union1d(shared, [each.on + each.off for each in switches]) / duration)
        guess = old.basis.evaluate(of_relaxed[None], own.greville_abscissae)[1, :, 0]
        is_free = np.pad(np.ones(own.size - 2 * END_POINTS, bool), END_POINTS)
        refinement = _fitted(basis, own.functions(basis.greville_abscissae)[1])
        if switches:
            band = schedules[coordinate].band
            floors = band.floor * _fitted(own, _steps(switches, own.greville_abscissae * duration))
            signs, is_free = np.sign(floors), floors != 0
            guess = signs * np.maximum(signs * guess, BURST_FACTOR * duration * np.abs(floors))
            running = _running(switches, band, basis, duration)
            constraints.append(
                MinSpeed(coordinate, refinement @ floors, band.least_speed, band.lag, running)
            )
        subspaces.append(refinement[:, is_free])
        points.append(subspaces[-1] @ guess[is_free])
    problem = replace(
        search.problem, constraints=constraints, transcription=transcription, subspaces=subspaces
    )
    return replace(search, problem=problem, guess=replace(relaxed, control_points=np.array(points)))


def _to_the_ends(
    bursts: Sequence[Burst], band: Band, moving: tuple[float, float], duration: float
) -> list[Burst]:
    """Extend the outer bursts to the motion's ends, where a pause before or after is wasted time.

    `moving` is when the first of all coordinates starts, and when the last one stops, in s.
    """
    extended, half = list(bursts), band.crossing / 2

    def extend(index: int, burst: Burst) -> None:
        if burst.distance >= BURST_FACTOR * band.floor * (burst.end - burst.start):
            extended[index] = burst

    if extended[0].start <= max(moving[0], band.crossing):
        extend(0, extended[0]._replace(start=half))
    if extended[-1].end >= min(moving[1], duration - band.crossing):
        extend(-1, extended[-1]._replace(end=duration - half))
    return extended


def _timed(bursts: Sequence[Burst], band: Band, duration: float) -> Array | None:
    """Give when each crossing begins, as (bursts, 2), so that none overlaps another or an end.

    Less the crossings before it, those times must not fall. The mean of the nearest such times
    from above and from below spreads a conflict over both sides.
    """
    middles = np.array([(each.start, each.end) for each in bursts]).ravel()
    before = band.crossing * np.arange(len(middles))
    spare = duration - band.crossing * len(middles)
    if spare < 0:
        return None
    pauses = middles - band.crossing / 2 - before
    ordered = (np.maximum.accumulate(pauses) + np.minimum.accumulate(pauses[::-1])[::-1]) / 2
    return np.asarray(ordered.clip(0.0, spare) + before).reshape(-1, 2)


class _Knots:
    """The times in s at which spans meet. All coordinates share them, so crossings share some."""

    def __init__(self, duration: float, closest: float) -> None:
        self.times, self._closest = [0.0, duration], closest

    def crossing(self, start: float, band: Band) -> list[float]:
        """Lay the four knots of a crossing that begins about then, at least a span apart.

        They are laid from the nearer end of the motion inwards, where there is room to give way.
        """
        inwards = 1 if 2 * start + band.crossing < self.times[-1] else -1
        knots = [self._knot(start if inwards > 0 else start + band.crossing, inwards)]
        for _ in range(CROSSING_SPANS):
            knots.append(self._knot(knots[-1] + inwards * band.span, inwards))
        return sorted(knots)

    def merged(self, others: Array, closest: float) -> Array:
        """Add these knots and give them, each moved onto any that is within `closest` seconds."""
        distances = np.abs(np.subtract.outer(others, self.times))
        nearest = np.array(self.times)[distances.argmin(axis=1)]
        others = np.where(distances.min(axis=1) < closest, nearest, others)
        self.times = np.union1d(self.times, others).tolist()
        return others

    def _knot(self, wanted: float, onwards: int) -> float:
        """Give a knot at that time or a little further `onwards`, and add it if there is none."""
        ahead = onwards * (np.array(self.times) - wanted)
        near = np.flatnonzero((ahead > -1e-9) & (ahead < 2 * self._closest))
        if len(near):
            return self.times[int(near[ahead[near].argmin()])]
        behind = ahead[ahead < 0].max(initial=-np.inf)
        knot = float(wanted + onwards * max(behind + self._closest, 0.0))
        bisect.insort(self.times, knot)
        return knot


def _fitted(basis: Basis, speeds: Array) -> Array:
    """Give the control points of splines on this basis, from `speeds` at its Greville abscissae."""
    points = np.linalg.solve(basis.functions(basis.greville_abscissae)[1], speeds)
    return np.where(np.abs(points) < _ZERO, 0.0, points)


def _running(switches: Sequence[_Crossings], band: Band, basis: Basis, duration: float) -> Array:
    """Give `MinSpeed.running`. A command falls into the band a lag before the axis itself does."""
    time, functions = basis.inner_bezier_points()
    directions = np.zeros(len(time))
    for each in switches:
        runs = (time * duration > each.on[-1]) & (time * duration < each.off[0] - band.lag)
        directions[runs] = each.direction
    return np.asarray(functions[1:] * directions[:, None])[:, directions != 0]


def _steps(switches: Sequence[_Crossings], time: Array) -> Array:
    """Give the spline that is 1 or -1 while a coordinate runs, and 0 while it stands."""
    steps = [each.direction * (_step(each.on, time) - _step(each.off, time)) for each in switches]
    return np.asarray(np.sum(steps, axis=0))


def _step(knots: Sequence[float], time: Array) -> Array:
    """Give the cubic spline that rises from 0 to 1 over four knots t_k.

    It is the sum over k of (t - t_k)^3 / product over j != k of (t_j - t_k), for t > t_k.
    """
    at = np.array(knots)
    products = (at - at[:, None] + np.eye(len(at))).prod(axis=1)
    elapsed = np.maximum(np.minimum(time, at[-1])[:, None] - at, 0.0)
    return np.asarray(elapsed**3 @ (1 / products))
