from dataclasses import replace
from math import inf, nan

import numpy as np
import pytest
from cranes import SCALE

from crane_trajectory_planner import InputError, LiftPath, Load, Options, Trajectory
from crane_trajectory_planner.model.crane import LoadChart
from crane_trajectory_planner.model.options import OPTION_SPECS


@pytest.mark.parametrize(
    ("waypoints", "cause"),
    [
        ([], "empty"),
        ([(0, 1, 1), (0, nan, 1)], "waypoint 2: trolley"),
        ([(inf, 1, 1)], "waypoint 1: slew"),
        ([(0, 1)], "three numbers"),
        ([("0", 1, 1)], "must be a number"),
        ([((0, 1, 1), False, -1.0)], "corridor"),
        ([(0, 1, 1), (1e9, 1, 1)], "turns"),
        ([(0, 1, 1)] * 20_001, "limit is 20000"),
    ],
)
def test_a_malformed_path_is_refused_with_its_cause(waypoints, cause):
    with pytest.raises(InputError, match=cause):
        LiftPath(waypoints)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"max_speed": -1}, "trolley.max_speed"),
        ({"max_acceleration": None}, "trolley.max_acceleration"),
        ({"max_jerk": 0}, "trolley.max_jerk"),
        ({"range": None}, "trolley.range is missing"),
        ({"range": (5, 1)}, "low to high"),
        ({"min_mean_speed": 9}, "must not exceed"),
        ({"speed_by_load": ((1, 1), (2, 3))}, "row 2"),
    ],
)
def test_a_missing_or_senseless_limit_is_named(change, cause):
    with pytest.raises(InputError, match=cause):
        replace(SCALE, trolley=replace(SCALE.trolley, **change))


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"profile": "splin"}, "did you mean 'spline'"),
        ({"coridor": 1}, "did you mean 'corridor'"),
        ({"seed": 1.5}, "whole number"),
        ({"load_mass": -1}, "load_mass"),
        ({"rope_tolerance": 10}, "0 to 0.5"),
        ({"initial_swing": (0.1,)}, "two angles"),
        ({"wind": nan}, "finite"),
    ],
)
def test_a_bad_option_is_named(values, cause):
    with pytest.raises(InputError, match=cause):
        Options().updated(values)


def test_options_go_by_name_and_back():
    options = Options(corridor=0.5, load=Load(mass=10, area=2), initial_swing=(0.01, 0))
    assert set(options.by_name()) == set(OPTION_SPECS)
    assert Options().updated(options.by_name()) == options


def test_a_chart_never_promises_more_than_a_convex_curve_through_its_rows():
    def true_capacity(radius):
        return np.minimum(8000, 150_000 / (radius - 1.5) - 850)

    rows = tuple((radius, float(true_capacity(radius))) for radius in (3, 15, 25, 40, 60))
    chart, radii = LoadChart(rows, includes_hook=False), np.linspace(2, 60, 500)
    assert np.all(chart.capacity(radii) <= true_capacity(radii) + 1e-9)
    assert chart.capacity([row[0] for row in rows]) == pytest.approx([row[1] for row in rows])


def test_samples_of_a_quintic_are_joined_by_that_quintic():
    quintic = np.polynomial.Polynomial([1, -2, 0.5, 3, -1, 0.2])
    time, between = np.array([0, 0.3, 1.0, 2.5]), np.linspace(0, 2.5, 50)
    trajectory = Trajectory(time, *(np.outer(quintic.deriv(n)(time), [1, 2, 3]) for n in range(3)))
    assert trajectory(between, 3)[:, 1] == pytest.approx(2 * quintic.deriv(3)(between))


@pytest.mark.parametrize(("time", "cause"), [([0, 1, 1], "strictly"), ([1, 2, 3], "time 0")])
def test_a_trajectory_needs_times_that_rise_from_zero(time, cause):
    with pytest.raises(InputError, match=cause):
        Trajectory(time, *np.ones((3, 3, 3)))
