import numpy as np
import pytest

from crane_trajectory_planner.errors import InfeasibleError
from crane_trajectory_planner.fronts import Front, share_time


def cubic(weight, *durations, gaps=()):
    durations = np.array(durations, dtype=float)
    return Front(durations, weight / durations**3, np.array(gaps))


def test_time_is_shared_as_the_closed_form_says_even_on_coarse_fronts():
    # With efforts w / t^3, the best durations are in proportion to the fourth roots of w.
    shares = share_time([cubic(weight, 1, 4, 12) for weight in (1, 16, 81)], 15)
    assert shares == pytest.approx([2.5, 5, 7.5], rel=0.02)
    assert 14.95 < sum(shares) <= 15


def test_ample_time_takes_the_slow_ends_and_the_least_time_the_fast_ones():
    fronts = [cubic(1, 0.1, 4), cubic(5, 0.2), cubic(9, 3, 6)]
    assert share_time(fronts, 100) == [4, 0.2, 6]
    assert share_time(fronts, 3.3) == [0.1, 0.2, 3]
    assert share_time([], 1) == []


def test_no_share_falls_between_two_points_with_a_gap_between_them():
    first, second = share_time([cubic(100, 2, 3, 8, 9, gaps=[5]), cubic(1, 2, 9)], 8)
    assert first == 3
    assert 4.9 < second <= 5


def test_too_little_time_is_refused_with_the_least_possible():
    with pytest.raises(InfeasibleError, match="least possible time is 5 s") as caught:
        share_time([cubic(1, 2, 4), cubic(1, 3, 4)], 4.9)
    assert (caught.value.value, caught.value.bound) == (5, 4.9)
