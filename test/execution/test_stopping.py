"""Cancel, stop, resume, a new path and the command horizon."""

import math
from itertools import pairwise

import numpy as np
import pytest
from lift_bench import FAR, NEAR, START, TICK, Bench

from crane_trajectory_planner.execution.outcome import Code
from crane_trajectory_planner.execution.request import Phase

# Braking at the limit, then one and a half periods of the 2 m rope.
LONGEST_STOP = 0.25 / 0.2 + 1.5 * math.tau * math.sqrt(2 / 9.8)


def canceled_on_the_way_back():
    bench, path = Bench(), (START, (0.5, 2.0, 2.0), START)
    lift = bench.submit(*path)
    bench.run_until(lambda: bench.crane.velocity[1] < 0 and bench.crane.position[1] < 1.85)
    bench.executor.cancel(lift)
    bench.finish(lift, Code.CANCELED)
    return bench, path


def test_a_cancel_at_full_speed_stops_smoothly_without_swing_and_does_not_latch():
    bench = Bench()
    lift, asked = bench.cruising(), bench.crane.time
    bench.executor.cancel(lift)
    bench.step()
    assert lift.progress.phase == Phase.STOPPING
    assert "verified stop" in bench.finish(lift, Code.CANCELED)
    command = bench.controllers.sent[-1][1]
    assert asked + 0.1 <= command.start + lift.plan.stopped_at <= asked + 0.5
    assert command.end - asked <= 0.5 + LONGEST_STOP
    assert bench.swing_left <= 0.02
    assert bench.moved_smoothly()
    assert bench.executor.latch is None


def test_a_stop_is_ready_at_every_instant_though_each_takes_a_while_to_plan():
    bench, ready = Bench(), []
    bench.stop_worker.takes = 0.3
    lift = bench.submit(START, (0.5, 2.0, 2.0), (0.8, 2.0, 2.0), (0.8, 2.0, 1.5))
    bench.run_until(lambda: lift.progress.phase == Phase.MOVING)
    bench.run_until(lambda: ready.append(lift.progress.stop_ready) or lift.outcome)
    assert len(ready) > 200
    assert all(ready)


@pytest.mark.parametrize("time", [-0.3, -0.05, 0.3, 1.0, 2.5, 3.0, 3.5, 4.5, 5.5])
def test_a_cancel_at_any_instant_ends_at_rest_without_swing(time):
    bench = Bench()
    lift = bench.submit(START, NEAR, (0.5, 1.2, 1.5))
    bench.run_until(lambda: bench.controllers.sent)
    bench.run_until(lambda: bench.crane.time >= bench.controllers.sent[0][1].start + time)
    bench.executor.cancel(lift)
    bench.finish(lift, Code.CANCELED)
    stood = bench.crane.position
    bench.run_for(5)
    assert bench.crane.position == stood
    assert bench.swing_left <= 0.02
    assert bench.moved_smoothly()


def test_a_cancel_during_planning_is_answered_at_once_and_nothing_moves():
    bench = Bench()
    bench.lift_worker.takes = 5.0
    lift = bench.submit(START, FAR)
    bench.run_for(2)
    bench.executor.cancel(lift)
    assert lift.outcome.code == Code.CANCELED
    bench.run_for(10)
    assert not bench.controllers.sent


def test_a_cancel_after_the_end_changes_nothing():
    bench = Bench()
    lift = bench.submit(START, NEAR)
    bench.finish(lift, Code.OK)
    later = bench.submit(NEAR, START)
    bench.executor.cancel(lift)
    assert lift.outcome.code == Code.OK
    bench.finish(later, Code.OK)


def test_without_a_ready_stop_the_axes_ramp_down_and_the_swing_is_reported():
    bench = Bench()
    lift = bench.submit(START, FAR)
    bench.run_until(lambda: bench.controllers.sent)
    bench.stop_worker.takes = math.inf
    bench.run_until(lambda: bench.crane.position[1] > 2.5)
    assert not lift.progress.stop_ready
    bench.executor.cancel(lift)
    bench.run_for(0.2)
    assert not lift.progress.stop_ready
    message = bench.finish(lift, Code.CANCELED)
    assert bench.crane.position[1] < 2.5 + 0.25 * 0.25 + 0.2
    assert bench.moved_smoothly()
    reported = float(message.split("swing of ")[1].split()[0])
    assert reported == pytest.approx(bench.swing_left, rel=0.02)
    assert reported > 0.5


