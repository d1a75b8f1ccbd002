from types import SimpleNamespace

from cranes import SITE, SITE_LIFT
from lift_bench import Worker
from lifts import braking_and_periods, quickest

from crane_trajectory_planner.errors import InfeasibleError
from crane_trajectory_planner.execution.commands.stops import StopReserve
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.planning.stop import StopPlanner


def ready_stop(plan, time):
    """Let a reserve plan two stops for a crane that is at this time of its lift."""
    worker = Worker(SimpleNamespace(steady=0.0))
    reserve = StopReserve(plan, Settings(), worker)
    for _ in range(2):
        reserve.replenish(time)
        worker.run()
    reserve.replenish(time)
    return reserve.ready(time)


def test_the_stop_that_is_ready_is_at_rest_within_its_bound():
    plan = quickest(SITE_LIFT, SITE, corridor=1, rope_tolerance=0.05)
    stop = ready_stop(plan, 30)
    assert stop.plan.duration - stop.at <= braking_and_periods(plan, stop.at)


def test_no_stop_is_ready_where_none_within_the_bound_is_safe(monkeypatch):
    def refuse(*_):
        raise InfeasibleError("the time to rest", 60, 30, "s")

    plan = quickest(SITE_LIFT, SITE)
    assert ready_stop(plan, 30)
    monkeypatch.setattr(StopPlanner, "stop_from", refuse)
    assert ready_stop(plan, 30) is None
