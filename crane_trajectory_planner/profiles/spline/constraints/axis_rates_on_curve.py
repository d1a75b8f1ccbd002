"""The axes' limits of speed, acceleration and jerk, on a leg that is straight in space."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.model.trajectory import subdivided
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.constraints.axis_rates import NAME
from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    Constraint,
    Limit,
    LinearisedConstraints,
)
from crane_trajectory_planner.profiles.spline.sensitivity.prediction import Prediction
from crane_trajectory_planner.profiles.spline.transcription import Transcription

_LIMIT = Limit(NAME, 1.0, "", target=0.999)
# Samples lie at most this share of the duration apart, with at least this many in each span.
_LONGEST_STEP, _FEWEST_STEPS = 0.01, 3
# The share of a limit that is kept free for peaks between samples. Each back-off level doubles it.
_MARGIN = 0.004
# An axis is left out of a sample if it needs less than this share of what the busiest axis does.
_IDLE_BESIDE_OTHERS = 0.5
# It is left out only while its rate is also below this share of its limit.
_FAR_BELOW_LIMIT = 0.3


def _sampled_functions(transcription: Transcription) -> Array:
    """Give the `Basis.functions` of four orders at the samples, which leave out both ends.

    A flexible crane's acceleration reverses from span to span, and peaks far above its samples.
    So there a step from f0 to f1 through its middle m also gets 2 m - (f0 + f1) / 2. A parabola
    stays below that, its middle Bezier point.
    """
    basis, back_off = transcription.basis, transcription.back_off
    if not transcription.flexible:
        time = subdivided(basis.breaks, _LONGEST_STEP, _FEWEST_STEPS + back_off)
        return basis.functions(time[1:-1], orders=4)
    time = subdivided(basis.breaks, 2 * _LONGEST_STEP, _FEWEST_STEPS - 1 + back_off)
    functions = basis.functions(subdivided(time, np.inf, fewest=2), orders=4)
    functions[:, 1::2] += functions[:, 1::2] - (functions[:, :-1:2] + functions[:, 2::2]) / 2
    return np.ascontiguousarray(functions[:, 1:-1])


class AxisRatesOnCurve(Constraint):
    """|q'| <= v_max, |q''| <= a_max and |q'''| <= j_max for each joint, at sample times.

    The joints are a curve q(s) of the progress s, with the derivatives q1 to q4 by s. With the
    speed v, the acceleration a and the jerk j of the progress,

        q' = q1 v,   q'' = q2 v^2 + q1 a,   q''' = q3 v^3 + 3 q2 v a + q1 j.
    """

    def __init__(self, transcription: Transcription, curve: Leg) -> None:
        rig, back_off = transcription.rig, transcription.back_off
        self._curve, self._margin = curve, _MARGIN * 2**back_off
        self._limits = np.array([rig.max_speed, rig.max_acceleration, rig.max_jerk])
        self._functions = _sampled_functions(transcription)

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        iterate = prediction.iterate
        functions = [each / iterate.duration**order for order, each in enumerate(self._functions)]
        covered, v, a, j = ((each @ iterate.control_points[0])[:, None] for each in functions)
        progress = prediction.start.coordinates[0] + covered[:, 0]
        q1, q2, q3, q4 = (self._curve(progress, order) for order in range(1, 5))
        rates = [q1 * v, q2 * v**2 + q1 * a, q3 * v**3 + 3 * q2 * v * a + q1 * j]
        # The partial derivatives of each rate by s, v, a and j.
        partials = [
            [q2 * v, q1],
            [q3 * v**2 + q2 * a, 2 * q2 * v, q1],
            [q4 * v**3 + 3 * q3 * v * a + q2 * j, 3 * (q3 * v**2 + q2 * a), 3 * q2 * v, q1],
        ]
        ratios, jacobians = [], []
        for order, (rate, by_progress, limit) in enumerate(
            zip(rates, partials, self._limits, strict=True), start=1
        ):
            need = np.abs(q1) / limit
            busy = need > _IDLE_BESIDE_OTHERS * need.max(axis=1)[:, None]
            times, axes = np.nonzero(busy | (abs(rate) > _FAR_BELOW_LIMIT * limit))
            ratio = (rate / limit)[times, axes]
            by_points = sum(
                (partial / limit)[times, axes, None] * function[times]
                for partial, function in zip(by_progress, functions, strict=False)
            )
            ratios.append(ratio)
            jacobians.append(np.column_stack([by_points, -order * ratio]))
        scale = 1 / (1 - self._margin)
        yield LinearisedConstraints.on_both_sides(
            _LIMIT, np.concatenate(ratios) * scale, np.vstack(jacobians) * scale
        )
