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
"""

from __future__ import annotations

import math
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
    #: The slowest mode's amplitude, plus the magnitude of any faster one's angle.
    amplitude: Array


class Prediction:
    """The error's angles as a function of the correction: angles = free + response @ (J c).

    Attributes:
        time: The nodes in s from the plan's start, with shape (nodes,).
        planned: The plan's modes at the nodes.
        jacobian: J, the pivot's horizontal motion for a unit of each corrected joint, (nodes, 2).
        response: In rad/m, with shape (modes, nodes, nodes).
    """

    def __init__(
        self,
        reference: Reference,
        start: float,
        last: int,
        correction: Array,
        estimate: Estimate | None,
    ) -> None:
        """Predict from the time `start` until half a period after the sample `last`.

        Args:
            reference: The plan.
            start: In s from the plan's start.
            last: The index of the sample by which the correction ends.
            correction: c and c' at the start, with shape (derivative, 2).
            estimate: The state at the start, or None for a load that swings as planned.
        """
        first = float(np.interp(start, reference.time, reference.phase))
        phases = np.arange(first, reference.phase[last] + math.pi + _NODE_PHASE, _NODE_PHASE)
        self.time: Array = np.interp(phases, reference.phase, reference.time)
        joints, planned = reference.at(self.time)
        self.planned = planned
        jacobian = reference.rig.kinematics.jacobian(joints)[..., CORRECTED]
        self.jacobian: ComplexArray = jacobian[:, 0] + 1j * jacobian[:, 1]
        jacobian_rate = (self.jacobian[1] - self.jacobian[0]) / (self.time[1] - self.time[0])
        shift_rate = complex(self.jacobian[0] @ correction[1] + jacobian_rate @ correction[0])
        estimate = estimate or Estimate(planned.offset[0], planned.rate[0], 0j, 0j, 1.0)
        modes = np.flatnonzero(planned.frequency[0] < _FASTEST_MODE * planned.frequency[0, 0])
        parts = [self._mode(mode, estimate, shift_rate) for mode in modes.tolist()]
        self._disturbance, self._from_shift_rate, self.response = map(
            np.array, zip(*parts, strict=True)
        )

    @property
    def peak_disturbance(self) -> float:
        """The largest angle in rad due to the present error, the wind and the wrong length."""
        return float(np.abs(self._disturbance).max())

    def angles(self, correction: Array, disturbance_share: float = 1.0) -> ComplexArray:
        """Give the error's angles as (modes, nodes), under a correction of shape (nodes, 2)."""
        shifts = np.sum(self.jacobian * correction, axis=1)
        free = disturbance_share * self._disturbance + self._from_shift_rate
        return np.asarray(free + self.response @ shifts)

    def swing_error(self, correction: Array) -> SwingError:
        """Give the error under a correction of shape (nodes, 2), at each node but the last.

        A free swing a(t) moves on an ellipse with the semi-major axis (|a + i q| + |a - i q|) / 2.
        Its quadrature q, the angle a quarter period later, follows from two successive nodes.
        """
        angles = self.angles(correction)
        now, later = angles[0, :-1], angles[0, 1:]
        quadrature = 1j * (later - now * math.cos(_NODE_PHASE)) / math.sin(_NODE_PHASE)
        slowest = (np.abs(now + quadrature) + np.abs(now - quadrature)) / 2
        return SwingError(self.time[:-1], now, slowest + np.abs(angles[1:, :-1]).sum(axis=0))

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
