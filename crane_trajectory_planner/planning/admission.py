"""Refuse, before any search, a lift that no timing could make safe."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import (
    InfeasibleError,
    OverloadError,
    PathError,
    StartError,
    WindError,
    format_quantity,
)
from crane_trajectory_planner.geometry.hanging import greatest_lean
from crane_trajectory_planner.geometry.load_shape import LoadShape
from crane_trajectory_planner.geometry.segments import PathSegment, path_segments
from crane_trajectory_planner.geometry.surroundings import Surroundings
from crane_trajectory_planner.kinematics import height, kinematics_of, rope_length
from crane_trajectory_planner.model.options import GUST_FACTOR, Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import Change
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.values import (
    AXES,
    AXIS_UNITS,
    HOIST,
    MAX_LIFT_DURATION,
    SHORTEST_ROPE,
    Array,
    described_joints,
    require_finite,
)
from crane_trajectory_planner.planning.obstacles import require_clear_path

#: Gives what a message calls a row of joints.
_Namer = Callable[[int], str]
_ROUNDING = 1e-9
# In m. On the slewing axis itself the slew angle is undefined, and near it its rate is unbounded.
_NEAREST_TO_MAST = 0.01
# In m at the hook: how far a lagging axis stays from the ends of its range. Even on all three axes
# together, this is within the millimetre in which a lift has to arrive.
_END_OF_RANGE = 0.0005


def admitted_segments(
    path: LiftPath, rig: Rig, options: Options, start: Array | None
) -> list[PathSegment]:
    """Give the path's legs, or raise why they cannot be run from the measured joints `start`."""
    path = (options.site or OPEN_SITE).path_in_crane_base(path)
    segments = segments_in_turn(path, rig, options, start)
    require_admissible(segments, surroundings_of(segments, rig, options), options, start)
    return segments


def require_admissible(
    segments: Sequence[PathSegment],
    surroundings: Surroundings,
    options: Options,
    start: Array | None = None,
) -> None:
    """Raise why these legs cannot be run, if they cannot."""
    joints, rig = _corners(segments), surroundings.rig
    if segments[0].leg.cartesian:
        _require_clear_of_mast(segments, rig)
    rig.require_small_sag(joints)
    require_attainable(joints, rig, options, lambda index: f"waypoint {index + 1}")
    _require_speed_to_start(joints, rig)
    _require_ordinary_duration(joints, rig)
    if start is not None:
        _require_start(rig, start, joints[0], options.start_tolerance)
    _require_calm(segments, rig, options)
    _require_modest_swing(joints[0], segments[0].width, rig, options)
    _require_speed_to_creep(surroundings, options)
    require_clear_path(segments, surroundings, options)


def require_attainable(joints: Array, rig: Rig, options: Options, name: _Namer) -> None:
    """Refuse a row of joints that is out of reach, or beyond the load chart."""
    _require_reach(joints, rig, LoadShape.of(options), name)
    _require_capacity(joints, rig, options, name)


def surroundings_of(
    segments: Sequence[PathSegment], rig: Rig, options: Options, changes: Sequence[Change] = ()
) -> Surroundings:
    """Give the surroundings of the lift that has these legs."""
    return Surroundings.along(_corners(segments), rig, options, changes)


def _corners(segments: Sequence[PathSegment]) -> Array:
    return np.array([segments[0].leg.start, *(each.leg.end for each in segments)])


def segments_in_turn(
    path: LiftPath, rig: Rig, options: Options, start: Array | None
) -> list[PathSegment]:
    """Give the path's legs. On an endless slew, whole turns bring them nearest to `start`."""
    joints = rig.kinematics.waypoint_joints(path, start)
    if start is not None and rig.crane.slew.range is None:
        joints = joints + (rig.kinematics.in_turn_of(joints[0], start) - joints[0])
    return path_segments(
        path,
        rig,
        options.corridor,
        _within_reach_of_lag(joints, rig, start, swinging=bool(options.initial_swing)),
    )


