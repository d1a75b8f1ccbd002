"""A bank of extended Kalman filters for the swing, the wind, the length and the sensor's delay.

Let k be the pendulum's stated length over its true one, and p the pivot's horizontal position. A
mode with the stated frequency w and the modal coordinate eta (see `dynamics.pendulum.Mode`) is
held as u = k eta in m, because the measurement is then free of k. The model is

    u'' = k (e f - n w^2 u - s p''(t - d)) + e b,       b' = -b / GUST_TIME,
    y   = sum over the modes of (c u) / l.

    f, b / k   the specific force in m/s^2 of the steady wind and of the gust
    n          the rope's tension over that at rest
    d          the part of the sensor's delay in s that its stamps do not show
    s, e, c    the mode's first weight, its last weight and the first entry of its shape
    y          the measured direction of the rope, which is its offset over its stated length l

f, k and d are random walks. Calm air needs a filter with a long memory and gusts need a short one,
so this is multiple-model estimation: the filters differ in their process noise, and the one with
the greatest recent likelihood gives the estimate. `flexible_kalman` extends the model to a jib that
twists and pitches.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.execution.damping.coupled import DriveInput
from crane_trajectory_planner.execution.damping.poses import Pose
from crane_trajectory_planner.model.values import Array, ComplexArray

#: The gusts' correlation time in s. They are a first-order Gauss-Markov process.
GUST_TIME = 6.0

# One filter for each weather, from indoors to a gale: the standard deviation of the lean that its
# gusts cause.
_GUST_LEANS = np.radians([0.001, 0.02, 0.12, 0.5, 2.0])
# The last filter also expects knocks, as white noise that builds up a swing of this angle in 1 s.
_KNOCK_ANGLE = math.radians(2)
# The steady force drifts by one standard deviation of the gusts in this many seconds. That is many
# periods, so that the filter can tell a lean from a swing.
_STEADY_WIND_TIME = 150.0
# The hook's own mode is tracked with this bandwidth, as a share of its frequency. It is not used to
# estimate k, so it needs enough process noise to follow a frequency that is somewhat wrong.
_HOOK_MODE_BANDWIDTH = 0.1
# The variance that k gains in each second, and while the rope's length changes by a factor of e.
# An error in the length is rarely proportional to it, so hoisting changes k far more than time.
_RATIO_DRIFT_IN_TIME = 1e-8
_RATIO_DRIFT_IN_HOISTING = 1e-3
# The variance in s^2 that d gains in each second. A sensor's delay is nearly constant.
_DELAY_DRIFT = 1e-7

# Prior standard deviations, wide enough for any load that it is safe to lift and for the margins in
# docs/damping.md: of the swing and the lean in rad, of k, and of d in s.
_PRIOR_SWING = math.radians(3)
_PRIOR_LEAN = math.radians(1)
_PRIOR_RATIO = 0.2
_PRIOR_DELAY = 0.15
# The estimates of k and d are clipped, so that bad readings cannot make the model meaningless.
_LEAST_RATIO, _GREATEST_RATIO = 0.5, 2.0
_LONGEST_DELAY = 1.0
# Only the part of a swing beyond this many standard deviations counts as evidence of k.
_SIGNIFICANCE = 3.0

# The log-likelihoods forget with this time constant in s, so that a change of weather shows within
# a few periods.
_LIKELIHOOD_MEMORY = 20.0
# A filter whose log-likelihood is this far below the best has lost the swing. It restarts from the
# best one with half that deficit, and so is ready when its own weather comes.
_RESTART_DEFICIT = 12.0

# Indices from the end of one direction's block of the state, and from the end of the whole state.
_STEADY, _GUST = -2, -1
_DELAY, _RATIO = -2, -1
_NO_PARTS = np.zeros(0)


class Estimate(NamedTuple):
    """The state of the pendulum and of the wind, as horizontal vectors in `crane_base`."""

    #: Each mode's coordinate eta in m and its rate in m/s, with shape (modes,). They are measured
    #: from where the joints put the pivot, even if the jib has yielded.
    offset: ComplexArray
    rate: ComplexArray
    #: The wind's specific force in m/s^2, in its steady part and its gust.
    steady_force: complex
    gust_force: complex
    #: The pendulum's true length over its stated one, 1 / k.
    length_scale: float
    #: For each of the `flexible_parts`: its angle in rad beyond the static sag, its rate in rad/s,
    #: and its true stiffness over its stated one.
    flex: Array = _NO_PARTS
    flex_rate: Array = _NO_PARTS
    stiffness: Array = _NO_PARTS
    #: On a jib that flexes, the standard deviations of each `stiffness`, and then that of k.
    deviations: Array = _NO_PARTS


class Uncertainty(NamedTuple):
    """Standard deviations of an estimate."""

    #: Of the slowest mode's angle about the lean, in rad.
    angle: float
    #: Of the pendulum's length, as a fraction of it.
    length: float
    #: Of the pivot's place on a jib that flexes, over the pendulum's length, in rad.
    jib: float = 0.0


class FilterInput(NamedTuple):
    """The crane's motion over one step, in which the pivot's velocity is taken as constant."""

    #: The step's length in s.
    duration: float
    #: The velocities less those in the step before. They act as an impulse.
    changes: DriveInput
    #: The pose in the step's middle.
    pose: Pose
    #: The magnitude of the change in the rope's length, in m.
    hoisted: float
    #: n, the rope's tension over that at rest.
    tension: float


class FilterBank:
    """The filters, stacked so that one array operation serves them all.

    A state has one block for x and one for y, and ends with (d, k). Each block holds (u, u') of
    every mode, and then (f, b). The states have shape (filters, entries), and their covariances
    (filters, entries, entries).
    """

    def __init__(self, pendulum: Pendulum, states: int = 0, priors: Sequence[float] = ()) -> None:
        """Begin knowing nothing. A subclass may put further entries between the blocks and (d, k).

        These are so many `states`, and then factors near 1 with the standard deviations `priors`.
        """
        self._pendulum = pendulum
        self._block = block = 2 * pendulum.links + 2
        self._first_parameter = first = 2 * block + states
        filters, entries = len(_GUST_LEANS), first + len(priors) + 2
        self._states = np.zeros((filters, entries))
        self._states[:, first:_DELAY] = self._states[:, _RATIO] = 1.0
        self._covariances = np.zeros((filters, entries, entries))
        self._covariances[:, first:, first:] = np.diag([*priors, _PRIOR_DELAY, _PRIOR_RATIO]) ** 2
        self._log_likelihoods = np.zeros(filters)
        self._best = 0
        # The process noise per second. A Gauss-Markov process with the variance v needs 2 v / time.
        self._wind_noise = np.zeros_like(self._covariances)
        for index, time in ((_STEADY, _STEADY_WIND_TIME), (_GUST, GUST_TIME / 2)):
            for entry in (block + index, 2 * block + index):
                self._wind_noise[:, entry, entry] = (pendulum.gravity * _GUST_LEANS) ** 2 / time

    @property
    def estimate(self) -> Estimate:
        """The likeliest filter's state."""
        state = self._states[self._best]
        planar = state[: self._block] + 1j * state[self._block : 2 * self._block]
        scale = 1 / float(state[_RATIO])
        true = planar * scale
        return Estimate(true[:_STEADY:2], true[1:_STEADY:2], planar[_STEADY], true[_GUST], scale)

    @property
    def delay(self) -> float:
        """The estimate of d: the seconds by which a reading is older than its stamp says."""
        return min(max(float(self._states[self._best, _DELAY]), 0.0), _LONGEST_DELAY)

    @property
    def twist(self) -> float:
        """The jib's angle in rad beyond the slew drive's, by which the sensor has turned too."""
        return 0.0

    def uncertainty(self, pose: Pose) -> Uncertainty:
        """Give the likeliest filter's standard deviations at its newest pose."""
        covariance, rope = self._covariances[self._best], pose.rope
        compliance = 1 / self._pendulum.frequency(rope) ** 2
        # The mean of the variances of u and of u' / w does not depend on the swing's phase.
        offset = math.sqrt((self._swing_variance(compliance) + compliance * covariance[1, 1]) / 2)
        length = sum(self._pendulum.lengths(rope))
        return Uncertainty(offset / length, math.sqrt(covariance[_RATIO, _RATIO]))

    def restart(self, direction: complex, pose: Pose) -> None:
        """Forget all but the parameters, and take the measured `direction` for a steady lean."""
        rope, first = pose.rope, self._first_parameter
        gravity, length = self._pendulum.gravity, sum(self._pendulum.lengths(rope))
        force, means, deviations = gravity * direction, [], []
        for frequency, shape, weights in self._pendulum.modes(rope):
            means += [weights[-1] * force / frequency**2, 0.0]
            deviation = _PRIOR_SWING * length / max(abs(shape[0]), 1.0)
            deviations += [deviation, deviation * frequency]
        planar = np.array([*means, force, 0.0])
        others = [0.0] * (first - 2 * self._block)
        self._states[:] = [*planar.real, *planar.imag, *others, *self._states[self._best, first:]]
        # The reading may just as well be all swing, so the force's prior grows with it.
        variances = np.square([*deviations, gravity * _PRIOR_LEAN + 2 * abs(force), 0.0]).tolist()
        kept = np.diagonal(self._covariances[self._best])[first:]
        self._covariances[:] = np.diag([*variances * 2, *others, *kept])
        self._log_likelihoods[:] = 0.0

    def predict(self, step: FilterInput, noise_variance: float) -> None:
        """Do the time update: x <- F x + v, and P <- F P F^T + Q.

        `noise_variance` is that of each measured angle, in rad^2.
        """
        transition, forcing = self._linearised(step)
        self._states = self._states @ transition.T + forcing
        self._covariances = transition @ self._covariances @ transition.T
        self._covariances += self._process_noise(step, noise_variance)
        self._log_likelihoods *= math.exp(-step.duration / _LIKELIHOOD_MEMORY)

    def expected_measurement(self, pose: Pose) -> tuple[complex, float]:
        """Give the likeliest filter's H x, and H P H^T of one component in the widest filter."""
        observation = self._observation(pose)
        x, y = (observation @ self._states[self._best]).tolist()
        return complex(x, y), float(observation[0] @ self._covariances[-1] @ observation[0])

    def update(self, direction: complex, pose: Pose, noise_variance: float) -> None:
        """Do the measurement update, for x and then for y, whose noises are independent.

        With a row h of H, the innovation is v = y - h x and its variance S = h P h^T + R. Then
        x <- x + P h^T v / S, P <- P - P h^T h P / S, and the log-likelihood falls by
        (v^2 / S + log S) / 2.
        """
        measurements = (direction.real, direction.imag)
        for row, measured in zip(self._observation(pose), measurements, strict=True):
            cross = self._covariances @ row
            variance = cross @ row + noise_variance
            innovation = measured - self._states @ row
            weighted = innovation / variance
            self._states += cross * weighted[:, None]
            self._covariances -= cross[:, :, None] * cross[:, None] / variance[:, None, None]
            self._log_likelihoods -= (innovation * weighted + np.log(variance)) / 2
        self._select_likeliest()

    def _select_likeliest(self) -> None:
        self._best = best = int(self._log_likelihoods.argmax())
        self._log_likelihoods -= self._log_likelihoods[best]
        ratio = self._states[best, _RATIO]
        self._states[best, _RATIO] = min(max(ratio, _LEAST_RATIO), _GREATEST_RATIO)
        for index, log_likelihood in enumerate(self._log_likelihoods.tolist()):
            if log_likelihood < -_RESTART_DEFICIT:
                self._states[index] = self._states[best]
                self._covariances[index] = (self._covariances[best] + self._covariances[best].T) / 2
                self._log_likelihoods[index] = -_RESTART_DEFICIT / 2

    def _linearised(self, step: FilterInput) -> tuple[Array, Array]:
        """Give F and v of x <- F x + v, linearised in k and d about the likeliest filter.

        For a given k, each mode is a harmonic oscillator and is stepped exactly. The pivot's change
        of velocity is an impulse j = -s dp' at the step's start, which adds k j to u'.
        """
        size, duration = self._block, step.duration
        best = self._states[self._best].tolist()
        ratio, delay = best[_RATIO], self.delay
        block = np.eye(size)
        block[_GUST, _GUST] = math.exp(-duration / GUST_TIME)
        transition, forcing = np.eye(len(best)), np.zeros(len(best))
        for mode, (stated_frequency, _, weights) in enumerate(self._pendulum.modes(step.pose.rope)):
            offset, rate = 2 * mode, 2 * mode + 1
            stiffness = stated_frequency * stated_frequency * step.tension
            frequency = math.sqrt(stiffness * ratio)
            cos, sin = math.cos(frequency * duration), math.sin(frequency * duration) / frequency
            wind_gain, deflection = weights[-1], weights[-1] * (1 - cos) / stiffness
            block[offset, offset : rate + 1] = cos, sin
            block[rate, offset : rate + 1] = -(frequency**2) * sin, cos
            block[offset, _STEADY:] = deflection, deflection / ratio
            block[rate, _STEADY:] = wind_gain * ratio * sin, wind_gain * sin

            # The derivatives of (u, u') by d and by k. Only the slowest mode is evidence of k.
            impulse = -weights[0] * complex(step.changes.x, step.changes.y)
            by_delay, by_ratio = (-ratio * impulse, 0j), (0j, 0j)
            if mode == 0:
                swing = self._significant_swing(best, wind_gain / stiffness)
                restoring = -stiffness * swing * duration
                by_ratio = ((impulse + restoring / 2) * sin, impulse * cos + restoring)
            rows = zip((offset, rate), (sin, cos), by_delay, by_ratio, strict=True)
            for row, response, by_d, by_k in rows:
                constant = ratio * (impulse * response - by_k) - delay * by_d
                forcing[row], forcing[size + row] = constant.real, constant.imag
                transition[row, _DELAY:] = by_d.real, by_k.real
                transition[size + row, _DELAY:] = by_d.imag, by_k.imag
        transition[:size, :size] = transition[size:_DELAY, size:_DELAY] = block
        return transition, forcing

    def _process_noise(self, step: FilterInput, noise_variance: float) -> Array:
        """Give each filter's Q for one step. It is diagonal."""
        size, duration, rope = self._block, step.duration, step.pose.rope
        noise = self._wind_noise * duration
        knocks = _KNOCK_ANGLE**2 * self._pendulum.gravity * rope * duration
        noise[-1, 1, 1] = noise[-1, size + 1, size + 1] = knocks
        for frequency, shape, _ in self._pendulum.modes(rope)[1:]:
            # A filter's bandwidth is set by Q / R, so this follows the sensor's noise.
            gain = 2 * _HOOK_MODE_BANDWIDTH * frequency * frequency * duration * rope / shape[0]
            noise[:, 3, 3] = noise[:, size + 3, size + 3] = gain**2 * noise_variance
        noise[:, _DELAY, _DELAY] = _DELAY_DRIFT * duration
        noise[:, _RATIO, _RATIO] = (
            _RATIO_DRIFT_IN_TIME * duration + _RATIO_DRIFT_IN_HOISTING * step.hoisted / rope
        )
        return noise

    def _significant_swing(self, state: list[float], compliance: float) -> complex:
        """Give the slowest mode's u about the lean, shrunk to zero where it could be noise.

        Under a still load, the noise in u would otherwise bias k.
        """
        size = self._block
        force = complex(state[size + _STEADY], state[2 * size + _STEADY])
        swing = complex(state[0], state[size]) - compliance * force
        threshold = _SIGNIFICANCE**2 * self._swing_variance(compliance)
        return swing * max(1 - threshold / (abs(swing) ** 2 + 1e-30), 0.0)

    def _swing_variance(self, compliance: float) -> float:
        """Give the variance of u - compliance f in the slowest mode. `compliance` is in s^2."""
        covariance, force = self._covariances[self._best], self._block + _STEADY
        from_force = compliance * covariance[force, force] - 2 * covariance[0, force]
        return float(covariance[0, 0] + compliance * from_force)

    def _observation(self, pose: Pose) -> Array:
        """Give H, with shape (2, entries): the rope's direction in x and y is H x."""
        rows, rope = np.zeros((2, 2 * self._block + 2)), pose.rope
        length = self._pendulum.lengths(rope)[0]
        for mode, (_, shape, _) in enumerate(self._pendulum.modes(rope)):
            rows[0, 2 * mode] = rows[1, self._block + 2 * mode] = shape[0] / length
        return rows
