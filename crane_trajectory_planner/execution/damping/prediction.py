"""Predict the swing error, the true swing less the planned one, as a linear map of the correction.

A correction c of the joints shifts the pivot by J c. In each mode the error x, in m, then obeys

    x'' + w(t)^2 (x - b) = -s (J c)'',      b = e f / w^2 + (L - 1) eta.

The equilibrium b is moved by the wind's specific force f, and by the planned swing eta on a rope L
times as long as stated. s and e are the mode's gains, and w its true frequency. The rope changes
slowly against a period, so the response at t to a unit impulse at t0 is, in the WKB approximation,

    G(t, t0) = sin(phase(t) - phase(t0)) / sqrt(w(t) w(t0)).

Between the nodes of the prediction, b and J c are taken as linear in time. Their second derivative
is then one impulse at each node, and the error about the equilibrium is a matrix times their
values. The result is given as an angle in rad, about the wind's lean.

`flexible_prediction` does the same for a jib that twists and pitches.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.execution.damping.bounds import CORRECTED
from crane_trajectory_planner.execution.damping.kalman import GUST_TIME, Estimate
from crane_trajectory_planner.execution.damping.reference import KNOTS_PER_PERIOD, Reference
from crane_trajectory_planner.model.values import Array, ComplexArray

#: The prediction has this many nodes for each knot of the correction, to see between the knots.
NODES_PER_KNOT = 2
# Radians of the slowest mode from one node to the next.
_NODE_PHASE = 2 * math.pi / (NODES_PER_KNOT * KNOTS_PER_PERIOD)
# A mode this many times as fast as the slowest has only three knots in its period, which is too few
# to control it. It is left out.
_FASTEST_MODE = 4.0


class SwingError(NamedTuple):
    """The predicted swing error in rad. Each array has shape (times,)."""

    time: Array
    #: The slowest mode's angle, as a vector.
    angle: ComplexArray
    #: The slowest mode's amplitude, plus the magnitude of any faster one's angle. On a
    #: flexible crane it is the greater of that and the jib's.
    amplitude: Array


class Prediction(ABC):
    """The error's angles at some nodes in time, as an affine function of the correction.

    The correction is that which the drives carry out. The *outputs* are the angles of the modes
    that can be controlled, the slowest first, and then any that a subclass adds.

    Attributes:
        time: The nodes in s from the plan's start, with shape (nodes,).
        planned: The plan's modes at the nodes.
        jacobian: J, the pivot's horizontal motion for a unit of each corrected joint, (nodes, 2).
        weights: The factor on each output in the regulator's cost.
        planned_bending: The plan's largest flex of the jib at the nodes, measured as the outputs.
    """

    weights: Array
    planned_bending = 0.0
    # As (outputs, nodes): the angles due to the disturbances, and to the correction's initial rate.
    _disturbance: ComplexArray
    _from_initial_rate: ComplexArray

    def __init__(
        self,
        reference: Reference,
        start: float,
        last: int,
        correction: Array,
        estimate: Estimate | None,
    ) -> None:
        """Predict from the time `start` until half a period after the sample `last` has acted.

        Args:
            reference: The plan.
            start: In s from the plan's start.
            last: The index of the sample by which the correction ends.
            correction: c and c' at the start, with shape (derivative, 2).
            estimate: The state at the start, or None for a load that swings as planned.
        """
        first = float(np.interp(start, reference.time, reference.phase))
        acted = reference.time[last] + reference.lateness.delay
        end = float(np.interp(acted, reference.time, reference.phase)) + math.pi
        phases = np.arange(first, end + _NODE_PHASE, _NODE_PHASE)
        self.time: Array = np.interp(phases, reference.phase, reference.time)
        self._rig, (self._joints, planned) = reference.rig, reference.at(self.time)
        self.planned = planned
        jacobian = self._rig.kinematics.jacobian(self._joints)[..., CORRECTED]
        self.jacobian: ComplexArray = jacobian[:, 0] + 1j * jacobian[:, 1]
        is_slow = planned.frequency[0] < _FASTEST_MODE * planned.frequency[0, 0]
        self._controlled = np.flatnonzero(is_slow)
        self._solve(correction, estimate or planned.first_state())

    @property
    def peak_disturbance(self) -> float:
        """The largest angle in rad due to the present error, the wind and the wrong length."""
        return float(np.abs(self._disturbance).max())

    def angles(self, correction: Array, disturbance_share: float = 1.0) -> ComplexArray:
        """Give the error's angles as (outputs, nodes), under a correction of shape (nodes, 2)."""
        free = disturbance_share * self._disturbance + self._from_initial_rate
        return np.asarray(free + self._forced(correction))

    def swing_error(self, correction: Array) -> SwingError:
        """Give the error under a correction of shape (nodes, 2), at each node but the last.

        A free swing a(t) moves on an ellipse with the semi-major axis (|a + i q| + |a - i q|) / 2.
        Its quadrature q, the angle a quarter period later, follows from two successive nodes.
        """
        angles = self.angles(correction)
        now, later = angles[0, :-1], angles[0, 1:]
        quadrature = 1j * (later - now * math.cos(_NODE_PHASE)) / math.sin(_NODE_PHASE)
        slowest = (np.abs(now + quadrature) + np.abs(now - quadrature)) / 2
        return SwingError(self.time[:-1], now, self._amplitude(slowest, np.abs(angles[1:, :-1])))

    def _amplitude(self, slowest: Array, others: Array) -> Array:
        """Join the slowest mode's amplitude and the magnitudes of the other outputs."""
        faster, parts = np.split(others, [len(self._controlled) - 1])
        return np.asarray(np.maximum(slowest + faster.sum(axis=0), np.linalg.norm(parts, axis=0)))

    @abstractmethod
    def sensitivity(self, bases: Array) -> ComplexArray:
        """Give the angles for corrections of one joint each, of shape (joint, nodes, count).

        The result has shape (outputs, nodes, 2 count), with the slew's first.
        """

    @abstractmethod
    def _forced(self, correction: Array) -> ComplexArray:
        """Give the part of `angles` that is linear in the correction at the nodes."""

    @abstractmethod
    def _solve(self, initial: Array, estimate: Estimate) -> None:
        """Work the response out, from the estimate and from the correction's c and c'."""


