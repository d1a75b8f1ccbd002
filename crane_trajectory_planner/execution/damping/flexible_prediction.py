"""Predict the swing error on a jib that twists and pitches, and the error of the jib itself.

The error x = (q, q') is the true state of `coupled` less the planned one. About its equilibrium b,

    x' = A(t) (x - b) + (0, B a),       stiffness b = G f + (stated stiffness - stiffness) q_plan.

So the wind's force f moves the equilibrium, and so does the planned motion of a crane whose length
or frequencies are not as stated. a holds the correction's accelerations. Between two nodes, A is
that of their middle, and both b and a are linear in time, for which the solution is exact.
"""

from __future__ import annotations

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import expm

from crane_trajectory_planner.execution.damping.bounds import CORRECTED
from crane_trajectory_planner.execution.damping.coupled import (
    CoupledModel,
    DriveInput,
    coordinates,
)
from crane_trajectory_planner.execution.damping.kalman import GUST_TIME, Estimate
from crane_trajectory_planner.execution.damping.prediction import Prediction
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.values import SLEW, TROLLEY, Array, ComplexArray

# A metre of the jib's motion costs as much as this many metres of the load's. A heavy jib holds far
# more energy than a light load. With this weight a knock is still calmed within a few periods.
_JIB_WEIGHT = 5.0
# The crane is taken to be as stated until an estimate differs by this many standard deviations.
_SIGNIFICANCE = 3.0


class FlexiblePrediction(Prediction):
    """The outputs are the pendulum's modes, and then the twist and the pitch.

    A part's output is the pivot's motion over the pendulum's length, as angle + i rate / w. Its
    magnitude is thus an envelope, which the nodes cannot miss however fast the part is.
    """

    def sensitivity(self, bases: Array) -> ComplexArray:
        return np.concatenate(list(self._response @ bases[:, None]), axis=-1)

    def _forced(self, correction: Array) -> ComplexArray:
        return np.asarray(np.einsum("jonm,mj->on", self._response, correction))

    def _solve(self, initial: Array, estimate: Estimate) -> None:
        """Run the disturbance, the initial rate and a unit correction at each node through."""
        planned, nodes = self.planned, len(self.time)
        model = self._model()
        ratio, stated = 1 / estimate.length_scale, np.ones(len(estimate.stiffness))
        stiffness = model.stiffness(ratio, estimate.stiffness)
        size = stiffness.shape[-1]

        gust = estimate.gust_force * np.exp((self.time[0] - self.time) / GUST_TIME)
        wind = (estimate.steady_force + gust).view(float).reshape(-1, 2, 1)
        intended = coordinates(planned.offset, planned.flex)
        *factors, evident_ratio = _evident(np.r_[estimate.stiffness, ratio], estimate.deviations)
        evident = model.stiffness(evident_ratio, np.array(factors))
        mismatch = (model.stiffness(1.0, stated) - evident) @ intended[..., None]
        force = model.wind_gain @ wind + mismatch
        # The columns are the disturbance, the initial rate, and the nodes of each joint in turn.
        forces = np.concatenate([force, self._drive_forces(model, initial)], -1)
        first = np.zeros((2 * size, forces.shape[-1]))
        first[:size, 0] = coordinates(estimate.offset, estimate.flex) - intended[0]
        first[size:, 0] = coordinates(
            estimate.rate - planned.rate[0], estimate.flex_rate - planned.flex_rate[0]
        )
        states = _integrated(self.time, model.dynamics(stiffness), forces, first)
        states[:, :size, :1] -= np.linalg.solve(stiffness, force)

        outputs = self._outputs(model, states, ratio)
        self._disturbance, self._from_initial_rate = outputs[..., 0], outputs[..., 1]
        self._response = np.array([outputs[..., 2 : 2 + nodes], outputs[..., 2 + nodes :]])
        self.planned_bending = float(np.abs(planned.flex * self._part_gains(model)).max())
        self.weights = np.r_[np.ones(len(self._controlled)), _JIB_WEIGHT * stated]

    def _model(self) -> CoupledModel:
        kinematics, joints = self._rig.kinematics, self._joints
        jib = np.exp(1j * kinematics.heading(joints))
        rope = rope_length(joints) * (1 + kinematics.rope_strain)
        return CoupledModel(self._rig.pendulum, jib, kinematics.radius(joints), rope)

    def _drive_forces(self, model: CoupledModel, initial: Array) -> Array:
        """Give B a as (node, q, column), for the initial rate and for each node of each joint.

        The accelerations are those of the cubic spline through the nodes' values.
        """
        nodes = len(self.time)
        unit = np.eye(nodes + 1)
        ends = (1, unit[-1]), (1, np.zeros(nodes + 1))
        curvature = CubicSpline(self.time, unit[:-1], bc_type=ends)(self.time, 2)
        by_value, by_slope = curvature[:, :-1], curvature[:, -1:]
        # How far each entry of a is moved by a unit of each joint, as (entry, node, joint).
        sinking = -self._rig.kinematics.jacobian(self._joints)[:, 2, CORRECTED]
        heading, radius = np.zeros((2, nodes, 2))
        heading[:, SLEW], radius[:, TROLLEY] = 1.0, np.abs(self.jacobian[:, TROLLEY])
        gains = np.array(
            DriveInput(self.jacobian.real, self.jacobian.imag, heading, radius, sinking)
        )
        gain_rates = (gains[:, 1] - gains[:, 0]) / (self.time[1] - self.time[0])
        slopes = gains[:, 0] @ initial[1] + gain_rates @ initial[0]
        columns = [by_slope * slopes[:, None, None]]
        columns += [by_value * gains[:, None, :, joint] for joint in (SLEW, TROLLEY)]
        return np.asarray(model.drive_gain @ np.concatenate(columns, axis=-1).swapaxes(0, 1))

    def _outputs(self, model: CoupledModel, states: Array, ratio: float) -> ComplexArray:
        """Turn states of shape (node, x, column) into angles, as (output, node, column)."""
        count, size, modes = model.modes, states.shape[1] // 2, self._controlled
        swing = states[:, modes] + 1j * states[:, count + modes]
        swing *= ratio * self.planned.angle_gain[:, modes, None]
        quadrature = states[:, size + 2 * count :] / model.frequencies[:, 2 * count :, None]
        parts = states[:, 2 * count : size] + 1j * quadrature
        parts *= self._part_gains(model)[..., None]
        return np.asarray(np.concatenate([swing, parts], axis=1).swapaxes(0, 1))

    def _part_gains(self, model: CoupledModel) -> Array:
        """Give each part's output for one radian of it, as (node, part)."""
        length = self._rig.pendulum.whole_length(rope_length(self._joints))
        return np.asarray(model.levers / length[:, None])


