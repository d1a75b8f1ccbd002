"""Compares the time of `--select fastest` with IPOPT's minimum, on seeded random lifts."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from benchmarks.cases import FASTEST
from benchmarks.peers.move import Move, moves_of
from benchmarks.peers.optimal_control import IpoptProblem
from benchmarks.random_lifts import random_crane
from benchmarks.table import Table
from crane_trajectory_planner import Crane, LiftPath, plan_lift
from crane_trajectory_planner.model.values import AXES, Array

_LIFTS = 30
# Cases that are more than this many percent slower than IPOPT are counted separately.
_NOTABLE_EXCESS = 3


def run() -> Iterator[Table]:
    """Compare whole lifts, and their operations by axis."""
    durations = np.array([_durations(*lift) for lift in islice(_lifts(), _LIFTS)])
    yield excess_table("Time of the fastest plan above IPOPT's, on random lifts", durations)


def excess_table(title: str, durations: Array) -> Table:
    """Summarise durations in s that are indexed by lift, axis and planner: ours, then IPOPT."""
    groups = {"whole lifts": durations.sum(axis=1)}
    groups |= {name: durations[:, axis] for axis, name in enumerate(AXES)}
    header = ["Cases", "Compared", "IPOPT failed", "Best, %", "Median, %", "Worst, %"]
    header.append(f"Over {_NOTABLE_EXCESS}%")
    return Table(title, header, [[name, *_summary(*pairs.T)] for name, pairs in groups.items()])


def _lifts() -> Iterator[tuple[Crane, LiftPath]]:
    """Draw cranes that limit jerk, as the baseline needs, and lifts that move each axis once."""
    random = np.random.default_rng(0)
    while True:
        crane = random_crane(random)
        if crane.slew.max_jerk is None or crane.trolley.range is None:
            continue
        inner, outer = crane.trolley.range
        start, target = random.uniform([-np.pi, inner, 1.0], [np.pi, outer, outer], (2, 3))
        # Each axis covers between a twentieth of the way to the target and all of it.
        steps = np.diag((target - start) * 20 ** random.uniform(-1, 0, 3))
        yield crane, LiftPath(np.cumsum([start, *random.permutation(steps)], axis=0))


def _durations(crane: Crane, path: LiftPath) -> Array:
    """Give our duration and IPOPT's in s for the move of each axis, with shape (3, 2)."""
    durations = np.empty((3, 2))
    operations = plan_lift(path, crane, FASTEST).operations
    for operation, move in zip(operations, moves_of(path, crane), strict=True):
        durations[move.axis] = operation.duration, _least_time(move)
    return durations


def _least_time(move: Move) -> float:
    """Give IPOPT's minimum duration in s, or NaN if it does not converge."""
    try:
        return IpoptProblem(move).trajectory().duration
    except RuntimeError:
        return math.nan


def _summary(ours: Array, least: Array) -> list[str]:
    excess = 100 * (ours / least - 1)[np.isfinite(least)]
    quantiles = (f"{each:.1f}" for each in np.quantile(excess, [0, 0.5, 1]))
    return [
        str(len(excess)),
        str(len(least) - len(excess)),
        *quantiles,
        str(np.sum(excess > _NOTABLE_EXCESS)),
    ]
