"""Compares the time of `--select fastest` with IPOPT's minimum, on cranes that flex."""

import math
from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from benchmarks.cases import ELASTIC_LOAD, FASTEST, elastic_lift
from benchmarks.optimality import excess_table
from benchmarks.peers.flexible_shooting import FlexibleShootingModel
from benchmarks.peers.move import Move, moves_of
from benchmarks.peers.optimal_control import IpoptProblem
from benchmarks.peers.structure import Structure
from benchmarks.random_lifts import net_capacity, random_flexible_crane, resonant_rope
from benchmarks.table import Table
from crane_trajectory_planner import Crane, LiftPath, plan_lift
from crane_trajectory_planner.model.values import AXES, HOIST, TROLLEY

_LIFTS = 30
#: How far in m each of IPOPT's moves may leave load and pivot moving. It is 0.7 of `max_residual`,
#: since a lift's operations inherit each other's vibration, while IPOPT starts each one from rest.
RESIDUAL = 0.014


def run() -> Iterator[Table]:
    """Compare the elastic lift by operation, and then seeded lifts as a whole and by axis."""
    crane, path = elastic_lift()
    pairs = _durations(crane, path, ELASTIC_LOAD)
    names = [*(AXES[move.axis] for move in moves_of(path, crane)), "whole lift"]
    rows = [
        [name, f"{ours:.2f}", f"{least:.2f}", f"{100 * (ours / least - 1):.1f}"]
        for name, (ours, least) in zip(names, [*pairs, np.sum(pairs, axis=0)], strict=True)
    ]
    header = ["Operation", "`--select fastest`, s", "IPOPT, s", "Above IPOPT, %"]
    yield Table("The elastic lift beside IPOPT's least time", header, rows)

    by_axis = []
    for crane, path, mass in islice(seeded_lifts(), _LIFTS):
        order = np.argsort([move.axis for move in moves_of(path, crane)])
        by_axis.append(np.array(_durations(crane, path, mass))[order])
    title = "Time of the fastest plan above IPOPT's, on random flexible cranes"
    yield excess_table(title, np.array(by_axis))


def seeded_lifts() -> Iterator[tuple[Crane, LiftPath, float]]:
    """Draw cranes that limit jerk, lifts that move each axis once, and their loads in kg.

    Every other seed's lift slews first, on a rope that brings the swing near the twist's frequency.
    """
    for seed in count():
        random = np.random.default_rng([seed, 4])
        crane = random_flexible_crane(random)
        if crane.slew.max_jerk is None:
            continue
        jib, longest_rope = crane.jib_length, crane.jib_height - 6
        start, target = random.uniform(
            [-1.5, 0.2 * jib, 4], [1.5, 0.92 * jib, longest_rope], (2, 3)
        )
        order = random.permutation(3)
        if seed % 2:
            start[HOIST], order = resonant_rope(random, crane), np.arange(3)
        # Each axis covers between a tenth of the way to the target and all of it.
        steps = np.diag((target - start) * 10 ** random.uniform(-1, 0, 3))
        joints = np.cumsum([start, *steps[order]], axis=0)
        mass = random.uniform(0.1, 0.9) * net_capacity(crane, joints[:, TROLLEY].max())
        yield crane, LiftPath(joints), mass


def least_time(move: Move, mass: float) -> float:
    """Give IPOPT's minimum duration in s with `mass` in kg, or NaN if it does not converge."""
    model = FlexibleShootingModel(move, Structure.of(move.crane, mass), RESIDUAL)
    try:
        return IpoptProblem(move, model).trajectory().duration
    except RuntimeError:
        return math.nan


def _durations(crane: Crane, path: LiftPath, mass: float) -> list[tuple[float, float]]:
    """Give our duration and IPOPT's in s for each operation."""
    operations = plan_lift(path, crane, FASTEST.updated({"load_mass": mass})).operations
    pairs = zip(operations, moves_of(path, crane), strict=True)
    return [(operation.duration, least_time(move, mass)) for operation, move in pairs]
