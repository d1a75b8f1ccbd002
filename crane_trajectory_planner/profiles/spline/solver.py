"""Sequential quadratic programming: DAQP takes each step on the linearised limits."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import daqp
import numpy as np

from crane_trajectory_planner.errors import InfeasibleError
from crane_trajectory_planner.model.cancellation import check_canceled
from crane_trajectory_planner.profiles.spline.basis import END_POINTS
from crane_trajectory_planner.profiles.spline.problem import Problem
from crane_trajectory_planner.profiles.spline.rows import Candidate, Rows

SHORTEST_MOTION = 0.1
_SETTLED = 0.01
_INFINITE = 1e30
_EQUALITY = 5
# Beside the duration, effort counts only enough to single out one of the quickest motions.
_EFFORT_WEIGHT = 2e-3
_SLACK_PRICE = 300.0
STATS = {"qp": 0}
DEBUG = False


@dataclass(frozen=True)
class Pace:
    """How a search proceeds.

    `time_scale` is the part of the duration, in seconds, that the spline's shape has a say in.
    A step changes the duration by at most `time_step`, and an effort is known once a step is
    less than `near`.
    """

    time_scale: float
    time_step: float
    near: float = 0.02
    steps: int = 40
    longest: float = math.inf


class Solver:
    """Improves candidates of one problem."""

    def __init__(self, problem: Problem, pace: Pace) -> None:
        self.problem, self._pace = problem, pace
        basis, track = problem.basis, problem.track
        self._count = count = len(track.directions)
        inner = slice(END_POINTS, -END_POINTS)
        columns = np.arange(count * basis.size).reshape(count, -1)
        self._free, self._leading = columns[:, inner].ravel(), columns[:, :END_POINTS].ravel()
        self._moving = bool(problem.start.coordinates[1:].any())
        self._effort = np.kron(np.diag(problem.weights), basis.effort)
        self._free_effort = self._effort[np.ix_(self._free, self._free)]
        # Rows for places: the last is the goal, and on a one-way track it bounds all others.
        places = (
            basis.hulls[0][-1:] if track.one_way else basis.hulls[0][END_POINTS + 1 : -END_POINTS]
        )
        self._places = np.kron(np.eye(count), places)
        bounds = np.repeat((track.bounds - problem.start.coordinates[0])[..., None], len(places), 2)
        sense = np.zeros(bounds.shape[1:], np.int32)
        if problem.goal is not None:
            bounds[:, :, -1], sense[:, -1] = problem.goal - problem.start.coordinates[0], _EQUALITY
        self._place_bounds = np.clip(bounds.reshape(2, -1), -_INFINITE, _INFINITE)
        self._place_sense = sense.ravel()

    def quickest(self, candidate: Candidate) -> Candidate:
        """Find the shortest feasible motion near `candidate`, or raise InfeasibleError."""
        pace, best, settled = self._pace, None, False
        reach, damping, last_change = pace.time_step, 0.0, 0.0
        candidate = self.restarted(candidate, candidate.duration)
        for _ in range(pace.steps):
            rows = self.problem.rows(candidate)
            if DEBUG:
                print(
                    f"T={candidate.duration:.4f} reach={reach:.3f} damp={damping:.3g}",
                    [(r.name[:8], round(r.worst, 4)) for r in rows][:8],
                )
            if _feasible(rows) and self._arrives(candidate):
                if best is None or candidate.duration < best.duration:
                    best = candidate
                if settled:
                    break
            moved = self._step(candidate, rows, reach, damping)
            if moved is None:
                candidate = self.restarted(candidate, candidate.duration + pace.time_step)
                continue
            if moved.slack > 1e-7 and min(candidate.duration, moved.duration) > pace.longest:
                break
            change = moved.duration - candidate.duration
            settled = (
                abs(change) < min(0.01 * pace.time_scale, 0.9 * reach)
                or abs(change) < 1e-3 * pace.time_scale
            )
            if change * last_change < 0 and abs(change) > 0.4 * abs(last_change):
                reach, damping = (
                    max(abs(change) / 2, 0.002 * pace.time_scale),
                    max(3 * damping, 0.01),
                )
            elif change * last_change > 0 and abs(change) > 0.99 * reach:
                reach = min(1.5 * reach, max(2 * pace.time_step, 0.1 * candidate.duration))
            elif settled:
                damping = max(2 * damping, 0.003)
            candidate, last_change = moved, change
        if best is None:
            raise _failure(rows)
        return best

    def least_effort(self, candidate: Candidate) -> Candidate:
        """Find the motion of the candidate's duration with least effort, or raise InfeasibleError."""
        distance = np.inf
        for step in range(self._pace.steps):
            rows = self.problem.rows(candidate)
            if distance < _SETTLED and _feasible(rows):
                return candidate
            moved = self._step(candidate, rows, 0.0, _damping(step))
            if moved is None:
                break
            distance, candidate = self._distance(candidate, moved), moved
        raise _failure(rows)

    def estimate(self, candidate: Candidate) -> Candidate | None:
        """Get near enough to `least_effort` to know the effort, or give None if that fails."""
        linear = not (self.problem.swings or self.problem.track.curve)
        for step in range(self._pace.steps // 3):
            moved = self._step(candidate, self.problem.rows(candidate), 0.0, _damping(step))
            if moved is None:
                break
            if moved.slack < 1e-7 and (
                linear or self._distance(candidate, moved) < self._pace.near
            ):
                return moved
            candidate = moved
        return None

    def _distance(self, before: Candidate, after: Candidate) -> float:
        """Measure a step: the effort of the change in the motion, over the motion's own."""
        change = replace(after, speeds=after.speeds - before.speeds)
        return self.problem.effort(change) / (self.problem.effort(after) or 1.0)

    def restarted(self, candidate: Candidate, duration: float) -> Candidate:
        """Stretch a candidate to a duration, keeping the state that it starts in."""
        speeds = candidate.speeds
        if self._moving:
            speeds = speeds.copy()
            speeds[:, :END_POINTS] = self.problem.leading_points(duration)[0]
        return replace(candidate, speeds=speeds, duration=duration)

    def _arrives(self, candidate: Candidate) -> bool:
        places = self._places @ candidate.speeds.ravel()
        lowest, highest = self._place_bounds
        return bool(np.all((places > lowest - 1e-8) & (places < highest + 1e-8)))

    def _step(
        self, candidate: Candidate, rows: list[Rows], reach: float, damping: float
    ) -> Candidate | None:
        """Take one step: towards a shorter duration, or if `reach` is 0 towards less effort.

        The variables are the changes of the free control points, of the duration's logarithm
        and of the handovers, and last the slack of the soft rows.
        """
        check_canceled()
        STATS["qp"] += 1
        speeds, duration, handovers = (
            candidate.speeds.ravel(),
            candidate.duration,
            candidate.handovers,
        )
        free, points = self._free, len(speeds)
        size = len(free) + len(handovers) + 2
        time = len(free)

        heights = np.cumsum([len(self._places), *(len(each.ratio) for each in rows)])
        full = np.zeros((heights[-1], points + 2 + len(handovers)))
        upper, lower = np.empty(size + len(full)), np.full(size + len(full), -_INFINITE)
        full[: heights[0], :points] = self._places
        places = slice(size, size + heights[0])
        lower[places], upper[places] = self._place_bounds - self._places @ speeds
        for each, first, last in zip(rows, heights, heights[1:], strict=False):
            full[first:last, : each.gradient.shape[1]] = each.gradient
            full[first:last, -1] = each.soft
            upper[size + first : size + last] = each.target - each.ratio
        if self._moving:
            full[:, points] += (
                full[:, self._leading] @ self.problem.leading_points(duration)[1].ravel()
            )
        matrix = np.ascontiguousarray(
            full[:, np.concatenate([free, np.arange(points, full.shape[1])])]
        )
        # Control points are scaled to be of order one, and slack is a distance in those units.
        unit = np.abs(speeds).max() or 1.0
        matrix[:, :time] *= unit
        norms = np.sqrt(np.einsum("ij,ij->i", matrix[:, :-1], matrix[:, :-1])) + 1e-300
        matrix[:, -1] *= -norms

        pull = self._effort[free] @ speeds
        effort = float(speeds @ self._effort @ speeds) or duration**4
        weight = (_EFFORT_WEIGHT if reach else 1.0) / effort
        hessian, slope = np.zeros((size, size)), np.zeros(size)
        hessian[:time, :time] = self._free_effort * (2 * unit**2 * (weight + damping / effort))
        slope[:time] = 2 * weight * unit * pull
        others = np.arange(time, size)
        hessian[others, others] = 1.0
        slope[time], slope[-1] = (
            duration / self._pace.time_scale,
            _SLACK_PRICE * duration / self._pace.time_scale,
        )

        upper[:size] = _INFINITE
        if self.problem.track.one_way:
            lower[:time] = -speeds[free] / unit
        shortest = max(duration - reach, min(SHORTEST_MOTION, duration))
        lower[time], upper[time], lower[size - 1] = shortest / duration - 1, reach / duration, 0.0
        shift = (reach or self._pace.time_step) / duration
        lower[time + 1 : size - 1], upper[time + 1 : size - 1] = -shift, shift
        sense = np.zeros(len(upper), np.int32)
        sense[places] = self._place_sense
        sense[time] = 0 if reach else _EQUALITY
        step, _, status, info = daqp.solve(
            hessian, slope, matrix, upper, lower, sense, primal_tol=1e-9
        )
        if DEBUG:
            print(
                "   qp",
                status,
                matrix.shape,
                info["iterations"],
                round(1e3 * (info["solve_time"] + info["setup_time"]), 2),
                "slack",
                step[-1],
            )
        if status < 1:
            return None
        moved = speeds.copy()
        moved[free] += unit * step[:time]
        if self.problem.track.one_way:
            moved[free] = np.maximum(moved[free], 0.0)
        changed = Candidate(
            moved.reshape(self._count, -1), duration, handovers + step[time + 1 : -1], step[-1]
        )
        return self.restarted(changed, duration * (1 + step[time]) if reach else duration)


def _damping(step: int) -> float:
    """Hold back the late steps of a search that has not settled, since it is likely to circle."""
    return 0.0 if step < 5 else 2.0 ** (step - 7)


def _feasible(rows: list[Rows]) -> bool:
    return all(each.worst <= 1 for each in rows)


def _failure(rows: list[Rows]) -> InfeasibleError:
    worst = max(rows, key=lambda each: each.worst)
    value = worst.limit * max(worst.worst, 1.0)
    return InfeasibleError(
        worst.name, value, worst.limit, worst.unit, hint="no motion was found that keeps it"
    )
