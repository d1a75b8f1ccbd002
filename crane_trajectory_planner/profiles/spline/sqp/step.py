"""One step of sequential quadratic programming.

An iterate has the duration T, and the control points u of each coordinate's *speed* spline. So
u >= 0 means that no axis reverses, and the positions P u are linear in u. The step's variables are

    du    the change of the free control points,
    dT/T  the relative change of the duration,
    dh    the change of any handover times, as shares of T,
    s     one slack, by which the soft constraints may be broken.

With dx for the first three together, and E(u) = u' W u for the effort times T^3, the step solves

    minimise    dT / T_s                        the duration, over `time_scale`
              + w E(u + du) / E(u)              the effort
              + rho s T / T_s                   an exact penalty on the slack
              + mu E(du) / E(u)                 regularisation, which shortens the step
              + (kappa |dh|^2 + (dT/T)^2 + s^2) / 2       to make the Hessian positive definite

    subject to  ratio + J dx <= target          for each hard constraint
                ratio + J dx <= target + |J| s  for each soft one, with s >= 0
                lower <= P (u + du) <= upper    the positions' bounds, and the goal
                u + du >= 0                     along a leg, so that no axis reverses
                shortest <= T + dT <= longest   the trust region, which also bounds dh.

For the least time, w is tiny. For the least effort at a given duration, w = 1 and dT = 0. The
Hessian leaves out the constraints' curvature, which is small: the swing is nearly linear in u.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    Limit,
    LinearisedConstraints,
)
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.problem import MotionProblem
from crane_trajectory_planner.profiles.spline.sqp.quadratic_program import (
    Objective,
    QuadraticProgram,
    Slack,
)

# w for the least time: just enough to single out one of the quickest motions.
_EFFORT_WEIGHT = 2e-3
# rho, which is so high that the slack is zero whenever it can be.
_SLACK_PRICE = 300.0
# A step slides a handover along the tangent of the load's curve, and kappa prices that error:
#     kappa = _HANDOVER_CURVATURE (c + _CURVATURE_PER_REGULARISATION mu),
# with c = 1 for the least time, and c = _CURVATURE_AT_FIXED_DURATION for the least effort.
_HANDOVER_CURVATURE = 40.0
_CURVATURE_PER_REGULARISATION = 25.0
_CURVATURE_AT_FIXED_DURATION = 3.0
# A slack below this is rounding.
_NO_SLACK = 1e-7
_SLACK = Slack(0, units=0.0, per_norm=1.0)


class StepResult(NamedTuple):
    """The next iterate, and whether it keeps all linearised constraints without slack."""

    iterate: Iterate
    keeps_constraints: bool


class Step:
    """Builds and solves the quadratic program above, for the iterates of one problem.

    Args:
        problem: What is to be solved.
        time_scale: T_s in s.
        handover_radius: How many seconds a handover may move in a step at a fixed duration.
    """

    def __init__(self, problem: MotionProblem, time_scale: float, handover_radius: float) -> None:
        self._time_scale, self._handover_radius = time_scale, handover_radius
        self._program = QuadraticProgram(problem, _slack_of)
        self.points = self._program.points
        # Where du, dT/T, dh and s lie in the program's vector.
        count = self.points.free
        self._du, self._dt, self._dh, self._s = slice(count), count, slice(count + 1, -1), -1

    def __call__(
        self,
        iterate: Iterate,
        constraints: Sequence[LinearisedConstraints],
        regularisation: float,
        durations: tuple[float, float] | None = None,
    ) -> StepResult | None:
        """Take a step, or give None if not even slack makes one feasible.

        Args:
            iterate: Where the step starts.
            constraints: The problem's, linearised about `iterate`.
            regularisation: mu.
            durations: The trust region (shortest, longest) in s of a step towards the least time.
                Without one, the duration stays, and the step goes towards the least effort.
        """
        duration = iterate.duration
        objective = self._objective(iterate, regularisation, least_time=bool(durations))
        down, up, slide = 0.0, 0.0, self._handover_radius / duration
        if durations:
            down, up = 1 - durations[0] / duration, durations[1] / duration - 1
            slide = max(down, up)
        ranges = [(-down, up), *[(-slide, slide)] * len(iterate.handovers), (0.0, math.inf)]
        solution = self._program.solve(iterate, constraints, objective, ranges)
        if solution is None:
            return None

        if durations:
            duration *= 1 + float(solution[self._dt])
        points = self.points.moved(iterate, objective.scale * solution[self._du], duration)
        following = Iterate(points, duration, iterate.handovers + solution[self._dh])
        return StepResult(following, bool(solution[self._s] < _NO_SLACK))

    def _objective(self, iterate: Iterate, regularisation: float, *, least_time: bool) -> Objective:
        duration, weight = iterate.duration, _EFFORT_WEIGHT if least_time else 1.0
        largest, effort, half_gradient = self.points.effort_model(iterate)
        # A guess that stands still has no effort to divide by. Take E = T, so u' W u = T^4.
        scale, effort = largest or 1.0, effort or duration**4
        curvature = 1.0 if least_time else _CURVATURE_AT_FIXED_DURATION
        curvature += _CURVATURE_PER_REGULARISATION * regularisation

        handovers, per_share = len(iterate.handovers), duration / self._time_scale
        return Objective(
            scale,
            effort_weight=2 * scale**2 * (weight + regularisation) / effort,
            effort_gradient=half_gradient * (2 * scale * weight / effort),
            curvatures=[1.0, *[_HANDOVER_CURVATURE * curvature] * handovers, 1.0],
            prices=[per_share, *[0.0] * handovers, _SLACK_PRICE * per_share],
        )


def _slack_of(_: Limit) -> Slack:
    """With the factor |J|, the one slack is a distance, and weighs alike in every row."""
    return _SLACK
