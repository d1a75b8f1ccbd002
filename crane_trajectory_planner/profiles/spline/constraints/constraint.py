"""What a constraint is, and what it hands to the solver."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import ClassVar, NamedTuple

import numpy as np

from crane_trajectory_planner.model.values import Array, ComplexArray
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


@dataclass(frozen=True, eq=False)
class LinearisedConstraints:
    """Instances of one limit, such as one for each time, linearised about an iterate.

    An iterate is feasible if no ratio exceeds 1. A step dx in the variables must keep

        ratio + jacobian @ dx <= limit.target.

    Attributes:
        ratio: Each instance's value, scaled to be 1 on the limit, with shape (instances,).
        jacobian: Its derivatives as (instances, variables), in the order that `Iterate` states.
            The columns of the handovers may be left off.
    """

    limit: Limit
    ratio: Array
    jacobian: Array

    @property
    def worst(self) -> float:
        """The largest ratio."""
        return float(self.ratio.max(initial=0.0))


class Constraint(ABC):
    """One limit on a motion, which linearises itself about an iterate."""

    #: Whether it is linear in the control points, for a fixed duration.
    is_linear: ClassVar[bool] = False

    @abstractmethod
    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        """Give the ratios and their Jacobians for the predicted motion."""


def linearised_norm(limit: Limit, vectors: ComplexArray, scale: float) -> LinearisedConstraints:
    """Linearise |v| <= limit.value, for a sensitivity array of horizontal vectors v in m.

    The ratio is 1 + (|v| - limit.value) / scale, and d|v| = v . dv / |v|.
    """
    norms = np.abs(vectors[0])
    ratio = 1 + (norms - limit.value) / scale
    near = np.flatnonzero(ratio > NEARLY_ACTIVE)
    along = vectors[0, near].conjugate() / (norms[near] * scale)
    return LinearisedConstraints(limit, ratio[near], (vectors[1:, near] * along).real.T)


def unit_vectors(vectors: Array) -> Array:
    """Scale vectors of shape (..., 3) to a length of 1. A zero vector stays zero."""
    return np.asarray(vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-300))
