import cmath
import math

import numpy as np
import pytest
from cranes import SCALE
from simulated import START, scale_crane, smooth_move

from benchmarks.damping_cases import Mix, PoorSensor, timing_error, watch
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.execution.damping.estimator import SENSOR_TIMEOUT, SwingEstimator
from crane_trajectory_planner.model.options import Load

DEGREE = math.radians(1)
SLINGS = Load(mass=2, hook_mass=1, sling_length=0.8)


def watched(seconds, load=None, mix=None, move=None, swing=(DEGREE, DEGREE), **settings):
    crane = scale_crane(load, sensor=PoorSensor(mix or Mix()), swing=swing, **settings)
    if move:
        crane.send(move)
    estimator = SwingEstimator(Rig(SCALE, load or Load()))
    watch(crane, estimator, seconds)
    return crane, estimator


@pytest.mark.parametrize("error", [-0.3, 0.0, 0.3])
@pytest.mark.parametrize("load", [None, SLINGS], ids=["single", "double"])
def test_it_finds_the_length_and_the_swing_from_late_and_missing_readings(load, error):
    crane, estimator = watched(20, load, Mix(delay=0.4, dropout=0.4), rope_error=error)
    assert estimator.rope_error == pytest.approx(error, abs=0.005)
    assert estimator.amplitude() == pytest.approx(crane.residual(), abs=0.1 * DEGREE)


def test_a_prediction_that_claims_ten_milliseconds_is_about_that_good():
    errors = []
    for seed in range(8):
        crane, estimator = watched(1, mix=Mix(seed=seed), rope_error=0.15)
        assert estimator.phase_error(crane.time + 2) > 0.05
        while estimator.phase_error(crane.time + 2) > 0.01:
            watch(crane, estimator, 1)
            assert crane.time < 30
        errors.append(timing_error(crane, estimator, 2.0))
    assert np.sqrt(np.mean(np.square(errors))) < 0.015


def test_the_prediction_is_an_initial_swing_in_the_jibs_frame():
    crane, estimator = watched(20, swing=(DEGREE, 0, 0, -DEGREE))
    predicted = estimator.predict(crane.time + 1.3)
    crane.advance_to(crane.time + 1.3)
    assert predicted == pytest.approx(crane.swing(), abs=0.04 * DEGREE)


def test_a_steady_lean_is_not_swing():
    wind, load = cmath.rect(8, 2.0), Load(mass=20, area=0.1)
    _, estimator = watched(20, load, swing=(0, 0), air=lambda _: wind)
    lean = Rig(SCALE, load).drag(8) / (20 * SCALE.gravity)
    assert estimator.lean == pytest.approx(cmath.rect(lean, 2.0), abs=0.02 * DEGREE)
    assert estimator.amplitude() < 0.03 * DEGREE < lean / 10


def test_a_still_load_tells_nothing_of_the_length():
    _, estimator = watched(120, swing=(0, 0))
    assert abs(estimator.rope_error) < 0.02


def test_motion_reveals_the_delay_that_stamps_hide():
    move = smooth_move((0.5, 0.5, -1.0), 5)
    _, estimator = watched(15, mix=Mix(hidden_delay=0.25), move=move, swing=(0, 0))
    assert estimator.hidden_delay == pytest.approx(0.25, abs=0.05)


def test_it_follows_a_knock():
    crane, estimator = watched(20, swing=(0, 0))
    crane.knock(2 * DEGREE, 0)
    watch(crane, estimator, 6)
    assert estimator.amplitude() == pytest.approx(crane.residual(), rel=0.1)


def test_outlying_stale_and_future_readings_change_nothing():
    crane, estimator = watched(15)
    watch(crane, estimator, 0.05)
    for time, radial in ((-0.01, 0.5), (0, math.nan), (0, math.inf), (-5, 0.0), (1e6, 0.0)):
        estimator.observe_swing(crane.time + time, radial, 0.0)
    estimator.observe_swing(math.nan, 0.0, 0.0)
    estimator.observe_joints(crane.time + 0.01, (math.nan, 2.0, 4.0))
    watch(crane, estimator, 0.5)
    assert estimator.amplitude() == pytest.approx(crane.residual(), rel=0.02)


@pytest.mark.parametrize("failure", ["silent", "nan", "frozen"])
def test_a_failed_sensor_is_no_longer_fresh(failure):
    crane, estimator = watched(10, mix=Mix(failure=failure, fails_at=10))
    assert estimator.fresh(crane.time)
    watch(crane, estimator, SENSOR_TIMEOUT + 0.6)
    assert not estimator.fresh(crane.time)


def test_a_coarse_sensor_may_repeat_itself_under_a_still_load():
    estimator = SwingEstimator(Rig(SCALE, Load()))
    for time in np.arange(0, 10, 0.1):
        estimator.observe_joints(time, START)
        estimator.observe_swing(time, 0.5 * DEGREE, 0.0)
    assert estimator.fresh(10.0)
    assert estimator.amplitude() < 0.01 * DEGREE


@pytest.mark.parametrize("jump", [(0, 2, 0), (1, 0, 0), (0, 0, -2)], ids=str)
def test_a_jump_of_the_joints_does_not_spoil_the_length(jump):
    estimator, noise = SwingEstimator(Rig(SCALE, Load())), np.random.default_rng(1)
    for time in np.arange(0, 12, 0.05):
        estimator.observe_joints(time, np.add(START, np.multiply(jump, time > 4)))
        estimator.observe_swing(time, *noise.normal(0, 0.05 * DEGREE, 2))
    assert abs(estimator.rope_error) < 0.02
    assert estimator.amplitude() < 0.05 * DEGREE
