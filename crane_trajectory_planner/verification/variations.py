"""Which lengths and frequencies within the tolerances are replayed."""

from __future__ import annotations

from itertools import product

import numpy as np

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.state import Variation
from crane_trajectory_planner.model.trajectory import Trajectory

#: Bounds the time that a very long motion takes. One that needs more says so under "Not checked".
MOST_LENGTHS = 600
# Two neighbours drift this many radians apart over a lift, so no peak fits between.
_PHASE_GAP = 0.2
# Members beyond those that the drift asks for, so that even a short motion has a curve of them.
_FEWEST_LENGTHS = 9
# Each frequency is sampled no more often than this. A member of a flexible crane costs far more.
_MOST_FREQUENCIES = 150
# Steps by these shares of the three ranges, wrapped round, fill a box evenly. They are the powers
# of 1 / 1.2207, the number whose fourth power exceeds it by 1.
_EVEN_STEPS = 1.2207440846057595 ** -np.arange(1.0, 4.0)


def variations(rope_tolerance: float, trajectory: Trajectory, pendulum: Pendulum) -> Variation:
    """Give the factors of each member, as arrays of one shape.

    The swing's frequency w goes with length^(-1/2), so over the motion the shortest and the longest
    pendulum drift apart in phase by tolerance * integral of w dt. Lengths alone are evenly spaced.

    Twist and pitch forget their past within 1 / (zeta w) seconds, so their extremes drift apart by
    at most 2 tolerance / zeta. A grid over all three would be too large. The members are instead
    spread evenly through the box, as densely along each edge as its drift asks for. They also hold
    the box's corners, and the middles of its edges and faces.
    """
    frequency = pendulum.frequency(rope_length(trajectory.position[1:]))
    drift = rope_tolerance * float(np.sum(frequency * np.diff(trajectory.time)))
    count = min(int(drift / _PHASE_GAP) + _FEWEST_LENGTHS, MOST_LENGTHS)
    if not pendulum.frequency_tolerance:
        return Variation(1 + np.linspace(-rope_tolerance, rope_tolerance, count))

    structure, tolerances = pendulum.flexible_structure, [rope_tolerance]
    for mode in (structure.twist, structure.pitch):
        tolerances.append(structure.tolerance * mode.flexes)
        phase = min(mode.frequency * trajectory.duration, 1 / (mode.damping + 1e-9))
        count = max(count, min(int(2 * tolerances[-1] * phase / _PHASE_GAP), _MOST_FREQUENCIES))
    inside = 2 * (np.outer(np.arange(1, count + 1), _EVEN_STEPS) % 1) - 1
    on_the_box = np.array(list(product((-1, 0, 1), repeat=3)))
    return Variation(*(1 + np.unique(np.vstack([on_the_box, inside]) * tolerances, axis=0)).T)
