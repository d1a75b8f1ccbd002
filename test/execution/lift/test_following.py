"""No command is a step: not from a false reading, nor for a controller that is off schedule."""

import math
from collections import deque
from dataclasses import replace

import numpy as np
import pytest
from cranes import REFERENCE_LIFT, SCALE, SITE, SITE_LIFT
from lift_bench import FAR, QUICK, START, TICK, Bench

from crane_trajectory_planner.execution.outcome import Code

TROLLEY, HOIST = 1, 2


def assert_cancel_ramps_the_slipped_trolley(bench, lift):
    bench.machine.cancel(lift)
    assert "trolley has left its schedule" in bench.finish(lift, Code.TRACKING_ERROR)
    assert bench.moved_smoothly()


@pytest.mark.parametrize("speeds", [True, False], ids=["speeds", "no speeds"])
@pytest.mark.parametrize("ticks", [1, 200], ids=["once", "for good"])
def test_a_false_position_is_a_fault_and_is_never_commanded(ticks, speeds):
    bench = Bench()
    lift, true = bench.cruising(), bench.encoders
    bench.encoders = lambda at, speed: (
        true(at, speed) | {TROLLEY: (at[TROLLEY] + 1, speed[TROLLEY] if speeds else math.nan)}
    )
    bench.run_for(ticks * 0.05)
    bench.encoders = true
    bench.finish(lift, Code.TRACKING_ERROR)
    assert bench.moved_smoothly()


@pytest.mark.parametrize("lag", [0.0, 0.2])
def test_frozen_values_with_fresh_stamps_do_not_pull_the_axis_back(lag):
    bench = Bench(lag=lag)
    lift = bench.cruising()
    frozen = bench.encoders(bench.crane.position, bench.crane.velocity)
    bench.encoders = lambda *_: frozen
    bench.finish(lift, Code.TRACKING_ERROR)
    assert bench.moved_smoothly()


@pytest.mark.parametrize("lag", [0.0, 0.1])
@pytest.mark.parametrize("horizon", [0.0, 7.0], ids=["cancel", "renewal"])
def test_after_a_small_step_of_the_clock_nothing_is_spliced_in(lag, horizon):
    bench = Bench(lag=lag)
    lift = bench.cruising(command_horizon=horizon)
    bench.crane.jump_clock(0.3)
    bench.run_for(0.5)
    assert "trolley has left its schedule" in lift.progress.warning
    if not horizon:
        bench.machine.cancel(lift)
    assert "ramped down" in bench.finish(lift, Code.TRACKING_ERROR)
    assert bench.moved_smoothly()


def test_a_controller_that_was_slowed_for_a_while_is_not_jerked_forward_by_a_cancel():
    bench = Bench()
    lift = bench.cruising()
    bench.crane.controllers[TROLLEY].speed_scale = 0.8
    bench.run_for(2)
    bench.crane.controllers[TROLLEY].speed_scale = 1.0
    bench.step()
    bench.history.clear()
    bench.machine.cancel(lift)
    assert "left its schedule" in bench.finish(lift, Code.TRACKING_ERROR)
    assert bench.moved_smoothly()


def test_a_renewal_does_not_restart_a_controller_that_gave_up_unheard():
    bench = Bench()
    lift = bench.cruising(command_horizon=7.0)
    bench.controllers.reset()  # As over a topic, no goal tells of the abort.
    bench.crane.controllers[TROLLEY].abort()
    held = bench.crane.position
    bench.finish(lift, Code.TRACKING_ERROR)
    assert bench.crane.position == pytest.approx(held)


@pytest.mark.parametrize(
    ("path", "crane", "corridor", "lag"),
    [
        (REFERENCE_LIFT, SCALE, 0.1, 0.03),
        (REFERENCE_LIFT, SCALE, 0.1, 0.25),
        (SITE_LIFT, SITE, None, 0.25),
    ],
)
def test_lag_noise_and_late_stamps_are_not_taken_for_a_slip(path, crane, corridor, lag):
    bench, random, warnings = Bench(path.positions[0], crane, lag=lag), np.random.default_rng(1), []
    millimetre = 0.001 / np.array([path.positions[:, TROLLEY].max(), 1, 1])
    true = bench.encoders
    bench.encoders = lambda at, speed: true(
        at + millimetre * random.uniform(-1, 1, 3) - np.multiply(speed, random.uniform(0, 0.02)),
        speed,
    )
    options = replace(QUICK, corridor=corridor)
    lift = bench.submit(*path.positions, options=options, stop_latency=30.0)
    bench.run_until(lambda: warnings.append(lift.progress.warning) or lift.outcome)
    assert lift.outcome.code == Code.OK
    assert not any(warnings)


def test_a_step_of_the_clock_within_two_readings_time_is_not_blamed_on_the_encoder():
    bench = Bench((0.5, 10.0, 20.0), SITE)
    lift = bench.submit((0.5, 10.0, 20.0), (0.5, 55.0, 20.0), stop_latency=3.0)
    bench.run_until(lambda: bench.crane.position[TROLLEY] > 25)
    bench.crane.jump_clock(0.09)
    bench.run_for(1)
    bench.machine.cancel(lift)
    assert "left its schedule" in bench.finish(lift, Code.TRACKING_ERROR)
    assert bench.moved_smoothly()


