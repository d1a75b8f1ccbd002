from dataclasses import replace
from math import radians

import numpy as np
import pytest
from cranes import SCALE, SITE, SITE_LIFT, SITE_ZONES, path_in_degrees
from lifts import QUICK, check_named, quickest

from crane_trajectory_planner import LiftPath, Load, Options, errors, plan_lift
from crane_trajectory_planner.model.crane import LoadChart

CHARTED = replace(
    SITE,
    hook_mass=300,
    load_chart=LoadChart(((20, 8000), (40, 3500), (60, 2000)), includes_hook=False),
    hoist=replace(SITE.hoist, speed_by_load=((2000, 1.0), (8000, 0.4))),
    max_wind_speed=20,
)
OUTWARDS = path_in_degrees((0, 10, 20), (0, 40, 20))
SAIL = Load(mass=500, area=10)


@pytest.mark.parametrize(
    ("path", "crane", "options", "error", "cause"),
    [
        (
            LiftPath([(0, 3, 3), (0, 9, 3)]),
            SCALE,
            {},
            errors.PathError,
            "waypoint 2: trolley is 9 m",
        ),
        (LiftPath([(0, 3, 6.6)]), SCALE, {}, errors.PathError, "below ground"),
        (
            LiftPath([(0, 3, 6)]),
            SCALE,
            {"load": Load(sling_length=1)},
            errors.PathError,
            "below ground",
        ),
        (
            LiftPath([(20, 1, 30), (-20, 1, 30)], cartesian=True),
            SITE,
            {},
            errors.PathError,
            "leg 1 passes 1 m from the mast",
        ),
        (LiftPath([(0, 9, 9), (2000, 9, 9)]), SITE, {}, errors.PathError, "would last"),
        (OUTWARDS, CHARTED, {}, errors.OptionError, "mass must be stated"),
        (
            OUTWARDS,
            CHARTED,
            {"load": Load(mass=3600)},
            errors.OverloadError,
            "radius of 40 m.*3600 kg.*3500 kg",
        ),
        (
            path_in_degrees((0, 40, 20), (90, 40, 20)),
            CHARTED,
            {"load": Load(mass=3500)},
            errors.OverloadError,
            "leans out",
        ),
        (OUTWARDS, CHARTED, {"load": SAIL, "wind": 21}, errors.WindError, "21 m/s"),
        (
            OUTWARDS,
            CHARTED,
            {"load": SAIL, "wind": 10, "corridor": 1},
            errors.WindError,
            "out of its corridor",
        ),
        (OUTWARDS, SITE, {"load": Load(area=4), "wind": 10}, errors.OptionError, "load_mass"),
        (
            path_in_degrees((0, 18, 40), (0, 18, 45), (130, 18, 45)),
            SITE,
            {"site": SITE_ZONES},
            errors.KeepOutError,
            "leg 2.*'core'",
        ),
        (
            OUTWARDS,
            SITE,
            {"initial_swing": (0.1, 0)},
            errors.InfeasibleError,
            "initial radial swing",
        ),
        (OUTWARDS, SITE, {"profile": "bezier", "corridor": 1}, errors.OptionError, "spline"),
    ],
)
def test_a_lift_that_cannot_be_safe_is_refused_with_its_cause(path, crane, options, error, cause):
    with pytest.raises(error, match=cause):
        quickest(path, crane, **options)


def test_a_crane_away_from_the_first_waypoint_is_refused_with_both_positions():
    with pytest.raises(errors.StartError, match=r"trolley 10\.05 m.*trolley 10 m"):
        plan_lift(OUTWARDS, SITE, Options(**QUICK), start=(0, 10.05, 20))


def test_with_a_slew_range_a_whole_turn_is_another_place():
    crane = replace(SITE, slew=replace(SITE.slew, range=(-7, 7)))
    with pytest.raises(errors.StartError):
        plan_lift(OUTWARDS, crane, Options(**QUICK), start=(radians(360), 10, 20))


def test_a_chart_that_includes_the_hook_counts_its_mass():
    crane = replace(CHARTED, load_chart=replace(CHARTED.load_chart, includes_hook=True))
    assert quickest(OUTWARDS, CHARTED, load=Load(mass=3400)).verification.passed
    with pytest.raises(errors.OverloadError, match="3700 kg"):
        quickest(OUTWARDS, crane, load=Load(mass=3400))


def test_a_slew_near_the_chart_is_slowed_until_its_lean_fits():
    path = path_in_degrees((0, 39.8, 20), (90, 39.8, 20))
    plan = quickest(path, CHARTED, load=Load(mass=3500))
    assert 39.99 < np.linalg.norm(plan.verification.load_position[:, :2], axis=1).max() < 40.004
    assert plan.duration > quickest(path, CHARTED, load=Load(mass=100)).duration


def test_a_load_between_two_rows_gets_the_slower_speed():
    plan = quickest(SITE_LIFT, CHARTED, load=Load(mass=2001))
    assert check_named(plan.verification, "hoist speed").value == pytest.approx(0.4, rel=1e-3)


def test_a_pit_is_reached_through_a_negative_ground_height():
    crane = replace(SCALE, jib_height=6.0, ground_height=-1.0)
    plan = quickest(LiftPath([(0, 3, 5), (0, 3, 6.4)]), crane)
    assert plan.verification.load_position[-1, 2] == pytest.approx(-0.4)


def test_a_combined_leg_may_end_at_the_very_limit_of_the_chart():
    path = path_in_degrees((0, 15, 20), (90, 60, 20))
    assert quickest(path, CHARTED, load=Load(mass=2000)).duration < 50


def test_a_full_load_that_is_measured_just_past_its_radius_may_be_brought_in():
    path, options = (
        LiftPath([(0, 40, 30), (0, 40, 20), (0, 20, 20)]),
        Options(**QUICK, load=Load(mass=3500)),
    )
    assert plan_lift(path, CHARTED, options, start=(0, 40.005, 30)).verification.passed


def test_an_empty_hook_leans_in_the_wind():
    with pytest.raises(errors.WindError, match="out of its corridor"):
        quickest(OUTWARDS, CHARTED, load=Load(mass=0, area=2), wind=15, corridor=0.5)
