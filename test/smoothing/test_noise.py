import numpy as np
import pytest

from crane_trajectory_planner.model.log import Signal
from crane_trajectory_planner.model.values import TROLLEY
from crane_trajectory_planner.smoothing.curve import Curve
from crane_trajectory_planner.smoothing.noise import LONGEST_HOLD, Noise, fresh_readings

TIME = np.arange(2000) * 0.01


def move(time):
    return 3 - np.cos(0.3 * time)


def test_exact_readings_have_no_noise():
    assert fresh_readings(Signal(TIME, move(TIME)), TROLLEY, LONGEST_HOLD)[1] == Noise()


@pytest.mark.parametrize("count", [1e-5, 0.0007, 0.01])
def test_an_encoder_s_count_is_found(count):
    rounded = np.round(move(TIME) / count) * count + 0.123
    assert fresh_readings(Signal(TIME, rounded), TROLLEY, LONGEST_HOLD)[
        1
    ].resolution == pytest.approx(count)


def test_white_noise_is_measured_and_a_jolt_is_none_of_it():
    values = move(TIME) + np.random.default_rng(1).normal(0, 0.001, len(TIME))
    values[1000:] += 0.5
    assert 0.001 < fresh_readings(Signal(TIME, values), TROLLEY, LONGEST_HOLD)[1].deviation < 0.002


def test_a_jump_is_no_count():
    assert fresh_readings(Signal(TIME, 2.0 + (TIME > 5)), TROLLEY, LONGEST_HOLD)[1] == Noise()


def test_stale_rows_are_dropped_and_a_rest_is_kept():
    held = move(np.minimum(np.arange(2000) // 4 * 0.04, 10.0))
    fresh, _ = fresh_readings(Signal(TIME, held), TROLLEY, LONGEST_HOLD)
    assert np.diff(fresh.between(1, 9).time) == pytest.approx(0.04)
    assert np.diff(fresh.between(11, 19).time) == pytest.approx(0.04, abs=0.011)


def test_the_curve_is_closer_than_a_count_and_bridges_a_gap():
    kept = (TIME < 8) | (TIME > 9)
    curve = Curve.through(Signal(TIME[kept], move(TIME[kept]).round(3)), TROLLEY, 0.4)
    assert curve(TIME) == pytest.approx(move(TIME), abs=0.002)
    assert curve(TIME[100:700], 1) == pytest.approx(0.3 * np.sin(0.3 * TIME[100:700]), abs=0.002)
    assert np.ravel(curve.gaps) == pytest.approx([7.99, 9.01])
    assert curve.rests == (True, False)


def test_a_joint_stands_where_a_recorder_of_changes_wrote_nothing():
    time = np.append(TIME[:1048], 300 + TIME)
    curve = Curve.through(Signal(time, move(np.append(TIME[:1048], 10.47 + TIME)).round(3)), 1, 0.4)
    assert curve(np.arange(12.0, 298.0)) == pytest.approx(4.0, abs=0.001)
    assert curve.gaps == ()
