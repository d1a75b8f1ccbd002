"""How long a stop may take. docs/stops.md explains the bound to users."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from crane_trajectory_planner.dynamics.drives import DriveModel, response_to
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import Array

# Periods of the swing that a stop may take beyond the braking time.
_PERIODS = 2.5
# Periods that are left for shaping the swing, however slowly an acceleration can change.
_FEWEST_PERIODS = 1.0


def stop_bound(lift: Trajectory, rig: Rig, at: ArrayLike) -> Array:
    """Give the seconds within which a stop that is asked for at the times `at` must be at rest.

        bound = D + max(t_b + 2.5 T,  t_j + T)

    `lift` holds the commands. D is the drives' longest dead time, for which the axes go on as they
    were commanded, and the rest is taken from their motion after it. A lag adds nothing, since the
    stop's commands make up for it.

    t_b = max |v| / a_max over the axes is the braking time, and T is the period of the slowest mode
    on the rope of that instant, or of a slower twist or pitch. t_j is `jerk_limited_braking_time`.
    The second term counts only where the jerk limits add over 1.5 periods to the braking, so the
    axes can always rest within the bound, and it is never more than D + t_j + 2.5 T.
    """
    delay = DriveModel.of(rig.crane).delay
    position, velocity, acceleration = response_to(lift, rig.crane).derivatives(
        np.add(at, delay), 3
    )
    period = rig.pendulum.longest_period(rope_length(position))
    braking = np.max(np.abs(velocity) / rig.max_acceleration, axis=-1)
    jerk_limited = jerk_limited_braking_time(velocity, acceleration, rig)
    return np.asarray(
        delay + np.maximum(braking + _PERIODS * period, jerk_limited + _FEWEST_PERIODS * period)
    )


def jerk_limited_braking_time(velocity: Array, acceleration: Array, rig: Rig) -> Array:
    """Give the least time in seconds in which every axis can come to rest, ignoring the load.

    Let a be an axis's acceleration, positive in the direction in which it has to be braked.
    Removing it at the jerk limit j takes a / j, and leaves the speed w = |v + a |a| / 2j|. If
    a < 0, the axis is already a time -a / j into braking from w = |v| + a^2 / 2j. Either way

        t = a / j + w / p + p / j,  where p = min(a_max, sqrt(w j)) is the peak deceleration.
    """
    jerk, most = rig.max_jerk, rig.max_acceleration
    sign = np.where(velocity + acceleration * np.abs(acceleration) / (2 * jerk) < 0, -1.0, 1.0)
    speed = np.maximum(sign * velocity + acceleration**2 / (2 * jerk), 0.0)
    reaches_limit = speed >= most**2 / jerk
    from_speed = np.where(reaches_limit, speed / most + most / jerk, 2 * np.sqrt(speed / jerk))
    return np.asarray(np.max(sign * acceleration / jerk + from_speed, axis=-1))
