"""Reshape the paper's curves, as little as will do, until the true pendulum ends at rest."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.bezier.curve import RESHAPINGS, published_curves
from crane_trajectory_planner.profiles.bezier.limits import Peak, drive_peaks, swing_peaks, usage
from crane_trajectory_planner.profiles.bezier.swing import Swing, swing_under
from crane_trajectory_planner.profiles.operation import Operation

# Fractions of `max_residual`: what a correction aims at, and what it may end with.
_AIM, _ACCEPTED = 0.5, 0.8
_ITERATIONS = 8
_PROBE = 1e-5
# A larger reshaping would reverse the axis.
_LARGEST_RESHAPING = 16.0
# Newton's method ends once its step is this small, or no longer shrinks by this factor.
_CONVERGED, _CONTRACTION = 2e-3, 0.7
# No reshaping saves a motion that swings this many times too far.
_HOPELESS = 2.0


class Corrected(NamedTuple):
    """For each duration, the weights of `RESHAPINGS`, and the peaks of the curve that they give."""

    reshapings: Array
    peaks: list[Peak]


def reshaped(operation: Operation, durations: Array, reshapings: Array) -> Array:
    """Give the paper's curves with those changes."""
    return np.asarray(published_curves(operation, durations) + reshapings @ RESHAPINGS)


@np.errstate(all="ignore")
def corrected(operation: Operation, durations: Array) -> Corrected:
    """Correct each duration's curve by Newton's method. One that fails shows it in its peaks."""
    aim = _AIM * operation.max_residual / (1 + operation.back_off)
    reshapings = np.zeros((len(durations), len(RESHAPINGS)))
    curves = published_curves(operation, durations)
    swing = swing_under(operation, curves, durations)
    hopeful = usage(swing_peaks(operation, swing)).max(axis=0) < _HOPELESS
    wanting = hopeful & (np.linalg.norm(swing.left, axis=-1) > aim)
    if wanting.any():
        reshapings[wanting] = _newton(operation, durations[wanting], aim)
        curves = reshaped(operation, durations, reshapings)
        swing = swing_under(operation, curves, durations)
    return Corrected(reshapings, _peaks(operation, curves, durations, swing))


def _peaks(operation: Operation, curves: Array, durations: Array, swing: Swing) -> list[Peak]:
    left = np.linalg.norm(swing.left, axis=-1)
    return [
        *drive_peaks(operation, curves, durations),
        *swing_peaks(operation, swing),
        Peak("residual swing", left, _ACCEPTED * operation.max_residual, "rad"),
    ]


def _newton(operation: Operation, durations: Array, aim: float) -> Array:
    count = len(RESHAPINGS)
    reshapings = np.zeros((len(durations), count))
    probes = _PROBE * np.eye(count + 1, count, k=-1)
    active, last_step = np.arange(len(durations)), np.full(len(durations), np.inf)
    for _ in range(_ITERATIONS):
        now, repeated = reshapings[active], np.repeat(durations[active], count + 1)
        curves = reshaped(operation, repeated, (now[:, None] + probes).reshape(-1, count))
        left = swing_under(operation, curves, repeated).left.reshape(len(active), count + 1, -1)
        left = np.nan_to_num(left, posinf=0.0, neginf=0.0)
        jacobian = np.swapaxes(left[:, 1:] - left[:, :1], 1, 2) / _PROBE
        unshaped = left[:, 0] - np.einsum("nij,nj->ni", jacobian, now)
        reshapings[active] = _least_change(jacobian, unshaped, aim)
        step = np.linalg.norm(reshapings[active] - now, axis=-1)
        converging = (step > _CONVERGED) & (step < _CONTRACTION * last_step)
        active, last_step = active[converging], step[converging]
        if not len(active):
            break
    return reshapings


def _least_change(jacobian: Array, left: Array, aim: float) -> Array:
    """Find the shortest x for which |left + jacobian x| is at most `aim`, or the best in reach.

    Asking for zero instead would let a swing that hardly matters, and that the curve can hardly
    influence, bend it out of shape. The damping of a least-squares step is found by bisection.
    """
    outputs, gains, inputs = np.linalg.svd(jacobian)
    parts = np.einsum("nij,ni->nj", outputs, left)
    lowest, highest = np.full((len(left), 1), -60.0), np.full((len(left), 1), 10.0)
    for _ in range(24):
        middle = (lowest + highest) / 2
        damping = np.exp(middle)
        weights = parts / (gains**2 + damping)
        enough = np.linalg.norm(damping * weights, axis=-1, keepdims=True) <= aim
        too_far = np.linalg.norm(gains * weights, axis=-1, keepdims=True) > _LARGEST_RESHAPING
        lowest, highest = np.where(enough | too_far, [middle, highest], [lowest, middle])
    return np.asarray(-np.einsum("nji,nj->ni", inputs, gains * weights))
