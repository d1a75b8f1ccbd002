import pytest

from crane_trajectory_planner.planning.stop import StopPlanner

_STOPS = {}


@pytest.fixture(autouse=True)
def each_stop_planned_once(monkeypatch):
    """Most of these tests run the same few lifts, and planning their stops is most of the work."""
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
