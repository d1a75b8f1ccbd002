"""Each fault ends the lift at rest with its own code, and latches."""

import numpy as np
import pytest
from lift_bench import FAR, NEAR, START, TICK, Bench

from crane_trajectory_planner.execution.faults import Fault
from crane_trajectory_planner.execution.outcome import Code

SLEW, TROLLEY, HOIST = range(3)


def setting(owner, name, value):
    return lambda crane: setattr(owner(crane), name, value)


FAULTS = {
    "stall": (setting(lambda c: c.drives[TROLLEY], "stalled", True), Code.TRACKING_ERROR),
    "slow": (setting(lambda c: c.controllers[TROLLEY], "speed_scale", 0.5), Code.TRACKING_ERROR),
    "stale": (setting(lambda c: c, "joint_states_stale", True), Code.NO_JOINT_STATES),
    "knock": (lambda c: c.knock(0.0, 0.08), Code.SWING_EXCEEDED),
    "abort": (lambda c: c.controllers[TROLLEY].abort(), Code.CONTROLLER_FAILED),
    "vanish": (lambda c: c.controllers[TROLLEY].vanish(), Code.CONTROLLER_UNAVAILABLE),
    "clock forwards": (lambda c: c.jump_clock(30), Code.CLOCK_JUMP),
    "clock backwards": (lambda c: c.jump_clock(-30), Code.CLOCK_JUMP),
}


@pytest.mark.parametrize(("inject", "code"), FAULTS.values(), ids=FAULTS)
def test_a_fault_stops_the_crane_short_of_its_target_and_latches(inject, code):
    bench = Bench(lag=0.1)
    lift = bench.cruising(stop_latency=1.0)
    inject(bench.crane)
    bench.finish(lift, code)
    bench.crane.drives[TROLLEY].stalled = False
    bench.run_for(15)
    assert bench.crane.position[TROLLEY] < 2.8
    assert bench.submit(START, FAR, resume=True).outcome.code == Code.LATCHED
    assert bench.executor.reset()


def test_a_stalled_axis_is_named_and_the_others_stop():
    bench, target = Bench(), (1.5, 4.0, 4.0)
    lift = bench.submit(START, target, stop_latency=2.0)
    bench.run_until(lambda: bench.crane.position[TROLLEY] > 1.5)
    bench.crane.drives[HOIST].stalled = True
    assert bench.finish(lift, Code.TRACKING_ERROR).startswith("hoist is at")
    assert bench.crane.position[TROLLEY] < 2.2
    trolley = np.array(bench.history)[:, 2, TROLLEY]
    assert np.abs(np.diff(trolley)).max() <= 0.8 * 0.05 * 1.01


@pytest.mark.parametrize("fault", ["stale", "idle controller"])
def test_a_fault_that_leaves_the_moving_axis_in_hand_gets_the_verified_stop(fault):
    bench = Bench()
    lift = bench.cruising()
    if fault == "stale":
        bench.crane.joint_states_stale = True
    else:
        bench.crane.controllers[HOIST].vanish()
    bench.run_until(lambda: lift.outcome)
    assert "verified stop" in lift.outcome.message
    assert bench.swing_left <= 0.02


def test_a_stall_is_named_as_the_cause_even_if_the_swing_passes_its_limit_first():
    bench = Bench()
    lift = bench.cruising(max_lag=1.0, swing_margin=0.0)
    bench.crane.drives[TROLLEY].stalled = True
    assert "halted" in bench.finish(lift, Code.TRACKING_ERROR)
    assert bench.faults == [Fault.OFF_SCHEDULE, Fault.EXCESS_SWING]


def test_a_stall_during_a_cancel_is_still_a_fault():
    bench = Bench()
    lift = bench.cruising()
    bench.executor.cancel(lift)
    bench.crane.drives[TROLLEY].stalled = True
    bench.finish(lift, Code.TRACKING_ERROR)
    assert bench.executor.latch


def test_a_controller_that_refuses_the_stop_does_not_drive_on():
    bench = Bench()
    lift = bench.cruising()
    bench.crane.controllers[TROLLEY].refusing = True
    bench.executor.cancel(lift)
    bench.finish(lift, Code.CONTROLLER_FAILED)
    assert bench.crane.position[TROLLEY] < 1.9


def test_joints_that_end_off_target_are_no_success():
    bench = Bench()
    lift = bench.submit(START, NEAR)
    bench.run_until(lambda: bench.crane.position[TROLLEY] > 1.17)
    bench.crane.drives[TROLLEY].stalled = True
    assert "ended at" in bench.finish(lift, Code.TRACKING_ERROR)


@pytest.mark.parametrize("trouble", ["refuses", "is silent", "is absent"])
def test_a_lift_starts_on_all_controllers_or_on_none(trouble):
    bench = Bench()
    bench.crane.controllers[HOIST].refusing = trouble == "refuses"
    bench.controllers.answering = trouble != "is silent"
    bench.crane.controllers[HOIST].present = trouble != "is absent"
    code = Code.CONTROLLER_FAILED if trouble == "refuses" else Code.CONTROLLER_UNAVAILABLE
    bench.finish(bench.submit(START, FAR), code)
    bench.run_for(5)
    assert not np.array(bench.history)[:, 1].any()
    assert bench.executor.latch is None


def test_a_simulated_clock_is_asked_to_wait_for_the_controllers_answers_but_not_for_ever():
    bench = Bench()
    bench.controllers.answering = False
    bench.submit(START, NEAR, start_delay=10.0, connect_timeout=3.0)
    bench.run_until(lambda: bench.controllers.sent)
    bench.run_for(2.5)
    assert bench.executor.needs_time
    bench.run_for(1)
    assert not bench.executor.needs_time


