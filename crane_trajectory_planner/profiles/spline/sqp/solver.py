"""The iteration of sequential quadratic programming: which steps to take, and when to stop.

Each step of step.py is taken in full; there is no merit function or line search. The trust region
and the regularisation keep the steps short, and only a truly feasible iterate is returned.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from crane_trajectory_planner.errors import InfeasibleError
from crane_trajectory_planner.model.trajectory import TICK, on_tick
from crane_trajectory_planner.profiles.spline.constraints.constraint import LinearisedConstraints
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.problem import MotionProblem
from crane_trajectory_planner.profiles.spline.sqp.step import Step
from crane_trajectory_planner.profiles.spline.sqp.trust_region import SHORTEST_MOTION, TrustRegion

#: A change of the duration by this share of the swing's period leaves a linearisation valid.
TRUST_RADIUS_IN_PERIODS = 0.15
# The least effort is found once a step's own effort is below this share of the motion's.
_CONVERGED = 0.01
# The least time is roughly known once a step changes it by less than this share.
_ROUGHLY_CONVERGED = 0.04
# At a fixed duration, a search that has not converged after so many steps is likely to circle.
_FREE_STEPS = 5
# From then on it is regularised. mu starts at this value, and doubles with each step.
_FIRST_REGULARISATION = 0.25

_Linearised = list[LinearisedConstraints]


def _unchanged(constraints: _Linearised) -> _Linearised:
    return constraints


@dataclass(frozen=True)
class SolverSettings:
    """What the solver has to know of a problem's scale.

    Attributes:
        time_scale: The part of the duration in s that depends on the spline's shape, which leaves
            out a cruise. Convergence of the duration is measured against it.
        trust_radius: The first limit in s on a step's change of the duration.
        estimate_tolerance: `Solver.estimate` ends once a step's own effort is below this share.
        max_steps: For the least time. The least effort gets half as many, an estimate a quarter.
        max_duration: In s. A longer motion is of no use.
        patience: So many steps in a row may need slack before the search restarts.
        max_restarts: The search gives up if so many restarts have found no feasible motion.
    """

    time_scale: float
    trust_radius: float
    estimate_tolerance: float = 0.02
    max_steps: int = 50
    max_duration: float = math.inf
    patience: int = 0
    max_restarts: float = math.inf


class Solver:
    """Finds local optima of one problem."""

    def __init__(self, problem: MotionProblem, settings: SolverSettings) -> None:
        self._problem, self._settings = problem, settings
        self._step = Step(problem, settings.time_scale, settings.trust_radius)

    def least_time(
        self, guess: Iterate, relax: Callable[[_Linearised], _Linearised] = _unchanged
    ) -> Iterate:
        """Find the shortest feasible motion near `guess`, or raise InfeasibleError.

        Feasibility is not monotonic in the duration: at some phases of the swing a little more time
        does not help, and a lot does. So where a step needs slack and does not ask for more time,
        the search restarts from a longer duration, above a floor that it keeps until feasible.
        Such a *setback* is first given up to `patience` more steps.

        It ends when a feasible iterate's duration has converged, when a restart could not beat the
        best so far, or after `max_steps` or `max_restarts`.

        `relax` may widen the linearised constraints before each step.
        """
        settings, radius = self._settings, self._settings.trust_radius
        best, duration_to_beat, setbacks, restarts = None, settings.max_duration, 0, 0
        iterate, trust = self._problem.stretched(guess, guess.duration), self._trust_region()
        for _ in range(settings.max_steps):
            constraints, duration = relax(self._problem.linearise(iterate)), iterate.duration
            if _feasible(constraints) and self._step.points.keeps_bounds(iterate):
                best = min(best or iterate, iterate, key=lambda each: each.duration)
                duration_to_beat = best.duration
                if trust.is_on_floor(duration):
                    trust = self._trust_region()  # feasible on the floor, so look below it
                elif trust.converged:
                    break

            shortest, longest = trust.around(duration)
            # A shorter motion often needs less slack, and yet is no way out of a setback.
            shortest = duration if setbacks else shortest
            result = self._step(iterate, constraints, trust.regularisation, (shortest, longest))
            if result:
                iterate, change = result.iterate, result.iterate.duration - duration
                more_time_helps = change > trust.radius / 2 and duration < duration_to_beat
                if result.keeps_constraints or more_time_helps:
                    trust.update(duration, change)
                    setbacks = 0
                    continue

            setbacks = setbacks + 1 if result and setbacks < settings.patience else 0
            if setbacks:
                continue
            restarts += best is None
            if duration + radius > duration_to_beat or restarts > settings.max_restarts:
                break
            trust = self._trust_region(floor=duration + radius)
            iterate = self._problem.stretched(iterate, duration + 2 * radius)
        if best is None or best.duration > settings.max_duration:
            raise _failure(constraints)
        return self._problem.stretched(best, on_tick(best.duration + TICK / 2))

    def estimate_least_time(
        self, guess: Iterate, relax: Callable[[_Linearised], _Linearised] = _unchanged
    ) -> Iterate | None:
        """Get near enough to `least_time` to know the duration, or give None if that fails.

        The result keeps the linearised constraints, and is not checked against the true ones.
        """
        settings, radius = self._settings, self._settings.trust_radius
        iterate, trust, found = guess, self._trust_region(), None
        for _ in range(settings.max_steps):
            constraints, duration = relax(self._problem.linearise(iterate)), iterate.duration
            result = self._step(iterate, constraints, trust.regularisation, trust.around(duration))
            # Even a step that needs slack leaves far less swing than a first guess does.
            iterate = result.iterate if result else iterate
            change = iterate.duration - duration
            if result and result.keeps_constraints:
                found = iterate
                if trust.is_on_floor(iterate.duration):
                    trust = self._trust_region()
                elif abs(change) < _ROUGHLY_CONVERGED * duration:
                    break
                else:
                    trust.update(duration, change)
            elif duration > settings.max_duration:
                break
            elif change > trust.radius / 2:
                trust.update(duration, change)
            elif found:
                break
            else:
                trust = self._trust_region(floor=duration + radius)
                iterate = self._problem.stretched(iterate, duration + 2 * radius)
        return found

    def least_effort(self, iterate: Iterate) -> Iterate:
        """Find the motion of the iterate's duration with least effort, or raise InfeasibleError.

        It ends at the first feasible iterate that a step smaller than `_CONVERGED` has led to.
        """
        step_size = math.inf
        for count in range(self._settings.max_steps // 2):
            constraints = self._problem.linearise(iterate)
            if step_size < _CONVERGED and _feasible(constraints):
                return iterate
            result = self._step(iterate, constraints, _regularisation(count))
            if result is None:
                break
            step_size, iterate = self._step_size(iterate, result.iterate), result.iterate
        raise _failure(constraints)

    def estimate(self, iterate: Iterate) -> Iterate | None:
        """Get near enough to `least_effort` to know the effort, or give None if that fails.

        The result keeps the linearised constraints, and is not checked against the true ones.
        """
        problem, settings = self._problem, self._settings
        for count in range(settings.max_steps // 4):
            result = self._step(iterate, problem.linearise(iterate), _regularisation(count))
            if result is None:
                break
            if result.keeps_constraints and (
                problem.is_quadratic
                or self._step_size(iterate, result.iterate) < settings.estimate_tolerance
            ):
                return result.iterate
            iterate = result.iterate
        return None

    def _trust_region(self, floor: float = SHORTEST_MOTION) -> TrustRegion:
        return TrustRegion(self._settings.time_scale, self._settings.trust_radius, floor)

    def _step_size(self, before: Iterate, after: Iterate) -> float:
        """Give E(du) / E(u): the effort of the change in the motion, over the motion's own."""
        change = Iterate(
            after.control_points - before.control_points, after.duration, after.handovers
        )
        effort = self._problem.transcription.effort
        return effort(change) / (effort(after) or 1.0)


def _regularisation(steps_taken: int) -> float:
    late = steps_taken - _FREE_STEPS
    return 0.0 if late < 0 else _FIRST_REGULARISATION * 2.0**late


def _feasible(constraints: _Linearised) -> bool:
    return all(each.worst <= 1 for each in constraints)


def _failure(constraints: _Linearised) -> InfeasibleError:
    """Name the limit that the last iterate broke most."""
    broken = max(constraints, key=lambda each: each.worst)
    limit, hint = broken.limit, "no motion was found that keeps it"
    value = limit.value * max(broken.worst, 1.0)
    return InfeasibleError(limit.name, value, limit.value, limit.unit, hint=hint)
