"""The axes' limits of speed, acceleration and jerk, where joints are linear in the coordinates."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.basis import END_POINTS
from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    Constraint,
    Limit,
    LinearisedConstraints,
)
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.sensitivity.prediction import Prediction
from crane_trajectory_planner.profiles.spline.transcription import Transcription

NAME = "an axis's speed, acceleration or jerk, as a share of its limit"
# The linearisation errs on the safe side, so the target allows only for rounding.
_LIMIT = Limit(NAME, 1.0, "", target=1 - 1e-6, soft=False)
# The hardest levelling-off uses this share of the limits.
_LEVELLING_SHARE = 0.999
# It is given this ratio. Both lie below the target, so that a feasible step always exists.
_LEVELLING_RATIO = 0.9999


class AxisRates(Constraint):
    """|D_k u| <= limit_k T^k, for the speed, the acceleration and the jerk: k = 1, 2, 3.

    D_k u are the control points of the k-th derivative, so the limit also holds between them. It
    is linearised in T as well. T^k lies above its tangent, so a step never breaks the true limit.
    """

    is_linear = True

    def __init__(self, transcription: Transcription) -> None:
        basis, parameterisation = transcription.basis, transcription.parameterisation
        self._basis, self._limits = basis, transcription.rate_limits
        size, blocks, orders = basis.size, [], []
        for coordinate, index in np.argwhere(np.isfinite(self._limits.T)).tolist():
            order = index + 1
            # The control points at both ends are fixed, and need no rows.
            free = slice(END_POINTS + 1 - order, order - END_POINTS - 1)
            rows = basis.derivative_control_points[order][free] / self._limits[index, coordinate]
            if not (order == 1 and parameterisation.monotonic):
                rows = np.vstack([rows, -rows])
            block = np.zeros((len(rows), parameterisation.count * size + 1))
            block[:, coordinate * size : (coordinate + 1) * size] = rows
            blocks.append(block)
            orders.append(np.full(len(block), order))
        #: +-D_k / limit_k, stacked, with a spare column for log T; and the k of each row.
        self._matrix, self._orders = np.vstack(blocks), np.concatenate(orders)

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        iterate = prediction.iterate
        jacobian = self._matrix * (iterate.duration**-self._orders)[:, None]
        ratio = jacobian[:, :-1] @ iterate.control_points.ravel()
        if prediction.start.is_moving:
            ratio -= self._unavoidable_excess(iterate, jacobian[:, :-1])
        jacobian[:, -1] = -self._orders
        yield LinearisedConstraints(_LIMIT, ratio, jacobian)

    def _unavoidable_excess(self, iterate: Iterate, to_ratios: Array) -> Array:
        """Give the excess in speed and acceleration that no motion from a moving start avoids.

        A start on a limit can have its control points beyond it, although the curve is not. The
        least excess is that of the control points which level the speed off as hard as they may.
        """
        points = iterate.control_points.copy()
        to_acceleration, to_jerk = self._basis.derivative_control_points[2:]
        limits = self._limits.T * iterate.duration ** np.arange(1, 4)
        for speeds, (max_speed, max_acceleration, max_jerk) in zip(points, limits, strict=True):
            acceleration = to_acceleration[END_POINTS - 2] @ speeds
            for index in range(END_POINTS, len(speeds) - END_POINTS):
                gain, previous = to_acceleration[index - 1, index], speeds[index - 1]
                change = _LEVELLING_SHARE * max_jerk * gain / to_jerk[index - 2, index]
                wanted = 0.0
                if abs(previous) > max_speed:
                    wanted = -np.sign(previous) * _LEVELLING_SHARE * max_acceleration
                acceleration = min(max(wanted, acceleration - change), acceleration + change)
                speeds[index] = previous + acceleration / gain
        excess = to_ratios @ points.ravel() - _LEVELLING_RATIO
        # Only the first half can be forced. The second is the way back to rest.
        size = self._basis.size
        early = np.abs(to_ratios).argmax(axis=1) % size < size // 2
        return np.asarray(np.where(early & (self._orders < 3), np.maximum(excess, 0.0), 0.0))
