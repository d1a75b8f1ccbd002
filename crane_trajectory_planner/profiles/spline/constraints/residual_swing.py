"""The limits on the swing that is left when the axes of a rigid crane come to rest.

A mode with the coordinate eta = x + iy and the frequency w swings on an ellipse. That is the sum of
two circular motions, so its semi-major axis is

    (|eta + i eta' / w| + |eta - i eta' / w|) / 2.

Each of the two vectors is held inside a regular polygon within the limit's circle, which makes the
constraint linear in the final state.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import cast

import numpy as np

from crane_trajectory_planner.compiled import (
    Array3,
    Array4,
    ComplexArray3,
    Indices,
    Matrix,
    Vector,
    vectorised_kernel,
)
from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    Constraint,
    Limit,
    LinearisedConstraints,
    Priority,
)
from crane_trajectory_planner.profiles.spline.sensitivity.prediction import Prediction
from crane_trajectory_planner.profiles.spline.sensitivity.response import Response, RigidResponse

# Each mode's share of the limit, by the number of modes. The hook's is fast, so cheap to cancel.
_MODE_SHARES = {1: (1.0,), 2: (0.7, 0.3)}


@dataclass(frozen=True)
class ResidualSwing(Constraint):
    """The residual swing on the stated length is at most `max_angle`, in rad.

    The limit is tiny, so it costs no time to aim at half of it with a mere square. That leaves the
    other half for the model's error.
    """

    max_angle: float

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        limit = Limit("residual swing", self.max_angle, "rad", 0.5, Priority.RESIDUAL)
        yield _in_polygon(limit, prediction, [prediction.nominal], sides=4)


@dataclass(frozen=True)
class ResidualSwingWithinTolerance(Constraint):
    """The residual swing on each length within the rope tolerance is at most `max_angle`, in rad.

    This limit does cost time, so a polygon with many sides uses nearly all of it.
    """

    max_angle: float

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        name = "residual swing within the rope tolerance"
        limit = Limit(name, self.max_angle, "rad", 0.98, Priority.RESIDUAL)
        yield _in_polygon(limit, prediction, prediction.off_nominal(), sides=12)


def _in_polygon(
    limit: Limit, prediction: Prediction, responses: Iterable[Response], sides: int
) -> LinearisedConstraints:
    """Give one instance for each side of the polygon, for each circular motion of each mode.

    The derivatives leave out that the modes change with the final rope. That part vanishes with
    the residual itself.
    """
    rope, pendulum = float(prediction.crane.rope[-1]), prediction.transcription.pendulum
    lengths, modes = pendulum.lengths(rope), pendulum.modes(rope)
    weights = []
    for mode, share in zip(modes, _MODE_SHARES[len(modes)], strict=True):
        angle_per_metre = max(
            abs(offset) / length for offset, length in zip(mode.shape, lengths, strict=True)
        )
        weights.append([each * angle_per_metre / (share * limit.value) for each in mode.weights])
    rigid = cast(Iterable[RigidResponse], responses)
    ends = [(each.length_scale, each.final, each.final_jacobian) for each in rigid]
    scales, finals, jacobians = map(np.array, zip(*ends, strict=True))
    ratio, normals, points, circles = _polygons(
        finals,
        jacobians.reshape(len(scales), -1, *jacobians.shape[-2:]),
        scales,
        np.array(weights),
        np.array([mode.frequency for mode in modes]),
        sides,
    )
    return LinearisedConstraints(limit, ratio, normals, points, circles, np.arange(len(ratio)))


@vectorised_kernel
def _polygons(
    finals: ComplexArray3,
    jacobians: Array4,
    scales: Vector,
    weights: Matrix,
    frequencies: Vector,
    sides: int,
) -> tuple[Vector, Matrix, Indices, Array3]:
    """Give the ratios, normals, points and Jacobians. Each point is one vector eta +- i eta' / w.

    On a pendulum that is s times as long, a mode keeps its shape, its angle per metre falls by s,
    and its frequency by sqrt(s).

    Args:
        finals: The links' last d and d' on each length, with shape (lengths, 2, links).
        jacobians: Their derivatives, with shape (lengths, 2 * links, xy, variables).
        scales: s of each length.
        weights: What each link's d adds to eta over its limit, with shape (modes, links).
        frequencies: w of each mode in rad/s, on the stated length.
        sides: Those of the polygon.
    """
    modes, links = weights.shape
    count, variables = 2 * modes * len(scales), jacobians.shape[3]
    ratio, normals = np.empty(count * sides), np.empty((count * sides, 2))
    points, circles = np.empty(count * sides, np.int64), np.zeros((count, 2, variables))
    for side in range(sides):
        angle, apothem = 2 * math.pi * side / sides, math.cos(math.pi / sides)
        normals[side, 0], normals[side, 1] = math.cos(angle) / apothem, -math.sin(angle) / apothem
    for point in range(count):
        length, mode, vector = point // (2 * modes), point // 2 % modes, 0j
        per_rate = (1 - 2 * (point % 2)) * math.sqrt(scales[length]) / frequencies[mode]
        for link in range(links):
            weight = weights[mode, link] / scales[length]
            vector += weight * (finals[length, 0, link] + 1j * per_rate * finals[length, 1, link])
            offset, rate = jacobians[length, link], jacobians[length, links + link]
            for column in range(variables):
                circles[point, 0, column] += weight * (
                    offset[0, column] - per_rate * rate[1, column]
                )
                circles[point, 1, column] += weight * (
                    offset[1, column] + per_rate * rate[0, column]
                )
        for side in range(sides):
            row, x, y = point * sides + side, normals[side, 0], normals[side, 1]
            ratio[row], points[row] = x * vector.real + y * vector.imag, point
            normals[row, 0], normals[row, 1] = x, y
    return ratio, normals, points, circles
