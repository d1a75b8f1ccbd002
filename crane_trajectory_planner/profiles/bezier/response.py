"""The nonlinear pendulum's response to many curves at once."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from crane_trajectory_planner.cancellation import check_canceled
from crane_trajectory_planner.dynamics.pendulum import Excitation, Pendulum
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.values import Array, ComplexArray
from crane_trajectory_planner.profiles.bezier.curve import crane_states
from crane_trajectory_planner.profiles.operation import Operation

# Enough steps to resolve the curve itself, however short it is beside the pendulum's period.
_FEWEST_STEPS = 64
# The least and the greatest phase of the pendulum in one Runge-Kutta step, in rad.
_PHASE_STEPS = (0.05, 0.25)
# A curve that lasts this many periods excites no swing, so its response is quasi-static.
_QUASI_STATIC_PERIODS = 20
# Each round of the quasi-static solution gains a factor of about (period / duration)^2.
_QUASI_STATIC_ROUNDS = 3


class Response(NamedTuple):
    """What a load that starts still does under each curve.

    Attributes:
        joints: With shape (curves, steps, 3).
        offset: The load's offset d = x + iy from the pivot in m, with shape (curves, steps).
        residual_vector: R = (d, d' / w) / l at the end, as four real angles in rad, with shape
            (curves, 4). Here l is the pendulum's length and w its frequency.
    """

    joints: Array
    offset: ComplexArray
    residual_vector: Array

    @property
    def residual(self) -> Array:
        """|R| in rad for each curve, which bounds the amplitude of a small residual swing."""
        return np.asarray(np.linalg.norm(self.residual_vector, axis=-1))


def response_to(operation: Operation, curves: Array, durations: Array) -> Response:
    """Integrate the pendulum under `curves` of shape (curves, 12), each over its duration in s."""
    pendulum, leg = operation.rig.pendulum, operation.leg
    periods = pendulum.period(rope_length(leg.ends))
    slow = _QUASI_STATIC_PERIODS * periods.max() * 2**operation.back_off
    is_quasi_static = not leg.moves_pivot or durations.min() > slow
    phase = 0.0 if is_quasi_static else 2 * np.pi * durations.max() / periods.min()
    steps = max(_FEWEST_STEPS, math.ceil(phase / _phase_step(operation)))
    # Runge-Kutta also needs the middle of each step.
    crane = crane_states(leg, curves, durations, np.linspace(0.0, 1.0, 2 * steps + 1))
    by_time = Excitation._make(np.ascontiguousarray(part.T) for part in pendulum.excitation(crane))
    if is_quasi_static:
        offset = _quasi_static_offset(pendulum, by_time, durations / (2 * steps))
        return Response(crane.position, offset.T, np.zeros((len(curves), 4)))
    stages = list(map(Excitation._make, zip(*by_time, strict=True)))
    history = [list(np.zeros((2, len(curves)), dtype=complex))]
    step_lengths: Any = durations / steps
    for step in range(steps):
        check_canceled()
        history.append(pendulum.step(history[-1], step_lengths, stages[2 * step : 2 * step + 3]))
    last, quadrature = history[-1][0], history[-1][1] * periods[1] / (2 * np.pi)
    metres = np.stack([last.real, last.imag, quadrature.real, quadrature.imag], axis=-1)
    [length] = pendulum.lengths(rope_length(leg.end))
    offset = np.transpose([vector[0] for vector in history])
    return Response(crane.position[:, ::2], offset, metres / length)


def _phase_step(operation: Operation) -> float:
    """Keep the integrator's error, which grows with the step's fourth power, under the residual."""
    limits = operation.rig.crane.swing
    precision = operation.max_residual / max(limits.max_radial, limits.max_tangential)
    return float(np.clip(precision**0.25, *_PHASE_STEPS)) / (1 + operation.back_off)


def _quasi_static_offset(pendulum: Pendulum, excitation: Excitation, step: Array) -> ComplexArray:
    """Give the offset d in m, as (times, curves), at which the rope lies along the specific force.

        tan(angle) = -(a + d'') / (g + z'' - l'')

    is solved by fixed-point iteration, with d'' from differences over each curve's `step` in s.
    """
    [length] = pendulum.lengths(excitation.rope_length)
    upwards = pendulum.gravity + excitation.vertical_acceleration - excitation.rope_acceleration
    offset: ComplexArray = np.zeros_like(excitation.horizontal_acceleration)
    for _ in range(_QUASI_STATIC_ROUNDS):
        relative = np.gradient(np.gradient(offset, axis=0), axis=0) / step**2
        tangent = -(excitation.horizontal_acceleration + relative) / upwards
        offset = length * tangent / np.hypot(1.0, np.abs(tangent))
    return offset
