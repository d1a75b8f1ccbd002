"""An estimate of when the load passes each corner of a corridor."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.constraints.constraint import unit_vectors
from crane_trajectory_planner.profiles.spline.searches.quasi_static import quasi_static_limits

# The periods that shaping the swing typically adds at each end, and that absorbing one adds more.
_ADDED_PERIODS, _ADDED_WITH_TOLERANCE, _ADDED_BY_INITIAL_SWING = 0.25, 0.6, 0.5
# A corner's sharpness is this times the sine of half its turn, so that from 39 degrees it is 1.
_SHARPNESS_GAIN = 3.0
# Keeps a division by a segment without length, or a corner without turn, finite.
_TINY = 1e-9


class CornerTimes(NamedTuple):
    """For both ends and each corner between: the time in s, and a sharpness from 0 to 1."""

    times: Array
    sharpness: Array


def corner_times(
    operation: Operation, segments: Sequence[PathSegment], periods: Array
) -> CornerTimes:
    """Time a point that runs along the segments within their `quasi_static_limits`.

    It takes a turn of 2 phi on the widest arc that the corridor holds, whose radius is
    R = width cos(phi) / (1 - cos(phi)), at the speed sqrt(a R). One pass forwards and one back
    then lower each corner's speed to what v1^2 <= v0^2 + 2 a length allows.

    `periods` are those of the swing in s, at both ends and at each corner.
    """
    tangents = np.array([segment.tangent([0.0, 1.0]) for segment in segments])
    lengths = np.linalg.norm(tangents, axis=2).mean(axis=1) + _TINY
    limits = np.array([quasi_static_limits(operation, each.leg) for each in segments])
    top_speeds, accelerations, _ = (limits * lengths[:, None]).T
    directions = unit_vectors(tangents)
    turn_cosines = np.sum(directions[:-1, 1] * directions[1:, 0], axis=1)
    cosines = np.sqrt(np.clip((1 + turn_cosines) / 2, 0, 1))
    widths = np.array([segment.width for segment in segments], float)
    radii = _at_corners(widths) * cosines / (1 - cosines + _TINY)
    speeds = np.minimum(_at_corners(top_speeds), np.sqrt(_at_corners(accelerations) * radii))

    squares, gains = np.concatenate([[0.0], speeds**2, [0.0]]), 2 * accelerations * lengths
    first_speed = _speed_along(operation, directions[0, 0], top_speeds[0])
    squares[0] = first_speed**2
    for index, gain in enumerate(gains):
        squares[index + 1] = min(squares[index + 1], squares[index] + gain)
    for index, gain in reversed(list(enumerate(gains))):
        squares[index] = min(squares[index], squares[index + 1] + gain)
    peaks = np.minimum(top_speeds, np.sqrt((squares[:-1] + squares[1:] + gains) / 2))
    ramps = (peaks - np.sqrt(squares[:-1])) ** 2 + (peaks - np.sqrt(squares[1:])) ** 2
    stays = lengths / peaks + ramps / (2 * accelerations * peaks)

    added = _ADDED_WITH_TOLERANCE if operation.is_uncertain else _ADDED_PERIODS
    at_start = added * (1 - first_speed / top_speeds[0])
    stays[0] += periods[0] * (at_start + _ADDED_BY_INITIAL_SWING * bool(operation.initial_swing))
    stays[-1] += periods[-1] * added
    sharpness = np.minimum(_SHARPNESS_GAIN * np.sqrt(1 - cosines**2), 1.0)
    return CornerTimes(
        np.concatenate([[0.0], np.cumsum(stays)]), np.concatenate([[1.0], sharpness, [1.0]])
    )


def _speed_along(operation: Operation, direction: Array, most: float) -> float:
    """Give the speed in m/s with which the hook starts in this direction, from 0 to `most`."""
    if operation.inherited is None:
        return 0.0
    velocity = operation.rig.kinematics.hook_velocity(operation.leg.start, operation.start.velocity)
    return float(np.clip(velocity @ direction, 0.0, most))


def _at_corners(values: Array) -> Array:
    """Give the lesser value of the two segments that meet in each corner."""
    return np.asarray(np.minimum(values[:-1], values[1:]))
