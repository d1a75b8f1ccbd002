"""The limits on what a flexible crane and its load go on doing once the axes rest.

Each of the `RestModes` has a complex coordinate c_k, scaled so that |c_k| is the most that it moves
the load, the hook or the pivot. A regular polygon stands for the circle |c_k| <= a_k, which makes
that linear in the final state. The derivatives leave out that the modes change with the final pose.
That part vanishes with the residual itself.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, cast

import numpy as np

from crane_trajectory_planner.compiled import Indices
from crane_trajectory_planner.model.values import HOIST, SLEW, TROLLEY, Array
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    Constraint,
    Limit,
    LinearisedConstraints,
    Priority,
)
from crane_trajectory_planner.profiles.spline.sensitivity import flexing
from crane_trajectory_planner.profiles.spline.sensitivity.flexible_response import (
    KEPT_MODES,
    FlexibleResponse,
    rest_modes,
)
from crane_trajectory_planner.profiles.spline.sensitivity.prediction import Prediction

_POLYGONS = Limit("a mode's amplitude", 1.0, "", target=0.0, soft=False)
# The share of a motion's duration that leaving the whole limit in one mode has to save.
_PRICE = 0.02
# The rest of each limit is left for the model's error.
_TARGET, _UNCERTAIN_TARGET = 0.9, 0.96
# A polygon of so many sides gives away 1 - cos(pi / 12) = 3.4% of its circle's radius at most.
_SIDES = 12
# An allowance counts in so many limits. That makes it about as sensitive as a control point, so
# that a step's slack weighs alike in its rows and in those of other limits.
_UNIT = 100.0
# So many tangents stand for the quarter circle between the motion across the jib and in its plane.
_TANGENTS = np.linspace(0, np.pi / 2, 5)
# Within a tolerance, each mode may move the load by this share of the limit. Few of them are at
# their worst on the same crane, and those in different planes add as squares.
_UNCERTAIN_MODE_SHARE = 0.5
# In m for each unit of its coordinate. A mode that moves nothing by more belongs to a rigid part.
_NO_MOTION = 1e-9
# The jib's motion counts at most so many times, for a trolley that later goes far outwards.
_GREATEST_LEVERAGE = 10


class _Amplitudes(NamedTuple):
    """How a final state moves things.

    Attributes:
        rows: From the state to each c_k in m, with shape (mode, real and imaginary part, 2 n).
        sums: Each row bounds a point's motion, as a sum of the |c_k| with these weights.
        of_load: The load's motion for each unit of |c_k|.
    """

    rows: Array
    sums: Array
    of_load: Array


class ResidualMotion(Constraint):
    """Load, hook and pivot go on moving by at most `max_residual` in m, on the stated crane.

    Each a_k is an allowance, which the solver sets. The modes across the jib add up to a motion y,
    and those in its plane to z, and sqrt(y^2 + z^2) is bounded. Most modes can be stilled at almost
    no cost in time, and whatever is left is carried into the next operation. So each allowance has
    a price, and is used only where it buys time, as the pitch's does in a hoist.
    """

    def __init__(self, operation: Operation) -> None:
        self._limit = Limit(
            "residual motion", operation.max_residual, "m", _TARGET, Priority.RESIDUAL
        )
        # The jib's motion grows with the radius to which later operations take the trolley.
        self._lever = operation.later_radius
        self._modes = flexing.ROPE + 2 * operation.rig.pendulum.links

    @property
    def allowance_prices(self) -> tuple[float, ...]:
        return (_PRICE * _UNIT,) * self._modes

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        response = cast(FlexibleResponse, prediction.nominal)
        rows, sums, _ = _amplitudes(response.model, response.last_pose, self._lever)
        rows, variables = rows / self._limit.value, prediction.crane.variables
        first, modes = variables + len(prediction.iterate.handovers), np.arange(len(rows))
        normals, points, labels = _polygons(len(rows))
        sides = rows @ response.states[-1] @ normals[:_SIDES, :2].T
        allowances = sides.max(axis=1)

        # A point is (c_k, a_k), and each side of its polygon has n . c_k - a_k <= 0.
        jacobians = np.zeros((len(rows), 3, first + len(rows)))
        jacobians[:, :2, :variables] = response.final_jacobian(rows)
        jacobians[modes, 2, first + modes] = _UNIT
        ratio = (sides - allowances[:, None]).ravel()
        yield LinearisedConstraints(_POLYGONS, ratio, normals, points, jacobians, labels)
        yield LinearisedConstraints.of_rows(self._limit, sums @ allowances, sums @ jacobians[:, 2])


@dataclass(frozen=True)
class ResidualMotionWithinTolerance(Constraint):
    """The load goes on moving by at most `max_distance` in m, on each variation of the crane."""

    max_distance: float

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        name = "residual motion within the tolerance"
        limit = Limit(name, self.max_distance, "m", _UNCERTAIN_TARGET, Priority.RESIDUAL)
        coordinates, jacobians = [], []
        for response in cast(Iterator[FlexibleResponse], prediction.off_nominal()):
            rows, _, of_load = _amplitudes(response.model, response.last_pose, 0.0)
            rows = rows * (of_load[:, None, None] / (_UNCERTAIN_MODE_SHARE * self.max_distance))
            coordinates.append(rows @ response.states[-1])
            jacobians.append(response.final_jacobian(rows))
        values = np.concatenate(coordinates)
        normals, points, labels = _polygons(len(values))
        ratio = (normals[:, :2] * values[points]).sum(axis=1)
        yield LinearisedConstraints(
            limit, ratio, normals[:, :2], points, np.concatenate(jacobians), labels
        )


@lru_cache(KEPT_MODES)
def _amplitudes(
    model: flexing.Coefficients, joints: tuple[float, ...], lever: float
) -> _Amplitudes:
    """Scale the modes of a pose. The pivot's motion counts as it would at the radius `lever`."""
    modes, pose = rest_modes(model, joints), np.array([joints])
    half, rest = len(modes.shapes) // 2, np.zeros((1, len(modes.shapes)))
    shapes, coefficients = modes.shapes[:half], np.array(model)
    load, pivot = (
        flexing.place_gradients(coefficients, rest, pose, *shares)[0, :, :half] @ shapes
        for shares in ((1.0, 0.0), (0.0, 1.0))
    )
    hook = pivot.copy()
    rope = joints[HOIST] + model.rope_offset
    hook[:2] += rope * shapes[flexing.ROPE : flexing.ROPE + 2]
    pivot *= min(max(lever / (joints[TROLLEY] + _NO_MOTION), 1.0), _GREATEST_LEVERAGE)
    # A swing of short slings moves little, and yet counts against the next operation's angles.
    slings = np.zeros_like(load)
    slings[:2] = (rope + model.sling_length) * shapes[-2:]
    motions = np.array([load, pivot, hook, slings] if model.mass_ratio else [load, pivot])

    sizes = np.linalg.norm(motions, axis=1)
    across = np.abs([-math.sin(joints[SLEW]), math.cos(joints[SLEW]), 0.0] @ motions)
    in_plane = np.sqrt(np.maximum(sizes**2 - across**2, 0.0))
    sums = np.cos(_TANGENTS)[:, None, None] * across + np.sin(_TANGENTS)[:, None, None] * in_plane
    metres = sizes.max(axis=0)
    moves = metres > _NO_MOTION
    rows = (modes.weights * metres[:, None])[moves]
    return _Amplitudes(
        np.stack([rows.real, rows.imag], axis=1),
        sums.reshape(-1, len(metres))[:, moves] / metres[moves],
        sizes[0, moves] / metres[moves],
    )


@lru_cache
def _polygons(count: int) -> tuple[Array, Indices, Indices]:
    """Give the normals, points and labels of `count` polygons that lie inside their circles.

    A normal has a third component of -1, for the circle's radius.
    """
    labels = np.arange(count * _SIDES)
    angles, apothem = labels * (math.tau / _SIDES), math.cos(math.pi / _SIDES)
    normals = np.column_stack([np.cos(angles), np.sin(angles), np.full(len(labels), -apothem)])
    return normals / apothem, labels // _SIDES, labels
