"""Sequential quadratic programming: how far each step may go, and when to stop."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from crane_trajectory_planner.errors import InfeasibleError
from crane_trajectory_planner.model.trajectory import TICK, on_tick
from crane_trajectory_planner.profiles.spline.basis import END_POINTS
from crane_trajectory_planner.profiles.spline.problem import Problem
from crane_trajectory_planner.profiles.spline.rows import Candidate, Rows
from crane_trajectory_planner.profiles.spline.step import Stepper

SHORTEST_MOTION = 0.1
_SETTLED = 0.01
_NO_SLACK = 1e-7


@dataclass(frozen=True)
class Pace:
    """How a search proceeds.

    `time_scale` is the part of the duration, in seconds, that the spline's shape has a say in,
    and `time_step` a change of it that a linearisation can be trusted for. An effort is known
    once a step is less than `near`. No motion longer than `longest` is wanted.
    """

    time_scale: float
    time_step: float
    near: float = 0.02
    steps: int = 50
    longest: float = math.inf


class _Trust:
    """The durations that the next step may take, and its damping, from how the last ones went."""

    def __init__(self, pace: Pace, floor: float = SHORTEST_MOTION) -> None:
        self._pace, self.floor = pace, floor
        self.reach, self.damping, self.settled, self._change = pace.time_step, 0.0, False, 0.0

    def durations(self, duration: float) -> tuple[float, float]:
        return max(duration - self.reach, min(self.floor, duration)), duration + self.reach

    def update(self, duration: float, change: float) -> None:
        scale, size, earlier = self._pace.time_scale, abs(change), self._change
        self.settled = size < max(min(0.01 * scale, 0.9 * self.reach), 1e-3 * scale)
        if change * earlier < 0 and size > 0.4 * abs(earlier):
            self.reach, self.damping = max(size / 2, 0.002 * scale), max(3 * self.damping, 0.01)
        elif change * earlier > 0 and size > 0.99 * self.reach:
            self.reach = min(1.5 * self.reach, max(2 * self._pace.time_step, 0.1 * duration))
        elif self.settled:
            self.damping = max(2 * self.damping, 0.003)
        self._change = change


class Solver:
    """Improves candidates of one problem."""

    def __init__(self, problem: Problem, pace: Pace) -> None:
        self.problem, self._pace = problem, pace
        self._step = Stepper(problem, pace.time_scale, pace.time_step)

    def quickest(
        self, guess: Candidate, eased: Callable[[list[Rows]], list[Rows]] = list
    ) -> Candidate:
        """Find the shortest feasible motion near `guess`, or raise InfeasibleError.

        `eased` may widen the problem's linearised limits.
        """
        pace, best, longest = self._pace, None, self._pace.longest
        candidate, trust = self._stretched(guess, guess.duration), _Trust(pace)
        for _ in range(pace.steps):
            rows, duration = eased(self.problem.rows(candidate)), candidate.duration
            if _feasible(rows) and self._step.stays_on_track(candidate):
                if best is None or duration < best.duration:
                    best, longest = candidate, duration
                if trust.floor > SHORTEST_MOTION and duration < trust.floor + TICK:
                    trust = _Trust(pace)
                elif trust.settled:
                    break
            moved = self._step(candidate, rows, trust.damping, trust.durations(duration))
            if moved and (moved.slack < _NO_SLACK or moved.duration > duration + trust.reach / 2):
                trust.update(duration, moved.duration - duration)
                candidate = moved
                if moved.slack < _NO_SLACK or duration < longest:
                    continue
            # A little more time would not help, as at some phases of the swing, but a lot does.
            if duration + pace.time_step > longest:
                break
            trust = _Trust(pace, floor=duration + pace.time_step)
            candidate = self._stretched(moved or candidate, duration + 2 * pace.time_step)
        if best is None or best.duration > pace.longest:
            raise _failure(rows)
        return self._stretched(best, on_tick(best.duration + TICK / 2))

    def least_effort(self, candidate: Candidate) -> Candidate:
        """Find the motion of that duration with the least effort, or raise InfeasibleError."""
        distance = math.inf
        for step in range(self._pace.steps // 2):
            rows = self.problem.rows(candidate)
            if distance < _SETTLED and _feasible(rows):
                return candidate
            moved = self._step(candidate, rows, _late_damping(step))
            if moved is None:
                break
            distance, candidate = self._distance(candidate, moved), moved
        raise _failure(rows)

    def estimate(self, candidate: Candidate) -> Candidate | None:
        """Get near enough to `least_effort` to know the effort, or give None if that fails."""
        linear = not (self.problem.swings or self.problem.track.curve)
        for step in range(self._pace.steps // 4):
            moved = self._step(candidate, self.problem.rows(candidate), _late_damping(step))
            if moved is None:
                break
            near = linear or self._distance(candidate, moved) < self._pace.near
            if near and moved.slack < _NO_SLACK:
                return moved
            candidate = moved
        return None

    def _distance(self, before: Candidate, after: Candidate) -> float:
        """Measure a step: the effort of the change in the motion, over the motion's own."""
        change = replace(after, speeds=after.speeds - before.speeds)
        return self.problem.effort(change) / (self.problem.effort(after) or 1.0)

    def _stretched(self, candidate: Candidate, duration: float) -> Candidate:
        """Stretch to a duration: from rest over the same way, and otherwise at the same speeds."""
        speeds = candidate.speeds
        if self.problem.start.moving:
            speeds = speeds * (duration / candidate.duration)
            speeds[:, :END_POINTS] = self.problem.leading_points(duration)[0]
        return replace(candidate, speeds=speeds, duration=duration)


def _late_damping(step: int) -> float:
    """Hold back the late steps of a search that has not settled, since it is likely to circle."""
    return 0.0 if step < 5 else 2.0 ** (step - 7)


def _feasible(rows: list[Rows]) -> bool:
    return all(each.worst <= 1 for each in rows)


def _failure(rows: list[Rows]) -> InfeasibleError:
    worst = max(rows, key=lambda each: each.worst)
    value, hint = worst.limit * max(worst.worst, 1.0), "no motion was found that keeps it"
    return InfeasibleError(worst.name, value, worst.limit, worst.unit, hint=hint)
