"""Speeds that are worked out from positions."""

import math

import pytest

from crane_trajectory_planner.execution.lift.encoder import Encoder

SLEW, TROLLEY = 0, 1


def speeds(axis, messages):
    encoder, seen = Encoder(axis), []
    for time, position in messages:
        encoder.take(time, position, math.nan)
        seen.append(encoder.reading.velocity)
    return seen


@pytest.mark.parametrize("step", [0.01, 0.5, -0.01, -30.0])
@pytest.mark.parametrize("stepped_at", [20, 21])
@pytest.mark.parametrize("repeats", [1, 2])
def test_a_step_of_the_clock_changes_no_speed(step, stepped_at, repeats):
    messages = [(0.02 * n + step * (n >= stepped_at), 0.01 * (n - n % repeats)) for n in range(40)]
    assert speeds(TROLLEY, messages)[10:] == pytest.approx([0.5] * 30)


def test_a_lost_message_changes_no_speed():
    messages = [(0.02 * n, 0.01 * n) for n in range(20) if n != 10]
    assert speeds(TROLLEY, messages)[1:] == pytest.approx([0.5] * 18)


def test_a_halt_is_seen_once_the_position_has_repeated_for_too_long():
    seen = speeds(TROLLEY, [(0.02 * n, 0.01 * min(n, 10)) for n in range(20)])
    assert seen[17:] == pytest.approx([0.5, 0, 0])


def test_a_slew_that_wraps_keeps_its_speed():
    messages = [(0.1 * n, math.remainder(3.1 + 0.01 * n, math.tau)) for n in range(10)]
    assert speeds(SLEW, messages)[1:] == pytest.approx([0.1] * 9)
