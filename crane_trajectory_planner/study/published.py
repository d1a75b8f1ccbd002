"""The moves that Dutta and Cai studied, and the results that they printed."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.model.values import Array

CRANE = "terex-sk415-20-scale"
POPULATION, EVALUATIONS = 100, 5000
#: The comparison's durations in s. The paper's start at 0, where no formula is defined.
SEARCH_BOUNDS = (0.01, 10.0)
OPTIMIZERS = {"nsga2": "NSGA-II", "gde3": "GDE3"}


class Result(NamedTuple):
    """What one search gives: its front's ends, its chosen point, and three metrics. Times in s."""

    least_time: float
    most_effort: float
    most_time: float
    least_effort: float
    best_membership: float
    chosen_time: float
    chosen_effort: float
    run_time: float
    spacing: float
    hyperarea: float


def _joints(slew_in_degrees: float, trolley: float, hoist: float) -> Array:
    return np.array([math.radians(slew_in_degrees), trolley, hoist])


#: The first and the last joints of each move that the optimisers were compared on.
COMPARED = {
    "hoist": np.array([_joints(50, 2.5, 5), _joints(50, 2.5, 4)]),
    "trolley": np.array([_joints(50, 2, 5), _joints(50, 2.5, 5)]),
    "slew": np.array([_joints(50, 2.5, 5), _joints(80, 2.5, 5)]),
}
#: By axis and optimiser.
RESULTS = {
    ("hoist", "nsga2"): Result(7.29, 1.64, 10, 0.64, 0.58, 8.48, 1.04, 0.77, 0.015, 0.334),
    ("hoist", "gde3"): Result(7.29, 1.64, 10, 0.64, 0.58, 8.48, 1.04, 0.91, 0.008, 0.336),
    ("trolley", "nsga2"): Result(5.25, 1.72, 10, 0.15, 0.78, 6.49, 0.42, 0.99, 0.027, 0.512),
    ("trolley", "gde3"): Result(5.26, 1.71, 10, 0.15, 0.78, 6.44, 0.44, 1.25, 0.019, 0.521),
    ("slew", "nsga2"): Result(5.74, 1.34, 10, 0.21, 0.74, 6.91, 0.48, 2.01, 0.022, 0.459),
    ("slew", "gde3"): Result(5.74, 1.34, 10, 0.21, 0.74, 6.92, 0.48, 2.24, 0.017, 0.466),
}

#: The nine-operation lift, and the duration in s and the effort chosen for each operation.
WAYPOINTS = [
    _joints(83, 2.4, 5.5),
    _joints(83, 2.4, 4.1),
    _joints(83, 2.6, 4.1),
    _joints(66, 2.6, 4.1),
    _joints(66, 2.6, 3.3),
    _joints(66, 3.3, 3.3),
    _joints(66, 3.3, 2.2),
    _joints(66, 3.4, 2.2),
    _joints(7, 3.4, 2.2),
    _joints(7, 3.4, 2.7),
]
LIFT = [np.array(ends) for ends in pairwise(WAYPOINTS)]
LIFT_TIMES = (11.86, 4.36, 5.36, 6.77, 7.14, 9.33, 3.25, 22.16, 4.65)
LIFT_EFFORTS = (0.75, 0.76, 0.45, 1.31, 0.67, 0.95, 0.42, 1.01, 1.59)


def agrees(recomputed: float, printed: float, *, chosen_effort: bool = False) -> bool:
    """Whether a figure is within 1% of a printed one, or rounds to it.

    The membership is flat around its peak, so a chosen point's effort may be off by 0.02: the
    paper's own two optimisers differ by that much.
    """
    slack = 0.02 if chosen_effort else 0.005
    return abs(recomputed - printed) <= max(0.01 * abs(printed), slack)
