"""Extended Kalman filters for the pendulum's modes, the wind's push and the pendulum's length.

With k the stated length over the true one, and x the trolley's position, a mode of stated
frequency w has an offset u (scaled to the stated length) and a velocity v over the ground:

    u' = k (v - share * x'),    v' = -w^2 u + exposure * (lean + gust)

Only the trolley's position enters, so no encoder is differentiated twice. A calm day needs a long
memory and a gusty one a short memory, so several filters run, and the likeliest one speaks.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.model.values import Array, ComplexArray
from crane_trajectory_planner.physics.pendulum import Pendulum

#: Seconds in which a gust fades to 1/e.
GUST_TIME = 5.0
# The gusts that each filter expects, as the standard deviation of the lean that they cause.
_GUSTS = np.radians([0.001, 0.03, 0.2, 1.0])
# The lean wanders as far as a gust in this many seconds.
_LEAN_TIME = 60.0
_UNKNOWN_SWING, _UNKNOWN_LEAN, _UNKNOWN_STIFFNESS = math.radians(3), math.radians(1), 0.2
_STIFFNESS_RANGE = (0.5, 2.0)
# The variance that k gains in a second, and as the rope's length changes by a factor of e.
_DRIFT_IN_TIME, _DRIFT_IN_HOISTING = 1e-8, 1e-3
# The hook's own mode is followed loosely, within this share of its frequency.
_HOOK_BANDWIDTH = 0.1
# Seconds over which likelihood is weighed, and the deficit at which a filter starts over.
_MEMORY, _OUTCLASSED = 20.0, 12.0
_LEAN, _GUST = -2, -1


class Estimate(NamedTuple):
    """The pendulum's state in `crane_base`, with an entry for each mode; pushes are in m/s^2."""

    offset: ComplexArray
    velocity: ComplexArray
    lean: complex
    gust: complex
    stiffness: float


