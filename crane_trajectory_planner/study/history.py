"""Printed moves run one after another: what the paper claims, and what the pendulum does."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.dynamics.pendulum import Excitation, Pendulum
from crane_trajectory_planner.dynamics.swing import free_amplitude, link_swing
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.values import HOIST, Array
from crane_trajectory_planner.study.printed import TIMES, PrintedMove


class History(NamedTuple):
    """By time: the printed (position, velocity, acceleration) of all axes, and two swings.

    `residual` is the swing that the nonlinear pendulum keeps at the end.
    """

    time: Array
    axes: Array
    claimed_swing: Array
    true_swing: Array
    residual: float


def history_of(moves: Sequence[PrintedMove], durations: Sequence[float]) -> History:
    """Follow the printed positions with a load that starts still.

    The pendulum feels the derivatives of those positions. For a slew they differ from the printed
    speed and acceleration, which assume that the trolley has left its circle.
    """
    pendulum = Pendulum(kinematics_of(moves[0].crane), moves[0].crane.gravity)
    state, start = [0j, 0j], 0.0
    times, axes, claimed, true = [], [], [], []
    for move, duration in zip(moves, durations, strict=True):
        curves = np.array(move.curves(np.array([duration])))[:, 0]
        printed = np.zeros((3, len(TIMES), 3))
        printed[0] = move.leg.start
        printed[..., move.axis] = curves[:3]
        step = duration * TIMES[1]
        velocity = np.gradient(printed[0], step, axis=0)
        parts = pendulum.excitation(
            CraneState(printed[0], velocity, np.gradient(velocity, step, axis=0))
        )
        drives = list(map(Excitation._make, zip(*parts, strict=True)))
        states = [state]
        for index in range(0, len(TIMES) - 1, 2):
            state = pendulum.step(state, 2 * step, drives[index : index + 3])
            states.append(state)
        swing = link_swing(
            pendulum, list(np.transpose(states)), CraneState(printed[0, ::2], velocity[::2])
        )
        times.append(start + duration * TIMES[::2])
        axes.append(printed[:, ::2])
        claimed.append(curves[3:, ::2].T)
        true.append(swing.angles)
        start += duration
    return History(
        np.concatenate(times),
        np.concatenate(axes, axis=1),
        np.concatenate(claimed),
        np.concatenate(true),
        float(free_amplitude(pendulum, state, moves[-1].leg.end[HOIST])),
    )
