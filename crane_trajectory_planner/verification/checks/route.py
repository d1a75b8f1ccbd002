"""Whether the motion follows the path: near each leg, past each waypoint, and in their order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.interpolate import CubicSpline

from crane_trajectory_planner.dynamics.replay import Replay
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.dynamics.swing import free_deflection
from crane_trajectory_planner.geometry.segments import (
    THINNING_TOLERANCE,
    PathSegment,
    path_segments,
)
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.model.state import CraneState, in_line
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.verification.matching import Trace, Tube, best_matching
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.peaks import (
    Peak,
    at_most,
    sampled_peak,
)
from crane_trajectory_planner.verification.tolerances import (
    TOLERANCE,
)

#: The axes end within this many metres of the last waypoint.
ARRIVAL_TOLERANCE = 0.001
#: The load is sampled this often for each corridor width that it moves, so that no corner is cut.
SAMPLES_PER_WIDTH = 50
# Bounds the memory that a very long lift in a very narrow corridor can take.
_MOST_SAMPLES = 400_000
# The share of top speed that counts as a stop: another planner's samples may straddle the instant.
_STOPPED = 0.02


def route_checks(motion: Motion, replay: Replay, wind: float) -> Iterator[Check]:
    """Check the motion against its path, if it has one, in a mean `wind` in m/s.

    A stop may end anywhere on the path.
    """
    path, rig = motion.path, motion.rig
    if path is None:
        return
    joints = rig.kinematics.waypoint_joints(path, motion.start)
    misses = rig.kinematics.hook(replay.position[[0, -1]]) - rig.kinematics.hook(joints[[0, -1]])
    start_miss, end_miss = np.linalg.norm(misses, axis=1)
    limit = max(motion.start_tolerance, ARRIVAL_TOLERANCE)
    yield at_most("distance from the first waypoint", Peak(start_miss, 0.0), limit, "m")
    if motion.stopped_at is None:
        peak = Peak(end_miss, replay.time[-1])
        yield at_most("distance from the last waypoint", peak, ARRIVAL_TOLERANCE, "m")
        stops = [index for index, each in enumerate(path.waypoints[1:-1], start=1) if each.stop]
        if stops:
            yield _stop_check(replay, rig, joints[stops], limit + THINNING_TOLERANCE)
    segments = path_segments(path, rig, motion.options.corridor, joints)
    yield _distance_check(motion, *_tubes(motion, replay, segments, wind))


def _stop_check(replay: Replay, rig: Rig, stops: Array, within: float) -> Check:
    """Check that the axes rest `within` metres of each row of joints. A missed one counts as 1."""
    hook = rig.kinematics.hook(replay.position)
    speeds = (np.abs(replay.velocity) / rig.max_speed).max(axis=1)
    worst = Peak(0.0, 0.0)
    for waypoint in rig.kinematics.hook(stops):
        nearby = np.where(np.linalg.norm(hook - waypoint, axis=1) <= within, speeds, 1.0)
        worst = max(worst, -sampled_peak(replay.time, -nearby))
    return at_most("speed at a stop, as a share of top speed", worst, _STOPPED, "")


def _tubes(
    motion: Motion, replay: Replay, segments: Sequence[PathSegment], wind: float
) -> tuple[Array, list[Tube]]:
    """Give the samples' times, and what must follow each segment.

    In a corridor that is the swinging load with its lean, and elsewhere the axes. Until the first
    operation ends, the axes may stray as far as the initial swing that they absorb.
    """
    rig, swing = motion.rig, motion.options.initial_swing
    time, joints, load = replay.time, replay.position, replay.chain()[-1]
    widths = [segment.width for segment in segments if segment.width]
    if widths and len(time) > 1:
        time = _dense_times(time, load, min(widths))
        load, joints = np.hsplit(CubicSpline(replay.time, np.hstack([load, joints]))(time), 2)
    start = CraneState(motion.start, swing=in_line(swing))
    allowance = free_deflection(rig.pendulum, start) if swing else 0.0
    still_load = rig.kinematics.hook(joints, rig.pendulum.sling_length)
    of_axes = Trace(still_load, np.where(time <= motion.rest_times[0], -allowance, 0.0))
    of_load = Trace(load, rig.wind_offset(wind, rope_length(joints)))
    exactly = motion.start_tolerance + THINNING_TOLERANCE
    return time, [
        Tube(piece, of_load if piece.width else of_axes, piece.width or exactly)
        for segment in segments
        for piece in segment.pieces()
    ]


def _dense_times(time: Array, load: Array, width: float) -> Array:
    """Subdivide the steps in proportion to the distance that the load moves in each."""
    distances = np.linalg.norm(np.diff(load, axis=0), axis=1)
    spacing = max(width / SAMPLES_PER_WIDTH, distances.sum() / _MOST_SAMPLES)
    marks = np.concatenate([[0], np.cumsum(np.floor(distances / spacing) + 1)])
    return np.asarray(np.interp(np.arange(marks[-1] + 1), marks, time))


def _distance_check(motion: Motion, time: Array, tubes: Sequence[Tube]) -> Check:
    """Report the best matching. For a motion that fails, the cutoff doubles until there is one."""
    cutoff = passing = 1 + TOLERANCE
    while not (matching := best_matching(tubes, cutoff, complete=motion.stopped_at is None)):
        cutoff *= 2
    name, (ratio, limit, sample) = "distance from the path", matching.from_path
    if ratio <= passing < cutoff:
        # The motion keeps to the path, so it was a waypoint that failed the first cutoff.
        name, (ratio, limit, sample) = "distance from a waypoint", matching.from_waypoint
        ratio = max(ratio, passing + TOLERANCE)
    return at_most(name, Peak(ratio * limit, time[sample]), limit, "m")
