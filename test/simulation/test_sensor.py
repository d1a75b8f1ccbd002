import math

import numpy as np
import pytest
from simulated import scale_crane

from crane_trajectory_planner.simulation.sensor import SwingSensor


def samples(seconds, swing=None, **settings):
    crane = scale_crane(sensor=SwingSensor(**settings), swing=swing)
    crane.advance_to(seconds)
    return np.array(crane.sensor.read())


def test_samples_arrive_late_and_say_when_they_held():
    time, radial, *_ = samples(1.0, (0.001, 0), period=0.1, delay=0.25).T
    assert time == pytest.approx(np.arange(8) / 10)
    assert radial == pytest.approx(0.001 * np.cos(math.sqrt(9.8 / 4) * time), abs=1e-8)


def test_noise_and_dropouts_have_the_stated_size_and_follow_the_seed():
    first, again, other = (samples(100, noise=0.01, dropout=0.2, seed=n) for n in (1, 1, 2))
    assert len(first) == pytest.approx(1600, rel=0.05)
    assert first[:, 1:3].std(axis=0) == pytest.approx([0.01, 0.01], rel=0.06)
    assert np.array_equal(first, again, equal_nan=True)
    assert first[0, 1] != other[0, 1]


def test_rates_are_nan_unless_the_sensor_has_them():
    assert np.isnan(samples(0.0)[0, 3:]).all()
    assert samples(0.0, (0, 0, 0.01, 0.02), rates=True)[0, 3:] == pytest.approx([0.01, 0.02])


@pytest.mark.parametrize(
    ("failure", "expected"),
    [("silent", []), ("frozen", [0.1]), ("nan", [math.nan]), ("reversed", [-0.3])],
)
def test_each_failure_shows_in_the_samples(failure, expected):
    sensor = SwingSensor()
    sensor.sample(0.0, (0.1, 0.2))
    sensor.read()
    sensor.failure = failure
    sensor.sample(0.05, (0.3, 0.4))
    assert [each.radial for each in sensor.read()] == pytest.approx(expected, nan_ok=True)
