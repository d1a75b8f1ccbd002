"""Extended Kalman filters for the pendulum's modes and length, the wind and the sensor's delay.

With k the stated length over the true one, and x the trolley's position, a mode of stated
frequency w has an offset u from the trolley (scaled to the stated length) and its rate r:

    u' = r,    r' = k (exposure * lean - w^2 u - share * x''(t - d)) + exposure * gust

where d is the part of the sensor's delay that its stamps do not show. A calm day needs a long
memory and a gusty one a short memory, so several filters run, and the likeliest one speaks.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.model.values import Array, ComplexArray

#: Seconds in which a gust fades to 1/e.
GUST_TIME = 6.0
# The gusts that each filter expects, as the standard deviation of the lean that they cause.
_GUSTS = np.radians([0.001, 0.02, 0.12, 0.5, 2.0])
# The last of them also expects knocks, which add up to a swing of this angle in a second.
_KNOCKS = math.radians(2)
# The lean wanders as far as a gust in this many seconds.
_LEAN_TIME = 150.0
_UNKNOWN_SWING, _UNKNOWN_LEAN, _UNKNOWN_STIFFNESS = math.radians(3), math.radians(1), 0.2
_STIFFNESS_RANGE = (0.5, 2.0)
_UNKNOWN_DELAY, _LONGEST_DELAY, _DELAY_DRIFT = 0.15, 1.0, 1e-7
# The variance that k gains in a second, and as the rope's length changes by a factor of e.
_DRIFT_IN_TIME, _DRIFT_IN_HOISTING = 1e-8, 1e-3
# The hook's own mode is followed loosely, within this share of its frequency.
_HOOK_BANDWIDTH = 0.1
# Seconds over which likelihood is weighed, and the deficit at which a filter starts over.
_MEMORY, _OUTCLASSED = 20.0, 12.0
_LEAN, _GUST = -2, -1
_DELAY, _STIFFNESS = -2, -1


class Estimate(NamedTuple):
    """The pendulum's state in `crane_base`, with an entry for each mode; pushes are in m/s^2."""

    offset: ComplexArray
    rate: ComplexArray
    lean: complex
    gust: complex
    stiffness: float


class Step(NamedTuple):
    """What the crane does for some `seconds`.

    The trolley's velocity is even, and by `gained` more than in the step before. The rope, of mean
    length `rope`, changes by `hoisted` metres and bears the share `tension` of the load's weight.
    """

    seconds: float
    gained: complex
    rope: float
    hoisted: float
    tension: float


