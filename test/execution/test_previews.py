"""The queue of plans that move nothing."""

from lift_bench import NEAR, QUICK, START, Bench

from crane_trajectory_planner.execution.outcome import Code
from crane_trajectory_planner.execution.previews import MOST_WAITING, Previews
from crane_trajectory_planner.execution.request import Request
from crane_trajectory_planner.model.path import LiftPath


def test_a_full_queue_refuses_and_a_cancel_makes_room():
    bench, request = Bench(), Request(LiftPath([START, NEAR]), QUICK)
    previews = Previews(bench.executor.crane, bench.lift_worker)
    waiting = [previews.submit(request, 0.0) for _ in range(MOST_WAITING)]
    assert previews.submit(request, 0.0).outcome.code == Code.BUSY
    previews.cancel_all()
    assert {each.outcome.code for each in waiting} == {Code.CANCELED}
    good, bad = previews.submit(request, 0.0), previews.submit(Request(LiftPath([(0, 99, 2)])), 0.0)
    bench.step()
    previews.tick()
    assert (good.outcome.code, good.progress) == (Code.OK, (1, 1))
    assert (bad.outcome.code, bad.plan) == (Code.INVALID_PATH, None)
