"""The axes' limits of speed, acceleration and jerk, where joints are linear in the coordinates."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from crane_trajectory_planner.compiled import (
    Array3,
    Indices,
    Matrix,
    Vector,
    kernel,
    vectorised_kernel,
)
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
        self._transcription = transcription
        self._jacobians, self._points, self._signs, self._orders, self._can_be_forced = _instances(
            np.concatenate(basis.derivative_control_points[1:]),
            transcription.rate_limits,
            END_POINTS,
            parameterisation.monotonic,
        )
        self._labels = np.arange(len(self._points))

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        iterate = prediction.iterate
        instances = self._jacobians, self._points, self._signs, self._orders, iterate.duration
        ratio, normals = _ratios(*instances, iterate.control_points.ravel())
        if prediction.start.is_moving:
            # A start on a limit can have its control points beyond it, although the curve is not.
            # No motion has less excess than the one that levels the speed off as hard as it may.
            hardest = levelled(iterate, self._transcription)
            excess = _ratios(*instances, hardest.ravel())[0] - _LEVELLING_RATIO
            ratio -= np.maximum(excess, 0.0) * self._can_be_forced
        yield LinearisedConstraints(
            _LIMIT, ratio, normals, self._points, self._jacobians, self._labels
        )


def levelled(iterate: Iterate, transcription: Transcription) -> Array:
    """Give the control points that level a moving start's speed off as hard as the limits allow."""
    _, _, to_acceleration, to_jerk = transcription.basis.derivative_control_points
    points, limits = iterate.control_points, transcription.rate_limits
    return _levelled(points, iterate.duration, limits, to_acceleration, to_jerk, END_POINTS)


@kernel
def _instances(
    to_derivatives: Matrix, limits: Matrix, fixed: int, monotonic: bool
) -> tuple[Array3, Indices, Vector, Indices, Vector]:
    """List an instance for each sign of each free control point of each limited derivative.

    A point has the two components D_k u / limit_k and log T. `to_derivatives` is D_1 to D_3,
    stacked. The results are the points' Jacobians, and for each instance its point, its sign, its
    k, and 1 if a moving start can force it past its limit.
    """
    coordinates, size = limits.shape[1], to_derivatives.shape[1]
    most = coordinates * len(to_derivatives)
    jacobians = np.zeros((most, 2, coordinates * size + 1))
    points, orders = np.empty(2 * most, np.int64), np.empty(2 * most, np.int64)
    signs, can_be_forced = np.empty(2 * most), np.empty(2 * most)
    point = count = 0
    for coordinate in range(coordinates):
        first = 0
        for order in range(1, 4):
            limit = limits[order - 1, coordinate]
            # The control points at both ends are fixed, and need no rows.
            for index in range(fixed + 1 - order, size - fixed if limit < np.inf else 0):
                largest = index
                for column in range(index, index + order):
                    entry = to_derivatives[first + index, column]
                    jacobians[point, 0, coordinate * size + column] = entry / limit
                    if abs(entry) > abs(to_derivatives[first + index, largest]):
                        largest = column
                jacobians[point, 1, -1] = 1.0
                for side in range(1 if order == 1 and monotonic else 2):
                    points[count], signs[count], orders[count] = point, 1 - 2 * side, order
                    # Only the first half can be forced. The second is the way back to rest.
                    can_be_forced[count] = order < 3 and largest < size // 2
                    count += 1
                point += 1
            first += size + 1 - order
    return jacobians[:point], points[:count], signs[:count], orders[:count], can_be_forced[:count]


@vectorised_kernel
def _ratios(
    jacobians: Array3,
    points: Indices,
    signs: Vector,
    orders: Indices,
    duration: float,
    control_points: Vector,
) -> tuple[Vector, Matrix]:
    """Give each instance's ratio +-D_k u / (limit_k T^k), and its normal (+-T^-k, -k)."""
    ratio, normals = np.empty(len(points)), np.empty((len(points), 2))
    per_time = 1 / duration, 1 / duration**2, 1 / duration**3
    for row, point in enumerate(points):
        total = 0.0
        for column in range(len(control_points)):
            total += jacobians[point, 0, column] * control_points[column]
        normals[row, 0], normals[row, 1] = signs[row] * per_time[orders[row] - 1], -orders[row]
        ratio[row] = normals[row, 0] * total
    return ratio, normals


@kernel
def _levelled(
    control_points: Matrix,
    duration: float,
    limits: Matrix,
    to_acceleration: Matrix,
    to_jerk: Matrix,
    fixed: int,
) -> Matrix:
    """Give the control points that end the start's acceleration and excess speed soonest.

    From one point to the next, the acceleration's control point a moves as far as the jerk limit
    lets it: towards 0, or towards full braking while the speed is too high. Then

        u[i] = u[i-1] + a / D_2[i-1, i].
    """
    levelled = control_points.copy()
    for coordinate, speeds in enumerate(levelled):
        max_speed = limits[0, coordinate] * duration
        max_acceleration = _LEVELLING_SHARE * limits[1, coordinate] * duration**2
        max_jerk = _LEVELLING_SHARE * limits[2, coordinate] * duration**3
        acceleration = to_acceleration[fixed - 2, fixed - 1] * (
            speeds[fixed - 1] - speeds[fixed - 2]
        )
        for index in range(fixed, len(speeds) - fixed):
            gain, previous = to_acceleration[index - 1, index], speeds[index - 1]
            change = max_jerk * gain / to_jerk[index - 2, index]
            wanted = -np.sign(previous) * max_acceleration if abs(previous) > max_speed else 0.0
            acceleration = min(max(wanted, acceleration - change), acceleration + change)
            speeds[index] = previous + acceleration / gain
    return levelled