class RigidPrediction(Prediction):
    """Under a pivot that is where the joints put it, angles = free + response @ (J c)."""

    def sensitivity(self, bases: Array) -> ComplexArray:
        shifts = np.hstack(list(bases * self.jacobian.T[..., None]))
        return np.asarray(self._response @ shifts)

    def _forced(self, correction: Array) -> ComplexArray:
        return np.asarray(self._response @ np.sum(self.jacobian * correction, axis=1))

    def _solve(self, initial: Array, estimate: Estimate) -> None:
        jacobian_rate = (self.jacobian[1] - self.jacobian[0]) / (self.time[1] - self.time[0])
        shift_rate = complex(self.jacobian[0] @ initial[1] + jacobian_rate @ initial[0])
        parts = [self._mode(mode, estimate, shift_rate) for mode in self._controlled.tolist()]
        self._disturbance, self._from_initial_rate, self._response = map(
            np.array, zip(*parts, strict=True)
        )
        self.weights = np.ones(len(parts))

    def _mode(
        self, mode: int, estimate: Estimate, shift_rate: complex
    ) -> tuple[ComplexArray, ComplexArray, Array]:
        """Give one mode's angles due to the disturbances and to (J c)'(start), and its response."""
        planned, scale = self.planned, estimate.length_scale
        frequency = planned.frequency[:, mode] / math.sqrt(scale)
        phase = (planned.phase[:, mode] - planned.phase[0, mode]) / math.sqrt(scale)
        gust = estimate.gust_force * np.exp((self.time[0] - self.time) / GUST_TIME)
        lean = planned.wind_gain[:, mode] / frequency**2 * (estimate.steady_force + gust)
        equilibrium = lean + (scale - 1) * planned.offset[:, mode]

        # G as (t, t0). The response is to minus the change of slope at each node.
        root = np.sqrt(frequency)
        impulse = np.sin(np.maximum(phase[:, None] - phase, 0.0)) / (root[:, None] * root)
        by_slope = np.diff(impulse, axis=1) / np.diff(self.time)
        response = np.zeros_like(impulse)
        response[:, 1:] = by_slope
        response[:, :-1] -= by_slope

        offset = estimate.offset[mode] - scale * planned.offset[0, mode] - lean[0]
        rate = estimate.rate[mode] - planned.rate[0, mode]
        free = offset * np.cos(phase) * root[0] / root + rate * impulse[:, 0]
        # The response counts the first slope as an impulse from rest. This term takes back the part
        # of it that the pivot already had.
        from_shift_rate = planned.pivot_gain[0, mode] * shift_rate * impulse[:, 0]
        to_angle = planned.angle_gain[:, mode] / scale
        return (
            to_angle * (free + response @ equilibrium),
            to_angle * from_shift_rate,
            to_angle[:, None] * response * planned.pivot_gain[:, mode],
        )
