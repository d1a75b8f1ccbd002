"""The swing that is reported of a lift: as planned, and as a stop or the ramp has left it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.dynamics.replay import replay
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import format_quantity
from crane_trajectory_planner.execution.commands.command import Command
from crane_trajectory_planner.execution.damping.estimator import SwingEstimator
from crane_trajectory_planner.model.plan import STILLNESS, Plan
from crane_trajectory_planner.model.state import Swing

# An estimate with a larger standard deviation, in rad, is no better than the prediction.
_LARGEST_DEVIATION = math.radians(0.1)


class SwingLeft(NamedTuple):
    """The amplitude in rad that is left, how it is known, and whether that can be relied on."""

    angle: float
    source: str
    reliable: bool = True

    def __str__(self) -> str:
        return f"{format_quantity(round(self.angle, 4), 'rad')} ({self.source})"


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
    if estimator and estimator.uncertainty[0] < _LARGEST_DEVIATION:
        return SwingLeft(estimator.amplitude(), "measured")
    pendulum = Rig(plan.crane, plan.options.load).pendulum
    angle = float(replay(ramp.trajectory, pendulum, planned_swing(plan, ramp.start)).residual())
    if followed:
        return SwingLeft(angle, "predicted")
    source = "predicted; an axis that left its command may have added far more"
    return SwingLeft(angle, source, reliable=False)
