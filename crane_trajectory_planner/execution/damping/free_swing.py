"""What an estimated load goes on doing about the wind's lean, if the axes stand still."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.dynamics.swing import free_amplitude
from crane_trajectory_planner.execution.damping.coupled import CoupledModel, coordinates
from crane_trajectory_planner.execution.damping.kalman import Estimate
from crane_trajectory_planner.execution.damping.poses import Pose
from crane_trajectory_planner.model.values import Array, ComplexArray

# A coupled motion's peak is sought over this many of its slowest period, so that its modes come
# into phase, and at this many instants in each.
_PERIODS, _INSTANTS_PER_PERIOD = 8, 100


class FreeSwing:
    """Under a rigid pivot, each mode runs on as eta cos(w t) + (eta' / w) sin(w t).

    Attributes:
        pendulum: That of the estimated length, under a rigid pivot.
    """

    def __init__(self, pendulum: Pendulum, pose: Pose, estimate: Estimate) -> None:
        self.pendulum = replace(pendulum, length_scale=estimate.length_scale, structure=None)
        self._pose, self._estimate = pose, estimate

    def amplitude(self) -> float:
        """Give the largest angle in rad at which the pivot sees the hook or the load."""
        vector = self._links_at(self._pose.time, modes=2).ravel().tolist()
        return float(free_amplitude(self.pendulum, vector, self._pose.rope))

    def jib_motion(self) -> float:
        """Give the pivot's largest distance from its place of rest, in m."""
        return 0.0

    def load_at(self, time: float) -> list[complex]:
        """Give the load's offset in m from that place and its rate, without the hook's own mode."""
        return list(self._links_at(time, modes=1).sum(axis=0))

    def _links_at(self, time: float, modes: int) -> ComplexArray:
        """Give each link's offset and rate due to the slowest `modes`, as (link, derivative)."""
        estimate, pose = self._estimate, self._pose
        links = np.zeros((len(estimate.offset), 2), dtype=complex)
        for mode, (frequency, shape, weights) in enumerate(self.pendulum.modes(pose.rope)[:modes]):
            offset = estimate.offset[mode] - weights[-1] * estimate.steady_force / frequency**2
            rate = estimate.rate[mode]
            phase = frequency * (time - pose.time)
            cos, sin = math.cos(phase), math.sin(phase)
            later = offset * cos + rate / frequency * sin, rate * cos - offset * frequency * sin
            links += np.outer(shape, later)
        return links


class CoupledSwing(FreeSwing):
    """On a jib that flexes, the state of `coupled` is a sum over the eigenvectors of its A."""

    def __init__(self, pendulum: Pendulum, pose: Pose, estimate: Estimate) -> None:
        super().__init__(pendulum, pose, estimate)
        self._model = model = CoupledModel(pendulum, pose.jib, pose.radius, pose.rope)
        stiffness = model.stiffness(1 / estimate.length_scale, estimate.stiffness)
        wind = [estimate.steady_force.real, estimate.steady_force.imag]
        lean = np.linalg.solve(stiffness, model.wind_gain @ wind)
        position = coordinates(estimate.offset, estimate.flex) - lean
        state = np.r_[position, coordinates(estimate.rate, estimate.flex_rate)]
        self._rates, shapes = np.linalg.eig(model.dynamics(stiffness))
        self._terms = shapes * np.linalg.solve(shapes, state)

    def amplitude(self) -> float:
        model, positions = self._model, self._coming_positions()
        count, lengths = model.modes, self.pendulum.lengths(self._pose.rope)
        swing = positions[:count] + 1j * positions[count : 2 * count]
        load = swing.sum(axis=0) - model.shift @ positions[2 * count :]
        rope = np.hypot(*model.direction @ positions) / self._estimate.length_scale
        return float(max(rope.max(), np.abs(load).max() / sum(lengths)))

    def jib_motion(self) -> float:
        parts = self._coming_positions()[2 * self._model.modes :]
        return math.sqrt((self._model.levers**2 @ parts**2).max())

    def load_at(self, time: float) -> list[complex]:
        state = self._states(np.array([time - self._pose.time])).reshape(2, -1)
        return list(state[:, 0] + 1j * state[:, self._model.modes])

    def _coming_positions(self) -> Array:
        """Give q at many instants from now on, as (entry, instant)."""
        seconds = _PERIODS * math.tau / np.abs(self._rates).min()
        states = self._states(np.linspace(0, seconds, _PERIODS * _INSTANTS_PER_PERIOD))
        return states[: len(states) // 2]

    def _states(self, elapsed: Array) -> Array:
        return np.asarray((self._terms @ np.exp(np.outer(self._rates, elapsed))).real)
