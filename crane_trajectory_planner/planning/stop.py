"""Plan a swing-free stop from any instant of a lift."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline

from crane_trajectory_planner.errors import OptionError, UnsafeError
from crane_trajectory_planner.model.plan import Plan, PlannedOperation
from crane_trajectory_planner.model.trajectory import Trajectory, on_tick
from crane_trajectory_planner.model.values import (
    AXES,
    Array,
    ComplexArray,
    require_between,
)
from crane_trajectory_planner.physics.corridor import Stretch
from crane_trajectory_planner.physics.kinematics import (
    Leg,
    hook_position,
    hook_travel,
)
from crane_trajectory_planner.physics.pendulum import Pendulum
from crane_trajectory_planner.physics.replay import length_errors, replay
from crane_trajectory_planner.physics.rig import Rig
from crane_trajectory_planner.planning.admission import stretches_from
from crane_trajectory_planner.planning.operations import operation_along
from crane_trajectory_planner.planning.room import narrowed
from crane_trajectory_planner.planning.thinning import sections_of
from crane_trajectory_planner.planning.workers import one_thread
from crane_trajectory_planner.profiles.spline.basis import SHORTEST_SPAN
from crane_trajectory_planner.profiles.spline.solver import SHORTEST_MOTION
from crane_trajectory_planner.profiles.spline.stopping import (
    Interruption,
    stop_along_leg,
    stop_in_box,
    stop_in_corridor,
)
from crane_trajectory_planner.verification import verified_plan
from crane_trajectory_planner.verification.axes import rate_limits

# At a limit, the plan itself may be the only way on. Then a stop takes over a little later.
_DELAYS = (0.0, 0.1, 0.3, 0.7, 1.5, 3.0, 6.0, 12.0)
DEBUG = False


def plan_stop(plan: Plan, at: float) -> Plan:
    """Give the lift up to the time `at`, followed by the quickest swing-free stop on its path.

    The stop ends no later than the running operation would have. The result is verified.
    """
    at = on_tick(require_between("the time of the stop", at, 0, plan.duration + 1e-6, OptionError))
    at = min(at, plan.duration)
    running = next((each for each in plan.operations if at < each.end_time), None)
    with one_thread():
        if running is None or (at == running.start_time and (at or not plan.options.initial_swing)):
            return _stopped(plan, at, plan.trajectory.between(0.0, at))
        for delay in _DELAYS:
            splice = _splice_time(plan.trajectory, at + delay)
            if splice > running.end_time - SHORTEST_MOTION:
                break
            before = plan.trajectory.between(0.0, splice)
            for stop in _ways_to_stop(plan, running, before):
                try:
                    whole = Trajectory.joined([before, stop()])
                    if whole.duration >= running.end_time:
                        return _stopped(plan, at, plan.trajectory.between(0.0, running.end_time))
                    return _stopped(plan, at, whole)
                except UnsafeError as error:
                    if DEBUG:
                        print("  ", at, delay, error)
                    continue
        return _stopped(plan, at, plan.trajectory.between(0.0, running.end_time))


def _splice_time(trajectory: Trajectory, wanted: float) -> float:
    """Keep the splice off the heels of a sample, where rounding would show as jerk."""
    earlier = float(trajectory.time[np.searchsorted(trajectory.time, wanted + 1e-8) - 1])
    return earlier if wanted - earlier < 1e-8 else on_tick(max(wanted, earlier + SHORTEST_SPAN))


def _stopped(plan: Plan, at: float, trajectory: Trajectory) -> Plan:
    rig = Rig(plan.crane, plan.options.load)
    operations = [
        each for each in plan.operations if each.start_time < min(trajectory.duration, at + 1e-9)
    ]
    if operations and operations[-1].end_time != trajectory.duration:
        start = operations[-1].start_time
        effort = trajectory.between(start, trajectory.duration).effort(rig.max_acceleration)
        operations[-1] = PlannedOperation(
            operations[-1].axis, start, trajectory.duration - start, effort
        )
    excess = rate_limits(trajectory, rig, at)[:2] / [rig.max_speed, rig.max_acceleration] - 1
    notes = [
        f"the stop starts beyond the {AXES[axis]}'s {('speed', 'acceleration')[order]} limit, "
        f"and exceeds it by up to {excess[order, axis]:.2%}"
        for order, axis in np.argwhere(excess > 0)
    ]
    return verified_plan(
        crane=plan.crane,
        path=plan.path,
        options=plan.options,
        trajectory=trajectory,
        operations=operations,
        notes=[*plan.notes, *notes],
        stopped_at=at,
    )


def _ways_to_stop(
    plan: Plan, running: PlannedOperation, before: Trajectory
) -> Iterator[Callable[[], Trajectory]]:
    """Offer the searches that suit the running operation, the one with the quickest stop first."""
    rig, options = Rig(plan.crane, plan.options.load), plan.options
    times = plan.trajectory.time
    samples = slice(*np.searchsorted(times, [running.start_time - 1e-8, running.end_time + 1e-8]))
    joints = plan.trajectory.position[samples]
    straight = _straight_leg(joints, plan.path.cartesian)
    # Nothing follows a stop, and it starts from the true swing, so it has the whole bound.
    operation = operation_along(
        straight or Leg(joints[0], joints[-1]), running.axis, rig, options, 1.0
    )
    rest_of_it = plan.trajectory.between(before.duration, running.end_time)
    interruption = Interruption(operation, rest_of_it, _swing_after(before, plan, rig))
    load = plan.verification.load_position[samples]
    if straight:
        yield partial(stop_along_leg, interruption)
        if options.site or _corridor_of(plan, rig, joints):
            deflection = np.linalg.norm((load - hook_position(joints, 0.0))[:, :2], axis=1).max()
            gentle = replace(
                operation, max_deflection=min(1.01 * deflection + 1e-4, operation.max_deflection)
            )
            yield partial(stop_along_leg, replace(interruption, operation=gentle))
    elif pieces := _corridor_of(plan, rig, joints):
        entries = _entry_times(pieces, load, times[samples]) - before.duration
        current = int(np.searchsorted(entries, 0.0, side="right"))
        ahead = replace(operation, corridor=tuple(pieces[current:]))
        for more in (0, 1, -1):
            yield partial(
                stop_in_corridor, replace(interruption, operation=ahead), entries[current:], more
            )
    else:
        yield partial(stop_in_box, interruption, np.array([joints.min(axis=0), joints.max(axis=0)]))


def _straight_leg(joints: Array, cartesian: bool) -> Leg | None:
    """Give the straight leg that the samples lie on, if there is one."""
    for in_space in (False, True)[: 1 + cartesian]:
        points = hook_position(joints, 0.0) if in_space else joints
        offsets, chord = points - points[0], points[-1] - points[0]
        if (
            chord.any()
            and np.abs(offsets - np.outer(offsets @ chord / (chord @ chord), chord)).max() < 1e-8
        ):
            return Leg(joints[0], joints[-1], in_space)
    return None


def _corridor_of(plan: Plan, rig: Rig, joints: Array) -> list[Stretch]:
    """Find the pieces of corridor that lead from the first of an operation's joints to its last."""
    stretches = stretches_from(plan.path, rig, plan.options, plan.trajectory.position[0])
    if not any(stretch.width for stretch in stretches):
        return []
    reach = 2 * plan.options.start_tolerance + 1e-6
    for section in sections_of(plan.path, stretches):
        starts, ends = (
            np.array([getattr(each.leg, end) for each in section]) for end in ("start", "end")
        )
        first = np.flatnonzero(hook_travel(starts, joints[:1]).max(axis=1) <= reach)
        last = np.flatnonzero(hook_travel(ends, joints[-1:]).max(axis=1) <= 1e-6)
        if section[0].width and len(first) and len(last) and first[0] <= last[-1]:
            parts = (
                part
                for each in section[first[0] : last[-1] + 1]
                for part in narrowed(each, rig, plan.options)
            )
            return [piece for part in parts for piece in part.pieces()]
    return []


