"""The queue of plans that move nothing."""

from dataclasses import replace

import pytest
from lift_bench import NEAR, QUICK, START, Bench

from crane_trajectory_planner.execution.outcome import Code
from crane_trajectory_planner.execution.previews import MOST_WAITING, Previews
from crane_trajectory_planner.execution.request import Request, Target
from crane_trajectory_planner.model.path import LiftPath


def test_a_full_queue_refuses_and_a_cancel_makes_room():
    bench, request = Bench(), Request(LiftPath([START, NEAR]), QUICK)
    previews, seen = (
        Previews(bench.executor.crane, bench.lift_worker, bench.executor.zones),
        bench.loop.snapshot,
    )
    waiting = [previews.submit(request, seen) for _ in range(MOST_WAITING)]
    assert previews.submit(request, seen).outcome.code == Code.BUSY
    previews.cancel_all()
    assert {each.outcome.code for each in waiting} == {Code.CANCELED}
    good = previews.submit(request, seen)
    bad = previews.submit(Request(LiftPath([(0, 99, 2)])), seen)
    bench.step()
    previews.tick(seen)
    assert (good.outcome.code, good.progress) == (Code.OK, (1, 1))
    assert (bad.outcome.code, bad.plan) == (Code.INVALID_PATH, None)


@pytest.mark.parametrize("code", [Code.NO_JOINT_STATES, Code.NOT_AT_REST])
def test_a_route_waits_for_the_crane_to_be_seen_at_rest_and_is_then_refused(code):
    bench = Bench()
    if code == Code.NOT_AT_REST:
        bench.cruising()
    previews = Previews(bench.executor.crane, bench.lift_worker, bench.executor.zones)
    request, seen = Request(Target(2.0, 0.0, 0.0), QUICK), bench.loop.snapshot
    preview = previews.submit(request, seen)
    previews.tick(seen)
    assert preview.outcome is None
    previews.tick(replace(seen, steady=seen.steady + request.settings.connect_timeout))
    assert preview.outcome.code == code
