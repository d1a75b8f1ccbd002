"""The swing that is reported of a lift: as planned, and as a stop or the ramp has left it."""

from __future__ import annotations

import numpy as np

from crane_trajectory_planner.dynamics.replay import replay
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import format_quantity
from crane_trajectory_planner.execution.lift.commander import Commander
from crane_trajectory_planner.execution.lift.equipment import Equipment
from crane_trajectory_planner.model.plan import STILLNESS, Plan

_CLEARLY_SEEN = np.radians(0.1)


def planned_swing(plan: Plan, time: float) -> tuple[float, ...]:
    """Give (radial, tangential, and their two rates) at a time of the plan."""
    columns = (*plan.verification.swing.T, *plan.verification.swing_rate.T)
    return tuple(float(np.interp(time, plan.trajectory.time, column)) for column in columns)


def given_up(stop: Plan) -> str:
    """Say what a stop gave up and what swing that leaves, or nothing if it honours everything."""
    if not stop.given_up:
        return ""
    words = f"gave up {' and '.join(stop.given_up)}"
    if STILLNESS not in stop.given_up:
        return words
    angle = format_quantity(round(stop.verification.residual_swing, 4), "rad")
    return f"{words}, leaving a swing of {angle} (predicted)"


def swing_left(commander: Commander, equipment: Equipment, *, as_told: bool) -> str:
    """Describe the swing after the last command: measured if possible, and else predicted.

    A prediction holds only if the axes have moved `as_told`.
    """
    estimator, plan = equipment.sensors.estimator, commander.plan
    if estimator.fresh(equipment.clock.now) and estimator.uncertainty[0] < _CLEARLY_SEEN:
        angle, source = estimator.amplitude(), "measured"
    else:
        pendulum = Rig(plan.crane, plan.options.load).pendulum
        swing = planned_swing(plan, commander.command.start - commander.start)
        angle = replay(commander.command.trajectory, pendulum, swing).residual()
        source = "predicted" if as_told else "predicted; the failed axis may have added far more"
    return f"{format_quantity(round(float(angle), 4), 'rad')} ({source})"