def test_without_a_sensor_the_swing_after_a_stall_is_not_stated_as_known():
    bench = Bench()
    bench.crane.sensor.failure = "silent"
    lift = bench.cruising()
    bench.crane.drives[TROLLEY].stalled = True
    assert "may have added far more" in bench.finish(lift, Code.TRACKING_ERROR)


def test_a_clock_that_jumps_during_planning_only_delays_the_lift():
    bench = Bench()
    bench.lift_worker.takes = 2.0
    lift = bench.submit(START, NEAR)
    bench.run_for(1.5)
    bench.crane.jump_clock(-50)
    bench.finish(lift, Code.OK)


def test_a_clock_jump_does_not_delay_the_withdrawal_that_a_stop_asked_for():
    bench = Bench()
    lift = bench.submit(START, FAR)
    bench.run_until(lambda: bench.controllers.sent)
    bench.executor.stop()
    bench.crane.joint_states_stale = True
    bench.crane.jump_clock(30)
    bench.run_until(lambda: lift.outcome)
    bench.run_for(2)
    assert not np.array(bench.history)[:, 1].any()


def test_a_planner_that_was_held_up_sees_neither_a_jump_nor_stale_joints():
    bench = Bench()
    lift = bench.cruising()
    bench.crane.advance_to(bench.crane.time + 3)
    bench.tick(3)
    bench.finish(lift, Code.OK)


def test_an_unexpected_error_ramps_the_crane_down():
    bench = Bench()
    lift = bench.cruising()
    bench.controllers.status = lambda: 1 / 0
    assert "ZeroDivisionError" in bench.finish(lift, Code.INTERNAL)
    assert bench.crane.position[TROLLEY] < 2.2
    assert bench.moved_smoothly()
    assert bench.executor.latch


def test_a_path_that_waits_does_not_start_after_a_stop_that_failed():
    bench = Bench()
    old = bench.cruising()
    bench.controllers.send = lambda *_, **__: 1 / 0
    new = bench.submit(START, (0.5, 3.5, 2.0), replace_running_lift=True)
    bench.run_until(lambda: old.outcome)
    assert old.outcome.code == Code.INTERNAL
    assert bench.executor.lift is None
    assert new.outcome.code == Code.LATCHED


def test_a_second_axis_that_has_fallen_behind_is_not_jerked_forward_by_the_ramp():
    bench = Bench()
    lift = bench.submit(START, (1.5, 4.0, 4.0), stop_latency=2.0, max_lag=0.0)
    bench.run_until(lambda: bench.crane.position[TROLLEY] > 1.5)
    bench.crane.drives[HOIST].stalled = bench.crane.drives[TROLLEY].stalled = True
    held = np.array(bench.crane.position)
    bench.run_until(lambda: bench.executor.latch)
    assert bench.controllers.sent[-1][1].position(bench.crane.time)[1:] == pytest.approx(
        held[1:], abs=0.005
    )
    bench.finish(lift, Code.TRACKING_ERROR)


@pytest.mark.parametrize("lag", [0.0, 0.1, 0.25])
def test_the_ramp_after_a_clock_jump_does_not_pull_a_lagging_drive_back(lag):
    bench = Bench(lag=lag)
    lift = bench.cruising()
    bench.crane.jump_clock(30)
    bench.finish(lift, Code.CLOCK_JUMP)
    assert bench.moved_smoothly()


def test_a_clock_that_keeps_jumping_still_ends_the_lift_and_refuses_the_next():
    bench = Bench()

    def jump_until_the_end_of(lift):
        bench.run_until(lambda: bench.crane.jump_clock(-3 * TICK) or lift.outcome, most=10)
        return lift.outcome.code

    assert jump_until_the_end_of(bench.cruising()) == Code.CLOCK_JUMP
    assert not any(bench.crane.velocity)
    assert bench.crane.position[TROLLEY] < 2.5
    assert bench.executor.reset()
    assert jump_until_the_end_of(bench.submit(START, FAR, resume=True)) == Code.CLOCK_JUMP


def test_a_clock_that_never_started_refuses_a_lift_and_says_why():
    bench = Bench(pace=2)
    bench.crane.time = 0.0
    bench.tick(TICK)
    lift = bench.submit(START, NEAR)
    for _ in range(100):
        bench.tick(TICK)
    assert lift.outcome.code == Code.CLOCK_JUMP
    assert "/clock" in lift.outcome.message
    assert bench.clock.stands_still


@pytest.mark.parametrize("left", [1.6, 0.9, 0.5])
def test_the_ramp_after_a_clock_jump_keeps_a_braking_axis_braking(left):
    bench, target = Bench(), 1.6
    lift = bench.submit(START, (0.5, target, 2.0), stop_latency=30.0)
    bench.run_until(lambda: 0 < lift.progress.time_left < left)
    bench.crane.jump_clock(30)
    bench.finish(lift, Code.CLOCK_JUMP)
    assert bench.moved_smoothly()
    assert bench.crane.position[TROLLEY] < target + 0.015


def test_the_ramp_keeps_the_speed_limit_though_real_time_passed_in_the_clocks_jump():
    bench = Bench()
    lift = bench.submit(START, FAR, command_lead=0.3, stop_latency=20.0)
    bench.run_until(lambda: bench.crane.velocity[TROLLEY] > 0.2)
    for _ in range(4):
        bench.advance()
    bench.crane.jump_clock(100)
    bench.finish(lift, Code.CLOCK_JUMP)
    assert bench.moved_smoothly()
