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
from crane_trajectory_planner.study.comparison import searched
from crane_trajectory_planner.study.history import history_of
from crane_trajectory_planner.study.printed import PrintedMove

_TRIED = np.geomspace(0.5, 500, 200)


class Recomputed(NamedTuple):
    """One operation of the lift. `least` and `chosen` are None if no duration is feasible.

    `effort_then` and `radial_then` (the peak swing) are the formulas' at the published time.
    """

    number: int
    move: PrintedMove
    published: tuple[float, float]
    effort_then: float
    radial_then: float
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


class Slew(NamedTuple):
    """A printed slew, the swing that it truly leaves, and the planner's plan of the same move."""

    move: PrintedMove
    duration: float
    residual: float
    corrected: Plan


def recompute(crane: Crane, number: int, seeds: Sequence[int]) -> Recomputed:
    """Search the operation of that number, from 1, with GDE3, and average over the seeds."""
    move = PrintedMove(crane, published.LIFT[number - 1])
    printed = published.LIFT_TIMES[number - 1], published.LIFT_EFFORTS[number - 1]
    then = np.array(printed[:1])
    distance = abs(move.leg.end - move.leg.start)[move.axis]
    mean_speed_time = float(distance / crane.axes[move.axis].min_mean_speed)
    least, chosen = _least_duration(move), None
    if least is not None:
        bounds = least, longest_duration(least, mean_speed_time)
        time = fmean(choose(searched(move, bounds, "gde3", seed), "balanced") for seed in seeds)
        chosen = time, float(move.evaluate(np.array([time]))[0][0])
    effort, radial = move.evaluate(then)[0][0], np.abs(move.curves(then).radial).max()
    return Recomputed(number, move, printed, effort, radial, mean_speed_time, least, chosen)


def published_slews(crane: Crane) -> list[tuple[PrintedMove, float]]:
    """List the paper's three slews, each with its chosen duration."""
    legs = [published.COMPARED["slew"], *published.LIFT]
    durations = [published.RESULTS["slew", "gde3"].chosen_time, *published.LIFT_TIMES]
    moves = zip((PrintedMove(crane, leg) for leg in legs), durations, strict=True)
    return [(move, duration) for move, duration in moves if move.axis == SLEW]


def judge_slew(move: PrintedMove, duration: float) -> Slew:
    """Run a printed slew on the nonlinear pendulum, and plan the same move."""
    plan = planned(move.crane, [move.leg.start, move.leg.end])
    return Slew(move, duration, history_of([move], [duration]).residual, plan)


def planned(crane: Crane, waypoints: Sequence[Array]) -> Plan:
    """Plan and verify a path with the planner's own bezier profile."""
    path = LiftPath([each.tolist() for each in waypoints])
    return plan_lift(path, crane, Options(profile="bezier", workers=1))


def _least_duration(move: PrintedMove) -> float | None:
    durations = _TRIED
    for _ in range(3):
        feasible = move.evaluate(durations)[1] <= 0
        if not feasible.any():
            return None
        first = int(feasible.argmax())
        durations = np.linspace(durations[max(first - 1, 0)], durations[first], len(_TRIED))
    return float(durations[-1])
