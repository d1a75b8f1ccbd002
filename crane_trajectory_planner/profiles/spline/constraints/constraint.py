"""What a constraint is, and what it hands to the solver."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from enum import IntEnum
from typing import ClassVar, NamedTuple

import numpy as np

from crane_trajectory_planner.compiled import Indices
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.sensitivity.load_motion import LoadMotion
from crane_trajectory_planner.profiles.spline.sensitivity.prediction import Prediction

#: An instance with a lower ratio is left out of a step. The next step sees it if it has risen.
NEARLY_ACTIVE = 0.6


class Priority(IntEnum):
    """How important a limit is, the highest first. A stop gives up the lowest priority first."""

    SURROUNDINGS = 0
    SWING = 1
    RESIDUAL = 2


class Limit(NamedTuple):
    """A limit as the solver and its error messages know it.

    Attributes:
        name: What is limited, with its greatest `value` in `unit`.
        target: The ratio that a step aims for. It lies below 1 by what the linearisation may miss.
        soft: Whether a step may break it at a price. Far from a solution, the linear forms of
            nonlinear limits can contradict each other.
    """

    name: str
    value: float
    unit: str
    target: float
    priority: Priority = Priority.SURROUNDINGS
    soft: bool = True


class LinearisedConstraints(NamedTuple):
    """Instances of one limit, such as one for each time, linearised about an iterate.

    An iterate is feasible if no ratio exceeds 1. A step dx in the variables must keep

        ratio[i] + normals[i] @ jacobians[points[i]] @ dx <= limit.target.

    Each instance bounds one *point*, a quantity of up to three components such as the load's
    position at one time. Several instances may share a point, as the walls of a tube do, and the
    solver then works on its derivatives only once.

    Attributes:
        ratio: Each instance's value, scaled to be 1 on the limit, with shape (instances,).
        normals: The ratio's gradient by its point, with shape (instances, components).
        points: The number of each instance's point.
        jacobians: The points' derivatives as (points, components, variables), in the order that
            `Iterate` states. The columns of the last variables may be left off.
        labels: Rising numbers that name the same instances from one iterate to the next. They let
            a step start from the last one's active set, and affect only its speed.
    """

    limit: Limit
    ratio: Array
    normals: Array
    points: Indices
    jacobians: Array
    labels: Indices

    @classmethod
    def of_rows(cls, limit: Limit, ratio: Array, jacobian: Array) -> LinearisedConstraints:
        """Make instances from the ratios' own `jacobian`, with shape (instances, variables)."""
        numbers = np.arange(len(ratio))
        return cls(limit, ratio, np.ones((len(ratio), 1)), numbers, jacobian[:, None], numbers)

    @classmethod
    def on_both_sides(cls, limit: Limit, values: Array, jacobian: Array) -> LinearisedConstraints:
        """Make the instances +v and -v of each of `values`, for a limit on |v|."""
        numbers = np.arange(2 * len(values))
        signs = 1.0 - 2 * (numbers % 2)
        ratio = values.repeat(2) * signs
        return cls(limit, ratio, signs[:, None], numbers // 2, jacobian[:, None], numbers)

    @classmethod
    def none_near(cls, limit: Limit) -> LinearisedConstraints:
        """Say that no instance is near its limit. This keeps the place of the limits after it."""
        return cls(limit, *_NO_INSTANCES)

    def with_ratio(self, ratio: Array) -> LinearisedConstraints:
        """Give the same instances with other ratios."""
        return LinearisedConstraints(self.limit, ratio, *self[2:])

    @property
    def worst(self) -> float:
        """The largest ratio."""
        return float(self.ratio[self.ratio.argmax()]) if len(self.ratio) else 0.0

    @property
    def components(self) -> int:
        """How many all points have together."""
        return int(self.jacobians.shape[0] * self.jacobians.shape[1])


_NO_INSTANCES = (
    np.zeros(0),
    np.zeros((0, 1)),
    np.zeros(0, np.int64),
    np.zeros((0, 1, 1)),
    np.zeros(0, np.int64),
)


class Constraint(ABC):
    """One limit on a motion, which linearises itself about an iterate."""

    #: Whether it is linear in the control points, for a fixed duration.
    is_linear: ClassVar[bool] = False

    @property
    def allowance_prices(self) -> tuple[float, ...]:
        """What one unit of each of its allowances costs, as a share of the motion's duration.

        An *allowance* is a further variable of a step, which is no part of the iterate. Its column
        in a Jacobian follows those of the handovers. One constraint of a problem may have some.
        """
        return ()

    @abstractmethod
    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        """Give the ratios and their Jacobians for the predicted motion."""


def linearised_norm(
    limit: Limit, motion: LoadMotion, samples: slice, scale: float, *, from_pivot: bool
) -> LinearisedConstraints:
    """Linearise |v| <= limit.value, for the load's horizontal offset v from the pivot or the mast.

    The ratio is 1 + (|v| - limit.value) / scale, and d|v| = v . dv / |v|.
    """
    vectors = (motion.deflections if from_pivot else motion.positions)[samples]
    norms = np.hypot(vectors[:, 0], vectors[:, 1])
    (near,) = (norms > limit.value - (1 - NEARLY_ACTIVE) * scale).nonzero()
    if not len(near):
        return LinearisedConstraints.none_near(limit)
    norms = norms[near]
    jacobians = motion.jacobian(near + samples.start, of_pivot=-float(from_pivot))[:, :2]
    normals = vectors[near, :2] / (norms[:, None] * scale + 1e-300)
    ratio = 1 + (norms - limit.value) / scale
    return LinearisedConstraints(limit, ratio, normals, np.arange(len(near)), jacobians, near)


def unit_vectors(vectors: Array) -> Array:
    """Scale vectors of shape (..., 3) to a length of 1. A zero vector stays zero."""
    return np.asarray(vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-300))
