"""The axes' own limits: range, speed, acceleration, jerk, rest at the ends, and no reversal.

They bind the drives' response. The commands of a lagging drive differ from it, and keep the speed
limit and the range as well.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.plan import Check, PlannedOperation
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import AXES, Array
from crane_trajectory_planner.verification.envelope import Envelope
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.peaks import (
    Peak,
    at_most,
    not_above,
    not_below,
    sampled_peak,
)
from crane_trajectory_planner.verification.tolerances import (
    JERK_TOLERANCE,
    SAME_OPERATION_TIME,
    TOLERANCE,
)

# The share of top speed that counts as rest where the speeds were fitted to positions. Such a fit
# is least certain at the two ends.
_FITTED_REST = 0.05
# A stop that starts beyond a limit is allowed this many times the least time in which it could be
# back within it, and then this many seconds, since it must also mind the swing.
_RECOVERY_FACTOR, _RECOVERY_MARGIN = 2.0, 1.0
# By the derivative's order, from 1: its name, what its unit ends with, and its tolerance.
_DERIVATIVES = (
    ("speed", "/s", TOLERANCE),
    ("acceleration", "/s^2", TOLERANCE),
    ("jerk", "/s^3", JERK_TOLERANCE),
)


def axis_checks(motion: Motion) -> Iterator[Check]:
    """Check every axis against its limits, between the samples too."""
    drives, envelope = motion.drives, motion.envelope
    if drives.are_late:
        envelope = motion.envelope_of(motion.response.undelayed, source=motion.command)
    times = envelope.times + drives.dead_time[:, None]
    limits = _limits_by_piece(motion, times)
    for axis, name in enumerate(AXES):
        yield from _limit_checks(motion, name, axis, envelope, times[axis], limits[:, axis])
    if drives.lag.any():
        yield from _command_checks(motion)
    yield _rest_check(motion)
    # The first operation may reverse in order to absorb an initial swing.
    absorbs = motion.options.initial_swing is not None
    if single_axis := [each for each in motion.operations[absorbs:] if each.axis in AXES]:
        yield _reversal_check(motion, single_axis)


def range_checks(motion: Motion) -> Iterator[Check]:
    """Check the axes' ranges alone."""
    envelope = motion.envelope
    for axis, name in enumerate(AXES):
        yield from _limit_checks(motion, name, axis, envelope, envelope.times, np.zeros((0, 0)))


def _command_checks(motion: Motion) -> Iterator[Check]:
    """Check the range and the speed of each lagging drive's commands."""
    envelope = motion.envelope_of(motion.command)
    speeds = _limits_by_piece(motion, envelope.times + motion.drives.dead_time[:, None])[:1]
    for axis in np.flatnonzero(motion.drives.lag).tolist():
        name = f"{AXES[axis]} command"
        yield from _limit_checks(motion, name, axis, envelope, envelope.times, speeds[:, axis])


def _limit_checks(
    motion: Motion, name: str, axis: int, envelope: Envelope, times: Array, limits: Array
) -> Iterator[Check]:
    """Check an axis's range, and as many derivatives as `limits` (derivative, piece) has rows."""
    unit = "rad" if motion.rig.kinematics.revolute[axis] else "m"
    highs, lows = envelope.highs[:, axis], envelope.lows[:, axis]
    if span := motion.crane.axes[axis].range:
        below, above = motion.range_slack[:, axis].tolist()
        yield not_below(f"{name} minimum", -sampled_peak(times, -lows[0]), span[0], unit, below)
        yield not_above(f"{name} maximum", sampled_peak(times, highs[0]), span[1], unit, above)
    rows = zip(_DERIVATIVES, np.maximum(highs[1:], -lows[1:]), limits, strict=False)
    for (quantity, per_time, tolerance), magnitudes, allowed in rows:
        piece = (magnitudes / allowed).argmax()
        if math.isfinite(limit := float(allowed[piece])):
            peak = Peak(magnitudes[piece], times[piece])
            yield at_most(f"{name} {quantity}", peak, limit, unit + per_time, tolerance)


def rate_limits(trajectory: Trajectory, rig: Rig, stopped_at: float | None) -> Array:
    """Give the limits on speed, acceleration and jerk, with shape (derivative, axis).

    A stop that starts beyond a limit is allowed that excess. If it starts at the speed v and is
    still gaining at a, the jerk limit j forces it up to v + a^2 / (2 j).
    """
    accelerations = [axis.max_acceleration for axis in rig.crane.axes]
    limits = np.array([rig.max_speed, accelerations, rig.max_jerk])
    if stopped_at is not None:
        _, speed, acceleration = trajectory.derivatives(stopped_at, 3)
        gaining = np.maximum(acceleration * np.sign(speed), 0.0)
        forced = np.array([np.abs(speed) + gaining**2 / (2 * rig.max_jerk), np.abs(acceleration)])
        limits[:2] = np.where(forced > limits[:2] * (1 + TOLERANCE), forced, limits[:2])
    return limits


def _limits_by_piece(motion: Motion, times: Array) -> Array:
    """Give the limits as (derivative, axis, piece), at the response's `times` of (axis, piece).

    A stop's excess holds only a while.
    """
    usual = rate_limits(motion.trajectory, motion.rig, None)
    if motion.stopped_at is None or not motion.inherits_excess:
        return usual[..., None].repeat(times.shape[1], axis=-1)
    stopped_at = motion.stopped_at + motion.drives.delay
    raised = rate_limits(motion.trajectory, motion.rig, stopped_at)
    # The time to turn the acceleration round, and then to shed the excess speed.
    recovery = np.max((raised[1] + usual[1]) / usual[2] + (raised[0] - usual[0]) / usual[1])
    recovered = stopped_at + _RECOVERY_MARGIN + _RECOVERY_FACTOR * recovery
    return np.where(times < recovered, raised[..., None], usual[..., None])


def _rest_check(motion: Motion) -> Check:
    """Check that the commands rest at the first and at the last sample."""
    trajectory, rig, ends = motion.command, motion.rig, [0, -1]
    shares = np.abs(trajectory.velocity[ends]) / rig.max_speed
    if not trajectory.estimated:
        # A step in acceleration is an unbounded jerk.
        stepping = np.abs(trajectory.acceleration[ends]) / rig.max_acceleration
        shares = np.maximum(shares, stepping * np.isfinite(rig.max_jerk))
    peak = sampled_peak(trajectory.time[ends], shares.max(axis=1))
    limit = _FITTED_REST if trajectory.estimated else TOLERANCE
    return at_most("motion at the ends, as a share of the limits", peak, limit, "")


def _reversal_check(motion: Motion, operations: Sequence[PlannedOperation]) -> Check:
    """Check that each operation's own axis never moves against its overall direction."""
    trajectory, envelope = motion.trajectory, motion.envelope
    backwards = np.zeros(len(envelope.times))
    spans = np.array([(each.start_time, each.end_time) for each in operations])
    samples = trajectory.time.searchsorted(spans - SAME_OPERATION_TIME).tolist()
    for operation, (first, last) in zip(operations, samples, strict=True):
        axis = AXES.index(operation.axis)
        forwards = trajectory.position[last, axis] >= trajectory.position[first, axis]
        speeds, sign = (envelope.lows, -1) if forwards else (envelope.highs, 1)
        backwards[first:last] = speeds[1, axis, first:last] / (sign * motion.rig.max_speed[axis])
    peak = sampled_peak(envelope.times, np.abs(np.maximum(backwards, 0.0)))
    return at_most("reversal, as a share of top speed", peak, TOLERANCE, "")
