"""The commands that make late drives move as planned, and together.

A drive with the dead time D and the lag T follows a motion q exactly if it is commanded

    u(t) = q(t + D) + T q'(t + D).

No command can precede the plan, so the motion starts only after the longest dead time.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from crane_trajectory_planner.dynamics.drives import DriveModel
from crane_trajectory_planner.dynamics.resampling import (
    SHORTEST_STEP,
    delayed,
    knots,
    on_ticks,
    sample_times,
    standing,
)
from crane_trajectory_planner.model.trajectory import TICK, Trajectory, on_tick
from crane_trajectory_planner.model.values import AXES, Array
from crane_trajectory_planner.profiles.spline.searches.knots import SHORTEST_SPAN

# A motion that takes over may start a hair off the running command, since it is planned from that
# command's response. The difference fades within about this many seconds.
_FADING_TIME = 0.2


def lift_commands(motion: Trajectory, drives: DriveModel, rests: Sequence[float]) -> Trajectory:
    """Give the commands under which the axes make `motion`, `drives.delay` seconds later.

    The commands hold their end until the axes rest. They have a sample within a millisecond of
    each of the `rests`, which are the plan's times in s at which an operation ends.
    """
    if not drives.are_late or not motion.duration:
        return motion
    return commands_from(
        Trajectory.at_rest(motion.position[0]), drives.delay, motion, drives, rests
    )


def commands_from(
    running: Trajectory,
    splice: float,
    motion: Trajectory,
    drives: DriveModel,
    rests: Sequence[float] = (),
) -> Trajectory:
    """Give the `running` commands, changed so that the axes make `motion` from the time `splice`.

    Each axis's command changes one dead time before `splice`, and no earlier sample is touched.
    """
    if not drives.are_late:
        return Trajectory.joined([running.between(0.0, splice), motion])
    takeovers, end = on_ticks(splice - drives.dead_time), on_tick(splice + motion.duration)
    joins = [delayed(running, axis, takeovers[[axis]], 0.0)[:, 0] for axis in range(len(AXES))]
    leading = _joined_to(np.transpose(joins), _without_lag(motion, drives.lag))
    kept = int(running.time.searchsorted(takeovers.min() + TICK / 2))
    last = running.time[kept - 1]
    found = knots(leading, takeovers, drives.max_acceleration)
    if kept < len(running.time):
        earlier = knots(running, np.zeros(len(AXES)), drives.max_acceleration)
        found += [each for each in earlier if last < each.time < takeovers[each.axis]]
    sharpest_first = [each.time for each in sorted(found, reverse=True)]
    wanted = np.array([*sharpest_first, *takeovers, splice, *rests])
    # A move of a millimetre may have shorter steps of its own, and needs every one of them.
    shortest = np.diff(motion.time).min(initial=SHORTEST_STEP)
    if end < last + shortest - TICK / 2:
        return running.between(0.0, last)
    time = sample_times(np.array([last, end]), wanted, shortest)[1:]
    axes = [
        np.where(time < at, delayed(running, axis, time, 0.0), _from(leading, axis, time, at))
        for axis, at in enumerate(takeovers)
    ]
    before = np.array([running.position, running.velocity, running.acceleration])[:, :kept]
    position, velocity, acceleration = np.hstack([before, np.stack(axes, axis=-1)])
    return Trajectory(np.append(running.time[:kept], time), position, velocity, acceleration)


def next_sample(trajectory: Trajectory, time: float) -> float:
    """Give the first sample's time from `time` on. Only samples lie exactly on a curved leg."""
    return float(trajectory.time[np.searchsorted(trajectory.time[:-1], time)])


def splice_time(trajectory: Trajectory, wanted: float) -> float:
    """Give when a new motion takes over: on a sample, or at least a short span after one.

    Between samples that lie closer, rounding would show as jerk.
    """
    earlier = float(trajectory.time[np.searchsorted(trajectory.time, wanted + 1e-8) - 1])
    return earlier if wanted - earlier < 1e-8 else on_tick(max(wanted, earlier + SHORTEST_SPAN))


def _from(leading: Trajectory, axis: int, time: Array, start: float) -> Array:
    """Give an axis of commands that begin at `start`, perhaps in motion, as (3, times)."""
    states = delayed(leading, axis, time, start)
    first = [each[0, axis] for each in (leading.position, leading.velocity, leading.acceleration)]
    return np.where(time == start, np.array(first)[:, None], states)


def _without_lag(motion: Trajectory, lag: Array) -> Trajectory:
    """Give q + T q', which is a polynomial wherever q is, and so needs no further samples."""
    jerk = motion(motion.time, 3)
    jerk[-1] = 0.0
    # An axis that is about to set off must still stand on the piece before.
    for axis in range(len(AXES)):
        jerk[1:, axis] *= ~standing(motion, axis)[: len(jerk) - 1]
    return Trajectory(
        motion.time,
        motion.position + lag * motion.velocity,
        motion.velocity + lag * motion.acceleration,
        motion.acceleration + lag * jerk,
    )


def _joined_to(start: Array, commands: Trajectory) -> Trajectory:
    """Make commands begin in the state `start`, of shape (derivative, axis), with no jump."""
    time = commands.time
    if len(time) == 1:
        return Trajectory.at_rest(start[0])
    states = np.array([commands.position, commands.velocity, commands.acceleration])
    count = min(int(time.searchsorted(_FADING_TIME)), len(time) - 1)
    differences = np.stack([start - states[:, 0], np.zeros((3, 3))], axis=1)
    fading = Trajectory(time[[0, count]], *differences)
    states[:, :count] += fading.derivatives(time[:count], 3)
    return Trajectory(time, *states)
