"""What follows a stop that gave up the rope tolerance or stillness."""

from dataclasses import replace

import pytest
from lift_bench import FAR, START, Bench

from crane_trajectory_planner.execution.outcome import Code
from crane_trajectory_planner.model.plan import ROPE_TOLERANCE, STILLNESS
from crane_trajectory_planner.planning.stop import StopPlanner

# A verified stop is ready at all times, and few have to be planned.
SETTINGS = {"stop_latency": 2.0}


@pytest.fixture
def cruising(monkeypatch):
    """Give a function that starts a lift whose stops all say that they gave something up."""
    stop_from = StopPlanner.stop_from

    def start(*given_up, sensor=None, **settings):
        monkeypatch.setattr(
            StopPlanner, "stop_from", lambda *at: replace(stop_from(*at), given_up=given_up)
        )
        bench = Bench(from_desired_state=True)
        bench.crane.sensor.failure = sensor
        return bench, bench.cruising(**SETTINGS, **settings)

    return start


def hoist_a_little(bench, code):
    slew, trolley, hoist = here = bench.crane.position
    lift = bench.submit(here, (slew, trolley, hoist - 0.05), **SETTINGS)
    bench.finish(lift, code)
    return lift


def test_a_stop_that_gave_up_only_the_tolerance_says_so_and_leaves_the_load_still(cruising):
    bench, lift = cruising(ROPE_TOLERANCE, sensor="silent")
    bench.machine.cancel(lift)
    assert bench.finish(lift, Code.CANCELED).endswith("which gave up rope tolerance")
    hoist_a_little(bench, Code.OK)


def test_without_a_sensor_the_load_swings_until_the_operator_says_that_it_is_still(cruising):
    bench, lift = cruising(ROPE_TOLERANCE, STILLNESS, sensor="silent")
    bench.machine.cancel(lift)
    assert "rope tolerance and stillness, leaving a swing of" in bench.finish(lift, Code.CANCELED)
    for _ in range(2):
        assert "gave up stillness" in hoist_a_little(bench, Code.NOT_AT_REST).outcome.message
    assert bench.machine.reset()
    hoist_a_little(bench, Code.OK)


def test_the_reset_that_opens_the_latch_does_not_declare_the_load_still(cruising):
    bench, lift = cruising(STILLNESS, sensor="silent")
    bench.machine.stop()
    bench.finish(lift, Code.STOPPED)
    assert bench.machine.reset()
    hoist_a_little(bench, Code.NOT_AT_REST)
    assert bench.machine.reset()
    hoist_a_little(bench, Code.OK)


def test_a_replacing_path_does_not_set_off_with_an_unmeasured_swing(cruising):
    bench, _ = cruising(STILLNESS, sensor="silent")
    successor = bench.submit(START, FAR, (0.5, 4.0, 1.9), replace_running_lift=True, **SETTINGS)
    bench.finish(successor, Code.NOT_AT_REST)


def test_with_a_sensor_the_next_lift_is_planned_for_the_swing_that_is_left(cruising):
    bench, lift = cruising(STILLNESS)
    bench.machine.cancel(lift)
    bench.finish(lift, Code.CANCELED)
    bench.crane.knock(0.01, 0.0)
    assert hoist_a_little(bench, Code.OK).plan.options.initial_swing
    assert bench.swing_left < 0.05
    bench.crane.sensor.failure = "silent"
    bench.run_for(1)
    hoist_a_little(bench, Code.OK)


def test_damping_does_not_prolong_a_stop_that_gave_up_stillness(cruising):
    bench, lift = cruising(STILLNESS, damping=True)
    bench.machine.cancel(lift)
    stop = bench.controllers.sent[-1][1]
    bench.crane.knock(0.01, 0.0)
    bench.finish(lift, Code.CANCELED)
    assert bench.controllers.sent[-1][1].end == stop.end
