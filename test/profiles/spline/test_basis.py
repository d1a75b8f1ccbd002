"""The basis agrees with SciPy's B-splines."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.interpolate import BSpline

from crane_trajectory_planner.profiles.spline.basis import END_POINTS, Basis
from crane_trajectory_planner.profiles.spline.searches.knots import breaks_dense_at_ends

BREAKS = {
    "one span": np.array([0.0, 1.0]),
    "even": np.linspace(0, 1, 8),
    "uneven": np.array([0, 0.01, 0.2, 0.23, 0.6, 0.95, 1]),
    "a long cruise": breaks_dense_at_ends(120, 10, 13),
}


@pytest.fixture(params=BREAKS)
def basis(request):
    return Basis(BREAKS[request.param])


def derivative(basis, control_points, order):
    """Give SciPy's spline of the distance covered, or of one of its derivatives."""
    speed = BSpline(np.pad(basis.breaks, 3, mode="edge"), control_points, 3)
    return speed.derivative(order - 1) if order else speed.antiderivative()


def random_points(basis):
    return np.random.default_rng(0).normal(size=(3, basis.size))


def times(basis):
    """Give rising times that hold each break, and both ends twice."""
    return np.sort(np.concatenate([basis.breaks, np.linspace(0, 1, 101)]))


def close_to(expected):
    return pytest.approx(expected, abs=1e-11 * np.abs(expected).max())


@pytest.mark.parametrize("orders", [1, 3, 4])
def test_splines_and_their_derivatives_are_scipys(basis, orders):
    points, time = random_points(basis), times(basis)
    values = basis.evaluate(points, time, orders)

    assert len(values) == orders
    for order, each in enumerate(values):
        assert each == close_to(derivative(basis, points.T, order)(time))


def test_the_functions_are_the_splines_of_single_control_points(basis):
    time = times(basis)
    for order, each in enumerate(basis.functions(time, orders=4)):
        assert each == close_to(derivative(basis, np.eye(basis.size), order)(time))


def test_the_derivatives_control_points_are_scipys(basis):
    points = random_points(basis)[0]
    for order, matrix in enumerate(basis.derivative_control_points):
        expected = derivative(basis, points, order).c[: basis.size + 1 - order]
        assert matrix @ points == close_to(expected)


def test_integrals_and_gram_matrix_give_the_distance_and_the_squared_acceleration(basis):
    points = random_points(basis)[0]
    speed, acceleration = (derivative(basis, points, order) for order in (1, 2))
    squared = sum(quad(lambda t: acceleration(t) ** 2, *span)[0] for span in pairwise(basis.breaks))

    assert basis.integrals @ points == pytest.approx(speed.integrate(0, 1))
    assert points @ basis.gram @ points == pytest.approx(squared)


def test_control_points_on_the_greville_abscissae_give_a_straight_line(basis):
    time = times(basis)

    assert derivative(basis, basis.greville_abscissae, 1)(time) == close_to(time)


def test_the_four_points_from_the_first_active_one_make_up_the_whole_speed(basis):
    time = times(basis)
    active = basis.first_active(time)[:, None] + np.arange(4)
    shares = np.take_along_axis(derivative(basis, np.eye(basis.size), 1)(time), active, axis=1)

    assert shares.sum(axis=1) == pytest.approx(1)


def test_only_the_end_points_act_on_speed_acceleration_and_jerk_at_an_end(basis):
    _, *rates = basis.functions(np.array([0.0, 1.0]), orders=4)
    for start, end in rates:
        assert not start[END_POINTS:].any()
        assert not end[:-END_POINTS].any()
