import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from crane_trajectory_planner.geometry.interpolation import Spline


@pytest.mark.parametrize("count", [2, 3, 4, 5, 200])
def test_the_curve_is_scipys_on_uneven_knots(count):
    random = np.random.default_rng(count)
    knots, values = np.cumsum(random.uniform(0.002, 1, count)), random.normal(size=(count, 2, 3))
    ours, scipys = Spline.through(knots, values), CubicSpline(knots, values)
    places = np.linspace(knots[0] - 0.1, knots[-1] + 0.1, 500)
    assert ours.slopes == pytest.approx(scipys(knots, 1), rel=1e-9, abs=1e-9)
    assert ours(places) == pytest.approx(scipys(places), rel=1e-9, abs=1e-9)


def test_one_knot_gives_a_constant():
    spline = Spline.through(np.zeros(1), np.array([[3.0, 4.0]]))
    assert spline([-1.0, 2.0]).tolist() == [[3, 4], [3, 4]]
