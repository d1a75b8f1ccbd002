"""The motion of a given duration that breaks its limits least, when it cannot keep them all.

This is sequential quadratic programming in elastic mode. Each rank of limits has a slack s by
which all of its ratios may exceed their target, and a step dx solves

    minimise    damping * effort(dx) / duration + sum over the ranks of price * s
    subject to  ratio + gradient . dx <= target + s,  s >= 0.

The axes' own limits have no slack. The prices lie so far apart that a rank is given up only to keep
a higher one.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from crane_trajectory_planner.model.cancellation import check_canceled
from crane_trajectory_planner.model.plan import SWING_LIMITS
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.problem import Problem
from crane_trajectory_planner.profiles.spline.quadratic import UNBOUNDED, Programme, solution
from crane_trajectory_planner.profiles.spline.rows import Candidate, Rows
from crane_trajectory_planner.profiles.spline.step import FreePoints


class Rank(IntEnum):
    """The kinds of limit that have a slack, from the last to be given up to the first."""

    SURROUNDINGS = 0
    SWING = 1
    RESIDUAL = 2


# A residual's ratio counts hundredths of a degree, so its slack is about an angle in degrees.
_SLACK_UNITS = np.array([1.0, 1.0, 100.0])
#: The price of a unit of slack, by rank.
STRICT_PRICES = np.array([1e5, 3e3, 100.0])
#: The same, where the swing limits cannot be kept anyway and only the residual can still be helped.
LENIENT_PRICES = np.array([1e5, 1.0, 30.0])
_MOST_STEPS = 14
_FIRST_DAMPING = 0.1
# The damping grows by this factor with each step, so that the search cannot circle.
_DAMPING_GROWTH = 2.5
# A step has done what its linearisation promised if it leaves at most this much more excess.
_PROMISE_KEPT = 1.05
# A widened limit lies this share beyond the compromise, so that rounding leaves it feasible.
_ROUNDING = 2e-4
# Between the times of its grid, a lift passes its targets by up to about these shares, by rank. A
# stop inherits that in its first instants, where no step can change it.
_INHERITED = (0.001, 0.0035, 0.0)


@dataclass(frozen=True)
class Compromise:
    """A motion within the axes' limits, and its worst ratio in each `Rank`."""

    candidate: Candidate
    ratios: Array


def eased(rows: list[Rows], *, inherited: bool, admitted: Compromise | None) -> list[Rows]:
    """Widen the soft limits, rank by rank, for a motion that takes over from one that is on them.

    They make room for what may be `inherited` from that motion, and for the motion `admitted`.
    """

    def excess(each: Rows) -> float:
        needed = admitted.ratios[_rank(each)] + _ROUNDING - each.target if admitted else 0.0
        return float(max(needed, inherited * _INHERITED[_rank(each)]))

    return [replace(each, ratio=each.ratio - excess(each)) if each.soft else each for each in rows]


def least_violation(
    problem: Problem, guess: Candidate, prices: Array, hopeless: float = np.inf
) -> Compromise | None:
    """Find the best compromise near `guess`, or give None if the axes' limits cannot be kept.

    The search also ends with None once a step predicts a ratio above `hopeless`.
    """
    step, candidate, rows = _ElasticStep(problem, prices), guess, problem.rows(guess)
    found: list[Compromise] = []
    for count in range(_MOST_STEPS):
        moved = step(candidate, rows, _FIRST_DAMPING * _DAMPING_GROWTH**count)
        if moved is None or moved.ratios.max() > hopeless:
            break
        candidate, rows = moved.candidate, problem.rows(moved.candidate)
        found.append(Compromise(candidate, _worst_by_rank(rows)))
        if np.all(found[-1].ratios - 1 <= _PROMISE_KEPT * (moved.ratios - 1)):
            break
    return min(found, key=lambda each: _cost(each.ratios, prices), default=None)


def _rank(rows: Rows) -> Rank:
    if rows.name.startswith("residual swing"):
        return Rank.RESIDUAL
    return Rank.SWING if rows.name.startswith(SWING_LIMITS) else Rank.SURROUNDINGS


def _worst_by_rank(rows: list[Rows]) -> Array:
    worst = np.zeros(len(Rank))
    for each in rows:
        # Every step keeps the hard rows, many of them at their very limit.
        if each.soft or each.worst > 1:
            worst[_rank(each)] = max(worst[_rank(each)], each.worst)
    return worst


def _cost(ratios: Array, prices: Array) -> float:
    return float(prices @ (np.maximum(ratios - 1, 0.0) / _SLACK_UNITS))


class _ElasticStep:
    """Takes one step. Its variables are the changes of the free control points, then the slacks."""

    def __init__(self, problem: Problem, prices: Array) -> None:
        self._problem, self._prices = problem, prices
        self._variables = FreePoints(problem)

    def __call__(self, candidate: Candidate, rows: list[Rows], damping: float) -> Compromise | None:
        """Give the next iterate, with the ratios that the linearisation predicts for it."""
        check_canceled()
        points, duration = self._variables, candidate.duration
        speeds, free, ranks = candidate.speeds.ravel(), points.free, len(Rank)
        # Control points are scaled to be shares of the top speed.
        unit = duration * float(self._problem.track.limits(self._problem.operation.rig)[0].max())

        def block(gradient: Array, slacks: Array) -> Array:
            return np.hstack([gradient[:, free] * unit, np.tile(slacks, (len(gradient), 1))])

        slack_columns = -np.diag(_SLACK_UNITS)
        matrix = np.vstack(
            [
                block(points.places, np.zeros(ranks)),
                *(block(each.gradient, each.soft * slack_columns[_rank(each)]) for each in rows),
            ]
        )
        lowest, highest = points.place_bounds - points.places @ speeds
        room = np.concatenate([each.target - each.ratio for each in rows])
        one_way = self._problem.track.one_way
        least = -speeds[free] / unit if one_way else np.full(len(free), -UNBOUNDED)
        lower = np.concatenate([least, np.zeros(ranks), lowest, np.full(len(room), -UNBOUNDED)])
        upper = np.concatenate([np.full(len(free) + ranks, UNBOUNDED), highest, room])
        hessian = np.eye(len(free) + ranks)
        hessian[:-ranks, :-ranks] = points.free_effort * (2 * damping * unit**2 / duration**4)
        slope = np.concatenate([np.zeros(len(free)), self._prices])
        sense = np.zeros(len(upper), np.int32)
        step = solution(Programme(hessian, slope, matrix, upper, lower, sense))
        if step is None:
            return None
        moved = speeds.copy()
        moved[free] += unit * np.maximum(step[:-ranks], least)
        predicted = 1 + np.maximum(step[-ranks:], 0.0) * _SLACK_UNITS
        return Compromise(
            replace(candidate, speeds=moved.reshape(candidate.speeds.shape)), predicted
        )
