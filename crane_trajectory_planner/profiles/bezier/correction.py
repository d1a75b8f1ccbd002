"""Correct the paper's curves, as little as will do, until the nonlinear pendulum ends at rest.

    minimise |c|  subject to  |R(c)| <= target

Here c holds the four weights of `CORRECTION_BASIS`, and R is the `Response.residual_vector`. Asking
for R = 0 would let a swing that hardly matters, and that the curve can hardly influence, bend it
out of shape.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.bezier.curve import (
    CORRECTION_BASIS,
    corrected_curves,
    published_curves,
)
from crane_trajectory_planner.profiles.bezier.limits import (
    Peak,
    axis_peaks,
    swing_peaks,
    utilisation,
)
from crane_trajectory_planner.profiles.bezier.response import response_to
from crane_trajectory_planner.profiles.operation import Operation

# Shares of `max_residual`: the target, and what a correction may end with. The rest is left for
# the difference between this integration and the verifier's.
_TARGET, _ACCEPTED = 0.5, 0.8
# Newton's method takes at most this many steps. It ends once a step is this small, or no longer
# shrinks by this factor.
_NEWTON_STEPS, _CONVERGED, _CONTRACTION = 8, 2e-3, 0.7
# The change in c from which the Jacobian is found by forward differences.
_DIFFERENCE_STEP = 1e-5
# A larger |c| would reverse the axis.
_LARGEST_CORRECTION = 16.0
# No correction saves a curve that exceeds a swing limit by this factor, so none is tried.
_BEYOND_REPAIR = 2.0
# The natural logarithm of the damping is bisected this often, between no damping and no step.
_BISECTIONS, _LOG_DAMPING_RANGE = 24, (-60.0, 10.0)


class Corrected(NamedTuple):
    """Each duration's correction c, with shape (curves, 4), and the peaks of its curve."""

    corrections: Array
    peaks: list[Peak]


@np.errstate(all="ignore")
def corrected(operation: Operation, durations: Array) -> Corrected:
    """Correct the curve of each duration. One that cannot be corrected shows it in its peaks."""
    target = _TARGET * operation.max_residual / (1 + operation.back_off)
    corrections = np.zeros((len(durations), len(CORRECTION_BASIS)))
    curves = published_curves(operation, durations)
    response = response_to(operation, curves, durations)
    repairable = utilisation(swing_peaks(operation, response)).max(axis=0) < _BEYOND_REPAIR
    needed = repairable & (response.residual > target)
    if needed.any():
        corrections[needed] = _newton(operation, durations[needed], target)
        curves = corrected_curves(operation, durations, corrections)
        response = response_to(operation, curves, durations)
    peaks = [
        *axis_peaks(operation, curves, durations),
        *swing_peaks(operation, response),
        Peak("residual swing", response.residual, _ACCEPTED * operation.max_residual, "rad"),
    ]
    return Corrected(corrections, peaks)


def _newton(operation: Operation, durations: Array, target: float) -> Array:
    """Solve for all durations at once, each time with R linearised about the last c."""
    count = len(CORRECTION_BASIS)
    corrections = np.zeros((len(durations), count))
    # Row 0 leaves c as it is, and each further row changes one weight.
    probes = _DIFFERENCE_STEP * np.eye(count + 1, count, k=-1)
    active, last_step = np.arange(len(durations)), np.full(len(durations), np.inf)
    for _ in range(_NEWTON_STEPS):
        current, repeated = corrections[active], np.repeat(durations[active], count + 1)
        probed = (current[:, None] + probes).reshape(-1, count)
        response = response_to(operation, corrected_curves(operation, repeated, probed), repeated)
        residuals = response.residual_vector.reshape(len(active), count + 1, -1)
        residuals = np.nan_to_num(residuals, posinf=0.0, neginf=0.0)
        jacobian = np.swapaxes(residuals[:, 1:] - residuals[:, :1], 1, 2) / _DIFFERENCE_STEP
        intercept = residuals[:, 0] - np.einsum("nij,nj->ni", jacobian, current)
        corrections[active] = _least_norm_solution(jacobian, intercept, target)
        step = np.linalg.norm(corrections[active] - current, axis=-1)
        converging = (step > _CONVERGED) & (step < _CONTRACTION * last_step)
        active, last_step = active[converging], step[converging]
        if not len(active):
            break
    return corrections


def _least_norm_solution(jacobian: Array, intercept: Array, target: float) -> Array:
    """Find the least c with |r + J c| <= target, or the best one within `_LARGEST_CORRECTION`.

    With J = U S V^T, damped least squares gives c = -V S (S^2 + damping)^-1 U^T r. More damping
    shortens c and leaves more of r, so the damping is found by bisection. `jacobian` has shape
    (curves, 4, 4), and the `intercept` r has shape (curves, 4).
    """
    u, singular_values, v_transposed = np.linalg.svd(jacobian)
    projected = np.einsum("nij,ni->nj", u, intercept)
    lowest, highest = (np.full((len(intercept), 1), end) for end in _LOG_DAMPING_RANGE)
    for _ in range(_BISECTIONS):
        middle = (lowest + highest) / 2
        damping = np.exp(middle)
        weights = projected / (singular_values**2 + damping)
        remaining = np.linalg.norm(damping * weights, axis=-1, keepdims=True)
        size = np.linalg.norm(singular_values * weights, axis=-1, keepdims=True)
        damp_more = (remaining <= target) | (size > _LARGEST_CORRECTION)
        lowest, highest = np.where(damp_more, [middle, highest], [lowest, middle])
    return np.asarray(-np.einsum("nji,nj->ni", v_transposed, singular_values * weights))
