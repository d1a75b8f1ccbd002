"""Clocks that are stepped, and a simulated one that runs fast without waiting for the planner."""

import math

import pytest
from lift_bench import FAR, START, TICK, Bench

from crane_trajectory_planner.execution.outcome import Code
from crane_trajectory_planner.execution.time_base import read_together

PACE = 20


def test_a_planner_that_was_held_up_for_a_moment_sees_no_jump():
    bench = Bench(pace=PACE)
    lift = bench.cruising()
    bench.crane.advance_to(bench.crane.time + 0.1 * PACE)
    bench.tick(0.1)
    bench.finish(lift, Code.OK)


def test_a_true_jump_is_still_seen():
    bench = Bench(pace=PACE)
    lift = bench.cruising()
    bench.crane.jump_clock(5)
    bench.finish(lift, Code.CLOCK_JUMP)


@pytest.mark.parametrize(("real_seconds", "code"), [(0.05, Code.OK), (0.2, Code.NO_JOINT_STATES)])
def test_joint_states_may_be_late_by_a_moment_of_real_time(real_seconds, code):
    bench = Bench(pace=PACE)
    lift = bench.cruising()
    bench.crane.joint_states_stale = True
    bench.run_for(real_seconds * PACE)
    bench.crane.joint_states_stale = False
    bench.finish(lift, code)


def test_the_start_leaves_the_real_time_that_writing_the_command_takes():
    bench = Bench(pace=PACE)
    bench.submit(START, FAR)
    bench.run_until(lambda: bench.controllers.sent)
    sent_at, command = bench.controllers.sent[0]
    assert (command.start - sent_at - 0.5) / PACE >= 5e-5 * len(command.trajectory.time)


@pytest.mark.parametrize("lag", [0.0, 0.1])
@pytest.mark.parametrize("when", [-0.2, 0.1, 4.0])
@pytest.mark.parametrize("step", [-0.04, 0.2, 0.9])
def test_after_a_small_step_of_a_real_clock_a_stop_is_still_verified_and_smooth(step, when, lag):
    bench = Bench(lag=lag, from_desired_state=True)
    lift = bench.submit(START, FAR)
    bench.run_until(lambda: bench.controllers.sent)
    bench.run_until(lambda: bench.crane.time >= bench.controllers.sent[0][1].start + when)
    bench.crane.jump_clock(step)
    bench.run_until(lambda: bench.crane.position[1] > 2.4)
    bench.executor.cancel(lift)
    assert "verified stop" in bench.finish(lift, Code.CANCELED)
    assert bench.moved_smoothly()


@pytest.mark.parametrize(("ticks_per_reading", "where"), [(1, 1.8), (2, 1.8), (3, 2.4)])
@pytest.mark.parametrize("tick", range(3))
@pytest.mark.parametrize("step", [30.0, -30.0])
def test_a_jump_does_not_falsify_a_speed_that_is_worked_out(step, tick, ticks_per_reading, where):
    bench = Bench()
    bench.encoders = lambda at, _: {
        axis: (each, math.nan)
        for axis, each in enumerate(at)
        if len(bench.history) % ticks_per_reading == 0
    }
    lift = bench.cruising(stop_latency=30.0)
    bench.run_until(lambda: bench.crane.position[1] > where)
    bench.run_for(tick * TICK)
    bench.crane.jump_clock(step)
    assert "ramped down" in bench.finish(lift, Code.CLOCK_JUMP)
    assert bench.moved_smoothly()


def test_a_process_that_is_held_up_between_reading_the_two_clocks_sees_no_step():
    instants = iter([0.0, 0.0, 0.3, 0.3, 0.3, 0.3])
    stamp, steady = read_together(lambda: 1000 + next(instants), lambda: next(instants))
    assert stamp - steady == pytest.approx(1000)
