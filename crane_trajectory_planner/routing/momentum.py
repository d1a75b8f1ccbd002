"""Where its momentum takes a load before it can follow a new flight.

These are estimates, which only lay out a corridor. The optimiser finds the motion within it.
"""

from __future__ import annotations

import math

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.kinematics import horizontal_length, rope_length
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.values import HOIST, SLEW, Array
from crane_trajectory_planner.routing.airspace import at_stations

# The load answers a change of the pivot's speed about this many periods of the swing later.
_LAG_PERIODS = 0.15
# A spline uses about this share of an axis's acceleration limit on average.
_USED_SHARE = 0.85
# In m/s. Under a pivot that is slower than this, the load's lag counts in proportion.
_SLOW_PIVOT = 1.5
# The turn into a new flight is drawn as so many straight legs.
_LEGS = 2


def lead_time(rig: Rig, state: CraneState) -> float:
    """Give the time in s in which a load that goes on as it does covers its braking distance.

    t = max over the axes of (|v| / 2a + a / j), plus the load's lag.
    """
    accelerations = _accelerations(rig, state.position)
    braking = np.abs(state.velocity) / (2 * accelerations) + accelerations / rig.max_jerk
    return float(braking.max()) + _lag(rig, state)


def turn_into(flight: Array, rig: Rig, state: CraneState) -> Array:
    """Give the corners, as (corners, 3), that lead from a flight's start until it can be followed.

    An axis has the speed v, and the flight begins with the speed u. At the acceleration a, changing
    from one to the other takes D = |v - u| / a, and by the time t the axis has covered

        u t + (v - u) (s - s^2 / 2D),   with s = min(t, D).

    The slew and the trolley keep v for the load's lag first.
    """
    accelerations = _accelerations(rig, state.position)
    wanted = _first_speeds(flight, rig, float((rig.max_speed / accelerations).max()))
    excess, lags = state.velocity - wanted, _lag(rig, state) * (np.arange(3) != HOIST)
    changing = np.abs(excess) / accelerations
    time = np.linspace(0.0, (changing + lags).max(), _LEGS + 1)[:, None]
    since = np.clip(time - lags, 0.0, changing)
    ahead = (
        excess * (np.minimum(time, lags) + since) - np.sign(excess) * accelerations * since**2 / 2
    )
    return np.asarray(flight[0] + wanted * time + ahead)


def seconds_lost(flight: Array, rig: Rig, state: CraneState) -> float:
    """Give how much longer in s the slew takes to a flight's end than it would from rest.

    That is -v / a for the speed v towards it, to first order.
    """
    towards = np.sign(flight[-1, SLEW] - flight[0, SLEW]) * state.velocity[SLEW]
    return float(-towards / _accelerations(rig, state.position)[SLEW])


def least_time_with_a_stop(goal: Array, rig: Rig, state: CraneState) -> float:
    """Give a time in s that no stop and new start to the joints `goal` beats, whatever is between.

    The axes brake together in t_b = max |v| / a, which takes each on by v t_b / 2.
    """
    braking = float((np.abs(state.velocity) / rig.max_acceleration).max())
    return braking + rig.least_time(np.abs(goal - state.position - state.velocity * braking / 2))


def _first_speeds(flight: Array, rig: Rig, seconds: float) -> Array:
    """Give the axes' mean speeds over the first seconds of a flight at top speed."""
    times = np.cumsum([0.0, *(np.abs(np.diff(flight, axis=0)) / rig.max_speed).max(axis=1)])
    station = np.interp([seconds], times, np.arange(len(flight)))
    return np.asarray((at_stations(flight, station)[0] - flight[0]) / seconds)


def _accelerations(rig: Rig, joints: Array) -> Array:
    """Give what each axis can use, as far as the load's lean a / g keeps the swing limits."""
    swing = rig.crane.swing
    leaning = rig.crane.gravity * np.array([swing.max_tangential, swing.max_radial, math.inf])
    limits = np.minimum(rig.max_acceleration, leaning / rig.kinematics.levers(joints).clip(1e-9))
    return np.asarray(_USED_SHARE * limits)


def _lag(rig: Rig, state: CraneState) -> float:
    speed = float(horizontal_length(rig.kinematics.hook_velocity(state.position, state.velocity)))
    period = float(rig.pendulum.longest_period(rope_length(state.position)))
    return _LAG_PERIODS * period * min(speed / _SLOW_PIVOT, 1.0)