@pytest.mark.parametrize("simulated", [False, True])
def test_a_slip_during_one_axiss_move_is_not_learnt_as_the_next_ones_lag(simulated):
    bench = Bench(pace=1.01 if simulated else 1)
    lift = bench.submit(START, (0.5, 1.0, 2.5), (0.5, 4.0, 2.5))
    bench.run_until(lambda: bench.crane.position[HOIST] > 2.2)
    bench.crane.jump_clock(0.25)
    bench.run_until(lambda: bench.crane.position[TROLLEY] > 2)
    assert_cancel_ramps_the_slipped_trolley(bench, lift)


@pytest.mark.parametrize("ticks", [0, 1])
def test_positions_without_speeds_may_be_published_more_often_than_they_are_read(ticks):
    bench, positions = Bench(), []

    def read_every_other_tick(at, _):
        positions.append(positions[-1] if len(positions) % 2 else at)
        return {axis: (each, math.nan) for axis, each in enumerate(positions[-1])}

    bench.encoders = read_every_other_tick
    lift = bench.cruising(sensor_timeout=0.04)
    bench.run_for(ticks * TICK)
    bench.machine.cancel(lift)
    assert "verified stop" in bench.finish(lift, Code.CANCELED)
    assert bench.moved_smoothly()


def test_a_last_bit_that_flickers_is_no_motion():
    bench = Bench()
    lift = bench.cruising()
    bench.encoders = lambda at, _: {
        axis: (each + 0.001 * (axis == HOIST and len(bench.history) % 4 < 2), math.nan)
        for axis, each in enumerate(at)
    }
    bench.machine.cancel(lift)
    assert "verified stop" in bench.finish(lift, Code.CANCELED)


def test_noise_on_a_waiting_joint_is_not_what_its_lag_is_learnt_from():
    bench, random = Bench(lag=0.2), np.random.default_rng(1)
    true = bench.encoders
    bench.encoders = lambda at, speed: true(at, speed + random.choice([-0.03, 0.03], 3) * [0, 0, 1])
    lift = bench.submit(START, (0.5, 2.0, 2.0), (0.5, 2.0, 4.0), rest_speed=0.06)
    bench.run_until(lambda: bench.crane.position[HOIST] > 2.8)
    bench.machine.cancel(lift)
    bench.run_until(lambda: lift.outcome)
    assert lift.outcome.code == Code.CANCELED


def test_a_dead_time_within_max_lag_is_not_taken_for_a_slip():
    bench, warnings = Bench((0.5, 4.0, 2.0)), []
    true, readings = bench.encoders, deque(maxlen=7)
    bench.encoders = lambda *state: readings.append(true(*state)) or readings[0]
    lift = bench.submit((0.5, 4.0, 2.0), (1.1, 4.0, 2.0), stop_latency=30.0, max_lag=0.31)
    bench.run_until(lambda: warnings.append(lift.progress.warning) or lift.outcome)
    assert lift.outcome.code == Code.OK
    assert not any(warnings)


# Readings as rare as the last give a late speed while the axis accelerates, with no step at all.
@pytest.mark.parametrize(("ticks_per_reading", "where"), [(1, 1.8), (2, 1.8), (3, 2.4)])
@pytest.mark.parametrize("tick", range(3))
@pytest.mark.parametrize("step", [0.9, -30.0])
def test_a_step_of_the_clock_does_not_falsify_a_speed_that_is_worked_out(
    step, tick, ticks_per_reading, where
):
    bench = Bench()
    bench.encoders = lambda at, _: {
        axis: (each, math.nan)
        for axis, each in enumerate(at)
        if len(bench.history) % ticks_per_reading == 0
    }
    lift = bench.cruising(stop_latency=30.0)
    bench.run_until(lambda: bench.crane.position[TROLLEY] > where)
    bench.run_for(tick * TICK)
    bench.crane.jump_clock(step)
    bench.run_until(lambda: lift.outcome)
    assert "ramped down" in lift.outcome.message
    assert bench.moved_smoothly()


@pytest.mark.parametrize("lag", [0.0, 0.1])
@pytest.mark.parametrize("when", [-0.2, 0.1, 0.4])
def test_a_step_of_a_real_clock_as_the_joint_sets_off_is_not_learnt_as_lag(when, lag):
    bench = Bench(lag=lag)
    lift = bench.submit(START, FAR)
    bench.run_until(lambda: bench.controllers.sent)
    bench.run_until(lambda: bench.clock.now >= bench.controllers.sent[0][1].start + when)
    bench.crane.jump_clock(0.2)
    bench.run_until(lambda: bench.crane.position[TROLLEY] > 2.4)
    assert_cancel_ramps_the_slipped_trolley(bench, lift)


def test_after_a_step_of_a_real_clock_a_quick_drive_does_not_take_a_slow_ones_lag():
    bench = Bench()
    bench.crane.drives[HOIST].lag = 0.15
    lift = bench.submit(START, (0.5, 1.0, 3.5), (0.5, 4.0, 3.5))
    bench.run_until(lambda: bench.crane.position[HOIST] > 2.7)
    bench.crane.jump_clock(0.19)
    bench.run_until(lambda: bench.crane.position[TROLLEY] > 2.4)
    assert_cancel_ramps_the_slipped_trolley(bench, lift)
