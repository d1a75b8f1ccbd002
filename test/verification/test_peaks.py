import numpy as np
import pytest

from crane_trajectory_planner.verification.peaks import at_most, smooth_peak

TIME = np.array([0.0, 0.3, 0.7, 1.5, 2.0])


def test_a_peak_between_samples_is_found():
    assert smooth_peak(TIME, 2 - (TIME - 0.9) ** 2) == pytest.approx((2, 0.7))


@pytest.mark.parametrize("sample", range(len(TIME)))
def test_a_value_that_is_not_a_number_fails_its_check(sample):
    values = np.where(np.arange(len(TIME)) == sample, np.nan, TIME)
    assert not at_most("swing", smooth_peak(TIME, values), 10.0, "rad").passed
