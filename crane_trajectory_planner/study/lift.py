"""The paper's nine-operation lift recomputed, and its slews beside the planner's."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.fronts import choose, longest_duration
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.values import SLEW, Array
from crane_trajectory_planner.planning import plan_lift
from crane_trajectory_planner.study import published
from crane_trajectory_planner.study.comparison import search_front
from crane_trajectory_planner.study.history import history_of
from crane_trajectory_planner.study.printed import PrintedMove

# The least duration is bracketed on this grid, in s, and then on ever finer ones of as many points.
_COARSE_DURATIONS, _GRID_ROUNDS = np.geomspace(0.5, 500, 200), 3


class Recomputed(NamedTuple):
    """One operation of the lift, as published and as the printed formulas give it.

    Attributes:
        published: The paper's duration in s, and its effort.
        effort_at_published_time: The formulas' effort at that duration.
        radial_at_published_time: Their peak radial swing in rad at that duration.
        mean_speed_time: The duration in s at the axis's `min_mean_speed`.
        least: The least feasible duration in s, or None if there is none.
        chosen: The duration and the effort with the best membership, or likewise None.
    """

    number: int
    move: PrintedMove
    published: tuple[float, float]
    effort_at_published_time: float
    radial_at_published_time: float
    mean_speed_time: float
    least: float | None
    chosen: tuple[float, float] | None

    @property
    def reproduces(self) -> bool:
        """Whether both the chosen time and its effort are the published ones."""
        return (
            self.chosen is not None
            and published.agrees(self.chosen[0], self.published[0])
            and published.agrees(self.chosen[1], self.published[1], chosen_effort=True)
        )


class SlewComparison(NamedTuple):
    """A printed slew, its true residual swing in rad, and the planner's plan of the same move."""

    move: PrintedMove
    duration: float
    residual: float
    corrected: Plan


def recompute(crane: Crane, number: int, seeds: Sequence[int]) -> Recomputed:
    """Search the operation of that number, from 1, with GDE3, and average over the seeds."""
    move = PrintedMove(crane, published.LIFT[number - 1])
    printed = published.LIFT_TIMES[number - 1], published.LIFT_EFFORTS[number - 1]
    duration = np.array(printed[:1])
    distance = abs(move.leg.end - move.leg.start)[move.axis]
    mean_speed_time = float(distance / crane.axes[move.axis].min_mean_speed)
    least, chosen = _least_duration(move), None
    if least is not None:
        bounds = least, longest_duration(least, mean_speed_time)
        time = fmean(choose(search_front(move, bounds, "gde3", seed), "balanced") for seed in seeds)
        chosen = time, float(move.evaluate(np.array([time]))[0][0])
    effort, radial = move.evaluate(duration)[0][0], np.abs(move.curves(duration).radial).max()
    return Recomputed(number, move, printed, effort, radial, mean_speed_time, least, chosen)


def published_slews(crane: Crane) -> list[tuple[PrintedMove, float]]:
    """List the paper's three slews, each with its chosen duration."""
    legs = [published.COMPARED["slew"], *published.LIFT]
    durations = [published.RESULTS["slew", "gde3"].chosen_time, *published.LIFT_TIMES]
    moves = zip((PrintedMove(crane, leg) for leg in legs), durations, strict=True)
    return [(move, duration) for move, duration in moves if move.axis == SLEW]


def compare_slew(move: PrintedMove, duration: float) -> SlewComparison:
    """Run a printed slew on the nonlinear pendulum, and plan the same move."""
    plan = bezier_plan(move.crane, [move.leg.start, move.leg.end])
    return SlewComparison(move, duration, history_of([move], [duration]).residual, plan)


def bezier_plan(crane: Crane, waypoints: Sequence[Array]) -> Plan:
    """Plan and verify a path with the planner's own bezier profile, on the paper's budget."""
    path = LiftPath([each.tolist() for each in waypoints])
    options = Options(
        profile="bezier",
        population=published.POPULATION,
        evaluations=published.EVALUATIONS,
        workers=1,
    )
    return plan_lift(path, crane, options)


def _least_duration(move: PrintedMove) -> float | None:
    durations = _COARSE_DURATIONS
    for _ in range(_GRID_ROUNDS):
        feasible = move.evaluate(durations)[1] <= 0
        if not feasible.any():
            return None
        first = int(feasible.argmax())
        durations = np.linspace(
            durations[max(first - 1, 0)], durations[first], len(_COARSE_DURATIONS)
        )
    return float(durations[-1])
