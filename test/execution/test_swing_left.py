"""What follows a stop that gave up the rope tolerance or stillness, and what follows the ramp."""

import math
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
    bench.executor.cancel(lift)
    assert bench.finish(lift, Code.CANCELED).endswith("which gave up rope tolerance")
    hoist_a_little(bench, Code.OK)


def test_without_a_sensor_the_load_swings_until_the_operator_says_that_it_is_still(cruising):
    bench, lift = cruising(ROPE_TOLERANCE, STILLNESS, sensor="silent")
    bench.executor.cancel(lift)
    assert "rope tolerance and stillness, leaving a swing of" in bench.finish(lift, Code.CANCELED)
    for _ in range(2):
        assert "gave up stillness" in hoist_a_little(bench, Code.NOT_AT_REST).outcome.message
    assert bench.executor.reset()
    hoist_a_little(bench, Code.OK)


def test_the_reset_that_opens_the_latch_does_not_declare_the_load_still(cruising):
    bench, lift = cruising(STILLNESS, sensor="silent")
    bench.executor.stop()
    bench.finish(lift, Code.STOPPED)
    assert bench.executor.reset()
    hoist_a_little(bench, Code.NOT_AT_REST)
    assert bench.executor.reset()
    hoist_a_little(bench, Code.OK)


def test_a_replacing_path_does_not_set_off_with_an_unmeasured_swing(cruising):
    bench, _ = cruising(STILLNESS, sensor="silent")
    successor = bench.submit(START, FAR, (0.5, 4.0, 1.9), replace_running_lift=True, **SETTINGS)
    bench.finish(successor, Code.NOT_AT_REST)


def test_with_a_sensor_the_next_lift_is_planned_for_the_swing_that_is_left(cruising):
    bench, lift = cruising(STILLNESS)
    bench.executor.cancel(lift)
    bench.finish(lift, Code.CANCELED)
    bench.crane.knock(0.01, 0.0)
    assert hoist_a_little(bench, Code.OK).plan.options.initial_swing
    assert bench.swing_left < 0.05
    bench.crane.sensor.failure = "silent"
    bench.run_for(1)
    hoist_a_little(bench, Code.OK)


def test_damping_does_not_prolong_a_stop_that_gave_up_stillness(cruising):
    bench, lift = cruising(STILLNESS, damping=True)
    bench.executor.cancel(lift)
    bench.step()
    stop = bench.controllers.sent[-1][1]
    bench.crane.knock(0.01, 0.0)
    bench.finish(lift, Code.CANCELED)
    assert bench.controllers.sent[-1][1].end == stop.end


def canceled_without_a_ready_stop(sensor):
    bench = Bench()
    bench.crane.sensor.failure = sensor
    lift = bench.submit(START, FAR)
    bench.run_until(lambda: bench.controllers.sent)
    bench.stop_worker.takes = math.inf
    bench.run_until(lambda: bench.crane.position[1] > 2.5)
    bench.executor.cancel(lift)
    assert "ramped down" in bench.finish(lift, Code.CANCELED)
    bench.stop_worker.takes = 0.0
    return bench


def test_after_a_cancel_that_ends_in_the_ramp_the_next_lift_is_planned_for_the_swing():
    bench = canceled_without_a_ready_stop(sensor=None)
    assert hoist_a_little(bench, Code.OK).plan.options.initial_swing


def test_after_a_ramp_that_did_not_latch_an_unmeasured_load_is_not_taken_for_still():
    bench = canceled_without_a_ready_stop(sensor="silent")
    assert bench.swing_left > 0.5
    assert "ended in the ramp" in hoist_a_little(bench, Code.NOT_AT_REST).outcome.message
    assert bench.executor.reset()
    hoist_a_little(bench, Code.OK)


def test_after_a_ramp_that_latched_one_reset_lets_the_lift_resume():
    bench = Bench()
    bench.crane.sensor.failure = "silent"
    lift = bench.cruising()
    bench.crane.jump_clock(30)
    assert "leaving a swing of" in bench.finish(lift, Code.CLOCK_JUMP)
    assert bench.executor.reset()
    bench.finish(bench.submit(START, FAR, resume=True), Code.OK)


def test_a_lift_that_was_withdrawn_leaves_the_load_still_and_does_not_latch():
    bench = Bench()
    bench.crane.sensor.failure = "silent"
    lift = bench.submit(START, FAR)
    bench.run_until(lambda: bench.controllers.sent)
    bench.executor.cancel(lift)
    assert "withdrawn" in bench.finish(lift, Code.CANCELED)
    hoist_a_little(bench, Code.OK)
