"""How far `--select fastest` is above IPOPT's least time, on seeded random cranes and lifts."""

import math
from collections.abc import Iterator

import numpy as np

from benchmarks.cases import FASTEST
from benchmarks.peers.move import Move, moves_of
from benchmarks.peers.optimal_control import ShootingProblem
from benchmarks.table import Table
from crane_trajectory_planner import Crane, LiftPath, plan_lift
from crane_trajectory_planner.model.crane import AxisLimits, SwingLimits
from crane_trajectory_planner.model.values import AXES, Array

_LIFTS = 40


def run() -> Iterator[Table]:
    """Compare whole lifts, and their operations by axis."""
    # Indexed by lift, axis and planner.
    durations = np.array([_durations(*random_lift(seed)) for seed in range(_LIFTS)])
    groups = {"whole lifts": durations.sum(axis=1)}
    groups |= {name: durations[:, axis] for axis, name in enumerate(AXES)}
    header = ["Cases", "Compared", "IPOPT failed", "Best, %", "Median, %", "Worst, %", "Over 3%"]
    rows = [[name, *_summary(*pairs.T)] for name, pairs in groups.items()]
    yield Table("Time of the fastest plan above IPOPT's, on random lifts", header, rows)


def random_lift(seed: int) -> tuple[Crane, LiftPath]:
    """Draw a crane between a model and full size, and a lift that moves each axis once."""
    random = np.random.default_rng(seed)

    def spread(lowest: float, highest: float) -> float:
        return math.exp(random.uniform(math.log(lowest), math.log(highest)))

    def axis(speed: float, reach: tuple[float, float] | None = None) -> AxisLimits:
        acceleration = speed / spread(1, 6)
        return AxisLimits(speed, acceleration, acceleration / spread(0.2, 1), range=reach)

    size = spread(6, 80)
    reach = (size / 20, size)
    crane = Crane(
        name=f"random-{seed}",
        jib_height=1.1 * size,
        slew=axis(math.radians(spread(18, 40)) / math.sqrt(size)),
        trolley=axis(spread(0.08, 0.2) * math.sqrt(size), reach),
        hoist=axis(spread(0.08, 0.2) * math.sqrt(size), reach),
        swing=SwingLimits(
            math.radians(spread(2, 4)), math.radians(spread(2, 4)), math.radians(0.01)
        ),
    )
    start, target = random.uniform([-np.pi, reach[0], reach[0]], [np.pi, size, size], (2, 3))
    waypoints = [start]
    for moving in random.permutation(3):
        step = np.eye(3)[moving] * (target - start) * spread(0.05, 1)
        waypoints.append(waypoints[-1] + step)
    return crane, LiftPath([each.tolist() for each in waypoints])


def _durations(crane: Crane, path: LiftPath) -> Array:
    """Give our duration and IPOPT's for the move of each axis."""
    durations = np.empty((3, 2))
    operations = plan_lift(path, crane, FASTEST).operations
    for operation, move in zip(operations, moves_of(path, crane), strict=True):
        durations[move.axis] = operation.duration, _least_time(move)
    return durations


def _least_time(move: Move) -> float:
    try:
        return ShootingProblem(move).trajectory().duration
    except RuntimeError:
        return math.nan


def _summary(ours: Array, least: Array) -> list[str]:
    excess = 100 * (ours / least - 1)[np.isfinite(least)]
    quantiles = (f"{each:.1f}" for each in np.quantile(excess, [0, 0.5, 1]))
    return [str(len(excess)), str(len(least) - len(excess)), *quantiles, str(np.sum(excess > 3))]