def _evident(factors: Array, deviations: Array) -> Array:
    """Shrink estimated factors to 1 where they could be noise.

    A plan may twist the jib by a metre, so a stiffness that seems 1% off predicts centimetres of
    error. Correcting for that would disturb a lift that goes as planned.
    """
    errors = factors - 1
    shares = np.maximum(1 - (_SIGNIFICANCE * deviations) ** 2 / (errors**2 + 1e-30), 0.0)
    return np.asarray(1 + shares * errors)


def _integrated(time: Array, dynamics: Array, forces: Array, first: Array) -> Array:
    """Solve x' = A x + (0, u) for several columns at once, and give x as (node, x, column).

    Over a step h, with P = exp(A h), a constant u adds H0 u and a rise from 0 to u adds H1 u:

        H0 = A^-1 (P - 1),      H1 = A^-1 (H0 / h - 1).
    """
    steps, middle = np.diff(time)[:, None, None], (dynamics[1:] + dynamics[:-1]) / 2
    size = forces.shape[1]
    into_rates, transitions = np.eye(2 * size, size, -size), expm(middle * steps)
    inverse = np.linalg.inv(middle)
    constant = inverse @ (transitions[..., size:] - into_rates)
    rising = inverse @ (constant / steps - into_rates)
    states = np.concatenate(
        [first[None], constant @ forces[:-1] + rising @ np.diff(forces, axis=0)]
    )
    for node, transition in enumerate(transitions):
        states[node + 1] += transition @ states[node]
    return np.asarray(states)
