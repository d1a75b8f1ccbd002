"""Estimates of a leg's timing, for a load that leans with the acceleration and never swings."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.basis import END_POINTS, Basis
from crane_trajectory_planner.profiles.spline.parameterisation import Parameterisation

#: A spline's smooth ramps take about this factor longer than the S-curve's.
SMOOTHING = 1.03
# In m. A load on the chart's very limit is given this much to lean in, so that it can slew at all.
_LEAST_LEAN = 1e-4


class ProgressLimits(NamedTuple):
    """The limits of the progress along a leg, in 1/s, 1/s^2 and 1/s^3."""

    speed: float
    acceleration: float
    jerk: float


class SCurve(NamedTuple):
    """The duration of a jerk-limited motion from rest to rest, and that of each ramp, in s."""

    duration: float
    ramp: float


def quasi_static_limits(operation: Operation, leg: Leg) -> ProgressLimits:
    """Narrow the axes' limits so that the load's lean keeps the operation's limits.

    An acceleration a leans the load by the angle a / g. On a slew at the radius r, that includes
    the centripetal acceleration r theta'^2, which also leans the load towards the chart's limit.
    """
    rig, crane = operation.rig, operation.rig.crane
    speed, acceleration, jerk = Parameterisation.along(leg).rate_limits(rig)[:, 0].tolist()
    length, turn = sum(rig.pendulum.lengths(leg.longest_rope)), leg.turn
    least_radius, radius = sorted(rig.kinematics.radius(leg.ends).tolist())
    radial_travel = radius - least_radius
    radial, tangential = (
        crane.gravity * min(angle, operation.max_deflection / length)
        for angle in (crane.swing.max_radial, crane.swing.max_tangential)
    )
    for allowed, distance in ((radial, radial_travel), (tangential, radius * turn)):
        if distance:
            acceleration = min(acceleration, allowed / distance)
    if turn * radius and not leg.cartesian:
        lean = max(operation.max_load_radius - radius + radial_travel, _LEAST_LEAN)
        centripetal = min(radial, crane.gravity * lean / length)
        speed = min(speed, math.sqrt(centripetal / radius) / turn)
    return ProgressLimits(speed, acceleration, jerk)


def s_curve(limits: ProgressLimits, share: float = 1.0) -> SCurve:
    """Time the quickest S-curve over that `share` of a leg.

    A ramp to the speed v takes v / a + a / j, or 2 sqrt(v / j) if it never reaches the acceleration
    a. The distance 1 then takes 1 / v and one ramp. A short leg ends before the top speed.
    """
    speed, acceleration, jerk = (limit / share for limit in limits)
    jerk_time = acceleration / jerk
    without_cruise = acceleration / 2 * (math.sqrt(jerk_time**2 + 4 / acceleration) - jerk_time)
    if without_cruise < acceleration * jerk_time:
        without_cruise = (jerk / 4) ** (1 / 3)
    speed = min(speed, without_cruise)
    if speed >= acceleration * jerk_time:
        ramp = speed / acceleration + jerk_time
    else:
        ramp = 2 * math.sqrt(speed / jerk)
    return SCurve(1 / speed + ramp, ramp)


def smooth_trapezium(basis: Basis, curve: SCurve, duration: float) -> Array:
    """Give control points that ramp, cruise and ramp, to cover the distance 1 in `duration`.

    The time that this has beyond the S-curve's goes into the ramps.
    """
    ramp = min((curve.ramp + duration - curve.duration) / duration, 0.5)
    return over_unit_distance(basis, trapezium(basis.greville_abscissae, SCurve(1.0, ramp)))


def trapezium(time: Array, curve: SCurve) -> Array:
    """Give a speed that rises smoothly from 0 to 1 and falls again, as `curve` times it."""
    from_end = np.maximum(np.minimum(time, curve.duration - time), 0.0)
    rise = np.minimum(from_end / curve.ramp, 1.0)
    return np.asarray(rise**2 * (3 - 2 * rise))


def over_unit_distance(basis: Basis, speeds: Array) -> Array:
    """Turn speeds at the Greville abscissae into control points that cover 1 from rest to rest."""
    speeds[:END_POINTS] = speeds[-END_POINTS:] = 0.0
    return np.asarray(speeds / (basis.integrals @ speeds))