def test_a_stop_latches_until_reset_and_the_lift_resumes():
    bench = Bench()
    lift = bench.cruising()
    bench.executor.stop()
    assert not bench.executor.reset()
    bench.finish(lift, Code.STOPPED)
    assert bench.submit(START, FAR, resume=True).outcome.code == Code.LATCHED
    assert bench.executor.reset()
    bench.finish(bench.submit(START, FAR), Code.NOT_AT_START)
    bench.finish(bench.submit(START, FAR, resume=True), Code.OK)
    assert bench.crane.position == pytest.approx(FAR)
    assert bench.swing_left <= 0.03


def test_a_stop_latches_an_idle_crane_too():
    bench = Bench()
    bench.executor.stop()
    assert bench.submit(START, NEAR).outcome.code == Code.LATCHED


def test_a_lift_stopped_on_its_way_back_does_not_go_out_again():
    bench, path = Bench(), (START, (0.5, 3.0, 2.0), START)
    lift = bench.submit(*path, stop_latency=1.0)
    bench.run_until(lambda: bench.crane.velocity[1] < -0.2)
    bench.executor.cancel(lift)
    bench.finish(lift, Code.CANCELED)
    bench.history.clear()
    bench.finish(bench.submit(*path, resume=True, stop_latency=1.0), Code.OK)
    assert np.array(bench.history)[:, 1, 1].max() < 1e-6


@pytest.mark.parametrize("resumed_with", ["path", "last plan", "settled load"])
def test_the_way_back_is_remembered_across_several_stops(resumed_with):
    bench, path = Bench(), (START, (0.5, 3.0, 2.0), START)
    for direction in (1, -1):
        lift = bench.submit(*path, resume=True, stop_latency=1.0)
        bench.run_until(lambda direction=direction: direction * bench.crane.velocity[1] > 0.2)
        bench.executor.cancel(lift)
        bench.finish(lift, Code.CANCELED)
    if resumed_with == "last plan":
        path = lift.plan.path.positions
    elif resumed_with == "settled load":
        bench.finish(bench.submit(bench.crane.position), Code.OK)
    bench.history.clear()
    bench.finish(bench.submit(*path, resume=True, stop_latency=1.0), Code.OK)
    assert np.array(bench.history)[:, 1, 1].max() < 1e-6
    bench.finish(
        bench.submit(START, (0.5, 3.0, 2.0), START, resume=True, stop_latency=2.0), Code.OK
    )
    assert np.array(bench.history)[:, 0, 1].max() == pytest.approx(3.0)


def test_the_way_back_is_remembered_past_a_lift_that_was_withdrawn():
    bench, path = canceled_on_the_way_back()
    other = bench.submit(bench.crane.position, FAR)
    bench.run_until(lambda: bench.executor.motion)
    bench.executor.cancel(other)
    bench.finish(other, Code.CANCELED)
    resumed = bench.submit(*path, resume=True)
    bench.finish(resumed, Code.OK)
    assert resumed.plan.trajectory.position[:, 1].max() < 1.85


def test_the_way_back_is_remembered_past_a_lift_that_no_controller_followed():
    bench, path = canceled_on_the_way_back()
    with bench.commands_lost():
        bench.finish(bench.submit(bench.crane.position, FAR), Code.TRACKING_ERROR)
    assert bench.executor.reset()
    resumed = bench.submit(*path, resume=True)
    bench.finish(resumed, Code.OK)
    assert resumed.plan.trajectory.position[:, 1].max() < 1.85


def test_a_new_path_that_took_long_to_read_still_gets_a_smooth_stop():
    bench = Bench()
    bench.cruising()
    for _ in range(20):
        bench.advance()
    new = bench.submit(START, (0.5, 3.5, 2.0), replace_running_lift=True)
    bench.finish(new, Code.OK)
    assert bench.moved_smoothly()


