"""Which joint readings are believed, and the speeds that are worked out from positions."""

import math

import pytest
from cranes import SCALE
from lift_bench import FAR, NEAR, START, Bench

from crane_trajectory_planner.execution.outcome import Code
from crane_trajectory_planner.execution.sensors.hub import Sensors
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.execution.time_base import TimeBase

SLEW, TROLLEY, HOIST = range(3)
ZEROS = dict.fromkeys(range(3), (0.0, 0.0))


def speeds(axis, messages, clock_step=lambda _: 0.0):
    """Give the joint's speed after each (real time, position), or NaN while it has none."""
    sensors, clock, seen = Sensors(SCALE), TimeBase(100.0, 0.0), []
    for time, position in messages:
        clock.advance(100 + time + clock_step(time), time, 1.0, simulated=False)
        sensors.observe_joints(clock.stamp, {axis: (position, math.nan)})
        reading = sensors.read(clock, Settings()).joints.get(axis)
        seen.append(reading.velocity if reading else math.nan)
    return seen


def publish_too(bench, states, every):
    """Add a second publisher, which gives these joint states once in `every` ticks."""
    true = bench.encoders

    def both(at, speed):
        if len(bench.history) % every == 0:
            bench.sensors.observe_joints(bench.crane.time - 0.01, states)
        return true(at, speed)

    bench.encoders = both


@pytest.mark.parametrize("step", [0.03, 0.5, -0.03, -30.0])
@pytest.mark.parametrize("stepped_at", [0.39, 0.41])
@pytest.mark.parametrize("repeats", [1, 2])
def test_a_step_of_the_clock_changes_no_speed(step, stepped_at, repeats):
    messages = [(0.02 * n, 0.004 * (n - n % repeats)) for n in range(40)]
    seen = speeds(TROLLEY, messages, lambda time: step * (time > stepped_at))
    assert seen[10:] == pytest.approx([0.2] * 30)


def test_a_lost_message_changes_no_speed():
    messages = [(0.02 * n, 0.004 * n) for n in range(20) if n != 10]
    assert speeds(TROLLEY, messages)[1:] == pytest.approx([0.2] * 18)


def test_a_halt_is_seen_once_the_position_has_repeated_for_too_long():
    seen = speeds(TROLLEY, [(0.02 * n, 0.004 * min(n, 10)) for n in range(20)])
    assert seen[17:] == pytest.approx([0.2, 0, 0])


def test_a_slew_that_wraps_keeps_its_speed():
    messages = [(0.1 * n, math.remainder(3.1 + 0.01 * n, math.tau)) for n in range(10)]
    assert speeds(SLEW, messages)[1:] == pytest.approx([0.1] * 9)


IMPOSSIBLE = {
    "all zero": lambda *_: ZEROS,
    "all zero without speeds": lambda *_: dict.fromkeys(range(3), (0.0, math.nan)),
    "one joint a metre off": lambda at, speed: {TROLLEY: (at[TROLLEY] + 1, speed[TROLLEY])},
    "an absurd speed": lambda at, _: {TROLLEY: (at[TROLLEY], 1e6)},
    "not a number": lambda *_: dict.fromkeys(range(3), (math.nan, math.nan)),
}


@pytest.mark.parametrize("sample", IMPOSSIBLE.values(), ids=IMPOSSIBLE)
@pytest.mark.parametrize("damping", [False, True], ids=["undamped", "damped"])
def test_one_impossible_sample_is_ignored_and_counted(sample, damping):
    bench = Bench()
    lift, true = bench.cruising(damping=damping), bench.encoders
    for count in (1, 2):
        bench.encoders = sample
        bench.step()
        bench.encoders = true
        bench.run_for(2.5)
        assert bench.measured.ignored == count
    assert bench.finish(lift, Code.OK) == "the lift is complete"
    assert bench.swing_left <= 0.02
    assert len(bench.controllers.sent) == 1


@pytest.mark.parametrize("error", [-0.11, -0.1, -0.07, 0.07, 0.09])
def test_one_false_sample_that_might_have_been_true_does_not_end_a_lift(error):
    bench = Bench()
    lift, true = bench.cruising(), bench.encoders
    bench.encoders = lambda at, speed: true((at[0], at[1] + error, at[2]), speed)
    bench.step()
    bench.encoders = true
    bench.finish(lift, Code.OK)
    assert len(bench.controllers.sent) == 1


@pytest.mark.parametrize("every", range(3, 15, 4))
def test_one_impossible_sample_at_any_step_before_the_start_refuses_no_lift(every):
    bench = Bench()
    lift, true = bench.submit(START, NEAR), bench.encoders
    bench.encoders = lambda *state: ZEROS if len(bench.history) == every else true(*state)
    bench.finish(lift, Code.OK)


@pytest.mark.parametrize("steps_before_the_request", [0, 1, 2])
def test_a_lift_right_after_a_new_zero_starts_from_the_new_readings(steps_before_the_request):
    bench = Bench()
    true = bench.encoders
    bench.encoders = lambda at, speed: true((at[0], at[1] + 1, at[2]), speed)
    bench.run_for(1)
    bench.encoders = true
    for _ in range(steps_before_the_request):
        bench.step()
    bench.finish(bench.submit(START, NEAR), Code.OK)


def test_a_driver_whose_very_first_sample_is_zero_only_delays_a_lift():
    bench = Bench()
    bench.sensors.observe_joints(bench.crane.time, ZEROS)
    bench.finish(bench.submit(START, NEAR), Code.OK)


@pytest.mark.parametrize("every", [1, 2, 20], ids=["20 Hz", "10 Hz", "1 Hz"])
def test_a_second_publisher_is_named_as_the_likely_cause_of_a_refusal(every):
    bench = Bench()
    bench.step()
    publish_too(bench, ZEROS, every)
    bench.run_for(2.1)
    assert "second publisher" in bench.finish(bench.submit(START, NEAR), Code.NOT_AT_REST)
    assert not bench.controllers.sent


def test_a_second_publisher_of_nearly_the_same_place_is_named_too():
    bench = Bench()
    bench.encoders = lambda at, _: {axis: (each, math.nan) for axis, each in enumerate(at)}
    ours, theirs = bench.encoders, {HOIST: (START[HOIST] + 0.02, math.nan)}
    bench.encoders = lambda *state: ours(*state) | (theirs if len(bench.history) % 2 else {})
    bench.run_for(1)
    assert "second publisher" in bench.finish(bench.submit(START, NEAR), Code.NOT_AT_REST)


@pytest.mark.parametrize("every", [1, 2, 20], ids=["20 Hz", "10 Hz", "1 Hz"])
@pytest.mark.parametrize("shows", ["zeros", "the start"])
def test_a_second_publisher_is_named_as_the_likely_cause_of_a_ramp(shows, every):
    bench = Bench()
    if shows == "zeros":
        lift = bench.cruising()
        publish_too(bench, ZEROS, every)
    else:  # As mock hardware does that was left running.
        lift = bench.submit(START, FAR)
        publish_too(bench, {axis: (each, 0.0) for axis, each in enumerate(START)}, every)
    assert "second publisher" in bench.finish(lift, Code.TRACKING_ERROR)
    assert bench.moved_smoothly()
