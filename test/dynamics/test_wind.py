import math

import numpy as np
import pytest
from scipy.signal import welch

from crane_trajectory_planner.dynamics.wind import Wind
from crane_trajectory_planner.errors import OptionError

TIMES = np.arange(0, 4096, 0.25)


def record(wind):
    return np.array([wind(time) for time in TIMES])


def test_gusts_have_the_stated_mean_and_turbulence_in_the_winds_own_frame():
    air = record(Wind(10.0, direction=math.pi / 2)) / 1j
    assert air.mean() == pytest.approx(10, abs=0.01)
    assert (air.real.std(), air.imag.std()) == pytest.approx((1.8, 1.4), rel=0.01)


@pytest.mark.parametrize(("height", "scale"), [(100, 42.0), (20, 14.0)])
def test_gusts_follow_the_kaimal_spectrum_of_their_height(height, scale):
    air = record(Wind(10.0, height=height))
    for part, deviation, length in ((air.real, 1.8, 8.1 * scale), (air.imag, 1.4, 2.7 * scale)):
        frequency, density = welch(part, fs=4, nperseg=2048)
        kaimal = deviation**2 * 4 * length / 10 / (1 + 6 * frequency * length / 10) ** (5 / 3)
        for low, high in ((0.01, 0.05), (0.05, 0.2), (0.2, 0.6)):
            band = (frequency > low) & (frequency < high)
            assert density[band].sum() == pytest.approx(kaimal[band].sum(), rel=0.15)


def test_a_seed_fixes_the_gusts():
    assert Wind(8.0, seed=3)(12.3) == Wind(8.0, seed=3)(12.3) != Wind(8.0, seed=4)(12.3)


def test_the_wind_is_continuous_where_it_repeats():
    assert Wind(10.0)(4096 - 1e-6) == pytest.approx(Wind(10.0)(4096), abs=1e-4)


def test_calm_and_steady_winds_have_no_gusts():
    assert Wind(0.0)(5.0) == 0
    assert Wind(7.0, turbulence=(0, 0))(5.0) == 7


@pytest.mark.parametrize(
    "bad", [{"mean": -1}, {"seed": 0.5}, {"direction": math.nan}, {"turbulence": (18, 14)}]
)
def test_bad_values_are_refused(bad):
    with pytest.raises(OptionError, match=next(iter(bad)).replace("mean", "wind")):
        Wind(**{"mean": 5.0, **bad})
