"""How near each of many curves comes to each of an operation's limits."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.dynamics.swing import link_swing
from crane_trajectory_planner.kinematics import horizontal
from crane_trajectory_planner.model.plan import RADIAL_SWING, TANGENTIAL_SWING
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.values import AXES, Array
from crane_trajectory_planner.profiles.bezier.curve import crane_states, progress
from crane_trajectory_planner.profiles.bezier.response import Response
from crane_trajectory_planner.profiles.operation import Operation

# The normalised times at which the axes are sampled. A parabola refines each peak between them.
_TAU = np.linspace(0.0, 1.0, 129)
# Progress flattens out at both ends, where a parabola would invent a peak of backward speed.
_INNER_TAU = _TAU[8:-8]
# The backward speed, over the mean speed, that is rounding and no reversal.
_STANDSTILL = 1e-6
# A lagging drive's command overshoots in the last few lags, so its samples crowd towards the ends.
_FINE_TAU = (1 - np.cos(np.pi * _TAU)) / 2
# In m or rad. A leg that starts on the end of its range is still within it after this rounding.
_RANGE_ROUNDING = 5e-7


class Peak(NamedTuple):
    """The worst value of one quantity on each curve, as (curves,), and its bound, in `unit`."""

    name: str
    values: Array
    bound: float
    unit: str


def utilisation(peaks: Sequence[Peak]) -> Array:
    """Give value / bound with shape (limits, curves): infinite for a NaN, or a bound of no size."""
    ratios = np.array([peak.values / (peak.bound if peak.bound > 0 else np.nan) for peak in peaks])
    return np.where(np.isnan(ratios), np.inf, ratios)


def axis_peaks(operation: Operation, curves: Array, durations: Array) -> list[Peak]:
    """List the peaks of each axis's speed, acceleration and jerk, and of any reversal."""
    rig, crane = operation.rig, crane_states(operation.leg, curves, durations, _TAU)
    units = ["rad" if is_angle else "m" for is_angle in rig.kinematics.revolute]
    derivatives = [
        ("speed", crane.velocity, rig.max_speed, "/s"),
        ("acceleration", crane.acceleration, rig.max_acceleration, "/s^2"),
        ("jerk", crane.jerk, rig.max_jerk, "/s^3"),
    ]
    peaks = [
        Peak(f"{axis} {name}", _maxima(np.abs(values[..., index])), bounds[index], unit + per_time)
        for name, values, bounds, per_time in derivatives
        for index, (axis, unit) in enumerate(zip(AXES, units, strict=True))
    ]
    backwards = np.maximum(
        np.max(-progress(curves, _TAU, 1), axis=-1), _maxima(-progress(curves, _INNER_TAU, 1))
    )
    name = f"{operation.axis} backward speed over mean speed"
    commands = _command_peaks(operation, curves, durations, crane)
    return [*peaks, *commands, Peak(name, backwards, _STANDSTILL, "")]


def _command_peaks(
    operation: Operation, curves: Array, durations: Array, crane: CraneState
) -> Iterator[Peak]:
    """Give the peaks of the command w = q + L q' of each drive with a lag L.

    Its speed has the axis's limit. Its position may overshoot the leg's end, which it does just
    before the axis arrives, by what is left of the range.
    """
    rig, leg = operation.rig, operation.leg
    for index, (axis, limits) in enumerate(zip(AXES, rig.crane.axes, strict=True)):
        if not limits.lag:
            continue
        unit = "rad" if rig.kinematics.revolute[index] else "m"
        speed = _maxima(np.abs(crane.velocity + limits.lag * crane.acceleration)[..., index])
        yield Peak(f"{axis} commanded speed", speed, rig.max_speed[index], f"{unit}/s")
        if limits.range:
            fine = crane_states(leg, curves, durations, _FINE_TAU)
            commands = (fine.position + limits.lag * fine.velocity)[..., index]
            for sign, end in zip((-1, 1), limits.range, strict=True):
                farthest = np.max(sign * leg.ends[:, index])
                overshoot = _maxima(sign * commands) - farthest
                spare = max(sign * end - farthest, _RANGE_ROUNDING)
                yield Peak(f"{axis} command's overshoot", overshoot, spare, unit)


def swing_peaks(operation: Operation, response: Response) -> list[Peak]:
    """List the peaks of the swing's angles, the deflection and the load's radius."""
    rig, offset, limits = operation.rig, response.offset, operation.rig.crane.swing
    swing = link_swing(rig.pendulum, [offset, np.zeros_like(offset)], CraneState(response.joints))
    radius = _maxima(np.abs(horizontal(rig.kinematics.pivot(response.joints)) + offset))
    # Counted from the pivot's greatest radius, a margin of 0.01% is a share of what the swing may
    # add. Of the whole radius, it would bar a move that ends at the load chart's limit.
    outermost = operation.leg.greatest_radius
    spare = operation.max_load_radius - outermost
    return [
        Peak(RADIAL_SWING, _maxima(np.abs(swing.radial)), limits.max_radial, "rad"),
        Peak(TANGENTIAL_SWING, _maxima(np.abs(swing.tangential)), limits.max_tangential, "rad"),
        Peak("deflection", _maxima(np.abs(offset)), operation.max_deflection, "m"),
        Peak("load radius beyond the trolley's", radius - outermost, spare, "m"),
    ]


def _maxima(samples: Array) -> Array:
    """Give each row's maximum, by a parabola through every sample that tops its neighbours."""
    before, middle, after = samples[:, :-2], samples[:, 1:-1], samples[:, 2:]
    tops = (middle > before) & (middle >= after)
    curvature = np.where(tops, (middle - before) + (middle - after), np.inf)
    vertices = middle + (after - before) ** 2 / (8 * curvature)
    return np.asarray(np.maximum(vertices.max(axis=-1), samples.max(axis=-1)))