def _entry_times(pieces: list[Stretch], load: Array, times: Array) -> Array:
    """Give when the load enters each piece after the first: when it is deeper in that one."""
    entries, sample = [], 0
    for piece, following in pairwise(pieces):
        width, next_width = piece.width or 0.0, following.width or 0.0
        points = load[sample:]
        here, there = piece.distance(points) / width, following.distance(points) / next_width
        near = np.linalg.norm(points - piece.point(1.0), axis=1) <= 1.5 * min(width, next_width)
        onwards = following.nearest(points) > 0
        entered = np.flatnonzero((here > 1) | (near & onwards & (there <= here + 1e-3)))
        sample += int(entered[0]) if len(entered) else 0
        entries.append(times[sample])
    return np.array(entries)


def _swing_after(before: Trajectory, plan: Plan, rig: Rig) -> Callable[[Pendulum], ComplexArray]:
    """Give the state at the end of `before`, for any length within the rope tolerance."""
    swing, tolerance = plan.options.initial_swing, plan.options.rope_tolerance
    if not tolerance:
        state = replay(before, rig.pendulum, swing).states[:, -1]
        return lambda _: state
    scales = 1 + length_errors(before, rig.pendulum, tolerance)
    states = replay(before, replace(rig.pendulum, length_scale=scales), swing).states[..., -1]
    by_scale = CubicSpline(scales, states.T)
    return lambda pendulum: np.asarray(by_scale(pendulum.length_scale))
