"""The motions that bring a running operation to rest within a given time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.errors import InfeasibleError
from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.model.trajectory import TICK, Trajectory, on_tick
from crane_trajectory_planner.model.values import HOIST, Array, ComplexArray
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.along_leg import leaning_limits
from crane_trajectory_planner.profiles.spline.basis import END_POINTS, Basis, crowded_breaks
from crane_trajectory_planner.profiles.spline.elastic import (
    LENIENT_PRICES,
    STRICT_PRICES,
    Compromise,
    Rank,
    eased,
    least_violation,
)
from crane_trajectory_planner.profiles.spline.problem import LoadLimit, Problem, Start
from crane_trajectory_planner.profiles.spline.rows import Candidate
from crane_trajectory_planner.profiles.spline.solver import SHORTEST_MOTION, Pace, Solver
from crane_trajectory_planner.profiles.spline.track import Track

# Spans in each half of a stop: with one coordinate, and with several, which cost more.
_QUICK_SPANS = (11, 6)
_THOROUGH_SPANS = (16, 10)
_QUICK_STEPS = 20
_SHORTENING_STEPS = 10
# A linearisation is trusted for a change of the duration by this share of it, or of a period.
_TIME_STEP = 0.15
# The search's limits lie inside those that are verified. By `Rank`, a stop with ratios up to these
# may still pass, as it must where the lift has left the load on a limit.
_WORTH_VERIFYING = np.array([1.05, 1.02, 2.0])
# Up to this ratio, a swing is still within the limit that is verified.
_SWING_KEPT = 1.003
# If even the linearised limits are broken by this ratio, further steps will not mend them.
_HOPELESS = 2.0


@dataclass(frozen=True, eq=False)
class StopSearch:
    """The search for a stop that takes over from `rest_of_it`, and lasts at most `longest` seconds.

    The axes keep to the operation's leg without reversing, or move freely between the two rows of
    `box`. `swing` gives the pendulum's state at the start, and `load_limit` confines the load.
    """

    operation: Operation
    rest_of_it: Trajectory
    swing: Callable[[Pendulum], ComplexArray]
    longest: float
    box: Array | None = None
    load_limit: LoadLimit | None = None

    def on_nominal_rope(self) -> StopSearch:
        """Give the same search without the rope tolerance."""
        if not self.operation.rope_tolerance:
            return self
        return replace(self, operation=replace(self.operation, rope_tolerance=0.0))

    def still(self) -> Iterator[Trajectory]:
        """Propose stops that keep every limit and leave the load still, the quickest first.

        A search from an estimate of the least duration is fast, and usually succeeds. Otherwise the
        whole time allowed is the likeliest to hold a stop, which is then shortened.
        """
        duration = self._likely_duration
        problem = self._problem(self._basis(duration, _QUICK_SPANS))
        yield from self._shortened(problem, self._guess(problem, duration), _QUICK_STEPS)
        found = self._compromise
        if found and np.all(found.ratios <= _WORTH_VERIFYING):
            problem = self._longest_problem
            yield from self._shortened(problem, found.candidate, _SHORTENING_STEPS, found)
            yield problem.trajectory(found.candidate)

    def swinging(self) -> Iterator[Trajectory]:
        """Propose stops that take the whole time allowed, and leave as little swing as they can.

        The first keeps the swing limits on the way. Where no stop can, the second passes them.
        """
        problem, found = self._longest_problem, self._compromise
        if found and found.ratios[Rank.SWING] <= _SWING_KEPT:
            yield problem.trajectory(found.candidate)
        guess = found.candidate if found else self._guess(problem, self._longest)
        if lenient := least_violation(problem, guess, LENIENT_PRICES):
            yield problem.trajectory(lenient.candidate)

    def _shortened(
        self, problem: Problem, guess: Candidate, steps: int, admitted: Compromise | None = None
    ) -> Iterator[Trajectory]:
        """Propose the quickest stop near `guess`, if one is found in so many steps.

        The first proposal uses up part of the limits' margins. Should it fail verification, the
        second has them back, and looks at more times and more rope lengths.
        """
        for inherited in (True, False):
            if not inherited:
                problem = self._problem(problem.basis, back_off=1)
            time_step = _TIME_STEP * max(self._period, guess.duration)
            pace = Pace(guess.duration, time_step, steps=steps, longest=self._longest)
            limits = partial(eased, inherited=inherited, admitted=admitted)
            try:
                guess = Solver(problem, pace).quickest(guess, limits)
            except InfeasibleError:
                return
            yield problem.trajectory(guess)

    @cached_property
    def _compromise(self) -> Compromise | None:
        """The stop that takes the whole time allowed, and breaks its limits least."""
        problem = self._longest_problem
        # Only the nominal rope has a use for a stop that is far from keeping its limits.
        hopeless = _HOPELESS if self.operation.rope_tolerance else np.inf
        return least_violation(
            problem, self._guess(problem, self._longest), STRICT_PRICES, hopeless
        )

    @property
    def _longest(self) -> float:
        """The longest duration to search, which leaves room for rounding up to a tick."""
        return on_tick(self.longest - 2 * TICK)

    @cached_property
    def _longest_problem(self) -> Problem:
        return self._problem(self._basis(self._longest, _THOROUGH_SPANS))

    @cached_property
    def _period(self) -> float:
        return float(self.operation.rig.pendulum.period(self.rest_of_it.position[0, HOIST]))

    @cached_property
    def _track(self) -> Track:
        if self.box is None:
            return Track.along(self.operation.leg)
        return Track.free(self.rest_of_it.position[0], self.box, self.operation.rig)

    @cached_property
    def _start(self) -> Array:
        """Rows of the track's coordinates and of their first three derivatives."""
        track, state = self._track, np.array([self.rest_of_it(0.0, order) for order in range(4)])
        if self.box is None:
            start = _progress(self.operation.leg, track, state)
        else:
            start = track.coordinates(np.vstack([np.zeros(3), state[1:]]))
        jerk_limit = 0.999 * track.limits(self.operation.rig)[2]
        start[3] = np.clip(start[3], -jerk_limit, jerk_limit)
        return start

    @cached_property
    def _likely_duration(self) -> float:
        operation, track, start = self.operation, self._track, self._start
        _, acceleration, jerk = track.limits(operation.rig)
        # The load leans as the trolley brakes, which may bound the braking more than the drives do.
        legs = (
            Leg(operation.rig.kinematics, track.origin, track.origin + each)
            for each in track.directions
        )
        acceleration = np.minimum(acceleration, [leaning_limits(operation, leg)[1] for leg in legs])
        braking = np.max(np.abs(start[1]) / acceleration + (acceleration + np.abs(start[2])) / jerk)
        periods = (1.0 if operation.rope_tolerance else 0.55) * track.moves_trolley
        duration = 1.1 * float(braking) + periods * self._period
        return min(max(duration, SHORTEST_MOTION), self._longest)

    def _basis(self, duration: float, spans: tuple[int, int]) -> Basis:
        return Basis(crowded_breaks(duration, duration, spans[len(self._track.directions) > 1]))

    def _problem(self, basis: Basis, back_off: int = 0) -> Problem:
        operation, track = replace(self.operation, back_off=back_off), self._track
        start = Start(self._start, self.swing if track.moves_trolley else None)
        return Problem(operation, track, basis, start, None, self.load_limit)

    def _guess(self, problem: Problem, duration: float) -> Candidate:
        """Run along the lift's own course at a pace that falls evenly to zero."""
        braking = min(self._likely_duration, 2 * self.rest_of_it.duration)
        time = np.minimum(problem.basis.places * duration, braking)
        pace = 1 - time / braking
        if self.box is None:
            rates = self._start[1, :, None]
        else:
            rates = self._track.coordinates(self.rest_of_it(time * (1 + pace) / 2, 1)).T
        speeds = rates * pace * duration
        speeds[:, :END_POINTS], speeds[:, -END_POINTS:] = problem.leading_points(duration)[0], 0.0
        return Candidate(speeds, duration)


def _progress(leg: Leg, track: Track, state: Array) -> Array:
    """Turn the joints and their first three derivatives into those of the progress along a leg."""
    position, velocity, acceleration, jerk = state
    if track.curve:
        place = float(PathSegment(leg, 0.0).nearest(leg.kinematics.hook(position)))
    else:
        place = float(track.coordinates(position - leg.start)[0])
    q1, q2, q3 = (leg(place, order) for order in (1, 2, 3))
    along = q1 / (q1 @ q1)
    v = along @ velocity
    a = along @ (acceleration - q2 * v**2)
    j = along @ (jerk - q3 * v**3 - 3 * q2 * v * a)
    return np.array([[place], [v], [a], [j]])
