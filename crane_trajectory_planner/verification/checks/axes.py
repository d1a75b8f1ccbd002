"""The axes' own limits: range, speed, acceleration, jerk, rest at the ends, and no reversal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.plan import Check, PlannedOperation
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import AXES, Array
from crane_trajectory_planner.verification.envelope import Envelope
from crane_trajectory_planner.verification.peaks import at_most, bounded
from crane_trajectory_planner.verification.tolerances import JERK_TOLERANCE, RANGE_SLACK, TOLERANCE

# A speed that was fitted to positions is least certain at the two ends.
_ESTIMATED_REST = 0.05
_QUANTITIES = (
    ("speed", "/s", TOLERANCE),
    ("acceleration", "/s^2", TOLERANCE),
    ("jerk", "/s^3", JERK_TOLERANCE),
)


def axis_checks(
    trajectory: Trajectory,
    envelope: Envelope,
    rig: Rig,
    leeway: Array,
    one_way: Sequence[PlannedOperation] = (),
    stopped_at: float | None = None,
) -> Iterator[Check]:
    """Check every axis; in the operations `one_way`, the named axis must not reverse.

    `leeway` has rows of how far each axis may lie below and above its range.
    """
    limits = rate_limits(trajectory, rig, None)
    allowed = rate_limits(trajectory, rig, stopped_at)
    # By then a stop that started beyond a limit has turned its acceleration round and is back.
    back = (
        (stopped_at or 0.0)
        + 1.0
        + 2 * np.max((allowed[1] + limits[1]) / limits[2] + (allowed[0] - limits[0]) / limits[1])
    )
    excused = np.where(envelope.times < back, allowed[..., None], limits[..., None])
    highs, lows, peak = envelope.highs, envelope.lows, envelope.peak
    for axis, name in enumerate(AXES):
        unit = "rad" if rig.kinematics.revolute[axis] else "m"
        if span := rig.crane.axes[axis].range:
            below, above = leeway[:, axis] + RANGE_SLACK
            (least, when), most = peak(-lows[0, axis]), peak(highs[0, axis])
            yield bounded(f"{name} minimum", (-least, when), span[0], unit, below, at_least=True)
            yield bounded(f"{name} maximum", most, span[1], unit, above, at_least=False)
        for order, (quantity, per_time, tolerance) in enumerate(_QUANTITIES, start=1):
            if np.isfinite(limits[order - 1, axis]):
                values, bounds = (
                    np.maximum(highs[order, axis], -lows[order, axis]),
                    excused[order - 1, axis],
                )
                piece = np.argmax(values / bounds)
                worst = (values[piece], envelope.times[piece])
                yield at_most(
                    f"{name} {quantity}", worst, bounds[piece], unit + per_time, tolerance
                )
    yield _rest_check(trajectory, rig)
    if one_way:
        yield _reversal_check(trajectory, envelope, rig, one_way)


def rate_limits(trajectory: Trajectory, rig: Rig, stopped_at: float | None) -> Array:
    """Give rows of speed, acceleration and jerk limits.

    A stop that starts beyond a limit is allowed that excess, and what its jerk limit adds to it.
    """
    accelerations = [axis.max_acceleration for axis in rig.crane.axes]
    limits = np.array([rig.max_speed, accelerations, rig.max_jerk])
    if stopped_at is not None:
        speed, acceleration = trajectory(stopped_at, 1), trajectory(stopped_at, 2)
        gaining = np.maximum(acceleration * np.sign(speed), 0.0)
        forced = np.array([np.abs(speed) + gaining**2 / (2 * rig.max_jerk), np.abs(acceleration)])
        limits[:2] = np.where(forced > limits[:2] * (1 + TOLERANCE), forced, limits[:2])
    return limits


def _rest_check(trajectory: Trajectory, rig: Rig) -> Check:
    ends = [0, -1]
    motion = np.abs(trajectory.velocity[ends]) / rig.max_speed
    if not trajectory.estimated:
        # A step in acceleration is an unbounded jerk.
        stepping = np.abs(trajectory.acceleration[ends]) / rig.max_acceleration
        motion = np.maximum(motion, stepping * np.isfinite(rig.max_jerk))
    worst = (motion.max(), trajectory.time[ends[motion.max(axis=1).argmax()]])
    limit = _ESTIMATED_REST if trajectory.estimated else TOLERANCE
    return at_most("motion at the ends, as a share of the limits", worst, limit, "")


def _reversal_check(
    trajectory: Trajectory, envelope: Envelope, rig: Rig, one_way: Sequence[PlannedOperation]
) -> Check:
    backwards = np.zeros(len(envelope.times))
    for operation in one_way:
        axis = AXES.index(operation.axis)
        span = np.add([operation.start_time, operation.end_time], -1e-8)
        first, last = np.searchsorted(trajectory.time, span)
        forwards = trajectory.position[last, axis] >= trajectory.position[first, axis]
        against = -envelope.lows[1, axis] if forwards else envelope.highs[1, axis]
        backwards[first:last] = np.maximum(against[first:last], 0.0) / rig.max_speed[axis]
    return at_most("reversal, as a share of top speed", envelope.peak(backwards), TOLERANCE, "")
