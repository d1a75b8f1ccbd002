"""The optimiser's decision variables."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from crane_trajectory_planner.model.values import Array


@dataclass(frozen=True, eq=False)
class Iterate:
    """One motion that the solver tries.

    Every derivative "by the variables" takes them in this order: the control points, coordinate by
    coordinate; the logarithm of the duration; and any handovers.

    Attributes:
        control_points: u of each coordinate's speed in normalised time, as (coordinates, points).
        duration: T in s.
        handovers: In a corridor, the normalised times at which the load enters each next segment.
    """

    control_points: Array
    duration: float
    handovers: Array = field(default_factory=lambda: np.zeros(0))
