"""With `one_way`, no axis reverses more often than its path does."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from crane_trajectory_planner.geometry.leg import legs_between
from crane_trajectory_planner.geometry.reversals import Run, joints_along, runs_of
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.model.values import AXES, Array
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.peaks import Peak, at_most
from crane_trajectory_planner.verification.tolerances import TOLERANCE

# In m at the hook. An axis has reversed once it has come back by more than this.
_SHORTEST_RUN = 1e-4
# A path's joint has reversed once it has come back by more than rounding, in m at the hook.
_SHORTEST_RUN_OF_PATH = 1e-8
# In m. An operation that absorbs a swing ends this near to its waypoint, or to where it began.
_AT_WAYPOINT = 1e-6


def reversal_checks(motion: Motion) -> Iterator[Check]:
    """Count each axis's reversals from the samples, if the path has a corridor.

    The axes may reverse freely in order to absorb an initial swing, and during a stop.
    """
    if not _applies(motion):
        return
    last = motion.trajectory.duration if motion.stopped_at is None else motion.stopped_at
    for name, allowed, times in zip(AXES, *_reversals(motion, last), strict=True):
        # The time is that of the first reversal too many, or else of the last.
        peak = Peak(len(times), times[: allowed + 1][-1] if times else 0.0)
        yield at_most(f"{name} reversals", peak, allowed, "")


def reversing_in_stop(motion: Motion) -> list[str]:
    """Name the axes that a one-way lift's stop has reversed more often than the path does."""
    if motion.stopped_at is None or not _applies(motion):
        return []
    counted = zip(AXES, *_reversals(motion, motion.trajectory.duration), strict=True)
    return [name for name, allowed, times in counted if len(times) > allowed]


def _applies(motion: Motion) -> bool:
    one_way = motion.options.is_one_way_on(motion.crane)
    return one_way and motion.tubes is not None and bool(motion.tubes.widths.any())


def _reversals(motion: Motion, last: float) -> tuple[list[int], list[list[float]]]:
    """Give how often each axis may reverse, and the times in s up to `last` at which it does."""
    trajectory, envelope = motion.trajectory, motion.envelope
    levers = motion.rig.kinematics.levers(trajectory.position).max(axis=0)
    pieces = (envelope.times >= _absorbed_at(motion)) & (trajectory.time[1:] <= last)
    lows, highs = envelope.lows[0][:, pieces], envelope.highs[0][:, pieces]
    # Each piece passes both of its extremes, in the order that its own direction suggests.
    rising = np.diff(trajectory.position, axis=0).T[:, pieces] >= 0
    extremes = np.stack([np.where(rising, lows, highs), np.where(rising, highs, lows)], axis=2)
    times = envelope.times[pieces].repeat(2).tolist()
    runs = _runs_by_axis(extremes.reshape(3, -1).T * levers, _SHORTEST_RUN) if times else [[]] * 3
    return _allowed(motion, levers), [[times[run.first] for run in each[1:]] for each in runs]


def _allowed(motion: Motion, levers: Array) -> list[int]:
    """Count the path's reversals, from its first waypoint or from where the crane stands.

    The crane may also go to the first waypoint first, as it does to run an approved plan.
    """
    joints, cartesian = motion.waypoint_joints, bool(motion.path and motion.path.cartesian)
    goals = joints[1:] if len(joints) > 1 else joints
    most = np.ones(3, int)
    for start in ([joints[0]], [motion.start], [motion.start, joints[0]]):
        legs = legs_between(motion.rig.kinematics, np.vstack([*start, goals]), cartesian)
        runs = _runs_by_axis(joints_along(legs) * levers, _SHORTEST_RUN_OF_PATH)
        most = np.maximum(most, list(map(len, runs)))
    return [count - 1 for count in most.tolist()]


def _runs_by_axis(positions: Array, hysteresis: float) -> list[list[Run]]:
    return [runs_of(each, hysteresis) for each in positions.T]


def _absorbed_at(motion: Motion) -> float:
    """Give the time in s by which any initial swing has been absorbed: the first operation's end.

    Bare samples show that as the first rest on a waypoint, or back at the start. If they have none
    before the path's end, nothing is left out.
    """
    if not motion.options.initial_swing:
        return 0.0
    if motion.operations:
        return motion.operations[0].end_time
    trajectory, kinematics = motion.trajectory, motion.rig.kinematics
    rests = (np.abs(trajectory.velocity) / motion.rig.max_speed).max(axis=1) <= TOLERANCE
    places = np.vstack([motion.start, motion.waypoint_joints[:-1]])
    for sample in np.flatnonzero(rests & np.logical_or.accumulate(~rests)):
        travel = kinematics.hook_travel(places, trajectory.position[sample]).max(axis=1)
        if travel.min() <= _AT_WAYPOINT:
            return float(trajectory.time[sample])
    return 0.0
