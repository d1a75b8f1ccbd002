"""Measures whether stops from random lifts end within their time bound, and what they give up."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from benchmarks.random_lifts import FEATURES, by_feature, mixed_features, random_mixed_lift
from benchmarks.table import Table
from crane_trajectory_planner import Plan, PlannerError, UnsafeError, plan_lift
from crane_trajectory_planner.model.plan import ROPE_TOLERANCE, STILLNESS
from crane_trajectory_planner.model.values import HOIST
from crane_trajectory_planner.planning.stop import StopPlanner

# How many lifts are planned, and from how many instants each is stopped.
_LIFTS, _INSTANTS = 100, 10
# The pendulum periods that the documented bound allows beyond the braking time.
_BOUND_PERIODS = 2.5
#: The swing in degrees up to which a load counts as still.
STILL = 0.02


@dataclass(frozen=True)
class StopResult:
    """The figures of one stop. The first two are infinite if no stop was found.

    Attributes:
        share_of_bound: Its duration divided by its time bound.
        residual: The swing that it leaves, in degrees.
        given_up: As in `Plan.given_up`.
        cpu_seconds: The CPU time that planning it took.
    """

    share_of_bound: float
    residual: float
    given_up: tuple[str, ...]
    cpu_seconds: float


def run() -> Iterator[Table]:
    """Take seeds in order until enough lifts are planned, and stop each from ten instants."""
    results: dict[int, list[StopResult]] = {}
    refused = []
    for seed in count():
        crane, path, options = random_mixed_lift(seed)
        try:
            plan = plan_lift(path, crane, options)
        except PlannerError:
            refused.append(seed)
            continue
        results[seed] = list(stops_of(plan))
        if len(results) == _LIFTS:
            break
    yield table_of(results, refused)


def stops_of(plan: Plan) -> Iterator[StopResult]:
    """Stop a lift in the middle of each tenth of its duration."""
    planner = StopPlanner(plan)
    for at in (np.arange(_INSTANTS) + 0.5) * plan.duration / _INSTANTS:
        started = time.process_time()
        try:
            stop = planner.stop_from(at)
        except UnsafeError:
            yield StopResult(math.inf, math.inf, (), time.process_time() - started)
            continue
        share = (stop.duration - at) / documented_bound(plan, at)
        residual = math.degrees(stop.verification.residual_swing)
        yield StopResult(share, residual, stop.given_up, time.process_time() - started)


def documented_bound(plan: Plan, at: float) -> float:
    """Give the bound in s on the duration of a stop from the time `at`.

        bound = max over the axes of |v| / a_max  +  2.5 T

    T is 2 pi sqrt(L / g), with L the length of rope and slings, or the period of a flexible crane's
    twist or pitch if that is longer. This is written out here to be independent of the planner.
    """
    limits = [axis.max_acceleration for axis in plan.crane.axes]
    braking = np.max(np.abs(plan.trajectory(at, 1)) / limits)
    length = plan.trajectory(at)[HOIST] + plan.options.load.sling_length
    periods = [2 * math.pi * math.sqrt(length / plan.crane.gravity)]
    if flexibility := plan.crane.flexibility:
        periods += [1 / mode.frequency for mode in (flexibility.twist, flexibility.pitch) if mode]
    return float(braking + _BOUND_PERIODS * max(periods))


def table_of(results: dict[int, list[StopResult]], refused: Sequence[int]) -> Table:
    """Summarise the stops of each seed: over all lifts, and over the lifts with each feature."""
    header = [
        "Lifts",
        "Stops",
        "Within the bound",
        "Median / bound",
        "Longest / bound",
        f"At most {STILL} deg left, %",
        "Most left, deg",
        "Gave up the tolerance",
        "Gave up stillness",
        "Median CPU, ms",
        "Worst CPU, ms",
    ]
    groups = by_feature(results, FEATURES, mixed_features)
    rows = [
        [f"{name} ({len(seeds)})", *_figures([stop for seed in seeds for stop in results[seed]])]
        for name, seeds in groups.items()
    ]
    return Table(f"Stops of mixed lifts ({len(refused)} more lifts had no plan)", header, rows)


def _figures(stops: Sequence[StopResult]) -> list[str]:
    shares, residuals, seconds = np.array(
        [(each.share_of_bound, each.residual, each.cpu_seconds) for each in stops]
    ).T
    return [
        str(len(stops)),
        str(np.count_nonzero(shares <= 1)),
        f"{np.median(shares):.2f}",
        f"{shares.max():.2f}",
        f"{100 * np.mean(residuals <= STILL):.1f}",
        f"{residuals.max():.3f}",
        *(
            str(sum(what in each.given_up for each in stops))
            for what in (ROPE_TOLERANCE, STILLNESS)
        ),
        f"{1000 * np.median(seconds):.0f}",
        f"{1000 * seconds.max():.0f}",
    ]
