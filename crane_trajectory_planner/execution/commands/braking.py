"""The quickest way to rest for one axis, within its limits of acceleration and jerk."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from crane_trajectory_planner.model.values import Array

# A smaller speed or acceleration, in the axis's units, is the rounding of a motion that has ended.
_ROUNDING = 1e-10


class AxisMotion(NamedTuple):
    """One axis at each of some sample times, as three arrays of shape (samples,)."""

    position: Array
    velocity: Array
    acceleration: Array


def integrated(time: Array, position: float, velocity: float, acceleration: Array) -> AxisMotion:
    """Integrate an acceleration that is linear between its samples, from a state at `time[0]`.

    Each piece is a cubic, which a controller's quintic through the samples reproduces exactly.
    """
    step, before, after = np.diff(time), acceleration[:-1], acceleration[1:]
    speed = np.cumsum(np.append(velocity, step * (before + after) / 2))
    strides = step * speed[:-1] + step**2 * (2 * before + after) / 6
    return AxisMotion(np.cumsum(np.append(position, strides)), speed, acceleration)


def braked(time: Array, motion: AxisMotion, first: int, limit: float, jerk: float) -> AxisMotion:
    """Follow a motion up to its sample `first`, and brake from there.

    The acceleration is the time-optimal trapezoid for the `limit` and the `jerk`, taken at the
    sample times and joined by straight lines. That keeps both limits, but cuts the trapezoid's
    corners. So the trapezoid is made for the slightly different speed w that solves

        v + integral of a(t; w) dt = 0.

    `time` must go on for long enough.
    """
    position, speed, acceleration = (float(each[first]) for each in motion)
    since = time[first:] - time[first]
    rest = AxisMotion(np.full(len(since), position), np.zeros(len(since)), np.zeros(len(since)))
    if max(abs(speed), abs(acceleration)) > _ROUNDING:
        step = np.diff(since)

        def profile(design_speed: float) -> Array:
            values = np.interp(since, *_trapezoid(design_speed, acceleration, limit, jerk))
            values[0] = acceleration
            return np.asarray(values)

        def speed_left(design_speed: float) -> float:
            values = profile(design_speed)
            return speed + float(step @ (values[:-1] + values[1:])) / 2

        # Cutting the corners changes the speed by at most jerk * step^2 / 2.
        margin = 2 * jerk * step.max() ** 2
        values = profile(brentq(speed_left, speed - margin, speed + margin, xtol=1e-15))
        rest = integrated(since, position, speed, values)
        end = int(np.flatnonzero(values).max(initial=0)) + 1
        rest.position[end:], rest.velocity[end:] = rest.position[end], 0.0
    return AxisMotion(*(np.append(old[:first], new) for old, new in zip(motion, rest, strict=True)))


def _trapezoid(speed: float, acceleration: float, limit: float, jerk: float) -> tuple[Array, Array]:
    """Give the corners, as times and accelerations, of the quickest way to rest.

    With signs such that the axis has to be braked from a positive speed v, the acceleration goes
    from a to -p at the jerk limit j, stays there, and returns to 0, where

        p = min(limit, sqrt(j v + a^2 / 2)).
    """
    sign = math.copysign(1.0, speed + acceleration * abs(acceleration) / (2 * jerk))
    speed, first = sign * speed, sign * acceleration
    peak = min(math.sqrt(max(jerk * speed + first**2 / 2, 0.0)), limit)
    rise, fall = abs(first + peak) / jerk, peak / jerk
    remaining = speed + (first - peak) * rise / 2 - peak * fall / 2
    hold = max(remaining / peak, 0.0) if peak else 0.0
    return np.cumsum([0.0, rise, hold, fall]), sign * np.array([first, -peak, -peak, 0.0])
