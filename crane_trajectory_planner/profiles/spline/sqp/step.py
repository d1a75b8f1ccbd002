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

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.model.cancellation import check_canceled
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.constraints.constraint import LinearisedConstraints
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.problem import MotionProblem
from crane_trajectory_planner.profiles.spline.sqp.quadratic_program import (
    EQUALITY,
    UNBOUNDED,
    QuadraticProgram,
    solve,
)
from crane_trajectory_planner.profiles.spline.sqp.variables import ControlPointVariables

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


class StepResult(NamedTuple):
    """The next iterate, and whether it keeps all linearised constraints without slack."""

    iterate: Iterate
    keeps_constraints: bool


class _Constraints(NamedTuple):
    """The rows of a `QuadraticProgram`, without the bounds on its variables."""

    matrix: Array
    upper: Array
    lower: Array
    sense: NDArray[np.int32]


class Step:
    """Builds and solves the quadratic program above, for the iterates of one problem.

    Args:
        problem: What is to be solved.
        time_scale: T_s in s.
        handover_radius: How many seconds a handover may move in a step at a fixed duration.
    """

    def __init__(self, problem: MotionProblem, time_scale: float, handover_radius: float) -> None:
        self._problem, self._time_scale, self._handover_radius = (
            problem,
            time_scale,
            handover_radius,
        )
        self.points = ControlPointVariables(problem)
        # Where du, dT/T, dh and s lie in the program's vector.
        count = len(self.points.free)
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
        check_canceled()
        points = iterate.control_points.ravel()
        # The program holds du / scale, so that its variables are of order one.
        scale = np.abs(points).max() or 1.0
        rows = self._constraints(iterate, constraints, scale)
        lower, upper, sense = self._variable_bounds(iterate, scale, durations)
        solution = solve(
            QuadraticProgram(
                *self._objective(iterate, scale, regularisation, least_time=durations is not None),
                rows.matrix,
                np.concatenate([upper, rows.upper]),
                np.concatenate([lower, rows.lower]),
                np.concatenate([sense, rows.sense]),
            )
        )
        if solution is None:
            return None

        moved, start = points.copy(), self._problem.initial_conditions
        # DAQP keeps a bound only to its accuracy, and even that much would be a reversal.
        moved[self.points.free] += scale * np.maximum(solution[self._du], lower[self._du])
        duration = (
            float(iterate.duration * (1 + solution[self._dt])) if durations else iterate.duration
        )
        if start.is_moving:
            moved[self.points.initial] = start.control_points(duration)[0].ravel()
        handovers = iterate.handovers + solution[self._dh]
        following = Iterate(moved.reshape(iterate.control_points.shape), duration, handovers)
        return StepResult(following, bool(solution[self._s] < _NO_SLACK))

    def _size(self, iterate: Iterate) -> int:
        return len(self.points.free) + len(iterate.handovers) + 2

    def _objective(
        self, iterate: Iterate, scale: float, regularisation: float, *, least_time: bool
    ) -> tuple[Array, Array]:
        """Give the program's Hessian and gradient."""
        points, duration = iterate.control_points.ravel(), iterate.duration
        weight = _EFFORT_WEIGHT if least_time else 1.0
        half_gradient = self.points.effort @ points
        # A guess that stands still has no effort to divide by. Take E = T, so u' W u = T^4.
        effort = float(points @ half_gradient) or duration**4
        curvature = 1.0 if least_time else _CURVATURE_AT_FIXED_DURATION
        curvature += _CURVATURE_PER_REGULARISATION * regularisation

        hessian, gradient = np.eye(self._size(iterate)), np.zeros(self._size(iterate))
        hessian[self._du, self._du] = self.points.free_effort * (
            2 * scale**2 * (weight + regularisation) / effort
        )
        hessian[self._dh, self._dh] *= _HANDOVER_CURVATURE * curvature
        gradient[self._du] = half_gradient[self.points.free] * (2 * scale * weight / effort)
        gradient[self._dt] = duration / self._time_scale
        gradient[self._s] = _SLACK_PRICE * gradient[self._dt]
        return hessian, gradient

    def _variable_bounds(
        self, iterate: Iterate, scale: float, durations: tuple[float, float] | None
    ) -> tuple[Array, Array, NDArray[np.int32]]:
        """Give the lower and the upper bound of each variable, and its sense."""
        upper = np.full(self._size(iterate), UNBOUNDED)
        lower, sense = -upper, np.zeros(len(upper), np.int32)
        if self._problem.transcription.parameterisation.monotonic:
            lower[self._du] = -iterate.control_points.ravel()[self.points.free] / scale
        if durations:
            lower[self._dt], upper[self._dt] = np.divide(durations, iterate.duration) - 1
            radius = max(upper[self._dt], -lower[self._dt])
        else:
            lower[self._dt], upper[self._dt], sense[self._dt] = 0.0, 0.0, EQUALITY
            radius = self._handover_radius / iterate.duration
        lower[self._dh], upper[self._dh] = -radius, radius
        lower[self._s] = 0.0
        return lower, upper, sense

    def _constraints(
        self, iterate: Iterate, constraints: Sequence[LinearisedConstraints], scale: float
    ) -> _Constraints:
        """Stack the position bounds and the linearised constraints."""
        points, variables = iterate.control_points.ravel(), self.points
        first = len(variables.positions)
        count = first + sum(len(each.ratio) for each in constraints)
        # At first there is a column for every control point, free or not.
        full = np.zeros((count, len(points) + len(iterate.handovers) + 2))
        upper, lower, sense = np.empty(count), np.full(count, -UNBOUNDED), np.zeros(count, np.int32)
        full[:first, : len(points)], sense[:first] = variables.positions, variables.position_sense
        lower[:first], upper[:first] = variables.position_bounds - variables.positions @ points
        for each in constraints:
            last = first + len(each.ratio)
            full[first:last, : each.jacobian.shape[1]] = each.jacobian
            full[first:last, self._s] = each.limit.soft
            upper[first:last], first = each.limit.target - each.ratio, last
        if (start := self._problem.initial_conditions).is_moving:
            # The control points that the start fixes change with the duration.
            by_duration = start.control_points(iterate.duration)[1].ravel()
            full[:, len(points)] += full[:, variables.initial] @ by_duration

        matrix = np.empty((count, self._size(iterate)))
        matrix[:, self._du] = full[:, variables.free] * scale
        matrix[:, self._dt :] = full[:, len(points) :]
        # With the factor |J|, the slack is a distance, and weighs alike in every row.
        matrix[:, self._s] *= -np.sqrt(np.einsum("ij,ij->i", matrix[:, :-1], matrix[:, :-1]))
        return _Constraints(matrix, upper, lower, sense)
