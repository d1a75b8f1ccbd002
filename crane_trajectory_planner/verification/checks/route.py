"""Does the motion follow the path: near each leg, past each waypoint, and in their order?"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.interpolate import CubicSpline

from crane_trajectory_planner.dynamics.replay import Replay
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.dynamics.swing import free_deflection
from crane_trajectory_planner.geometry.segments import (
    THINNING_TOLERANCE,
    WAYPOINT_REACH,
    PathSegment,
    path_segments,
)
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.model.state import CraneState, in_line
from crane_trajectory_planner.model.values import HOIST, Array
from crane_trajectory_planner.verification.peaks import at_most
from crane_trajectory_planner.verification.tolerances import TOLERANCE

ARRIVAL_TOLERANCE = 0.001
# Another planner's samples may straddle the instant of rest.
_RESTING = 0.02
# The load is looked at this often for each corridor width that it moves, so it cuts no corner.
LOOKS_PER_WIDTH = 50
_MOST_LOOKS = 400_000


@dataclass(frozen=True)
class _Follower:
    """A point that should follow the path: its places, and what to add to its distances."""

    points: Array
    extra: Array

    def passes(self, place: Array, window: slice) -> Array:
        """Give how near it comes to `place` on its way to each sample."""
        index = np.arange(window.start, window.stop)
        before, after = self.points[np.maximum(index - 1, 0)], self.points[index]
        stride = after - before
        along = np.sum((place - before) * stride, axis=1) / (np.sum(stride**2, axis=1) + 1e-30)
        nearest = before + np.clip(along, 0, 1)[:, None] * stride
        return np.asarray(np.linalg.norm(nearest - place, axis=1) + self.extra[window])


@dataclass(frozen=True)
class _Gate:
    """A piece of the path, who must follow it, and within what distance."""

    segment: PathSegment
    follower: _Follower
    limit: float


def route_checks(
    run: Replay, rig: Rig, path: LiftPath, options: Options, *, settled_at: float, complete: bool
) -> Iterator[Check]:
    """Check the load in a corridor, and the axes where there is none.

    Until `settled_at` the axes may stray as far as the initial swing does. A motion that is not
    `complete` may end anywhere on the path.
    """
    hook = partial(rig.kinematics.hook, drop=rig.pendulum.sling_length)
    joints = rig.kinematics.waypoint_joints(path, run.position[0])
    segments = path_segments(path, rig, options.corridor, joints)
    misses = hook(run.position[[0, -1]]) - hook(joints[[0, -1]])
    start_miss, end_miss = np.linalg.norm(misses, axis=1)
    limit = max(options.start_tolerance, ARRIVAL_TOLERANCE)
    yield at_most("distance from the first waypoint", (start_miss, 0.0), limit, "m")
    if complete:
        peak = (end_miss, run.time[-1])
        yield at_most("distance from the last waypoint", peak, ARRIVAL_TOLERANCE, "m")
        inner = [index for index, each in enumerate(path.waypoints[1:-1], start=1) if each.stop]
        if inner:
            yield _rest_check(run, rig, joints[inner], limit + THINNING_TOLERANCE)

    widths = [segment.width for segment in segments if segment.width]
    load = run.chain()[-1]
    time, position = run.time, run.position
    if widths and len(time) > 1:
        time = _looks(time, load, min(widths))
        both = CubicSpline(run.time, np.hstack([load, position]))(time)
        load, position = both[:, :3], both[:, 3:]
    swing = options.initial_swing
    settling = (
        free_deflection(rig.pendulum, CraneState(position[0], swing=in_line(swing)))
        if swing
        else 0.0
    )
    axes = _Follower(hook(position), np.where(time <= settled_at, -settling, 0.0))
    swinging = _Follower(load, rig.wind_offset(options.wind, position[:, HOIST]))
    exact = options.start_tolerance + THINNING_TOLERANCE
    gates = [
        _Gate(piece, swinging if piece.width else axes, piece.width or exact)
        for segment in segments
        for piece in segment.pieces()
    ]
    # Only what keeps within `slack` times the limits is followed, which keeps the work linear.
    slack = 1 + TOLERANCE
    while not (found := _follow(gates, slack, complete=complete)):
        slack *= 2
    ratio, limit, step, waypoint_miss = found
    name = "distance from the path"
    if ratio <= 1 + TOLERANCE < slack:
        name, (ratio, limit, step) = "distance from a waypoint", waypoint_miss
        ratio = max(ratio, 1 + 2 * TOLERANCE)
    yield at_most(name, (ratio * limit, time[step]), limit, "m")


def _rest_check(run: Replay, rig: Rig, stops: Array, within: float) -> Check:
    """Check that the axes rest near each of the `stops`; one that they never near counts as 1."""
    hook, speeds = (
        rig.kinematics.hook(run.position),
        (np.abs(run.velocity) / rig.max_speed).max(axis=1),
    )
    worst = (0.0, 0.0)
    for place in rig.kinematics.hook(stops):
        there = np.where(np.linalg.norm(hook - place, axis=1) <= within, speeds, 1.0)
        worst = max(worst, (there.min(), run.time[there.argmin()]))
    return at_most("speed at a stop, as a share of top speed", worst, _RESTING, "")


def _looks(time: Array, load: Array, width: float) -> Array:
    strides = np.linalg.norm(np.diff(load, axis=0), axis=1)
    spacing = max(width / LOOKS_PER_WIDTH, strides.sum() / _MOST_LOOKS)
    marks = np.concatenate([[0], np.cumsum(np.floor(strides / spacing) + 1)])
    return np.asarray(np.interp(np.arange(marks[-1] + 1), marks, time))


def _follow(
    gates: Sequence[_Gate], slack: float, *, complete: bool
) -> tuple[float, float, int, tuple[float, float, int]] | None:
    """Share the samples out among the gates, in order, so that the worst distance is least.

    Gives that distance as a ratio, with its limit and its sample, and the same for the waypoint
    that was missed by most; or None if no sharing keeps within `slack`.
    """
    count = len(gates[0].follower.points)
    # `entry[k]` is the least worst ratio with which sample `first + k` can enter this gate.
    first, entry = 0, np.zeros(1)
    best, miss, seen = np.inf, (0.0, 1.0, 0), []
    for gate, following in zip(gates, [*gates[1:], None], strict=True):
        ratios = _ratios(gate, first, len(entry), slack)
        seen.append((gate.limit, first, ratios))
        entry = np.concatenate([entry, np.full(len(ratios) + 1 - len(entry), np.inf)])
        held = _worst_so_far(entry[:-1], ratios)
        if first + len(held) == count and (following is None or not complete):
            best = min(best, held[-1])
        entry = np.minimum(entry, np.concatenate([[np.inf], held]))[: count - first]
        if following is None:
            if first + len(entry) == count:  # the last legs may be shorter than a sample's stride
                best = min(best, max(entry[-1], ratios[-1]))
            break
        narrower = min(gate, following, key=lambda each: each.limit)
        reach = WAYPOINT_REACH * narrower.limit
        passing = narrower.follower.passes(gate.segment.ends[1], slice(first, first + len(entry)))
        passing = np.where(entry <= slack, passing / reach, np.inf)
        open_steps = np.flatnonzero(passing <= slack)
        if not len(open_steps):
            break
        miss = max(miss, (float(passing.min()), reach, first + int(passing.argmin())))
        entry = np.where(passing <= slack, entry, np.inf)[open_steps[0] : open_steps[-1] + 1]
        first += int(open_steps[0])
    if best > slack:
        return None
    limit, first, ratios = min(seen, key=lambda each: np.abs(each[2] - best).min())
    return float(best), limit, first + int(np.abs(ratios - best).argmin()), miss


def _ratios(gate: _Gate, first: int, fewest: int, slack: float) -> Array:
    """Give distance over limit from sample `first` on, until the follower has left for good."""
    parts, start, size = [], first, fewest + 128
    while start < len(gate.follower.points):
        window = slice(start, start + size)
        distance = gate.segment.distance(gate.follower.points[window]) + gate.follower.extra[window]
        parts.append(np.maximum(distance, 0.0) / gate.limit)
        if parts[-1][-1] > slack:
            break
        start, size = start + size, 2 * size
    return np.concatenate(parts)


def _worst_so_far(entry: Array, ratios: Array) -> Array:
    """Solve held[k] = max(ratios[k], min(held[k - 1], entry[k])) for all k at once.

    Each step clamps the last value to an interval, and two clamps in a row are again one.
    """
    low, high = ratios.copy(), np.maximum(entry, ratios)
    span = 1
    while span < len(low):
        lower = np.minimum(np.maximum(low[:-span], low[span:]), high[span:])
        high[span:] = np.minimum(np.maximum(high[:-span], low[span:]), high[span:])
        low[span:] = lower
        span *= 2
    return np.asarray(high)
