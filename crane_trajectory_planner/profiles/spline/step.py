"""One step on the linearised limits, as a quadratic programme."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from crane_trajectory_planner.model.cancellation import check_canceled
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.basis import END_POINTS
from crane_trajectory_planner.profiles.spline.problem import Problem
from crane_trajectory_planner.profiles.spline.quadratic import (
    EQUALITY,
    UNBOUNDED,
    Programme,
    solution,
)
from crane_trajectory_planner.profiles.spline.rows import Candidate, Rows

# Beside the duration, effort counts only enough to single out one of the quickest motions.
_EFFORT_WEIGHT = 2e-3
_SLACK_PRICE = 300.0
# A handover that slides along a straight line leaves a bending course; this stands for that error.
_HANDOVER_CURVATURE = 40.0


class FreePoints:
    """The control points that a step may change, and what is linear or quadratic in them.

    `free` and `leading` index the flattened control points; the start fixes the leading ones.
    `places` turns them into the positions' control points, which lie within `place_bounds`.
    """

    def __init__(self, problem: Problem) -> None:
        basis, track = problem.basis, problem.track
        count = len(track.directions)
        columns = np.arange(count * basis.size).reshape(count, -1)
        self.free = columns[:, END_POINTS:-END_POINTS].ravel()
        self.leading = columns[:, :END_POINTS].ravel()
        self.effort = _per_coordinate(problem.weights, basis.effort)
        self.free_effort = self.effort[self.free][:, self.free]
        # Rows for the places; the last is the end, which on a one-way track bounds all others.
        places = (
            basis.hulls[0][-1:] if track.one_way else basis.hulls[0][END_POINTS + 1 : -END_POINTS]
        )
        self.places = _per_coordinate(np.ones(count), places)
        first = problem.start.coordinates[0]
        bounds = np.repeat((track.bounds - first)[..., None], len(places), axis=2)
        sense = np.zeros(bounds.shape[1:], np.int32)
        if problem.goal is not None:
            bounds[:, :, -1], sense[:, -1] = problem.goal - first, EQUALITY
        self.place_bounds, self.place_sense = bounds.reshape(2, -1), sense.ravel()


class Stepper:
    """Takes steps for one problem.

    A step's variables are the changes of the free control points, of the duration's logarithm and
    of any handovers, and last the slack by which it breaks the soft rows.
    """

    def __init__(self, problem: Problem, time_scale: float, handover_step: float) -> None:
        self._problem, self._time_scale, self._handover_step = problem, time_scale, handover_step
        self._points = FreePoints(problem)

    def stays_on_track(self, candidate: Candidate) -> bool:
        """Say whether the candidate keeps within the track's bounds, and ends on any goal."""
        places = self._points.places @ candidate.speeds.ravel()
        lowest, highest = self._points.place_bounds
        return bool(np.all((places > lowest - 1e-8) & (places < highest + 1e-8)))

    def __call__(
        self,
        candidate: Candidate,
        rows: list[Rows],
        damping: float,
        durations: tuple[float, float] | None = None,
    ) -> Candidate | None:
        """Step towards the shorter of `durations`, or without them towards less effort.

        `damping` holds the step back. None means that not even slack makes the step feasible.
        """
        check_canceled()
        speeds, duration = candidate.speeds.ravel(), candidate.duration
        # Control points are scaled to be of order one.
        unit = np.abs(speeds).max() or 1.0
        matrix, upper, lower, sense = self._constraints(candidate, rows, unit)
        time, size = len(self._points.free), matrix.shape[1]
        if self._problem.track.one_way:
            lower[:time] = -speeds[self._points.free] / unit
        lower[time], upper[time] = np.divide(durations or (duration, duration), duration) - 1
        sense[time] = 0 if durations else EQUALITY
        shift = (
            self._handover_step / duration if durations is None else max(upper[time], -lower[time])
        )
        lower[time + 1 : size - 1], upper[time + 1 : size - 1] = -shift, shift
        lower[size - 1] = 0.0

        pull = self._points.effort @ speeds
        effort = float(speeds @ pull) or duration**4
        weight = _EFFORT_WEIGHT if durations else 1.0
        hessian, slope = np.eye(size), np.zeros(size)
        hessian[:time, :time] = self._points.free_effort * (
            2 * unit**2 * (weight + damping) / effort
        )
        slope[:time] = pull[self._points.free] * (2 * unit * weight / effort)
        slope[time] = duration / self._time_scale
        slope[-1] = _SLACK_PRICE * slope[time]
        handovers = np.arange(time + 1, size - 1)
        hessian[handovers, handovers] = _HANDOVER_CURVATURE * (
            1 + 25 * damping + 2 * (not durations)
        )
        step = solution(Programme(hessian, slope, matrix, upper, lower, sense))
        if step is None:
            return None

        moved = speeds.copy()
        moved[self._points.free] += unit * np.maximum(step[:time], lower[:time])
        if durations:
            duration *= 1 + step[time]
        if self._problem.start.moving:
            moved[self._points.leading] = self._problem.leading_points(duration)[0].ravel()
        return replace(
            candidate,
            speeds=moved.reshape(candidate.speeds.shape),
            duration=float(duration),
            handovers=candidate.handovers + step[time + 1 : -1],
            slack=float(step[-1]),
        )

    def _constraints(
        self, candidate: Candidate, rows: list[Rows], unit: float
    ) -> tuple[Array, Array, Array, np.typing.NDArray[np.int32]]:
        """Give DAQP's matrix, bounds and senses; the first bounds are the variables' own."""
        speeds, free = candidate.speeds.ravel(), self._points.free
        points, others = len(speeds), len(candidate.handovers) + 2
        size, first = len(free) + others, len(self._points.places)
        full = np.zeros((first + sum(len(each.ratio) for each in rows), points + others))
        upper, lower = np.full(size + len(full), UNBOUNDED), np.full(size + len(full), -UNBOUNDED)
        sense = np.zeros(len(upper), np.int32)
        places = slice(size, size + first)
        full[:first, :points], sense[places] = self._points.places, self._points.place_sense
        lower[places], upper[places] = self._points.place_bounds - self._points.places @ speeds
        for each in rows:
            last = first + len(each.ratio)
            full[first:last, : each.gradient.shape[1]] = each.gradient
            full[first:last, -1] = each.soft
            upper[size + first : size + last], first = each.target - each.ratio, last
        if self._problem.start.moving:
            by_duration = self._problem.leading_points(candidate.duration)[1].ravel()
            full[:, points] += full[:, self._points.leading] @ by_duration
        matrix = np.empty((len(full), size))
        matrix[:, : len(free)], matrix[:, len(free) :] = full[:, free] * unit, full[:, points:]
        # Slack is a distance among the scaled variables, so that it weighs alike in every row.
        matrix[:, -1] *= -np.sqrt(np.einsum("ij,ij->i", matrix[:, :-1], matrix[:, :-1]))
        return matrix, upper, lower, sense


def _per_coordinate(weights: Array, block: Array) -> Array:
    return np.asarray(weights[0] * block if len(weights) == 1 else np.kron(np.diag(weights), block))
