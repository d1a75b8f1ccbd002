"""A stop that does not reach its controller is sent again, even after the lift has ended."""

import math

import numpy as np
import pytest
from cranes import SCALE
from lift_bench import START, TICK, Bench
from simulated import quintic_move

from crane_trajectory_planner.execution.outcome import Code
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.execution.states import State

TROLLEY, HOIST = 1, 2
OUT_THEN_DOWN = (START, (0.5, 1.5, 2.0), (0.5, 1.5, 4.0))


def stopped_by_stale_joint_states():
    bench = Bench()
    lift = bench.cruising()
    bench.crane.joint_states_stale = True
    bench.finish(lift, Code.NO_JOINT_STATES)
    return bench


def canceled_on_the_way_out():
    bench = Bench()
    lift = bench.submit(*OUT_THEN_DOWN)
    bench.run_until(lambda: bench.crane.position[TROLLEY] > 1.05)
    bench.executor.cancel(lift)
    bench.finish(lift, Code.CANCELED)
    return bench


def test_a_ramp_that_was_lost_is_sent_again():
    bench = Bench()
    lift = bench.cruising()
    with bench.commands_lost():
        bench.crane.jump_clock(30)
        bench.run_for(1.5)
    bench.finish(lift, Code.CLOCK_JUMP)
    assert bench.crane.position[TROLLEY] < 2.7
    assert bench.moved_smoothly()


def test_a_crane_that_takes_no_stop_at_all_is_reported_as_moving():
    bench = Bench()
    lift = bench.submit(START, (0.5, 7.0, 2.0))
    bench.run_until(lambda: bench.crane.position[TROLLEY] > 1.5)
    with bench.commands_lost():
        bench.executor.cancel(lift)
        bench.run_until(lambda: lift.outcome, most=12)
    assert lift.outcome.code == Code.TRACKING_ERROR
    assert "trolley still moves" in lift.outcome.message
    bench.run_for(3)
    assert not any(bench.crane.velocity)


def test_a_stop_that_was_lost_with_the_joint_states_is_made_up_for_when_they_return():
    bench = Bench()
    lift = bench.cruising()
    with bench.commands_lost():
        bench.crane.joint_states_stale = True
        bench.run_until(lambda: lift.outcome)
    assert "no joint states confirm" in lift.outcome.message
    bench.crane.joint_states_stale, where = False, bench.crane.position[TROLLEY]
    bench.run_for(10)
    assert where < bench.crane.position[TROLLEY] < where + 0.3
    assert bench.moved_smoothly()


@pytest.mark.parametrize("start_delay", [0.5, 5.0])
def test_a_lift_whose_withdrawal_was_lost_is_braked_when_it_starts(start_delay):
    bench = Bench()
    lift = bench.submit(*OUT_THEN_DOWN, start_delay=start_delay)
    bench.run_until(lambda: bench.controllers.sent)
    with bench.commands_lost():
        bench.executor.cancel(lift)
    bench.finish(lift, Code.CANCELED)
    bench.run_for(25)
    assert bench.crane.position == pytest.approx(START, abs=0.2)
    assert bench.executor.latch.message.startswith("trolley did not take its stop")
    speeds = np.array(bench.history)[:, 1, TROLLEY]
    assert np.abs(np.diff(speeds)).max() <= 1.01 * SCALE.trolley.max_acceleration * TICK
    assert bench.executor.reset()


def test_an_axis_that_sets_off_after_a_lost_stop_is_braked_and_the_next_lift_is_refused():
    bench = Bench(lag=0.1)
    lift = bench.submit(*OUT_THEN_DOWN)
    bench.run_until(lambda: bench.crane.position[TROLLEY] > 1.45)
    with bench.commands_lost():
        bench.executor.cancel(lift)
    bench.run_until(lambda: lift.outcome)
    bench.lift_worker.takes = 10.0
    waiting = bench.submit(*OUT_THEN_DOWN, resume=True)
    bench.run_for(25)
    assert bench.crane.position[HOIST] < 2.2
    assert bench.executor.latch.message.startswith("hoist did not take its stop")
    assert waiting.outcome.code == Code.LATCHED


def test_a_slowed_axis_that_takes_no_stop_bars_reset_and_is_braked_after_the_lifts_time():
    bench = Bench()
    lift = bench.cruising()
    bench.crane.controllers[TROLLEY].speed_scale = 0.3
    with bench.commands_lost():
        bench.run_until(lambda: lift.outcome)
        assert not bench.executor.reset()
        bench.run_until(lambda: bench.crane.position[TROLLEY] > 3.2)
    bench.run_for(20)
    assert bench.crane.position[TROLLEY] < 3.3
    assert bench.executor.reset()


