"""The nonlinear pendulum under many curves at once."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from crane_trajectory_planner.dynamics.pendulum import Excitation, Pendulum
from crane_trajectory_planner.model.cancellation import check_canceled
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.values import HOIST, Array, ComplexArray
from crane_trajectory_planner.profiles.bezier.curve import joints
from crane_trajectory_planner.profiles.operation import Operation

_FEWEST_STEPS = 64
# Radians of the pendulum's phase in one Runge-Kutta step.
_PHASE_STEPS = (0.05, 0.25)
# A curve that lasts this many periods stirs no swing: the load only leans.
_LEANING_PERIODS = 20


class Swing(NamedTuple):
    """Joints and the load's offset from the trolley, by curve and step, and the swing left.

    `left` has four angles for each curve. Their norm is at least the residual swing.
    """

    position: Array
    offset: ComplexArray
    left: Array


def swing_under(operation: Operation, curves: Array, durations: Array) -> Swing:
    """Run a still load through each curve in its duration."""
    pendulum, leg = operation.rig.pendulum, operation.leg
    periods = pendulum.period(np.array([leg.start[HOIST], leg.end[HOIST]]))
    vertical = np.array_equal(leg.start[:HOIST], leg.end[:HOIST])
    leaning = vertical or durations.min() > _LEANING_PERIODS * periods.max() * 2**operation.back_off
    phase = 0.0 if leaning else 2 * np.pi * durations.max() / periods.min()
    steps = max(_FEWEST_STEPS, math.ceil(phase / _phase_step(operation)))
    position, velocity, acceleration, _ = joints(
        leg, curves, durations, np.linspace(0.0, 1.0, 2 * steps + 1)
    )
    excitation = pendulum.excitation(CraneState(position, velocity, acceleration))
    drive = Excitation._make(np.ascontiguousarray(part.T) for part in excitation)
    if leaning:
        offset = _lean(pendulum, drive, durations / (2 * steps))
        return Swing(position, offset.T, np.zeros((len(curves), 4)))
    stages = list(map(Excitation._make, zip(*drive, strict=True)))
    history = [list(np.zeros((2, len(curves)), dtype=complex))]
    lengths: Any = durations / steps
    for step in range(steps):
        check_canceled()
        history.append(pendulum.step(history[-1], lengths, stages[2 * step : 2 * step + 3]))
    last, quarter_later = history[-1][0], history[-1][1] * periods[1] / (2 * np.pi)
    left = np.stack([last.real, last.imag, quarter_later.real, quarter_later.imag], axis=-1)
    offset = np.transpose([state[0] for state in history])
    return Swing(position[:, ::2], offset, left / pendulum.lengths(leg.end[HOIST])[0])


def _phase_step(operation: Operation) -> float:
    """Keep the integrator's error, which grows with the step's fourth power, under the residual."""
    limits = operation.rig.crane.swing
    precision = operation.max_residual / max(limits.max_radial, limits.max_tangential)
    return float(np.clip(precision**0.25, *_PHASE_STEPS)) / (1 + operation.back_off)


def _lean(pendulum: Pendulum, drive: Excitation, step: Array) -> ComplexArray:
    """Find the offset at which gravity balances the load's own acceleration, by iteration."""
    [length] = pendulum.lengths(drive.rope_length)
    offset: ComplexArray = np.zeros_like(drive.horizontal_acceleration)
    for _ in range(3):
        relative = np.gradient(np.gradient(offset, axis=0), axis=0) / step**2
        slope = -(drive.horizontal_acceleration + relative) / (
            pendulum.gravity + drive.vertical_acceleration - drive.rope_acceleration
        )
        offset = length * slope / np.hypot(1.0, np.abs(slope))
    return offset
