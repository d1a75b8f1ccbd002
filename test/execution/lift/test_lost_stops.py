"""A stop that does not reach its controller is sent again, even after the lift has ended."""

import math

import numpy as np
import pytest
from cranes import SCALE
from lift_bench import START, TICK, Bench
from simulated import quintic_move

from crane_trajectory_planner.execution.outcome import Code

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
    bench.machine.cancel(lift)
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
        bench.machine.cancel(lift)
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


def test_a_crane_that_was_seen_at_rest_may_be_moved_by_hand():
    bench = stopped_by_stale_joint_states()
    bench.crane.joint_states_stale, start = False, bench.crane.position
    bench.run_for(2)
    bench.crane.send(quintic_move((0, 0.5, 0), 5, start))
    bench.run_for(6)
    assert bench.crane.position[TROLLEY] == pytest.approx(start[TROLLEY] + 0.5)


@pytest.mark.parametrize("start_delay", [0.5, 5.0])
def test_a_lift_whose_withdrawal_was_lost_is_braked_when_it_starts(start_delay):
    bench = Bench()
    lift = bench.submit(*OUT_THEN_DOWN, start_delay=start_delay)
    bench.run_until(lambda: bench.controllers.sent)
    with bench.commands_lost():
        bench.machine.cancel(lift)
    bench.finish(lift, Code.CANCELED)
    bench.run_for(25)
    assert bench.crane.position == pytest.approx(START, abs=0.2)
    assert bench.machine.latch.message == "trolley did not take its stop"
    speeds = np.array(bench.history)[:, 1, TROLLEY]
    assert np.abs(np.diff(speeds)).max() <= 1.01 * SCALE.trolley.max_acceleration * TICK
    assert bench.machine.reset()


def test_an_axis_that_sets_off_after_a_lost_stop_is_braked_and_the_next_lift_is_refused():
    bench = Bench(lag=0.1)
    lift = bench.submit(*OUT_THEN_DOWN)
    bench.run_until(lambda: bench.crane.position[TROLLEY] > 1.45)
    with bench.commands_lost():
        bench.machine.cancel(lift)
    bench.run_until(lambda: lift.outcome)
    bench.lift_worker.takes = 10.0
    waiting = bench.submit(*OUT_THEN_DOWN, resume=True)
    bench.run_for(25)
    assert bench.crane.position[HOIST] < 2.2
    assert bench.machine.latch.message == "hoist did not take its stop"
    assert waiting.outcome.code == Code.LATCHED


def test_after_a_stop_the_crane_may_be_taken_to_the_same_target_by_hand():
    bench = canceled_on_the_way_out()
    bench.run_for(4)
    here = bench.crane.position
    bench.crane.send(quintic_move((0, 1.5 - here[TROLLEY], 0), 5, here))
    bench.run_for(6)
    assert bench.crane.position[TROLLEY] == pytest.approx(1.5)
    assert bench.machine.latch is None


def test_a_move_by_hand_that_the_abandoned_lift_would_overtake_is_left_alone():
    bench = canceled_on_the_way_out()
    bench.run_for(1)
    bench.crane.send(quintic_move((0, 0, 1), 14, bench.crane.position))
    bench.run_for(15)
    assert bench.crane.position[HOIST] == pytest.approx(3)
    assert bench.machine.latch is None


def test_a_slowed_axis_that_takes_no_stop_bars_reset_and_is_braked_after_the_lifts_time():
    bench = Bench()
    lift = bench.cruising()
    bench.crane.controllers[TROLLEY].speed_scale = 0.3
    with bench.commands_lost():
        bench.run_until(lambda: lift.outcome)
        assert not bench.machine.reset()
        bench.run_until(lambda: bench.crane.position[TROLLEY] > 3.2)
    bench.run_for(20)
    assert bench.crane.position[TROLLEY] < 3.3
    assert bench.machine.reset()


def test_one_bad_reading_does_not_keep_a_later_stop_from_being_sent_again():
    bench = Bench()
    lift, true = bench.cruising(), bench.encoders
    bench.encoders = lambda at, speed: true((at[0], at[1] + 0.045, at[2]), speed)
    bench.step()
    bench.encoders = true
    bench.run_for(1)
    with bench.commands_lost():
        bench.machine.stop()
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
    bench.machine.cancel(lift)
    bench.finish(lift, Code.CANCELED)
    del hoist.follow
    bench.crane.jump_clock(step)
    bench.run_for(25)
    assert bench.crane.position[HOIST] < 2.2
    assert bench.machine.latch.message == "hoist did not take its stop"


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


@pytest.mark.parametrize("move", [(0, 0, -0.5), (0.2, 0, 0), (0, -0.3, 0)])
@pytest.mark.parametrize("wait", [0.0, 1.0, 2.0])
def test_a_move_by_hand_that_the_abandoned_lift_never_makes_is_left_alone(move, wait):
    bench = canceled_on_the_way_out()
    bench.run_for(wait)
    here = bench.crane.position
    bench.crane.send(quintic_move(move, 4, here))
    bench.run_for(5)
    assert bench.crane.position == pytest.approx(np.add(here, move))
    assert bench.machine.latch is None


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
        assert bench.machine.reset()
    bench.crane.send(quintic_move((0, -0.5, 0), 5, here))
    bench.run_for(6)
    assert bench.crane.position[TROLLEY] == pytest.approx(here[TROLLEY] - 0.5)


def test_a_coarse_encoder_that_flickers_at_rest_does_not_bar_a_move_by_hand():
    bench = stopped_by_stale_joint_states()
    true, bit = bench.encoders, np.array([0, 0, 0.015])
    bench.encoders = lambda at, speed: true(at + bit * (len(bench.history) % 8 < 4), speed)
    bench.crane.joint_states_stale, here = False, bench.crane.position
    bench.run_for(2)
    bench.crane.send(quintic_move((0, -0.5, 0), 5, here))
    bench.run_for(6)
    assert bench.crane.position[TROLLEY] == pytest.approx(here[TROLLEY] - 0.5)


def test_a_pause_between_two_operations_of_a_lift_that_drives_on_does_not_end_the_watch():
    bench = Bench()
    lift = bench.submit(START, (0.5, 4.0, 2.0), (0.5, 4.0, 5.0))
    bench.run_until(lambda: bench.crane.position[TROLLEY] > 1.5)
    with bench.commands_lost():
        bench.machine.stop()
        bench.run_until(lambda: bench.crane.velocity[HOIST] > 0.05 or not bench.machine.busy)
    assert lift.outcome
    assert bench.machine.busy
    bench.run_until(lambda: not bench.machine.busy)
    bench.run_for(20)
    assert bench.crane.position[HOIST] < 2.5


def test_a_hoist_that_sinks_for_ever_bars_reset_but_keeps_no_node_from_closing():
    bench = Bench()
    lift, true, since = bench.cruising(), bench.encoders, bench.crane.time
    sinking = np.array([0, 0, 0.02])
    bench.encoders = lambda at, speed: true(
        at + sinking * (bench.crane.time - since), speed + sinking
    )
    bench.machine.stop()
    bench.run_until(lambda: lift.outcome)
    assert bench.machine.busy
    bench.run_for(lift.request.settings.settle_timeout + 2 * TICK)
    assert not bench.machine.busy
    assert not bench.machine.reset()