def _within_reach_of_lag(joints: Array, rig: Rig, start: Array | None, *, swinging: bool) -> Array:
    """Pull in the waypoints that a lagging drive has to approach at the very end of its range.

    Such a drive arrives in a finite time only if its command passes the target. An axis that has
    stood at the end since the start stays there, unless it has to absorb an initial swing.
    """
    lags = np.array([axis.lag > 0 for axis in rig.crane.axes])
    if not lags.any():
        return joints
    lowest, highest = rig.joint_range
    margin = _END_OF_RANGE / rig.kinematics.levers(joints).max(axis=0).clip(min=1.0)
    in_range = (lowest - _ROUNDING <= joints) & (joints <= highest + _ROUNDING)
    away = np.abs(joints - (joints[0] if start is None else start)) > _ROUNDING
    away[:, :HOIST] |= swinging
    pulled = lags & in_range & np.logical_or.accumulate(away)
    return np.where(pulled, np.clip(joints, lowest + margin, highest - margin), joints)


def checked_start(start: Sequence[float] | Array | None) -> Array | None:
    """Give the measured joints as an array, or raise StartError."""
    if start is None:
        return None
    if len(start) != len(AXES):
        raise StartError(f"the start needs three numbers: {', '.join(AXES)}")
    pairs = zip(AXES, start, strict=True)
    return np.array([require_finite(f"the measured {name}", x, StartError) for name, x in pairs])


def _require_start(rig: Rig, start: Array, first: Array, tolerance: float) -> None:
    distance = float(np.linalg.norm(rig.kinematics.hook_travel(start, first)))
    if distance > tolerance + _ROUNDING:
        raise StartError(
            f"the crane stands at ({described_joints(start)}), {distance:.4g} m from the "
            f"first waypoint ({described_joints(first)}); start_tolerance is {tolerance:g} m"
        )


def _require_speed_to_start(joints: Array, rig: Rig) -> None:
    """Refuse a move of an axis whose speed limit with this load lies inside its dead band."""
    for name, axis, limit, travel, unit in zip(
        AXES, rig.crane.axes, rig.max_speed, np.ptp(joints, axis=0), AXIS_UNITS, strict=True
    ):
        if travel > _ROUNDING and limit <= axis.min_speed:
            hint = f"{name}.speed_by_load allows {rig.rated_mass:g} kg no speed that starts it"
            raise InfeasibleError(
                f"{name}.min_speed", axis.min_speed, limit, f"{unit}/s", hint=hint
            )


def _require_speed_to_creep(surroundings: Surroundings, options: Options) -> None:
    """Refuse a landing speed at which the hoist would stand still."""
    least = surroundings.rig.crane.hoist.min_speed
    if options.landing_speed <= least and any(each.creep_height for each in surroundings.berths):
        hint = "raise landing_speed, so that it starts the hoist"
        raise InfeasibleError("hoist.min_speed", least, options.landing_speed, "m/s", hint=hint)


def _require_reach(joints: Array, rig: Rig, shape: LoadShape, name: _Namer) -> None:
    """Refuse a waypoint that is below the ground or outside an axis's range."""
    heights = height(rig.kinematics.hook(joints, rig.load.sling_length + shape.half_height))
    part = "the load's underside" if shape.size else "the load"
    if shape.ball:
        part = f"the load's underside, with a load_radius of {shape.ball:g} m,"
    for index in np.flatnonzero(heights < rig.crane.ground_height - _ROUNDING)[:1]:
        raise PathError(
            f"{name(index)} puts {part} below ground: at a height of "
            f"{heights[index]:.6g} m, where ground_height is {rig.crane.ground_height:g} m"
        )
    outside = (joints < rig.joint_range[0] - _ROUNDING) | (joints > rig.joint_range[1] + _ROUNDING)
    for index, axis in np.argwhere(outside)[:1]:
        value, lowest, highest = (
            format_quantity(each, AXIS_UNITS[axis])
            for each in (joints[index, axis], *(rig.crane.axes[axis].range or ()))
        )
        raise PathError(
            f"{name(index)}: {AXES[axis]} is {value}, out of its range, {lowest} to {highest}"
        )
    for index in np.flatnonzero(rope_length(joints) < SHORTEST_ROPE)[:1]:
        raise PathError(f"{name(index)}: the rope must be at least {SHORTEST_ROPE} m long")