class FilterBank:
    """The filters. A state is (u, v) for each mode, lean and gust; all that for x, for y; and k."""

    def __init__(self, pendulum: Pendulum) -> None:
        self._pendulum = pendulum
        self._size = size = 2 * len(pendulum.lengths(1.0)) + 2
        self._states = np.zeros((len(_GUSTS), 2 * size + 1))
        self._covariances = np.zeros((len(_GUSTS), 2 * size + 1, 2 * size + 1))
        self._states[:, -1], self._covariances[:, -1, -1] = 1.0, _UNKNOWN_STIFFNESS**2
        self._scores = np.zeros(len(_GUSTS))
        self._best = 0
        self._weather = np.zeros_like(self._covariances)
        for index, time in ((_LEAN, _LEAN_TIME), (_GUST, GUST_TIME / 2)):
            for entry in (size + index, 2 * size + index):
                self._weather[:, entry, entry] = (pendulum.gravity * _GUSTS) ** 2 / time

    @property
    def estimate(self) -> Estimate:
        """What the likeliest filter holds."""
        state = self._states[self._best]
        planar = state[: self._size] + 1j * state[self._size : -1]
        offset, velocity = planar[:_LEAN:2], planar[1:_LEAN:2]
        return Estimate(offset, velocity, planar[_LEAN], planar[_GUST], float(state[-1]))

    def spread(self, rope: float) -> tuple[float, float]:
        """Give the standard deviations of the slowest mode's angle, and of k."""
        variances = np.diagonal(self._covariances[self._best])
        frequency = self._pendulum.modes(rope)[0][0]
        offset = math.sqrt((variances[0] + variances[1] / frequency**2) / 2)
        return offset / sum(self._pendulum.lengths(rope)), math.sqrt(variances[-1])

    def restart(self, slope: complex, trolley_velocity: complex, rope: float) -> None:
        """Forget all but the length, and guess that the rope's `slope` is the wind's lean."""
        gravity, length = self._pendulum.gravity, sum(self._pendulum.lengths(rope))
        lean, guess, doubt = gravity * slope, [], []
        for frequency, shape, weights in self._pendulum.modes(rope):
            guess += [weights[-1] * lean / frequency**2, weights[0] * trolley_velocity]
            reach = _UNKNOWN_SWING * length / max(abs(shape[0]), 1.0)
            doubt += [reach, reach * frequency]
        planar = np.array([*guess, lean, 0.0])
        self._states[:] = [*planar.real, *planar.imag, self._states[self._best, -1]]
        variances = np.square([*doubt, gravity * _UNKNOWN_LEAN, 0.0]).tolist()
        self._covariances[:] = np.diag([*variances * 2, self._covariances[self._best, -1, -1]])
        self._scores[:] = 0.0

    def advance(
        self, step: float, travel: complex, ropes: tuple[float, float], tension: float, noise: float
    ) -> None:
        """Move on by `step` seconds, in which the trolley goes `travel` at an even speed.

        `ropes` are the rope's lengths before and after, `tension` is its share of the load's
        weight, and `noise` the sensor's variance. All filters are linearised about the likeliest.
        """
        size, rope = self._size, (ropes[0] + ropes[1]) / 2
        best = self._states[self._best].tolist()
        stiffness, trolley = best[-1], travel / step
        block = np.eye(size)
        block[_GUST, _GUST] = math.exp(-step / GUST_TIME)
        transition = np.zeros((2 * size + 1, 2 * size + 1))
        driven = np.zeros(2 * size + 1)
        added = self._weather * step
        for mode, (stated, shape, weights) in enumerate(self._pendulum.modes(rope)):
            u, v, spring = 2 * mode, 2 * mode + 1, stated * stated * tension
            frequency = math.sqrt(spring * stiffness)
            cos, sin = math.cos(frequency * step), math.sin(frequency * step) / frequency
            block[u, u], block[u, v] = cos, stiffness * sin
            block[v, u], block[v, v], block[v, _LEAN:] = -spring * sin, cos, weights[-1] * sin
            block[u, _LEAN:] = weights[-1] * (1 - cos) / spring
            for first, speed in ((0, weights[0] * trolley.real), (size, weights[0] * trolley.imag)):
                driven[first + u], driven[first + v] = -stiffness * sin * speed, (1 - cos) * speed
                if mode:
                    seen = (2 * _HOOK_BANDWIDTH * stated * stated * step * rope / shape[0]) ** 2
                    added[:, first + v, first + v] += seen * noise
        # Without a clear swing, noise alone would steer the length.
        relative = complex(best[1], best[size + 1]) - trolley
        doubt = self._covariances[self._best, 1, 1]
        by_stiffness = relative * step * max(1 - 9 * doubt / (abs(relative) ** 2 + 1e-30), 0.0)
        for u, slope in ((0, by_stiffness.real), (size, by_stiffness.imag)):
            transition[u : u + size, u : u + size] = block
            transition[u, -1] = slope
            driven[u] -= slope * stiffness
        transition[-1, -1] = 1.0
        hoisted = abs(ropes[1] - ropes[0]) / rope
        added[:, -1, -1] = _DRIFT_IN_TIME * step + _DRIFT_IN_HOISTING * hoisted
        self._states = self._states @ transition.T + driven
        self._covariances = transition @ self._covariances @ transition.T + added
        self._scores *= math.exp(-step / _MEMORY)

    def expected(self, rope: float) -> tuple[complex, float]:
        """Give the rope's likeliest slope, and its variance in the filter that is least sure."""
        across = self._observation(rope)
        x, y = (across @ self._states[self._best]).tolist()
        return complex(x, y), float(across[0] @ self._covariances[-1] @ across[0])

    def correct(self, slope: complex, rope: float, noise: float) -> None:
        """Take in the rope's measured slope, whose two parts each have the variance `noise`."""
        for row, measured in zip(self._observation(rope), (slope.real, slope.imag), strict=True):
            shared = self._covariances @ row
            variance = shared @ row + noise
            surprise = measured - self._states @ row
            weighed = surprise / variance
            self._states += shared * weighed[:, None]
            self._covariances -= shared[:, :, None] * shared[:, None] / variance[:, None, None]
            self._scores -= (surprise * weighed + np.log(variance)) / 2
        self._best = best = int(self._scores.argmax())
        self._scores -= self._scores[best]
        lowest, highest = _STIFFNESS_RANGE
        self._states[best, -1] = min(max(self._states[best, -1], lowest), highest)
        for index, score in enumerate(self._scores.tolist()):
            if score < -_OUTCLASSED:
                self._states[index] = self._states[best]
                self._covariances[index] = (self._covariances[best] + self._covariances[best].T) / 2
                self._scores[index] = -_OUTCLASSED / 2

    def _observation(self, rope: float) -> Array:
        rows = np.zeros((2, 2 * self._size + 1))
        length = self._pendulum.lengths(rope)[0]
        for mode, (_, shape, _) in enumerate(self._pendulum.modes(rope)):
            rows[0, 2 * mode] = rows[1, self._size + 2 * mode] = shape[0] / length
        return rows
