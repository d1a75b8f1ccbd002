"""Whether the motion follows the path: near each leg, past each waypoint, and in their order."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from crane_trajectory_planner.dynamics.replay import Replay
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.dynamics.swing import free_deflection
from crane_trajectory_planner.geometry.interpolation import Spline
from crane_trajectory_planner.geometry.segments import THINNING_TOLERANCE
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.model.state import CraneState, in_line
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.verification.checks.reversals import reversal_checks
from crane_trajectory_planner.verification.matching import Follower, Matching, best_matching
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.peaks import (
    Peak,
    at_most,
    sampled_peak,
)
from crane_trajectory_planner.verification.tolerances import (
    TOLERANCE,
)
from crane_trajectory_planner.verification.tubes import Trace, Tubes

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
    path, tubes, joints, rig = motion.path, motion.tubes, motion.waypoint_joints, motion.rig
    if path is None or tubes is None:
        return
    ends = np.array([[replay.position[0], replay.position[-1]], [joints[0], joints[-1]]])
    start_miss, end_miss = map(math.dist, *rig.kinematics.hook(ends).tolist())
    limit = max(motion.start_tolerance, ARRIVAL_TOLERANCE)
    yield at_most("distance from the first waypoint", Peak(start_miss, 0.0), limit, "m")
    if motion.stopped_at is None:
        peak = Peak(end_miss, replay.time[-1])
        yield at_most("distance from the last waypoint", peak, ARRIVAL_TOLERANCE, "m")
        stops = [index for index, each in enumerate(path.waypoints[1:-1], start=1) if each.stop]
        if stops:
            yield _stop_check(replay, rig, joints[stops], limit + THINNING_TOLERANCE)
    yield _distance_check(motion, tubes, *_followers(motion, replay, tubes, wind))
    yield from reversal_checks(motion)


def leg_reached(motion: Motion, replay: Replay) -> int:
    """Give the index of the path's leg on which a motion ends that keeps to its path."""
    if (tubes := motion.tubes) is None:
        return 0
    _, followers = _followers(motion, replay, tubes, motion.options.wind)
    return int(tubes.legs[_matched(tubes, followers, complete=False)[0].last_tube])


def _stop_check(replay: Replay, rig: Rig, stops: Array, within: float) -> Check:
    """Check that the axes rest `within` metres of each row of joints. A missed one counts as 1."""
    hook = rig.kinematics.hook(replay.position)
    speeds = (np.abs(replay.velocity) / rig.max_speed).max(axis=1)
    worst = Peak(0.0, 0.0)
    for waypoint in rig.kinematics.hook(stops):
        nearby = np.where(np.linalg.norm(hook - waypoint, axis=1) <= within, speeds, 1.0)
        worst = max(worst, -sampled_peak(replay.time, -nearby))
    return at_most("speed at a stop, as a share of top speed", worst, _STOPPED, "")


def _followers(
    motion: Motion, replay: Replay, tubes: Tubes, wind: float
) -> tuple[Array, list[Follower]]:
    """Give the samples' times, and what must follow each tube.

    In a corridor that is the swinging load with its lean, and elsewhere the axes. Until the first
    operation ends, the axes may stray as far as the initial swing that they absorb.
    """
    rig, swing = motion.rig, motion.options.initial_swing
    time, joints, widths = replay.time, replay.position, tubes.widths.tolist()
    # By the corridor's width, where 0 stands for none.
    followers = {}
    if corridors := set(widths) - {0.0}:
        load, leans = replay.chain()[-1], rig.drag(wind) > 0
        time = _dense_times(time, load, min(corridors))
        load = Spline.through(replay.time, load)(time)
        if leans or 0.0 in widths:
            joints = Spline.through(replay.time, joints)(time)
        lean = rig.wind_offset(wind, rope_length(joints)) if leans else np.zeros(len(time))
        of_load = Trace(load, lean)
        followers = {width: Follower(of_load, width) for width in corridors}
    if 0.0 in widths:
        margin = np.zeros(len(time))
        if swing:
            start = CraneState(motion.start, swing=in_line(swing))
            margin[time <= motion.rest_times[0]] = -free_deflection(rig.pendulum, start)
        of_axes = Trace(rig.kinematics.hook(joints, rig.pendulum.sling_length), margin)
        followers[0.0] = Follower(of_axes, motion.start_tolerance + THINNING_TOLERANCE)
    return time, [followers[width] for width in widths]


def _dense_times(time: Array, load: Array, width: float) -> Array:
    """Subdivide the steps in proportion to the distance that the load moves in each."""
    distances = np.sqrt((load[1:] - load[:-1]) ** 2 @ np.ones(3))
    spacing = max(width / SAMPLES_PER_WIDTH, distances.sum() / _MOST_SAMPLES)
    marks = np.concatenate([[0], np.cumsum(np.floor(distances / spacing) + 1)])
    return np.asarray(np.interp(np.arange(marks[-1] + 1), marks, time))


def _matched(
    tubes: Tubes, followers: Sequence[Follower], *, complete: bool
) -> tuple[Matching, float]:
    """Give the best matching and its cutoff, which doubles for a motion that leaves its path."""
    cutoff = 1 + TOLERANCE
    while not (matching := best_matching(tubes, followers, cutoff, complete=complete)):
        cutoff *= 2
    return matching, cutoff


def _distance_check(
    motion: Motion, tubes: Tubes, time: Array, followers: Sequence[Follower]
) -> Check:
    """Report the best matching."""
    matching, cutoff = _matched(tubes, followers, complete=motion.stopped_at is None)
    passing = 1 + TOLERANCE
    name, (ratio, limit, sample) = "distance from the path", matching.from_path
    if ratio <= passing < cutoff:
        # The motion keeps to the path, so it was a waypoint that failed the first cutoff.
        name, (ratio, limit, sample) = "distance from a waypoint", matching.from_waypoint
        ratio = max(ratio, passing + TOLERANCE)
    return at_most(name, Peak(ratio * limit, time[sample]), limit, "m")
