"""How near each of many curves comes to each of an operation's limits."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.dynamics.swing import link_swing
from crane_trajectory_planner.kinematics import horizontal
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.values import AXES, AXIS_UNITS, Array
from crane_trajectory_planner.profiles.bezier.curve import joints, progress
from crane_trajectory_planner.profiles.bezier.swing import Swing
from crane_trajectory_planner.profiles.operation import Operation

_TIMES = np.linspace(0.0, 1.0, 129)
# Backward speed, over the mean speed, that is still no reversal.
_STANDSTILL = 1e-6


class Peak(NamedTuple):
    """The worst value of one quantity on each curve, and its bound (SI, in `unit`)."""

    name: str
    values: Array
    bound: float
    unit: str


def usage(peaks: Sequence[Peak]) -> Array:
    """Give each peak over its bound, by limit and curve; infinite where that has no meaning."""
    ratios = np.array([peak.values / (peak.bound if peak.bound > 0 else np.nan) for peak in peaks])
    return np.where(np.isnan(ratios), np.inf, ratios)


def drive_peaks(operation: Operation, curves: Array, durations: Array) -> list[Peak]:
    """List the peaks of the axes' own motion."""
    rig = operation.rig
    _, velocity, acceleration, jerk = joints(operation.leg, curves, durations, _TIMES)
    quantities = [
        ("speed", velocity, rig.max_speed, "/s"),
        ("acceleration", acceleration, rig.max_acceleration, "/s^2"),
        ("jerk", jerk, rig.max_jerk, "/s^3"),
    ]
    peaks = [
        Peak(f"{axis} {name}", _highest(np.abs(values[..., index])), bounds[index], unit + per)
        for name, values, bounds, per in quantities
        for index, (axis, unit) in enumerate(zip(AXES, AXIS_UNITS, strict=True))
    ]
    # Progress flattens out at both ends, where a parabola would invent a peak.
    backwards = np.maximum(
        np.max(-progress(curves, _TIMES, 1), axis=-1), _highest(-progress(curves, _TIMES[8:-8], 1))
    )
    name = f"{operation.axis} backward speed over mean speed"
    return [*peaks, Peak(name, backwards, _STANDSTILL, "")]


def swing_peaks(operation: Operation, swing: Swing) -> list[Peak]:
    """List the peaks of the load's motion."""
    limits, position = operation.rig.crane.swing, swing.position
    state = [swing.offset, np.zeros_like(swing.offset)]
    angles = np.abs(link_swing(operation.rig.pendulum, state, CraneState(position)).angles)
    outermost = operation.leg.greatest_radius
    overhang = (
        _highest(np.abs(horizontal(operation.rig.kinematics.pivot(position)) + swing.offset))
        - outermost
    )
    room = operation.max_load_radius - outermost
    return [
        Peak("radial swing", _highest(angles[..., 0]), limits.max_radial, "rad"),
        Peak("tangential swing", _highest(angles[..., 1]), limits.max_tangential, "rad"),
        Peak("deflection", _highest(np.abs(swing.offset)), operation.max_deflection, "m"),
        Peak("load radius beyond the trolley's", overhang, room, "m"),
    ]


def _highest(samples: Array) -> Array:
    """Give each row's maximum, by a parabola through every sample that tops its neighbours."""
    before, middle, after = samples[:, :-2], samples[:, 1:-1], samples[:, 2:]
    tops = (middle > before) & (middle >= after)
    bend = np.where(tops, (middle - before) + (middle - after), np.inf)
    vertices = middle + (after - before) ** 2 / (8 * bend)
    return np.asarray(np.maximum(vertices.max(axis=-1), samples.max(axis=-1)))
