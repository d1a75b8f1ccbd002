"""Measures how still plans leave a flexible crane, and whether random ones all get plans and stops.

What a plan leaves is measured by `peers/flexible_replay.py`, and not by the verifier.
"""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np

from benchmarks.bounded_stops import documented_bound
from benchmarks.cases import ELASTIC_LOAD, FASTEST, elastic_lift
from benchmarks.peers.flexible_replay import replay
from benchmarks.random_lifts import (
    FLEXIBLE_FEATURES,
    by_feature,
    flexible_features,
    random_flexible_lift,
)
from benchmarks.table import Table
from benchmarks.timing import cpu_times
from crane_trajectory_planner import Crane, LiftPath, PlannerError, plan_lift, plan_stop

_LIFTS = 200
# A plan that takes more CPU seconds than this is timed only once, to keep the run short.
_LONGEST_REPEATED = 0.5
# Lifts that take more than this many times as long to plan as on a rigid crane are counted.
_NOTABLE_RATIO = 4
_TOLERANCE = 0.1
# Both ends of a straight lift, in m. The target is at a radius of 45 m.
_PICK, _TARGET = (20.0, -10.0, 30.0), (36.0, 27.0, 25.0)
_OPTIONS = FASTEST.updated({"load_mass": ELASTIC_LOAD})


@dataclass(frozen=True)
class SeedResult:
    """The figures of one random lift that has a plan, and of its stop from a random instant.

    Attributes:
        cpu_ratio: The time to plan it, over the time on the same crane without `flexibility`.
        motion_left: How far load or pivot moves from its place of rest after the lift, in m.
        share_of_bound: The stop's duration over its time bound, or infinity if there is no stop.
        given_up: As in the stop's `Plan.given_up`.
    """

    cpu_ratio: float
    motion_left: float
    share_of_bound: float
    given_up: tuple[str, ...]


def run() -> Iterator[Table]:
    """Replay the elastic lift's plans and a Cartesian one, then plan and stop the random lifts."""
    yield _stillness()
    yield _cartesian_target()
    results: dict[int, SeedResult | None] = {}
    for seed in range(_LIFTS):
        try:
            results[seed] = result_of(seed)
        except PlannerError:
            results[seed] = None
    yield table_of(results)


def _stillness() -> Table:
    """Plan the elastic lift in three ways, and replay each on the stated and on wrong cranes."""
    crane, path = elastic_lift()
    errors = product([1 - _TOLERANCE, 1 + _TOLERANCE], repeat=2)
    corners = [_detuned(crane, *each) for each in errors]
    assumed = {
        "the rigid crane": replace(crane, flexibility=None),
        "the elastic crane": crane,
        f"the same, `tolerance: {_TOLERANCE}`": _detuned(crane, tolerance=_TOLERANCE),
    }
    rows = []
    for name, planned_for in assumed.items():
        motion = plan_lift(path, planned_for, _OPTIONS).trajectory
        stated = replay(motion, crane, _OPTIONS)
        detuned = max(replay(motion, corner, _OPTIONS).load_motion for corner in corners)
        left = (f"{1000 * each:.1f}" for each in (stated.load_motion, stated.pivot_motion, detuned))
        rows.append([name, f"{motion.duration:.2f}", *left])
    header = ["Planned for", "Lift time, s", "Load, mm", "Pivot, mm"]
    header.append(f"Load, frequencies {_TOLERANCE:.0%} off, mm")
    return Table("Motion left after the elastic lift", header, rows)


def _detuned(crane: Crane, twist: float = 1.0, pitch: float = 1.0, tolerance: float = 0.0) -> Crane:
    """Give the crane with its two frequencies multiplied by these factors, and that tolerance."""
    stated = crane.flexibility
    if not (stated and stated.twist and stated.pitch):
        raise ValueError(f"crane '{crane.name}' must both twist and pitch")
    flexibility = replace(
        stated,
        twist=replace(stated.twist, frequency=twist * stated.twist.frequency),
        pitch=replace(stated.pitch, frequency=pitch * stated.pitch.frequency),
        tolerance=tolerance,
    )
    return replace(crane, flexibility=flexibility)


def _cartesian_target() -> Table:
    """Give how far from a Cartesian target the load rests, and how far it gets while it moves."""
    crane, _ = elastic_lift()
    path = LiftPath([_PICK, _TARGET], cartesian=True)
    assumed = {"the rigid crane": replace(crane, flexibility=None), "the elastic crane": crane}
    rows = []
    for name, planned_for in assumed.items():
        motion = plan_lift(path, planned_for, _OPTIONS).trajectory
        replayed = replay(motion, crane, _OPTIONS)
        after_end = replayed.load[replayed.time >= motion.duration]
        at_rest = math.dist(replayed.load_at_rest, _TARGET)
        farthest = np.linalg.norm(after_end - _TARGET, axis=1).max()
        rows.append([name, f"{1000 * at_rest:.1f}", f"{1000 * farthest:.1f}"])
    header = ["Planned for", "Place of rest, mm", "Farthest once the axes stand, mm"]
    return Table("The load's distance from a Cartesian target at a radius of 45 m", header, rows)


def result_of(seed: int, repeats: int = 3) -> SeedResult:
    """Plan, time, replay and stop a seed's lift. Raise PlannerError if it has no verified plan."""
    crane, path, options = random_flexible_lift(seed)
    started = time.process_time()
    plan = plan_lift(path, crane, options)
    seconds = {"flexible": time.process_time() - started}
    jobs = {"rigid": partial(plan_lift, path, replace(crane, flexibility=None), options)}
    if seconds["flexible"] < _LONGEST_REPEATED:
        jobs["flexible"] = partial(plan_lift, path, crane, options)
    seconds |= cpu_times(jobs, repeats)
    replayed = replay(plan.trajectory, crane, options)
    motion_left = max(replayed.load_motion, replayed.pivot_motion)
    figures = seconds["flexible"] / seconds["rigid"], motion_left

    at = np.random.default_rng([seed, 5]).uniform(0, plan.duration)
    try:
        stop = plan_stop(plan, at)
    except PlannerError:
        return SeedResult(*figures, math.inf, ())
    return SeedResult(*figures, (stop.duration - at) / documented_bound(plan, at), stop.given_up)


def table_of(results: dict[int, SeedResult | None]) -> Table:
    """Summarise all seeds, and those with each feature. None is a lift without a plan."""
    header = [
        "Lifts",
        "Verified plans",
        "Most left, mm",
        "Median CPU / rigid",
        "Worst CPU / rigid",
        f"Over {_NOTABLE_RATIO} times",
        "Stops within the bound",
        "Longest / bound",
        "Stops that gave something up",
    ]
    groups = by_feature(results, FLEXIBLE_FEATURES, flexible_features)
    rows = [
        [f"{name} ({len(seeds)})", *_figures([x for seed in seeds if (x := results[seed])])]
        for name, seeds in groups.items()
    ]
    return Table("Random flexible cranes", header, rows)


def _figures(results: Sequence[SeedResult]) -> list[str]:
    ratios, motions, shares = np.array(
        [(each.cpu_ratio, each.motion_left, each.share_of_bound) for each in results]
    ).T
    return [
        str(len(results)),
        f"{1000 * motions.max():.1f}",
        f"{np.median(ratios):.1f}",
        f"{ratios.max():.1f}",
        str(np.count_nonzero(ratios > _NOTABLE_RATIO)),
        str(np.count_nonzero(shares <= 1)),
        f"{shares.max():.2f}",
        str(sum(bool(each.given_up) for each in results)),
    ]
