"""No command is a step: not from a false reading, nor for a controller that is off schedule."""

import math
import re
from collections import deque
from dataclasses import replace

import numpy as np
import pytest
from cranes import REFERENCE_LIFT, SCALE, SITE, SITE_LIFT
from lift_bench import QUICK, START, TICK, Bench

from crane_trajectory_planner.execution.outcome import Code

TROLLEY, HOIST = 1, 2
# A small step of a simulated clock cannot be measured, so it puts every controller off schedule.
SIMULATED = 1.01


def assert_cancel_ramps_the_slipped_trolley(bench, lift):
    bench.executor.cancel(lift)
    assert "trolley has left its schedule" in bench.finish(lift, Code.TRACKING_ERROR)
    assert bench.moved_smoothly()


@pytest.mark.parametrize("speeds", [True, False], ids=["speeds", "no speeds"])
@pytest.mark.parametrize("ticks", [2, 200], ids=["twice", "for good"])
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
def test_after_a_slip_nothing_is_spliced_in(lag, horizon):
    bench = Bench(lag=lag, pace=SIMULATED)
    lift = bench.cruising(command_horizon=horizon)
    bench.crane.jump_clock(0.3)
    bench.run_for(0.5)
    assert "trolley has left its schedule" in lift.progress.warning
    if not horizon:
        bench.executor.cancel(lift)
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
    bench.executor.cancel(lift)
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
    bench = Bench((0.5, 10.0, 20.0), SITE, pace=SIMULATED)
    lift = bench.submit((0.5, 10.0, 20.0), (0.5, 55.0, 20.0), stop_latency=3.0)
    bench.run_until(lambda: bench.crane.position[TROLLEY] > 25)
    bench.crane.jump_clock(0.09)
    bench.run_for(1)
    bench.executor.cancel(lift)
    assert "left its schedule" in bench.finish(lift, Code.TRACKING_ERROR)
    assert bench.moved_smoothly()


def test_a_slip_during_one_axiss_move_is_not_learnt_as_the_next_ones_lag():
    bench = Bench(pace=SIMULATED)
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
    bench.executor.cancel(lift)
    assert "verified stop" in bench.finish(lift, Code.CANCELED)
    assert bench.moved_smoothly()


def test_a_last_bit_that_flickers_is_no_motion():
    bench = Bench()
    lift = bench.cruising()
    bench.encoders = lambda at, _: {
        axis: (each + 0.001 * (axis == HOIST and len(bench.history) % 4 < 2), math.nan)
        for axis, each in enumerate(at)
    }
    bench.executor.cancel(lift)
    assert "verified stop" in bench.finish(lift, Code.CANCELED)


def test_noise_on_a_waiting_joint_is_not_what_its_lag_is_learnt_from():
    bench, random = Bench(lag=0.2), np.random.default_rng(1)
    true = bench.encoders
    bench.encoders = lambda at, speed: true(at, speed + random.choice([-0.03, 0.03], 3) * [0, 0, 1])
    lift = bench.submit(START, (0.5, 2.0, 2.0), (0.5, 2.0, 4.0), rest_speed=0.06)
    bench.run_until(lambda: bench.crane.position[HOIST] > 2.8)
    bench.executor.cancel(lift)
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


@pytest.mark.parametrize(("lag", "dead_ticks"), [(0.5, 0), (0.0, 10)], ids=["lag", "dead time"])
def test_drives_that_lag_by_half_a_second_are_named_as_the_likely_cause(lag, dead_ticks):
    bench = Bench((0.5, 4.0, 2.0), lag=lag)
    true, readings = bench.encoders, deque(maxlen=dead_ticks + 1)
    bench.encoders = lambda *state: readings.append(true(*state)) or readings[0]
    lift = bench.submit((0.5, 4.0, 2.0), (1.5, 4.0, 2.0), stop_latency=30.0)
    bench.run_until(lambda: lift.outcome)
    assert lift.outcome.code == Code.TRACKING_ERROR
    named = re.search("probably lags by up to (.*) s, and max_lag is 0.3 s", lift.outcome.message)
    assert 0.5 <= float(named[1]) <= (0.8 if dead_ticks else 0.5)


def test_a_lag_that_stays_within_tracking_tolerance_is_named_in_a_warning_and_by_a_stop():
    bench = Bench(lag=0.48)
    lift = bench.cruising()
    bench.run_until(lambda: "lags by up to 0.5 s" in lift.progress.warning, most=3)
    bench.executor.cancel(lift)
    assert "lags by up to 0.5 s" in bench.finish(lift, Code.TRACKING_ERROR)


@pytest.mark.parametrize(("pace", "cause"), [(0.0, "halted"), (0.5, "changed pace")])
def test_an_axis_that_kept_up_at_first_is_not_said_to_lag(pace, cause):
    bench = Bench()
    lift = bench.cruising()
    bench.crane.controllers[TROLLEY].speed_scale = pace
    assert cause in bench.finish(lift, Code.TRACKING_ERROR)
