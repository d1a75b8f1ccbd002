"""The swing that is reported of a lift: as planned, and as a stop or the ramp has left it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.dynamics.drives import response_to
from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.dynamics.replay import first_state, replay, replay_from, step_under
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import format_quantity
from crane_trajectory_planner.execution.commands.command import Command
from crane_trajectory_planner.execution.commands.expectation import memory
from crane_trajectory_planner.execution.damping.estimator import SwingEstimator
from crane_trajectory_planner.model.plan import STILLNESS, Plan
from crane_trajectory_planner.model.state import Swing
from crane_trajectory_planner.model.trajectory import MAX_SAMPLE_STEP, Trajectory, subdivided
from crane_trajectory_planner.model.values import ComplexArray

# An estimate with a larger standard deviation, in rad, is no better than the prediction.
_LARGEST_DEVIATION = math.radians(0.1)


class SwingLeft(NamedTuple):
    """The amplitude in rad that is left, how it is known, and whether that can be relied on.

    On a flexible crane, `jib` is how far in m the rope's pivot still moves.
    """

    angle: float
    source: str
    reliable: bool = True
    jib: float | None = None

    def __str__(self) -> str:
        jib = "" if self.jib is None else f", with the jib moving by {self.jib:.2f} m"
        return f"{format_quantity(round(self.angle, 4), 'rad')}{jib} ({self.source})"


def planned_swing(plan: Plan, time: float) -> Swing:
    """Give the rope's swing at a time of the plan."""
    columns = (*plan.verification.swing.T, *plan.verification.swing_rate.T)
    return Swing(*(float(np.interp(time, plan.trajectory.time, column)) for column in columns))


def given_up(stop: Plan) -> str:
    """Say what a stop gave up and what swing that leaves, or nothing if it honours everything."""
    if not stop.given_up:
        return ""
    words = f"gave up {' and '.join(stop.given_up)}"
    if STILLNESS not in stop.given_up:
        return words
    return f"{words}, leaving a swing of {SwingLeft(stop.verification.residual_swing, 'predicted')}"


def swing_after_ramp(
    plan: Plan, ramp: Command, estimator: SwingEstimator | None, *, followed: bool
) -> SwingLeft:
    """Give the swing that a ramp has left: as measured if possible, and otherwise as predicted.

    `ramp.start` is in the plan's time. A prediction holds only if all axes `followed` the commands.
    """
    pendulum = Rig(plan.crane, plan.options.load).pendulum
    if estimator and estimator.uncertainty.angle < _LARGEST_DEVIATION:
        jib = estimator.jib_motion() if pendulum.structure else None
        return SwingLeft(estimator.amplitude(), "measured", jib=jib)
    start, axes = _motion_under(ramp)
    if pendulum.structure:
        # The structure's motion decays, so it is judged as the axes rest, before the ramp's dwell.
        moving = axes.time[: axes.time.searchsorted(ramp.end - start) + 1]
        time = subdivided(moving, step_under(axes, pendulum))
        left = replay_from(
            axes, pendulum, time, _planned_state(plan, pendulum, start)
        ).free_motion()
        angle, jib = float(left.swing), float(left.jib)
    else:
        angle, jib = float(replay(axes, pendulum, planned_swing(plan, start)).residual()), None
    if followed:
        return SwingLeft(angle, "predicted", jib=jib)
    source = "predicted; an axis that left its command may have added far more"
    return SwingLeft(angle, source, reliable=False, jib=jib)


def _planned_state(plan: Plan, pendulum: Pendulum, time: float) -> ComplexArray:
    """Give the state vector at a time of the plan, which has the jib's motion besides the swing."""
    axes = response_to(plan.trajectory, plan.crane)
    first = first_state(axes, pendulum, plan.options.initial_swing)
    if time <= 0:
        return first
    steps = subdivided(np.append(axes.time[axes.time < time], time), step_under(axes, pendulum))
    return replay_from(axes, pendulum, steps, first).states[:, -1]


def _motion_under(ramp: Command) -> tuple[float, Trajectory]:
    """Give the plan's time in s from which the axes' motion under a ramp is known, and that motion.

    A ramp that begins in mid-lift first repeats the past that late drives remember.
    """
    if not ramp.drives.are_late:
        return ramp.start, ramp.trajectory
    start = ramp.start + (memory(ramp.drives) if ramp.start > 0 else 0.0)
    time = subdivided(np.array([start, max(ramp.end, start) + MAX_SAMPLE_STEP]), MAX_SAMPLE_STEP)
    position, velocity, acceleration = (ramp.expected(time, order) for order in range(3))
    return start, Trajectory(time - start, position, velocity, acceleration)
