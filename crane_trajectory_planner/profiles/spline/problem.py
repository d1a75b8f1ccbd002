"""One motion to find: its track, its spline, how it starts and ends, and all of its limits."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.dynamics.swing import state_vector
from crane_trajectory_planner.kinematics import horizontal
from crane_trajectory_planner.model.state import CraneState, in_line
from crane_trajectory_planner.model.trajectory import Trajectory, subdivided
from crane_trajectory_planner.model.values import (
    HOIST,
    SHORTEST_ROPE,
    SLEW,
    TROLLEY,
    Array,
    ComplexArray,
)
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.axis_limits import AxisLimits
from crane_trajectory_planner.profiles.spline.basis import END_POINTS, Basis
from crane_trajectory_planner.profiles.spline.response import Excitation, Grid, Response, respond
from crane_trajectory_planner.profiles.spline.rows import Candidate, Rows
from crane_trajectory_planner.profiles.spline.swing_limits import residual_rows, transient_rows
from crane_trajectory_planner.profiles.spline.track import Track

# Radians of each mode in one step of the grid; the hook's own mode is barely stirred.
_PHASE_STEPS = (0.2, 0.5)
# Neighbouring lengths within the rope tolerance drift this many radians apart during a motion.
_PHASE_GAP = 0.6
_MOST_LENGTHS = 120
# So many of them, both ends among them, keep the limits on the way as well, which costs far more.
_FOLLOWED_LENGTHS = 4

#: Further limits on the load's motion, such as a corridor.
LoadLimit = Callable[[Candidate, Grid, Excitation, Response], Iterator[Rows]]


@dataclass(frozen=True, eq=False)
class Start:
    """Rows of the coordinates and their first three derivatives, and the pendulum's state.

    `swing(pendulum)` gives that state for each length that the rope tolerance allows.
    """

    coordinates: Array
    swing: Callable[[Pendulum], ComplexArray] | None = None

    @cached_property
    def moving(self) -> bool:
        """Whether the axes start in motion."""
        return bool(self.coordinates[1:].any())


class Problem:
    """A motion along `track` that ends at rest: at the coordinates `goal`, or if None anywhere."""

    def __init__(
        self,
        operation: Operation,
        track: Track,
        basis: Basis,
        start: Start,
        goal: Array | None,
        load_limit: LoadLimit | None = None,
    ) -> None:
        self.operation, self.track, self.basis = operation, track, basis
        self.start, self.goal, self._load_limit = start, goal, load_limit
        rig = operation.rig
        self._axes = AxisLimits(rig, track, basis, start.coordinates, operation.back_off)
        self._grids: dict[int, tuple[Grid, Array, Array]] = {}
        #: Each coordinate's weight in the effort.
        self.weights = np.sum((track.directions / rig.max_acceleration) ** 2, axis=1)
        self.swings = bool(track.moves_trolley or operation.initial_swing or start.swing)
        self._first_points = np.linalg.inv([hull[0, :END_POINTS] for hull in basis.hulls[1:]])

    def leading_points(self, duration: float) -> tuple[Array, Array]:
        """Give the control points that the start fixes, and their derivatives by log duration."""
        orders = np.arange(1, END_POINTS + 1)[:, None]
        rates = self.start.coordinates[1:] * duration**orders
        return (self._first_points @ rates).T, (self._first_points @ (orders * rates)).T

    def effort(self, candidate: Candidate) -> float:
        """Give the candidate's effort; on a curve, only roughly."""
        speeds = candidate.speeds
        squares = np.sum((speeds @ self.basis.effort) * speeds, axis=1)
        return float(self.weights @ squares) / candidate.duration**3

    def rows(self, candidate: Candidate) -> list[Rows]:
        """Linearise every limit about the candidate."""
        rows = list(self._axes.rows(candidate))
        if not self.swings:
            return rows
        operation, pendulum = self.operation, self.operation.rig.pendulum
        grid, drive, slew = self._excitation(candidate)
        response = respond(grid, pendulum, drive, self._first_places(pendulum))
        margin = (_PHASE_STEPS[0] / 2**operation.back_off) ** 2 / 8 + 0.001 * operation.back_off**2
        rows += transient_rows(operation, drive, slew, response, margin)
        limit = operation.max_residual
        rows.append(residual_rows("residual swing", limit, pendulum, drive, response, snug=False))
        if self._load_limit:
            rows += self._load_limit(candidate, grid, drive, response)
        name, limit = "residual swing within the rope tolerance", operation.max_uncertain_residual
        for other, whole in self._uncertain_pendulums(grid, drive):
            response = respond(grid, other, drive, self._first_places(other), whole=whole)
            rows.append(residual_rows(name, limit, other, drive, response, snug=True))
            if whole:
                rows += transient_rows(operation, drive, slew, response, margin)
                if self._load_limit:
                    rows += self._load_limit(candidate, grid, drive, response)
        return rows

    def trajectory(self, candidate: Candidate, end: Array | None = None) -> Trajectory:
        """Sample the candidate; `end` gives its last joints exactly, where they are known."""
        duration, first = candidate.duration, self.start.coordinates[0]

        def motion(time: Array) -> tuple[Array, Array, Array]:
            place, speed, acceleration = (
                self.basis.evaluate(candidate.speeds, time / duration, order) / duration**order
                for order in range(3)
            )
            return self.track.motion([first + place, speed, acceleration])

        if end is None:
            end = motion(np.array([duration]))[0][0]
        return Trajectory.sampled(motion, self.basis.breaks * duration, end)

    def _grid(self, duration: float, shortest_rope: float) -> tuple[Grid, Array, Array]:
        operation = self.operation
        modes = operation.rig.pendulum.modes(shortest_rope * (1 - operation.rope_tolerance))
        steps = max(
            duration * mode[0] / step for mode, step in zip(modes, _PHASE_STEPS, strict=False)
        )
        # Durations near each other share a grid.
        level = math.ceil(3 * math.log2(steps)) + 3 * operation.back_off
        if level not in self._grids:
            fewest = 1 + operation.back_off
            grid = Grid(subdivided(self.basis.breaks, 2 ** (-level / 3), fewest))
            identity = np.eye(self.basis.size)
            shapes, bends = (self.basis.evaluate(identity, grid.time, n).T.copy() for n in (0, 2))
            self._grids[level] = grid, shapes, bends
        return self._grids[level]

    def _excitation(self, candidate: Candidate) -> tuple[Grid, Excitation, Array]:
        speeds, duration, track = candidate.speeds, candidate.duration, self.track
        first = self.start.coordinates[0]
        hull = track.joints(first + self.basis.hulls[0] @ speeds.T)
        grid, shapes, bends = self._grid(duration, max(float(hull[:, HOIST].min()), SHORTEST_ROPE))
        coordinates = first + (speeds @ shapes).T
        joints, slopes = track.joints(coordinates), track.slopes(coordinates).T

        # A first guess may overshoot; the step that follows brings it back.
        joints[:, HOIST] = np.maximum(joints[:, HOIST], SHORTEST_ROPE)

        def with_derivatives(value: Any, by_coordinate: Any, by_point: Array) -> Any:
            rows = np.zeros((speeds.size + 2, len(value)), value.dtype)
            rows[0] = value
            np.multiply(by_coordinate[:, None], by_point, out=rows[1:-1].reshape(*speeds.shape, -1))
            return rows

        jib, radius = np.exp(1j * joints[:, SLEW]), joints[:, TROLLEY]
        moving = (slopes[TROLLEY] + 1j * radius * slopes[SLEW]) * jib
        trolley = with_derivatives(radius * jib, moving, shapes)
        rope, hoisting = joints[None, :, HOIST], np.zeros((1, len(jib)))
        if track.directions[:, HOIST].any():
            rope = with_derivatives(rope[0], slopes[HOIST], shapes)
            per_coordinate = track.directions[:, HOIST, None] / duration**2
            value = per_coordinate[:, 0] @ speeds @ bends
            hoisting = with_derivatives(value, per_coordinate, bends)
            hoisting[-1] = -2 * value
        slew = with_derivatives(joints[:, SLEW], slopes[SLEW], shapes)
        return grid, Excitation(duration, trolley, rope, hoisting), slew

    def _first_places(self, pendulum: Pendulum) -> ComplexArray:
        """Give rows of each mass's place and speed over the ground."""
        position, velocity, _ = (
            row[0] for row in self.track.motion(list(self.start.coordinates[:3, None]))
        )
        if self.start.swing:
            state = self.start.swing(pendulum)
        else:
            swing = in_line(self.operation.initial_swing)
            state = np.array(state_vector(pendulum, CraneState(position, velocity, swing=swing)))
        turning = velocity[TROLLEY] + 1j * position[TROLLEY] * velocity[SLEW]
        trolley = [
            [horizontal(pendulum.kinematics.pivot(position))],
            [turning * np.exp(1j * position[SLEW])],
        ]
        return np.asarray(np.cumsum(state.reshape(-1, 2).T, axis=1) + trolley)

    def _uncertain_pendulums(
        self, grid: Grid, drive: Excitation
    ) -> Iterator[tuple[Pendulum, bool]]:
        """Give the lengths whose residual is limited, and whether their whole motion is too."""
        tolerance, pendulum = self.operation.rope_tolerance, self.operation.rig.pendulum
        if not tolerance:
            return
        phase = drive.duration * pendulum.modes(drive.rope[0, 1:])[0][0] @ grid.steps
        gap = _PHASE_GAP / (1 + self.operation.back_off)
        count = min(math.ceil(tolerance * phase / gap / 2) * 2 + 4, _MOST_LENGTHS)
        followed = np.linspace(0, count - 1, _FOLLOWED_LENGTHS * 2**self.operation.back_off).round()
        for index, error in enumerate(np.linspace(-tolerance, tolerance, count)):
            yield replace(pendulum, length_scale=1 + error), index in followed
