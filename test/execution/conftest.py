"""Most of these tests run the same few lifts, and planning them is most of the work."""

import numpy as np
import pytest

from crane_trajectory_planner.execution.preparation import sequence
from crane_trajectory_planner.planning import plan_lift
from crane_trajectory_planner.planning.stop import StopPlanner

_LIFTS, _STOPS = {}, {}


@pytest.fixture(autouse=True)
def each_lift_planned_once(monkeypatch):
    def remembered(path, crane, options, *, start, canceled):
        key = (path, crane, options, np.asarray(start, float).tobytes())
        if key not in _LIFTS:
            _LIFTS[key] = plan_lift(path, crane, options, start=start, canceled=canceled)
        return _LIFTS[key]

    monkeypatch.setattr(sequence, "plan_lift", remembered)


@pytest.fixture(autouse=True)
def each_stop_planned_once(monkeypatch):
    stop_from = StopPlanner.stop_from

    def remembered(planner, at):
        plan, samples = planner._plan, planner._plan.trajectory  # noqa: SLF001
        states = (samples.time, samples.position, samples.velocity, samples.acceleration)
        inputs = (plan.crane, plan.path, plan.options, plan.operations, plan.notes)
        key = (*inputs, *(each.tobytes() for each in states), at)
        if key not in _STOPS:
            _STOPS[key] = stop_from(planner, at)
        return _STOPS[key]

    monkeypatch.setattr(StopPlanner, "stop_from", remembered)