def test_one_bad_reading_does_not_keep_a_later_stop_from_being_sent_again():
    bench = Bench()
    lift, true = bench.cruising(), bench.encoders
    bench.encoders = lambda at, speed: true((at[0], at[1] + 0.045, at[2]), speed)
    bench.step()
    bench.encoders = true
    bench.run_for(1)
    with bench.commands_lost():
        bench.executor.stop()
        bench.run_for(3)
    bench.finish(lift, Code.TRACKING_ERROR)
    assert bench.crane.position[TROLLEY] < 3.3


@pytest.mark.parametrize("step", [0.5, 0.9])
def test_a_waiting_axis_that_missed_its_stop_is_braked_after_a_small_step_of_the_clock(step):
    bench = Bench()
    lift = bench.submit(*OUT_THEN_DOWN)
    bench.run_until(lambda: bench.crane.position[TROLLEY] > 1.05)
    hoist = bench.crane.controllers[HOIST]
    hoist.follow = lambda _: None
    bench.executor.cancel(lift)
    bench.finish(lift, Code.CANCELED)
    del hoist.follow
    bench.crane.jump_clock(step)
    bench.run_for(25)
    assert bench.crane.position[HOIST] < 2.2
    assert bench.executor.latch.message.startswith("hoist did not take its stop")


def test_a_paused_controller_that_missed_its_stop_is_braked_when_it_goes_on():
    bench = Bench()
    lift = bench.submit(START, (0.5, 7.0, 2.0))
    bench.run_until(lambda: bench.crane.position[TROLLEY] > 1.8)
    with bench.commands_lost():
        bench.crane.controllers[TROLLEY].speed_scale = 0.0
        bench.run_until(lambda: lift.outcome)
    bench.run_for(4)
    bench.crane.controllers[TROLLEY].speed_scale = 1.0
    bench.run_for(25)
    assert bench.crane.position[TROLLEY] < 2.3


def share_made_by_hand(bench, move):
    here = bench.crane.position
    bench.crane.send(quintic_move(move, 5, here))
    bench.run_for(6)
    return np.linalg.norm(np.subtract(bench.crane.position, here)) / np.linalg.norm(move)


@pytest.mark.parametrize("move", [(0, 0, -0.5), (0.3, 0, 0), (0, -0.5, 0)])
def test_whatever_moves_while_latched_is_braked_until_a_reset_lets_go(move):
    bench = stopped_by_stale_joint_states()
    bench.crane.joint_states_stale = False
    assert share_made_by_hand(bench, move) < 0.4
    assert "moved before a reset" in bench.executor.latch.message
    assert bench.executor.reset()
    assert share_made_by_hand(bench, move) == pytest.approx(1)
    assert bench.executor.state is State.IDLE


@pytest.mark.parametrize("move", [(0, 0, -0.5), (0.3, 0, 0), (0, -0.5, 0)])
def test_after_a_cancel_only_an_axis_that_has_yet_to_prove_its_stop_is_held(move):
    bench = Bench()
    lift = bench.submit(START, (0.5, 4.0, 2.0), (0.5, 4.0, 4.0))
    bench.run_until(lambda: bench.crane.position[TROLLEY] > 1.5)
    bench.executor.cancel(lift)
    bench.finish(lift, Code.CANCELED)
    bench.run_for(1)
    if move[HOIST]:
        assert share_made_by_hand(bench, move) < 0.4
        assert bench.executor.state is State.LATCHED
    else:
        assert share_made_by_hand(bench, move) == pytest.approx(1)
        assert bench.executor.latch is None


def test_after_a_cancel_the_hold_ends_soon_after_the_last_axis_would_have_set_off():
    bench = canceled_on_the_way_out()
    abandoned = bench.controllers.sent[0][1]
    bench.run_until(lambda: bench.executor.state is not State.HOLDING)
    assert bench.executor.state is State.IDLE
    lateness = Settings().max_lag + Settings().clock_jump_tolerance
    lowered = abandoned.position(bench.crane.time - lateness)[HOIST] - START[HOIST]
    assert Settings().tracking_tolerance < lowered < 0.08


@pytest.mark.parametrize(("offset", "speed"), [(0.0, 0.3), (0.04, math.nan), (0.07, 0.1)])
def test_one_false_sample_does_not_move_a_held_crane(offset, speed):
    bench = stopped_by_stale_joint_states()
    bench.crane.joint_states_stale, true, sent = False, bench.encoders, len(bench.controllers.sent)
    for shift, rate in [(0.0, 0.0 * speed)] * 10 + [(offset, speed)] + [(0.0, 0.0 * speed)] * 20:
        sample = {HOIST: (START[HOIST] + shift, rate)}
        bench.encoders = lambda *state, sample=sample: true(*state) | sample
        bench.step()
    assert len(bench.controllers.sent) == sent