def test_a_third_path_takes_over_from_a_second_that_is_still_being_planned():
    bench = Bench()
    old = bench.cruising()
    bench.submit(START, (0.5, 3.5, 2.0), replace_running_lift=True)
    bench.finish(old, Code.CANCELED)
    bench.finish(bench.submit(START, (0.5, 3.2, 2.0), replace_running_lift=True), Code.OK)


def test_damping_does_not_prolong_a_stop_beyond_its_bound():
    bench = Bench(from_desired_state=True, rope_error=0.15, lag=0.1)
    lift = bench.cruising(damping=True, stop_latency=1.0)
    braking, period = 0.25 / 0.2, 2 * np.pi * np.sqrt(START[2] / 9.8)
    deadline = bench.crane.time + braking + 2.5 * period
    bench.executor.stop()
    for _ in range(3):
        bench.run_for(2)
        bench.crane.knock(0.015, 0.01)
    assert "verified stop" in bench.finish(lift, Code.STOPPED)
    assert deadline - period < bench.controllers.sent[-1][1].end <= deadline


def test_a_damped_lift_stops_smoothly():
    bench = Bench(rope_error=0.15)
    lift = bench.cruising(damping=True)
    bench.executor.cancel(lift)
    bench.finish(lift, Code.CANCELED)
    assert bench.crane.position[1] < 3.0
    assert bench.moved_smoothly()


def test_a_new_path_takes_over_after_a_stop_if_that_is_allowed():
    bench, target = Bench(), (0.5, 3.5, 1.5)
    old = bench.cruising()
    assert bench.submit(START, FAR, replace_running_lift=True).outcome.code == Code.BUSY
    new = bench.submit(START, (0.5, 3.5, 2.0), target, replace_running_lift=True)
    assert "new path" in bench.finish(old, Code.CANCELED)
    bench.finish(new, Code.OK)
    assert bench.crane.position == pytest.approx(target)
    assert bench.moved_smoothly()


def test_a_new_path_that_misses_the_stopped_crane_is_refused():
    bench = Bench()
    bench.cruising()
    bench.finish(bench.submit(START, (0.5, 1.0, 3.0), replace_running_lift=True), Code.NOT_AT_START)
    assert bench.executor.latch is None


def test_a_stop_also_drops_the_path_that_waits():
    bench = Bench()
    old = bench.cruising()
    new = bench.submit(START, (0.5, 3.5, 2.0), replace_running_lift=True)
    bench.executor.stop()
    assert new.outcome.code == Code.STOPPED
    bench.run_until(lambda: old.outcome)
    assert bench.executor.lift is None


def test_under_a_horizon_each_command_ends_within_it_and_the_lift_is_the_same():
    bench = Bench()
    lift = bench.submit(START, FAR, command_horizon=6.0)
    bench.finish(lift, Code.OK)
    sent = bench.controllers.sent
    assert len(sent) > 5
    assert all(command.end - now <= 6.0 for now, command in sent)
    assert all(a.end <= b.end for (_, a), (_, b) in pairwise(sent))
    times = 100 + TICK * np.arange(1, len(bench.history) + 1) - sent[0][1].start
    assert np.array(bench.history)[:, 0] == pytest.approx(lift.plan.trajectory(times), abs=1e-6)


@pytest.mark.parametrize(("horizon", "arrives"), [(0.0, True), (6.0, False)])
def test_a_planner_that_dies_leaves_the_crane_at_rest_without_swing(horizon, arrives):
    bench = Bench()
    bench.cruising(command_horizon=horizon)
    bench.crane.advance_to(bench.crane.time + (horizon or 30))
    assert not any(bench.crane.velocity)
    assert (bench.crane.position == pytest.approx(FAR)) is arrives
    assert bench.swing_left <= 0.02


def test_a_command_that_is_not_renewed_ends_in_its_stop_and_latches():
    bench = Bench()
    lift = bench.submit(START, FAR, command_horizon=6.0)
    bench.run_until(lambda: bench.controllers.sent)
    bench.stop_worker.takes = math.inf
    assert "not renewed" in bench.finish(lift, Code.INTERNAL)
    assert bench.swing_left <= 0.02
    assert bench.executor.latch
