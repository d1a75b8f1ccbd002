"""Commands that replace a running one, under either of the trajectory controller's rules."""

import numpy as np
import pytest
from lift_bench import FAR, START, TICK, Bench

from crane_trajectory_planner.execution.outcome import Code

pytestmark = pytest.mark.parametrize("splices", [False, True], ids=["dropping", "splicing"])


def bench_with(splices, **simulation):
    """Make a crane with the recommended controller settings, which commands reach a tick late."""
    bench = Bench(splices=splices, from_desired_state=True, **simulation)
    bench.controllers.latency = TICK
    return bench


def test_a_stop_takes_over_on_time_and_leaves_no_swing(splices):
    bench = bench_with(splices)
    lift = bench.cruising()
    bench.executor.stop()
    assert "verified stop" in bench.finish(lift, Code.STOPPED)
    assert bench.swing_left <= 0.02
    assert bench.moved_smoothly()


@pytest.mark.parametrize("lag", [0.0, 0.2])
def test_a_stop_works_when_the_controller_sets_off_from_the_measured_state(splices, lag):
    bench = Bench(splices=splices, lag=lag)
    lift = bench.cruising()
    bench.executor.stop()
    assert "verified stop" in bench.finish(lift, Code.STOPPED)
    bench.run_for(10 * lag)
    # A splicing controller first pulls its command back to the lagging joint, whatever it is sent.
    assert bench.swing_left <= (0.2 if splices and lag else 0.02)


def test_renewals_add_up_to_the_planned_lift(splices):
    bench = bench_with(splices)
    lift = bench.submit(START, (0.5, 3.0, 2.0), command_horizon=6.0)
    bench.finish(lift, Code.OK)
    assert len(bench.controllers.sent) > 5
    times = 100.0 + TICK * np.arange(1, len(bench.history) + 1)
    planned = lift.plan.trajectory(times - bench.controllers.sent[0][1].start)
    assert np.array(bench.history)[:, 0] == pytest.approx(planned, abs=1e-6)


def test_a_later_copy_of_a_stop_changes_nothing(splices):
    bench = bench_with(splices)
    lift = bench.cruising()
    bench.executor.stop()
    bench.step()
    stop = bench.controllers.sent[-1][1]
    for _ in range(20):
        bench.step()
        bench.controllers.send(stop, bench.crane.time, lead=0.1)
    assert "verified stop" in bench.finish(lift, Code.STOPPED)
    assert bench.swing_left <= 0.02
    assert bench.moved_smoothly()


def test_the_ramp_keeps_the_limits(splices):
    bench = bench_with(splices)
    lift = bench.submit(START, FAR)
    bench.run_until(lambda: bench.controllers.sent)
    bench.stop_worker.takes = 1e3
    bench.run_until(lambda: bench.crane.velocity[1] > 0.2 and not lift.progress.stop_ready)
    bench.executor.stop()
    assert "ramped down" in bench.finish(lift, Code.STOPPED)
    assert bench.crane.position == pytest.approx(bench.controllers.sent[-1][1].position(1e3))
    assert bench.moved_smoothly()


def test_the_ramp_brakes_a_controller_that_has_left_its_schedule(splices):
    bench = bench_with(splices)
    lift = bench.cruising()
    bench.crane.controllers[1].speed_scale = 0.5
    assert "ramped down" in bench.finish(lift, Code.TRACKING_ERROR)
    assert np.abs(np.diff(np.array(bench.history)[:, 0, 1])).max() <= 0.25 * TICK * 1.01


def test_damping_calms_a_load_on_a_rope_of_the_wrong_length(splices):
    left = []
    for damping in (False, True):
        bench = bench_with(splices, rope_error=0.15, lag=0.1)
        bench.finish(bench.submit(START, (0.5, 2.5, 2.0), damping=damping), Code.OK)
        left.append(bench.swing_left)
    assert left[1] < 0.1 < left[0] / 2
    assert bench.moved_smoothly()