def test_an_axis_that_was_erratic_and_missed_its_ramp_is_still_braked():
    bench = Bench()
    lift, true = bench.submit(START, (0.5, 7.0, 2.0)), bench.encoders
    bench.run_until(lambda: bench.crane.position[TROLLEY] > 1.8)
    with bench.commands_lost():
        for _ in range(2):
            bench.encoders = lambda *state: true(*state) | {TROLLEY: (0.0, 0.0)}
            bench.step()
            bench.encoders = true
            bench.run_for(0.5)
    bench.run_for(20)
    assert lift.outcome.code == Code.TRACKING_ERROR
    assert bench.crane.position[TROLLEY] < 3.0
    assert bench.moved_smoothly()


def test_a_latched_crane_is_held_for_as_long_as_it_is_latched():
    bench = stopped_by_stale_joint_states()
    bench.crane.joint_states_stale, here = False, bench.crane.position
    bench.run_for(30)
    bench.crane.send(quintic_move((0, 0.5, 0), 5, here))
    bench.run_for(6)
    assert bench.crane.position[TROLLEY] < here[TROLLEY] + 0.2


def test_a_coarse_encoder_that_flickers_at_rest_is_not_braked():
    bench = canceled_on_the_way_out()
    true, bit, sent = bench.encoders, np.array([0, 0, 0.015]), len(bench.controllers.sent)
    bench.encoders = lambda at, _: true(at + bit * (len(bench.history) % 8 < 4), [math.nan] * 3)
    bench.run_for(5)
    assert (bench.executor.latch, len(bench.controllers.sent)) == (None, sent)


def test_a_last_bit_that_flickers_after_a_fault_does_not_bar_reset_or_a_move_by_hand():
    bench = stopped_by_stale_joint_states()
    bench.encoders = lambda at, _: {
        axis: (each + 0.001 * (axis == HOIST and len(bench.history) % 8 < 4), math.nan)
        for axis, each in enumerate(at)
    }
    bench.crane.joint_states_stale, here = False, bench.crane.position
    bench.run_for(2)
    for _ in range(8):
        bench.step()
        assert bench.executor.reset()
    bench.crane.send(quintic_move((0, -0.5, 0), 5, here))
    bench.run_for(6)
    assert bench.crane.position[TROLLEY] == pytest.approx(here[TROLLEY] - 0.5)


def test_a_pause_between_two_operations_of_a_lift_that_drives_on_does_not_end_the_watch():
    bench = Bench()
    lift = bench.submit(START, (0.5, 4.0, 2.0), (0.5, 4.0, 5.0))
    bench.run_until(lambda: bench.crane.position[TROLLEY] > 1.5)
    with bench.commands_lost():
        bench.executor.stop()
        bench.run_until(lambda: bench.crane.velocity[HOIST] > 0.05 or not bench.executor.busy)
    assert lift.outcome
    assert bench.executor.busy
    bench.run_until(lambda: not bench.executor.busy)
    bench.run_for(20)
    assert bench.crane.position[HOIST] < 2.5


@pytest.mark.parametrize("lag", [0.05, 0.15, 0.3])
@pytest.mark.parametrize("axis", [TROLLEY, HOIST], ids=["moving", "waiting"])
def test_a_joint_that_reads_off_its_command_is_not_chased_by_ramp_after_ramp(axis, lag):
    bench = Bench(lag=lag)
    lift, true, since = bench.cruising(), bench.encoders, bench.crane.time

    def slipping(at, speed):
        slip = min(0.1 * (bench.crane.time - since), 0.15)
        return true(at, speed) | {axis: (at[axis] + slip, speed[axis] + 0.1 * (slip < 0.15))}

    bench.encoders = slipping
    bench.run_until(lambda: bench.executor.latch)
    braked_from = bench.crane.position[axis]
    bench.run_for(30)
    assert lift.outcome.code == Code.TRACKING_ERROR
    assert bench.crane.velocity == pytest.approx([0, 0, 0], abs=1e-6)
    assert bench.crane.position[axis] < braked_from + 1.0


def test_a_hoist_that_sinks_for_ever_bars_reset_but_keeps_no_node_from_closing():
    bench = Bench()
    lift, true, since = bench.cruising(), bench.encoders, bench.crane.time
    bench.encoders = lambda *state: (
        true(*state) | {HOIST: (START[HOIST] + 0.02 * (bench.crane.time - since), 0.02)}
    )
    bench.executor.stop()
    bench.run_until(lambda: lift.outcome)
    assert bench.executor.busy
    bench.run_for(lift.request.settings.settle_timeout + 2 * TICK)
    assert not bench.executor.busy
    assert not bench.executor.reset()
