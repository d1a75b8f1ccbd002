"""A simulated clock that runs fast, and does not wait for the planner."""

import pytest
from lift_bench import FAR, START, Bench

from crane_trajectory_planner.execution.outcome import Code

PACE = 20


def test_a_planner_that_was_held_up_for_a_moment_sees_no_jump():
    bench = Bench(pace=PACE)
    lift = bench.cruising()
    bench.crane.advance_to(bench.crane.time + 0.1 * PACE)
    bench.machine.tick(bench.crane.time, bench.clock.steady + 0.1)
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