def _require_clear_of_mast(segments: Sequence[PathSegment], rig: Rig) -> None:
    """Refuse a straight line that passes nearer to the mast than the pivot can."""
    least = max(rig.least_radius, _NEAREST_TO_MAST)
    for number, segment in enumerate(segments, start=1):
        if (radius := segment.leg.least_radius) < least - _ROUNDING:
            raise PathError(
                f"leg {number} passes {radius:.4g} m from the mast, and the trolley's range "
                f"starts at {least:g} m; add a waypoint that leads around it"
            )


def _require_capacity(joints: Array, rig: Rig, options: Options, name: _Namer) -> None:
    """Refuse a waypoint at which the load, leaning with the wind, exceeds the load chart."""
    chart = rig.crane.load_chart
    if chart is None:
        return
    pivot_radii = rig.kinematics.radius(joints)
    radii = pivot_radii + greatest_lean(rig, options, rope_length(joints)) - _ROUNDING
    # The chart ends where the unloaded jib does; only sag and lean may reach past its last row.
    charted = kinematics_of(rig.crane).radius(joints) <= chart.rows[-1][0] + _ROUNDING
    capacities = np.where(charted, chart.capacity(radii), 0.0)
    index = int(capacities.argmin())
    if rig.rated_mass > capacities[index]:
        where = f"{name(index)}, overload at a radius of {radii[index]:.4g} m"
        raise OverloadError("the load", rig.rated_mass, capacities[index], "kg", where=where)


def _require_ordinary_duration(joints: Array, rig: Rig) -> None:
    least = (np.abs(np.diff(joints, axis=0)).sum(axis=0) / rig.max_speed).max()
    if least > MAX_LIFT_DURATION:
        raise PathError(
            f"the lift would last over {least:.0f} s; the limit is {MAX_LIFT_DURATION:g} s"
        )


def _require_calm(segments: Sequence[PathSegment], rig: Rig, options: Options) -> None:
    """Refuse a wind that is too strong for the crane, or that leans the load too far."""
    swing, name = rig.crane.swing, "the lean in the wind"
    ropes = rope_length(np.array([each.leg.ends for each in segments]))
    leans = greatest_lean(rig, options, ropes).max(axis=1)
    for number, (segment, lean) in enumerate(zip(segments, leans, strict=True), start=1):
        for allowed, hint in (
            (segment.width, "it would take the load out of its corridor"),
            (swing.max_deflection, "it counts against the crane's max_deflection"),
        ):
            if allowed and lean >= allowed:
                raise WindError(name, lean, allowed, "m", where=f"leg {number}", hint=hint)
    limit = rig.crane.max_wind_speed
    if limit is not None and options.peak_wind > limit * (1 + 1e-12):
        hint = f"the mean wind is {options.wind:g} m/s"
        if options.gust is None:
            hint += f", and gusts count as {GUST_FACTOR} times that unless gust is stated"
        raise WindError("the wind speed in gusts", options.peak_wind, limit, "m/s", hint=hint)
    if (angle := rig.lean_angle(options.wind, ropes).max()) > swing.max_lean:
        hint = f"the load would hang {leans.max():.3g} m aside; the limit is swing.max_lean"
        raise WindError(name, angle, swing.max_lean, "rad", hint=hint)


def _require_modest_swing(first: Array, width: float | None, rig: Rig, options: Options) -> None:
    """Refuse an initial swing that breaks a limit before any motion could reduce it."""
    if options.initial_swing is None:
        return
    radial, tangential, *_ = options.initial_swing
    swing = rig.crane.swing
    limits = (
        ("radial", radial, swing.max_radial),
        ("tangential", tangential, swing.max_tangential),
    )
    for name, angle, limit in limits:
        if abs(angle) > limit:
            raise InfeasibleError(f"the initial {name} swing", abs(angle), limit, "rad")
    offset = math.hypot(radial, tangential) * sum(rig.pendulum.lengths(rope_length(first)))
    if width and offset > width:
        hint = "the load starts outside its corridor"
        raise InfeasibleError("the initial swing", offset, width, "m", hint=hint)
