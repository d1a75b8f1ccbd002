"""The bank of Kalman filters for a jib that twists and pitches.

The sensor sees only the rope's angle. That carries the pivot's shift over the rope's length, and
the joints drive the structure in a known way, so the model of `coupled` makes both observable. As
in `kalman`, its state x = (q, q') is held as k x, which frees the measurement of k:

    (k q)'' = -stiffness(k, K) (k q) - damping (k q)' + k G f + G b + k B a.

Each part's stiffness factor K is estimated too. A frequency that is 10% off would otherwise be
taken for a wrong length, or put the estimate out of phase with the jib.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.linalg import expm

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.execution.damping.coupled import CoupledModel, flexible_parts
from crane_trajectory_planner.execution.damping.kalman import (
    GUST_TIME,
    Estimate,
    FilterBank,
    FilterInput,
    Uncertainty,
)
from crane_trajectory_planner.execution.damping.poses import Pose
from crane_trajectory_planner.model.values import Array

# The prior standard deviation of the pivot's speed, as that of a load that swings by this angle.
# A jib is usually still. With a wider prior, an early knock is taken for twist, and spoils k and K.
_PRIOR_ANGLE = math.radians(0.12)
# That of K is at least this, for a frequency that is 10% off. K is clipped to this range.
_PRIOR_FACTOR, _FACTOR_RANGE = 0.2, (0.4, 2.5)
# The variance that K gains in each second in each filter, of which k gains a share. A rough filter
# also wins while k and K are wrong, and must then leave the calm ones enough variance to relearn.
_FACTOR_DRIFTS, _RATIO_DRIFT_SHARE = np.array([1e-6, 1e-5, 1e-4, 1e-3, 3e-3]), 1 / 3
# Only the part of an amplitude beyond this many standard deviations is evidence of k and K. With
# more, the filters trust their state too much while they ignore these, and then overshoot them.
_SIGNIFICANCE = 0.7
# Each filter tracks the parts with this bandwidth, as a share of their frequencies. The wind that
# gusts on the load also pushes the jib, which the model leaves out.
_PART_BANDWIDTHS = np.array([0.03, 0.05, 0.1, 0.1, 0.2])


class FlexibleFilterBank(FilterBank):
    """After the blocks for x and y, a state has the parts' angles, their rates and their K."""

    def __init__(self, pendulum: Pendulum) -> None:
        count = len(flexible_parts(pendulum))
        prior = max(_PRIOR_FACTOR, 2 * pendulum.frequency_tolerance)
        super().__init__(pendulum, 2 * count, [prior] * count)
        block, modes, parts = self._block, 2 * np.arange(pendulum.links), np.arange(count)
        # Where a filter's state has q, q', f, b and K.
        self._positions = np.r_[modes, block + modes, 2 * block + parts]
        self._rates = np.r_[modes + 1, block + modes + 1, 2 * block + count + parts]
        self._steady = np.array([block - 2, 2 * block - 2])
        self._gust, self._factors = self._steady + 1, 2 * block + 2 * count + parts
        self._motion = np.r_[self._positions, self._rates]
        self._parts = slice(2 * pendulum.links, None)
        # The entries of q that are evidence of k and K. The hook's own mode is not.
        self._is_evidence = np.r_[modes == 0, modes == 0, np.ones(count, bool)]
        self._last_impulse = np.zeros(len(self._positions))
        self._newest: tuple[Pose, CoupledModel] | None = None

    @property
    def estimate(self) -> Estimate:
        estimate, state = super().estimate, self._states[self._best]
        flex, rate = (
            estimate.length_scale * state[each[self._parts]]
            for each in (self._positions, self._rates)
        )
        # The rates are relative to the joints' mean velocities, which are half a step old.
        rate += self._last_impulse[self._parts] / 2
        variances = self._covariances[self._best].diagonal()[[*self._factors, -1]]
        return estimate._replace(
            flex=flex, flex_rate=rate, stiffness=state[self._factors], deviations=variances**0.5
        )

    @property
    def twist(self) -> float:
        state, twists = self._states[self._best], self._pendulum.flexible_structure.twist.flexes
        return float(state[2 * self._block] / state[-1]) if twists else 0.0

    def _model(self, pose: Pose) -> CoupledModel:
        """Give the model at a pose, under a still hoist."""
        if self._newest is None or self._newest[0][1:] != pose[1:]:
            self._newest = pose, CoupledModel(self._pendulum, pose.jib, pose.radius, pose.rope)
        return self._newest[1]

    def uncertainty(self, pose: Pose) -> Uncertainty:
        model = self._model(pose)
        variances = self._about_lean(model, self._stiffness(model))[1] / 2
        length = sum(self._pendulum.lengths(pose.rope))
        swing = math.sqrt(max(variances[0], variances[model.modes]))
        jib = math.sqrt(variances[self._parts] @ model.levers**2)
        return super().uncertainty(pose)._replace(angle=swing / length, jib=jib / length)

    def restart(self, direction: complex, pose: Pose) -> None:
        super().restart(direction, pose)
        model, parts = self._model(pose), self._parts
        lean = np.linalg.solve(self._stiffness(model), model.wind_gain)
        state = self._states[self._best]
        self._states[:, self._positions] = state[-1] * lean @ state[self._steady]
        angles, rates = self._positions[parts], self._rates[parts]
        speed = _PRIOR_ANGLE * self._pendulum.gravity / model.frequencies[0]
        variances = (speed / model.levers) ** 2
        self._covariances[:, angles, angles] = variances / model.frequencies[parts] ** 2
        self._covariances[:, rates, rates] = variances
        self._last_impulse[:] = 0.0

    def _select_likeliest(self) -> None:
        self._states[:, self._factors] = self._states[:, self._factors].clip(*_FACTOR_RANGE)
        super()._select_likeliest()

    def _linearised(self, step: FilterInput) -> tuple[Array, Array]:
        """Give F and v of x <- F x + v, linearised in K, d and k about the likeliest filter.

        The joints' changes of velocity are an impulse j = B da at the step's start, which adds k j
        to the rates. From there the matrix exponential steps the motion exactly.
        """
        pose, duration, best = step.pose, step.duration, self._states[self._best]
        model = CoupledModel(self._pendulum, pose.jib, pose.radius, pose.rope, step.tension)
        ratio, stiffness, size = best[-1], self._stiffness(model), len(self._positions)
        with_wind = np.zeros((2 * size + 2, 2 * size + 2))
        with_wind[:-2, :-2], with_wind[size:-2, -2:] = model.dynamics(stiffness), model.wind_gain
        stepped = expm(duration * with_wind)[:-2]
        self._last_impulse = impulse = model.drive_gain @ step.changes
        from_rates = stepped[:, size:-2]

        # The accelerations' derivatives by K and k in mid-step, and then the motion's at its end.
        (angles, rates), parts = self._significant(model, stiffness), np.arange(size)[self._parts]
        middle, by_parameter = angles + rates * duration / 2, np.zeros((size, len(parts) + 2))
        by_parameter[parts, np.arange(len(parts))] = -(model.frequencies**2 * middle)[parts]
        by_parameter[:, -1] = -(model.rope_stiffness @ middle) * self._is_evidence
        by_parameter = duration / 2 * (from_rates + np.eye(2 * size, size, -size)) @ by_parameter
        by_parameter[:size, -2] = -ratio * impulse
        by_parameter[:, -1] += from_rates @ (self._is_evidence * impulse)

        transition, forcing, rows = np.eye(len(best)), np.zeros(len(best)), self._motion[:, None]
        transition[rows, self._motion] = stepped[:, :-2]
        transition[rows, self._steady] = ratio * stepped[:, -2:]
        transition[rows, self._gust] = stepped[:, -2:]
        transition[self._gust, self._gust] = math.exp(-duration / GUST_TIME)
        transition[self._motion, self._factors[0] :] = by_parameter
        parameters = [*best[self._factors], self.delay, ratio]
        forcing[self._motion] = ratio * from_rates @ impulse - by_parameter @ parameters
        return transition, forcing

    def _process_noise(self, step: FilterInput, noise_variance: float) -> Array:
        noise, parts = super()._process_noise(step, noise_variance), self._parts
        # The model of the last reading will do for the size of a noise.
        model = self._newest[1] if self._newest else self._model(step.pose)
        length = sum(self._pendulum.lengths(step.pose.rope))
        gains = 2 * model.frequencies[parts] ** 2 * step.duration * length / model.levers
        rates = self._rates[parts]
        noise[:, rates, rates] = (_PART_BANDWIDTHS[:, None] * gains) ** 2 * noise_variance
        noise[:, self._factors, self._factors] = _FACTOR_DRIFTS[:, None] * step.duration
        noise[:, -1, -1] += _RATIO_DRIFT_SHARE * _FACTOR_DRIFTS * step.duration
        return noise

    def _observation(self, pose: Pose) -> Array:
        rows = np.zeros((2, self._states.shape[1]))
        rows[:, self._positions] = self._model(pose).direction
        return rows

    def _stiffness(self, model: CoupledModel) -> Array:
        best = self._states[self._best]
        return model.stiffness(best[-1], best[self._factors])

    def _about_lean(self, model: CoupledModel, stiffness: Array) -> tuple[Array, Array]:
        """Give k q about its lean in the steady wind, and the variance of q plus that of q' / w."""
        state, covariance = self._states[self._best], self._covariances[self._best]
        rows = np.zeros((len(stiffness), len(state)))
        rows[np.arange(len(rows)), self._positions] = 1.0
        rows[:, self._steady] = -state[-1] * np.linalg.solve(stiffness, model.wind_gain)
        of_rates = covariance[self._rates, self._rates] / model.frequencies**2
        return rows @ state, (rows @ covariance * rows).sum(axis=1) + of_rates

    def _significant(self, model: CoupledModel, stiffness: Array) -> tuple[Array, Array]:
        """Give k q about the lean and k q', each entry shrunk to zero where it could be noise."""
        angles, variances = self._about_lean(model, stiffness)
        rates = self._states[self._best, self._rates]
        squares = angles**2 + (rates / model.frequencies) ** 2 + 1e-30
        shares = self._is_evidence * np.maximum(1 - _SIGNIFICANCE**2 * variances / squares, 0.0)
        return shares * angles, shares * rates