class FilterBank:
    """A state is (u, r) for each mode, lean and gust, for x and for y; then d and k."""

    def __init__(self, pendulum: Pendulum) -> None:
        self._pendulum = pendulum
        self._size = size = 2 * len(pendulum.lengths(1.0)) + 2
        self._states = np.zeros((len(_GUSTS), 2 * size + 2))
        self._covariances = np.zeros((len(_GUSTS), 2 * size + 2, 2 * size + 2))
        self._states[:, _STIFFNESS] = 1.0
        self._covariances[:, _DELAY:, _DELAY:] = np.diag([_UNKNOWN_DELAY, _UNKNOWN_STIFFNESS]) ** 2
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
        planar = state[: self._size] + 1j * state[self._size : _DELAY]
        stiffness = float(state[_STIFFNESS])
        offset, rate, gust = planar[:_LEAN:2], planar[1:_LEAN:2], planar[_GUST]
        return Estimate(offset, rate / stiffness, planar[_LEAN], gust / stiffness, stiffness)

    @property
    def delay(self) -> float:
        """Seconds by which a reading is older than its stamp says."""
        return min(max(float(self._states[self._best, _DELAY]), 0.0), _LONGEST_DELAY)

    def spread(self, rope: float) -> tuple[float, float]:
        """Give the standard deviations of the slowest mode's angle about the lean, and of k."""
        covariance = self._covariances[self._best]
        yielding = 1 / self._pendulum.modes(rope)[0][0] ** 2
        offset = math.sqrt((self._offset_variance(yielding) + yielding * covariance[1, 1]) / 2)
        return offset / sum(self._pendulum.lengths(rope)), math.sqrt(
            covariance[_STIFFNESS, _STIFFNESS]
        )

    def restart(self, slope: complex, rope: float) -> None:
        """Forget all but length and delay, and guess that the rope's `slope` is the wind's lean."""
        gravity, length = self._pendulum.gravity, sum(self._pendulum.lengths(rope))
        lean, guess, doubt = gravity * slope, [], []
        for frequency, shape, weights in self._pendulum.modes(rope):
            guess += [weights[-1] * lean / frequency**2, 0.0]
            reach = _UNKNOWN_SWING * length / max(abs(shape[0]), 1.0)
            doubt += [reach, reach * frequency]
        planar = np.array([*guess, lean, 0.0])
        self._states[:] = [*planar.real, *planar.imag, *self._states[self._best, _DELAY:]]
        variances = np.square([*doubt, gravity * _UNKNOWN_LEAN + 2 * abs(lean), 0.0]).tolist()
        kept = np.diagonal(self._covariances[self._best])[_DELAY:]
        self._covariances[:] = np.diag([*variances * 2, *kept])
        self._scores[:] = 0.0

    def advance(self, step: Step, noise: float) -> None:
        """Move on by one step. All filters are linearised about the likeliest one."""
        size, seconds, rope = self._size, step.seconds, step.rope
        best = self._states[self._best].tolist()
        stiffness, delay = best[_STIFFNESS], self.delay
        block = np.eye(size)
        block[_GUST, _GUST] = math.exp(-seconds / GUST_TIME)
        transition, driven = np.eye(len(best)), np.zeros(len(best))
        added = self._weather * seconds
        for mode, (stated, shape, weights) in enumerate(self._pendulum.modes(rope)):
            u, r, spring = 2 * mode, 2 * mode + 1, stated * stated * step.tension
            frequency = math.sqrt(spring * stiffness)
            cos, sin = math.cos(frequency * seconds), math.sin(frequency * seconds) / frequency
            exposure, yielded = weights[-1], weights[-1] * (1 - cos) / spring
            block[u, u : r + 1], block[r, u : r + 1] = (cos, sin), (-(frequency**2) * sin, cos)
            block[u, _LEAN:] = yielded, yielded / stiffness
            block[r, _LEAN:] = exposure * stiffness * sin, exposure * sin
            jolt = -weights[0] * step.gained
            # The slowest mode alone tells the length.
            pull = 0j if mode else -spring * self._clear_offset(best, exposure / spring) * seconds
            told = 0j if mode else jolt
            slopes = ((told + pull / 2) * sin, told * cos + pull)
            by_delay = (-stiffness * jolt, 0j)
            for row, response, by_k, by_d in zip((u, r), (sin, cos), slopes, by_delay, strict=True):
                shift = stiffness * (jolt * response - by_k) - delay * by_d
                driven[row], driven[size + row] = shift.real, shift.imag
                transition[row, _DELAY:] = by_d.real, by_k.real
                transition[size + row, _DELAY:] = by_d.imag, by_k.imag
            if mode:
                stirred = (2 * _HOOK_BANDWIDTH * stated * stated * seconds * rope / shape[0]) ** 2
                added[:, r, r] = added[:, size + r, size + r] = stirred * noise
        knocked = _KNOCKS**2 * self._pendulum.gravity * rope * seconds
        added[-1, 1, 1] = added[-1, size + 1, size + 1] = knocked
        transition[:size, :size] = transition[size:_DELAY, size:_DELAY] = block
        drift = _DRIFT_IN_TIME * seconds + _DRIFT_IN_HOISTING * step.hoisted / rope
        added[:, _STIFFNESS, _STIFFNESS], added[:, _DELAY, _DELAY] = drift, _DELAY_DRIFT * seconds
        self._states = self._states @ transition.T + driven
        self._covariances = transition @ self._covariances @ transition.T + added
        self._scores *= math.exp(-seconds / _MEMORY)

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
        self._states[best, _STIFFNESS] = min(max(self._states[best, _STIFFNESS], lowest), highest)
        for index, score in enumerate(self._scores.tolist()):
            if score < -_OUTCLASSED:
                self._states[index] = self._states[best]
                self._covariances[index] = (self._covariances[best] + self._covariances[best].T) / 2
                self._scores[index] = -_OUTCLASSED / 2

    def _clear_offset(self, best: list[float], yielding: float) -> complex:
        """Give the slowest mode's offset from the lean, less the noise, which would steer k."""
        size = self._size
        lean = complex(best[size + _LEAN], best[2 * size + _LEAN])
        offset = complex(best[0], best[size]) - yielding * lean
        doubt = 9 * self._offset_variance(yielding)
        return offset * max(1 - doubt / (abs(offset) ** 2 + 1e-30), 0.0)

    def _offset_variance(self, yielding: float) -> float:
        """Give the variance of that offset, if the lean's push moves the load by `yielding`."""
        covariance, lean = self._covariances[self._best], self._size + _LEAN
        shared = yielding * covariance[lean, lean] - 2 * covariance[0, lean]
        return float(covariance[0, 0] + yielding * shared)

    def _observation(self, rope: float) -> Array:
        rows = np.zeros((2, 2 * self._size + 2))
        length = self._pendulum.lengths(rope)[0]
        for mode, (_, shape, _) in enumerate(self._pendulum.modes(rope)):
            rows[0, 2 * mode] = rows[1, self._size + 2 * mode] = shape[0] / length
        return rows
