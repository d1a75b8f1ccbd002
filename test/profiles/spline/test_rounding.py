"""The bursts that a speed is rounded to."""

import numpy as np
import pytest

from crane_trajectory_planner.profiles.spline.dead_band.band import Band
from crane_trajectory_planner.profiles.spline.dead_band.rounding import BURST_FACTOR, bursts_of

BAND = Band(least_speed=0.08, floor=0.1, span=0.1, lag=0.0)
TIME = np.arange(0.005, 40, 0.01)


def rounded(speed, leeway=0.0):
    return bursts_of(TIME, speed, BAND, leeway, longest=10.0)


def test_creeping_becomes_bursts_that_cover_the_same_distance_at_the_same_time():
    bursts = rounded(np.full(len(TIME), -0.03))
    times = np.array([(each.start, each.end) for each in bursts])

    assert [each.direction for each in bursts] == [-1] * 4
    assert times.mean(axis=1) == pytest.approx([5, 15, 25, 35])
    assert np.diff(times).sum() * BURST_FACTOR * BAND.floor == pytest.approx(0.03 * 40)


def test_leeway_saves_bursts():
    assert len(rounded(np.full(len(TIME), 0.03), leeway=0.35)) == 2


def test_a_fast_stretch_stays_where_it_is_and_a_blip_joins_it():
    (burst,) = rounded(1.0 * ((TIME > 10) & (TIME < 20)) + 0.01 * (TIME > 39))

    assert (burst.start, burst.end) == pytest.approx((10, 20 + 0.01 / 0.12))


def test_a_blip_between_runs_in_the_other_direction_is_dropped():
    speed = np.select([TIME < 10, (TIME > 19) & (TIME < 20), TIME > 30], [1.0, -0.01, 1.0])

    assert [each.direction for each in rounded(speed)] == [1, 1]
