"""The motion of a given duration that breaks its limits least, when it cannot keep them all.

This is sequential quadratic programming in elastic mode. Each `Priority` has a slack s by which all
of its ratios may exceed their target, and a step du in the free control points solves

    minimise    mu E(du) / T + sum over the priorities of (price s + s^2 / 2)
    subject to  ratio + J du <= target + s,  s >= 0,

with the bounds on positions and on reversing that `step` has. E is the effort, and mu regularises.
Hard constraints, such as the axes' limits, have no slack. The prices lie so far apart that one
priority is given up only to keep a higher one.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    Limit,
    LinearisedConstraints,
    Priority,
)
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.problem import MotionProblem
from crane_trajectory_planner.profiles.spline.sqp.quadratic_program import (
    Objective,
    QuadraticProgram,
    Slack,
)

# The ratio in one unit of slack, by priority. A residual's ratio counts hundredths of a degree, so
# its slack is about an angle in degrees.
_SLACK_UNITS = np.array([1.0, 1.0, 100.0])
#: The price of one unit of slack, by priority.
STRICT_PRICES = np.array([1e5, 3e3, 100.0])
#: The same, where the swing limits cannot be kept anyway and only the residual can still be helped.
LENIENT_PRICES = np.array([1e5, 1.0, 30.0])
_MOST_STEPS = 14
# mu of the first step.
_FIRST_REGULARISATION = 0.1
# mu grows by this factor with each step, so that no search circles.
_REGULARISATION_GROWTH = 2.5
# The search ends once the true excess is within this factor of the predicted one.
_AS_PREDICTED = 1.05
# A relaxed limit lies this share beyond the compromise, so that rounding leaves it feasible.
_ROUNDING = 2e-4
# Between the times of its grid, a lift passes its targets by up to about these shares, by priority.
# A stop inherits that in its first instants, where no step can change it.
_INHERITED_EXCESS = (0.001, 0.0035, 0.0)


@dataclass(frozen=True)
class Compromise:
    """A motion within the axes' limits, and its worst ratio for each `Priority`."""

    iterate: Iterate
    ratios: Array


def least_violation(
    problem: MotionProblem, guess: Iterate, prices: Array, hopeless: float = np.inf
) -> Compromise | None:
    """Find the best compromise near `guess`, or give None if the axes' limits cannot be kept.

    The search also ends once a step predicts a ratio above `hopeless`.
    """
    step, iterate, constraints = _ElasticStep(problem, prices), guess, problem.linearise(guess)
    found: list[Compromise] = []
    for count in range(_MOST_STEPS):
        regularisation = _FIRST_REGULARISATION * _REGULARISATION_GROWTH**count
        predicted = step(iterate, constraints, regularisation)
        if predicted is None or predicted.ratios.max() > hopeless:
            break
        iterate, constraints = predicted.iterate, problem.linearise(predicted.iterate)
        found.append(Compromise(iterate, _worst_by_priority(constraints)))
        if np.all(found[-1].ratios - 1 <= _AS_PREDICTED * (predicted.ratios - 1)):
            break
    return min(found, key=lambda each: _penalty(each.ratios, prices), default=None)


def relaxed(
    constraints: list[LinearisedConstraints], *, inherited: bool, admitted: Compromise | None
) -> list[LinearisedConstraints]:
    """Widen the soft constraints for a stop, which takes over from a lift that may be on them.

    Args:
        constraints: Those of the stop's problem.
        inherited: Whether to allow the excess that the lift itself may have.
        admitted: A motion that is to count as feasible.
    """

    def widened(each: LinearisedConstraints) -> LinearisedConstraints:
        priority, target = each.limit.priority, each.limit.target
        needed = admitted.ratios[priority] + _ROUNDING - target if admitted else 0.0
        return each.with_ratio(each.ratio - max(needed, inherited * _INHERITED_EXCESS[priority]))

    return [widened(each) if each.limit.soft and len(each.ratio) else each for each in constraints]


def _worst_by_priority(constraints: list[LinearisedConstraints]) -> Array:
    worst = np.zeros(len(Priority))
    for each in constraints:
        # Every step keeps the hard constraints, many of them at their very limit.
        if each.limit.soft or each.worst > 1:
            worst[each.limit.priority] = max(worst[each.limit.priority], each.worst)
    return worst


def _penalty(ratios: Array, prices: Array) -> float:
    return float(prices @ (np.maximum(ratios - 1, 0.0) / _SLACK_UNITS))


class _ElasticStep:
    """Builds and solves the quadratic program above."""

    def __init__(self, problem: MotionProblem, prices: Array) -> None:
        self._top_speed = float(problem.transcription.rate_limits[0].max())
        self._program = QuadraticProgram(problem, _slack_of)
        self._free, self._prices = self._program.points.free, [0.0, *prices]

    def __call__(
        self, iterate: Iterate, constraints: list[LinearisedConstraints], regularisation: float
    ) -> Compromise | None:
        """Give the next iterate, with the ratios that the linearisation predicts for it."""
        slacks, duration = len(Priority), iterate.duration
        # The program holds du / scale, a share of the top speed.
        scale = duration * self._top_speed
        effort_weight = 2 * regularisation * scale**2 / duration**4
        objective = Objective(
            scale, effort_weight, np.zeros(self._free), [1.0] * (1 + slacks), self._prices
        )
        ranges = [(0.0, 0.0), *[(0.0, np.inf)] * slacks]
        solution = self._program.solve(iterate, constraints, objective, ranges)
        if solution is None:
            return None
        points = self._program.points.moved(iterate, scale * solution[: self._free], duration)
        return Compromise(
            replace(iterate, control_points=points),
            1 + np.maximum(solution[-slacks:], 0.0) * _SLACK_UNITS,
        )


def _slack_of(limit: Limit) -> Slack:
    return Slack(int(limit.priority), float(_SLACK_UNITS[limit.priority]), per_norm=0.0)
