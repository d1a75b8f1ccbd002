"""Search each operation's front, and take one motion from it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from crane_trajectory_planner.errors import InfeasibleError, UnsafeError
from crane_trajectory_planner.fronts import Front, choose, find_front, longest_duration, share_time
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.trajectory import Trajectory, on_tick
from crane_trajectory_planner.model.values import AXES
from crane_trajectory_planner.planning.carried_swing import less_carried
from crane_trajectory_planner.planning.operations import Section, Step
from crane_trajectory_planner.profiles import motions_of
from crane_trajectory_planner.profiles.operation import Motions, Operation
from crane_trajectory_planner.verification import verify

# With `within`, an operation may take this many times its proportional share of the spare time.
_SPARE_SHARES = 4
# How far, in rooms, the load may trail the trolley; along the path that does no harm.
_DEFLECTION_CAPS = (math.inf, 2.0, 0.98)


@dataclass(frozen=True)
class Choice:
    """An operation's feasible motions, and their front once it is known."""

    operation: Operation
    motions: Motions
    front: Front | None = None


def feasible_choices(section: Section, options: Options) -> tuple[list[Choice], str | None]:
    """Find the section's operations, and a note if its corridor could not be used."""
    if section.together is None:
        note = section.obstacle and (
            "the axes could not be moved together, so the plan falls back to one leg at a time, "
            f"slowed to fit the corridor ({section.obstacle})"
        )
        return [_fitting_choice(step, options) for step in section.steps], note
    try:
        together = _choice(section.together, options)
    except InfeasibleError as error:
        return feasible_choices(section.one_leg_at_a_time(str(error)), options)
    return _quicker_steps(section, together.motions.least_duration(), options) or [together], None


def with_front(choice: Choice, options: Options, spare_ratio: float) -> Choice:
    """Search the front. `spare_ratio` is the lift's spare time over its least, with `within`."""
    least, operation = choice.motions.least_duration(), choice.operation
    slowest = _mean_speed_time(operation)
    longest = longest_duration(least, slowest)
    if options.within is not None and slowest is None:
        longest = least * (1 + max(_SPARE_SHARES * spare_ratio, 0.1))
    if options.within is None and (options.optimizer, options.select) == ("sweep", "fastest"):
        longest = least
    return replace(choice, front=find_front(choice.motions, (least, on_tick(longest)), options))


def chosen_motions(
    choices: Sequence[Choice], options: Options
) -> Iterator[tuple[Trajectory, Front]]:
    """Give each operation's chosen motion, beside its front."""
    fronts = [choice.front for choice in choices if choice.front]
    if options.within is None:
        durations = [choose(front, options.select) for front in fronts]
    else:
        durations = share_time(fronts, options.within)
    for choice, front, duration in zip(choices, fronts, durations, strict=True):
        yield _motion_within(choice.motions, front, duration), front


def _motion_within(motions: Motions, front: Front, duration: float) -> Trajectory:
    """Fall back on shorter points of the front, which is known only roughly but for its first."""
    while duration > front.durations[0]:
        with suppress(InfeasibleError):
            return motions.trajectory(duration)
        duration = float(front.durations[front.durations < duration][-1])
    return motions.trajectory(duration)


def _choice(operation: Operation, options: Options) -> Choice:
    motions = motions_of(options.profile, operation)
    try:
        motions.least_duration()
    except UnsafeError as error:
        error.where = error.where or operation.description
        raise
    return Choice(operation, motions)


def _quicker_steps(section: Section, duration: float, options: Options) -> list[Choice]:
    """Give the section's single legs if they beat `duration`, planning no more than that takes."""
    spare, choices = duration - sum(_lower_bound(step.operation) for step in section.steps), []
    for step in section.steps:
        if spare <= 0:
            return []
        try:
            choices.append(_fitting_choice(step, options))
        except UnsafeError:
            return []
        spare -= choices[-1].motions.least_duration() - _lower_bound(step.operation)
    return choices if spare > 0 else []


def _fitting_choice(step: Step, options: Options) -> Choice:
    """Slow an operation until even its quickest motion keeps the load in the room that it has."""
    operation = step.operation
    if step.room == math.inf:
        return _choice(operation, options)
    *loose, tightest = (
        replace(operation, max_deflection=min(operation.max_deflection, cap * step.room))
        for cap in _DEFLECTION_CAPS
    )
    # After a failed verification, only the cap that is sure to fit is tried.
    for capped in [] if operation.back_off else loose:
        choice = _choice(capped, options)
        if _fits(choice, step, options):
            return choice
    return _choice(tightest, options)


def _fits(choice: Choice, step: Step, options: Options) -> bool:
    crane, leg = step.operation.rig.crane, step.operation.leg
    ends = np.array([leg.start, leg.end])
    path = LiftPath(leg.kinematics.hook(ends) if leg.cartesian else ends, cartesian=leg.cartesian)
    width = step.segment.width and max(
        0.99 * less_carried(step.segment.width, step.operation), 0.001
    )
    alone = replace(options, corridor=width, initial_swing=step.operation.initial_swing)
    trajectory = choice.motions.trajectory(choice.motions.least_duration())
    return verify(trajectory, crane, path, alone).passed


def _lower_bound(operation: Operation) -> float:
    travel, rig = np.abs(operation.leg.end - operation.leg.start), operation.rig
    top_speed = np.minimum(rig.max_speed, np.sqrt(travel * rig.max_acceleration)) + 1e-300
    return float(np.max(travel / top_speed + top_speed / rig.max_acceleration))


def _mean_speed_time(operation: Operation) -> float | None:
    """Give the time at the least mean speed, for an operation of one axis that has one."""
    for axis, limits in enumerate(operation.rig.crane.axes):
        if operation.axis == AXES[axis] and limits.min_mean_speed:
            return float(abs(operation.leg.end - operation.leg.start)[axis] / limits.min_mean_speed)
    return None
