"""Search each operation's time-effort front, and take one motion from it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from crane_trajectory_planner.errors import InfeasibleError
from crane_trajectory_planner.fronts import Front, choose, find_front, longest_duration, share_time
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.trajectory import Trajectory, on_tick
from crane_trajectory_planner.model.values import AXES
from crane_trajectory_planner.planning.dwelling import dwells_more
from crane_trajectory_planner.planning.quickest import FeasibleOperation
from crane_trajectory_planner.profiles.operation import Operation

# With `within`, an operation may take more than its proportional share of the spare time. So its
# front reaches this many such shares past its least duration.
_SPARE_SHARES = 4
# It reaches past the least duration by at least this share of it.
_LEAST_EXTENT = 0.1


def with_front(found: FeasibleOperation, options: Options, spare_ratio: float) -> FeasibleOperation:
    """Search the front. With `within`, `spare_ratio` is the lift's spare time over its least."""
    least, slowest = found.motions.least_duration(), _duration_at_least_mean_speed(found.operation)
    longest = longest_duration(least, slowest)
    if options.within is not None and slowest is None:
        longest = least * (1 + max(_SPARE_SHARES * spare_ratio, _LEAST_EXTENT))
    if options.within is None and (options.optimizer, options.select) == ("sweep", "fastest"):
        longest = least
    return replace(found, front=find_front(found.motions, (least, on_tick(longest)), options))


def chosen_motions(
    operations: Sequence[FeasibleOperation], options: Options
) -> Iterator[tuple[Trajectory, Front]]:
    """Give each operation's motion, as `select` or `within` chooses it, beside its front."""
    fronts = [each.front for each in operations if each.front]
    if options.within is None:
        durations = [choose(front, options.select) for front in fronts]
    else:
        durations = share_time(fronts, options.within)
    for operation, front, duration in zip(operations, fronts, durations, strict=True):
        yield _motion_within(operation, front, duration), front


def _motion_within(found: FeasibleOperation, front: Front, duration: float) -> Trajectory:
    """Give the motion of that duration, or else of the next shorter point that is feasible.

    Only the front's first point has been solved exactly. The others are estimates, and may fail.
    A point is also passed over if a drive would dwell in its dead band that need not.
    """
    motions = found.motions
    while duration > front.durations[0]:
        with suppress(InfeasibleError):
            motion = motions.trajectory(duration)
            if not dwells_more(found.operation, motions, motion):
                return motion
        duration = float(front.durations[front.durations < duration][-1])
    return motions.trajectory(duration)


def _duration_at_least_mean_speed(operation: Operation) -> float | None:
    """Give distance / min_mean_speed in s, for an operation of one axis that has such a speed."""
    for axis, limits in enumerate(operation.rig.crane.axes):
        if operation.axis == AXES[axis] and limits.min_mean_speed:
            return float(abs(operation.leg.end - operation.leg.start)[axis] / limits.min_mean_speed)
    return None
