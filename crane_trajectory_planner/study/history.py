"""Printed moves run one after another: what the paper claims, and what the pendulum does."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.dynamics.pendulum import Excitation, Pendulum
from crane_trajectory_planner.dynamics.swing import free_amplitude, link_swing
from crane_trajectory_planner.kinematics import kinematics_of, rope_length
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.study.printed import TIMES, PrintedMove


class History(NamedTuple):
    """A sequence of printed moves over time.

    Attributes:
        time: In s, with shape (times,).
        axes: The printed position, velocity and acceleration, with shape (3, times, axis).
        claimed_swing: The printed radial and tangential angles in rad, with shape (times, 2).
        true_swing: The same angles of the nonlinear pendulum.
        residual: The swing in rad that this pendulum keeps at the end.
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
    vector, start = [0j, 0j], 0.0
    times, axes, claimed, true = [], [], [], []
    for move, duration in zip(moves, durations, strict=True):
        curves = np.array(move.curves(np.array([duration])))[:, 0]
        printed = np.zeros((3, len(TIMES), 3))
        printed[0] = move.leg.start
        printed[..., move.axis] = curves[:3]
        step = duration * TIMES[1]
        velocity = np.gradient(printed[0], step, axis=0)
        crane = CraneState(printed[0], velocity, np.gradient(velocity, step, axis=0))
        stages = list(map(Excitation._make, zip(*pendulum.excitation(crane), strict=True)))
        vectors = [vector]
        for index in range(0, len(TIMES) - 1, 2):
            vector = pendulum.step(vector, 2 * step, stages[index : index + 3])
            vectors.append(vector)
        swing = link_swing(
            pendulum, list(np.transpose(vectors)), CraneState(printed[0, ::2], velocity[::2])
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
        float(free_amplitude(pendulum, vector, rope_length(moves[-1].leg.end))),
    )
