"""The motions that bring a running operation to rest, anywhere, within a given time."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.errors import InfeasibleError
from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.geometry.reversals import runs_of
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.trajectory import TICK, Trajectory, on_tick
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.basis import Basis
from crane_trajectory_planner.profiles.spline.constraints.constraint import Constraint, Priority
from crane_trajectory_planner.profiles.spline.constraints.one_way import one_way_within
from crane_trajectory_planner.profiles.spline.constraints.standard import standard_constraints
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.parameterisation import Parameterisation
from crane_trajectory_planner.profiles.spline.problem import MotionProblem
from crane_trajectory_planner.profiles.spline.searches.knots import breaks_dense_at_ends
from crane_trajectory_planner.profiles.spline.searches.quasi_static import quasi_static_limits
from crane_trajectory_planner.profiles.spline.sqp.elastic import (
    LENIENT_PRICES,
    STRICT_PRICES,
    Compromise,
    least_violation,
    relaxed,
)
from crane_trajectory_planner.profiles.spline.sqp.solver import (
    TRUST_RADIUS_IN_PERIODS,
    Solver,
    SolverSettings,
)
from crane_trajectory_planner.profiles.spline.sqp.trust_region import SHORTEST_MOTION
from crane_trajectory_planner.profiles.spline.transcription import Transcription


class _Spans(NamedTuple):
    """The spans in each half of a stop. Free axes get fewer, since each has its own spline."""

    along_leg: int
    free: int


_QUICK_SPANS, _THOROUGH_SPANS = _Spans(11, 6), _Spans(16, 10)
# The steps allowed towards the least time. Round a corridor's corner, each gains only about 1%.
_MOST_STEPS = 25
# A stop typically takes this factor times its braking time, and so many periods more.
_BRAKING_FACTOR, _ADDED_PERIODS, _ADDED_WITH_TOLERANCE = 1.1, 0.55, 1.0
# The search's limits lie inside those that are verified. By `Priority`, a stop with ratios up to
# these may still pass, as it must where the lift has left the load on a limit.
_WORTH_VERIFYING = np.array([1.05, 1.02, 2.0])
# Up to this ratio, a swing is still within the limit that is verified.
_SWING_KEPT = 1.003
# If even the linearised constraints are broken by this ratio, further steps will not mend them.
_HOPELESS = 2.0
# With a fast mode, a stop is sought at these multiples of the slow mode's least time, in turn.
_MULTIPLES_OF_LEAST_TIME = (1.03, 1.12, 1.35)
# By `Priority`, the ratios that the slow mode alone may have. Where the lift runs along a limit,
# that model can start beyond it, and no step could mend that. The 0 leaves the residual as it is.
_ROUGHLY_KEPT = np.array([1.03, 1.03, 0.0])
# A step that predicts a ratio above this sends the search on to the next multiple.
_TOO_SHORT = 1.3
# In m or rad. An axis that has less than this left to move one way has no such run left.
_NO_RUN = 1e-7


@dataclass(frozen=True, eq=False)
class StopSearch:
    """The search for a stop. It proposes motions, and leaves it to verification to accept one.

    Attributes:
        operation: The running operation, whose limits the stop keeps.
        start: The state in which the stop takes over.
        rest_of_operation: What the operation would have done from there, as a first guess.
        max_duration: In s.
        box: The lowest and the highest joints of axes that move freely, with shape (2, 3). Without
            it, they keep to the operation's leg, and do not reverse.
        surroundings: The constraints of the corridor, the zones and the swing after rest.
        neighbour: A stop from a moment earlier, which is a better first guess than any estimate.
        of_axes: Further constraints on the axes themselves.
    """

    operation: Operation
    start: CraneState
    rest_of_operation: Trajectory
    max_duration: float
    box: Array | None = None
    surroundings: Sequence[Constraint] = ()
    neighbour: Trajectory | None = None
    of_axes: Sequence[Constraint] = ()

    def without_tolerances(self) -> StopSearch:
        """Give the same search on the stated rope and the stated frequencies."""
        if not self.operation.is_uncertain:
            return self
        return replace(
            self, operation=replace(self.operation, rope_tolerance=0.0, frequency_tolerance=0.0)
        )

    def still(self) -> Iterator[Trajectory]:
        """Propose stops that keep every limit and leave the load still, the quickest first.

        A search from a guess at the quickest stop is fast, and usually succeeds. Otherwise the
        whole time allowed is the likeliest to hold a stop, which is then shortened. A one-way
        operation first gets the fast search for a stop that is one-way too.
        """
        if self.operation.one_way and self.box is not None:
            yield from self._one_way(self.box)
        yield from self.near_guesses()
        yield from self._from_compromise(self._longest_problem, self._compromise)

    def _one_way(self, box: Array) -> Iterator[Trajectory]:
        """Propose stops in which each axis has no runs but those left of the operation."""
        runs = [runs_of(each, _NO_RUN) for each in self.rest_of_operation.position.T]
        directions = [[run.direction for run in each] for each in runs]
        box, one_way = one_way_within(box, self.start.position, directions)
        if np.any(box[1] > box[0]):
            yield from replace(self, box=box, of_axes=[one_way]).near_guesses()

    def near_guesses(self) -> Iterator[Trajectory]:
        """Propose the quickest stops near any neighbour, and near a guess at the quickest."""
        problem = self._problem(self._basis(self._likely_duration, _QUICK_SPANS))
        quickest_near = self._above_slow_mode if self._has_fast_mode else self._shortened
        if self.neighbour:
            yield from quickest_near(problem, self._copied(problem, self.neighbour))
        guess = self._guess(problem, self._likely_duration)
        yield from quickest_near(problem, guess)
        if self._has_fast_mode:
            yield from self._shortened(problem, guess)

    def swinging(self) -> Iterator[Trajectory]:
        """Propose stops that take the whole time allowed, and leave as little swing as they can.

        The first keeps the swing limits on the way. Where no stop can, the second exceeds them.
        """
        problem, found = self._longest_problem, self._compromise
        if found and found.ratios[Priority.SWING] <= _SWING_KEPT:
            yield problem.trajectory(found.iterate)
        guess = found.iterate if found else self._guess(problem, self._longest)
        if lenient := least_violation(problem, guess, LENIENT_PRICES):
            yield problem.trajectory(lenient.iterate)

    def _above_slow_mode(self, problem: MotionProblem, guess: Iterate) -> Iterator[Trajectory]:
        """Propose stops that take a little longer than the slow mode alone would need.

        The phase of the hook's fast mode turns so quickly with the duration that a step can change
        that by only a fraction of a second. So the least time is first found for the slow mode
        alone, and the whole problem is then solved at fixed durations a little above it.
        """
        rough = self._problem(problem.transcription.basis, rough=True)
        solver = Solver(rough, self._settings(guess))
        relax = partial(relaxed, inherited=True, admitted=Compromise(guess, _ROUGHLY_KEPT))
        least = solver.estimate_least_time(guess, relax)
        if least is None:
            return
        durations = [least.duration * each for each in _MULTIPLES_OF_LEAST_TIME]
        # However short the stop, cancelling the fast mode may take one more of its periods.
        _, fast = self.operation.rig.pendulum.modes(rope_length(self.start.position))
        durations.append(max(least.duration + math.tau / fast.frequency, durations[-1]))
        nearest = least
        for duration in sorted({min(on_tick(each), self._longest) for each in durations}):
            stretched = problem.stretched(nearest, duration)
            found = least_violation(problem, stretched, STRICT_PRICES, _TOO_SHORT)
            nearest = found.iterate if found else nearest
            yield from self._from_compromise(problem, found)

    def _from_compromise(
        self, problem: MotionProblem, found: Compromise | None
    ) -> Iterator[Trajectory]:
        """Propose a motion that all but keeps its limits: first shortened, and then as it is.

        With a fast mode on many rope lengths, shortening would gain little and cost most of all.
        """
        if found and np.all(found.ratios <= _WORTH_VERIFYING):
            if not (self._has_fast_mode and self.operation.is_uncertain):
                yield from self._shortened(problem, found.iterate, found)
            yield problem.trajectory(found.iterate)

    def _problem(self, basis: Basis, back_off: int = 0, *, rough: bool = False) -> MotionProblem:
        operation = replace(self.operation, back_off=back_off)
        rough_about = float(rope_length(self.start.position)) if rough else None
        transcription = Transcription(operation, self._parameterisation, basis, rough_about)
        constraints = [*standard_constraints(operation, transcription), *self.of_axes]
        if self._parameterisation.moves_pivot or operation.rig.yields_to_hoist:
            constraints += self.surroundings
        return MotionProblem(self.start, None, constraints, transcription)

    def _settings(self, guess: Iterate) -> SolverSettings:
        return SolverSettings(
            time_scale=guess.duration,
            trust_radius=TRUST_RADIUS_IN_PERIODS * max(self._period, guess.duration),
            max_steps=_MOST_STEPS,
            max_duration=self._longest,
        )

    def _shortened(
        self, problem: MotionProblem, guess: Iterate, admitted: Compromise | None = None
    ) -> Iterator[Trajectory]:
        """Propose the quickest stop near `guess`, if one is found.

        The first proposal uses up part of the limits' margins. Should it fail verification, the
        second has them back, and is checked at more times and on more rope lengths.
        """
        for inherited in (True, False):
            if not inherited:
                problem = self._problem(problem.transcription.basis, back_off=1)
            relax = partial(relaxed, inherited=inherited, admitted=admitted)
            try:
                guess = Solver(problem, self._settings(guess)).least_time(guess, relax)
            except InfeasibleError:
                return
            yield problem.trajectory(guess)

    @cached_property
    def _compromise(self) -> Compromise | None:
        """The stop that takes the whole time allowed, and breaks its limits least."""
        problem = self._longest_problem
        # Only the nominal rope has a use for a stop that is far from keeping its limits.
        hopeless = _HOPELESS if self.operation.is_uncertain else np.inf
        guess = self._guess(problem, self._longest)
        return least_violation(problem, guess, STRICT_PRICES, hopeless)

    @property
    def _longest(self) -> float:
        """The longest duration to search, which can still be rounded up to a tick."""
        return on_tick(self.max_duration - 2 * TICK)

    @cached_property
    def _longest_problem(self) -> MotionProblem:
        return self._problem(self._basis(self._longest, _THOROUGH_SPANS))

    @property
    def _has_fast_mode(self) -> bool:
        return bool(self.operation.rig.pendulum.mass_ratio) and self._parameterisation.moves_pivot

    @cached_property
    def _period(self) -> float:
        return float(self.operation.rig.pendulum.longest_period(rope_length(self.start.position)))

    @cached_property
    def _parameterisation(self) -> Parameterisation:
        if self.box is None:
            return Parameterisation.along(self.operation.leg)
        return Parameterisation.free(self.start.position, self.box, self.operation.rig)

    @cached_property
    def _likely_duration(self) -> float:
        """Estimate the stop's duration in s, from the braking time |v| / a + (a + |a0|) / j."""
        operation, parameterisation = self.operation, self._parameterisation
        _, speed, first_acceleration, _ = parameterisation.coordinate_derivatives(self.start)
        _, acceleration, jerk = parameterisation.rate_limits(operation.rig)
        # The load leans as the pivot brakes, which may bound the braking more than the drives do.
        origin, kinematics = parameterisation.origin, operation.rig.kinematics
        legs = (Leg(kinematics, origin, origin + each) for each in parameterisation.directions)
        leaning = [quasi_static_limits(operation, leg).acceleration for leg in legs]
        acceleration = np.minimum(acceleration, leaning)
        braking = np.abs(speed) / acceleration + (acceleration + np.abs(first_acceleration)) / jerk
        periods = _ADDED_WITH_TOLERANCE if operation.is_uncertain else _ADDED_PERIODS
        shaping = periods * self._period if parameterisation.moves_pivot else 0.0
        duration = _BRAKING_FACTOR * float(braking.max()) + shaping
        return min(max(duration, SHORTEST_MOTION), self._longest)

    def _basis(self, duration: float, spans: _Spans) -> Basis:
        count = spans.free if self._parameterisation.count > 1 else spans.along_leg
        return Basis(breaks_dense_at_ends(duration, duration, count))

    def _guess(self, problem: MotionProblem, duration: float) -> Iterate:
        """Follow the operation's own motion, with a clock whose rate falls evenly to zero."""
        start, rest = problem.initial_conditions, self.rest_of_operation
        braking = min(self._likely_duration, 2 * rest.duration)
        time = np.minimum(problem.transcription.basis.greville_abscissae * duration, braking)
        clock_rate = 1 - time / braking
        if self.box is None:
            speeds = start.rates[0, :, None]
        else:
            velocity = rest(time * (1 + clock_rate) / 2, 1)
            speeds = self._parameterisation.coordinate_changes(velocity).T
        return problem.guess(speeds * clock_rate * duration, duration)

    def _copied(self, problem: MotionProblem, stop: Trajectory) -> Iterate:
        """Fit the splines to the speeds of another stop, which took over nearby."""
        basis, parameterisation = problem.transcription.basis, self._parameterisation
        times, duration = basis.greville_abscissae, min(stop.duration, self._longest)
        joints, velocity = (stop(times * stop.duration, order) for order in range(2))
        slopes = parameterisation.jacobian(parameterisation.coordinates(joints))
        speeds = np.sum(slopes * velocity[:, None], axis=2) / np.sum(slopes**2, axis=2)
        points = np.linalg.solve(basis.functions(times)[1], speeds).T * duration
        return problem.guess(points, duration)
