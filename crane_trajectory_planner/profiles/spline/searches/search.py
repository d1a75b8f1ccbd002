"""A problem that is ready to be solved."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from crane_trajectory_planner.profiles.operation import SearchBudget
from crane_trajectory_planner.profiles.spline.constraints.constraint import Constraint
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.problem import MotionProblem
from crane_trajectory_planner.profiles.spline.sqp.solver import SolverSettings


@dataclass(frozen=True)
class Search:
    """A problem, its solver's settings and first guess, and the budget that its cost allows.

    Attributes:
        passes: How often the least time is sought, each time from the quickest motion so far.
        surroundings: The problem's constraints beyond the standard ones. They hold on any knots.
        squeezes: Whether one more pass follows, from the quickest motion squeezed into less time.
            That guess is infeasible, and can take the search out of a local optimum.
    """

    problem: MotionProblem
    settings: SolverSettings
    guess: Iterate
    budget: SearchBudget
    passes: int = 1
    surroundings: Sequence[Constraint] = ()
    squeezes: bool = False
