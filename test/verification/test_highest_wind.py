import pickle
from dataclasses import replace

import pytest
from cranes import SITE, path_in_degrees
from lifts import check_named, quickest

from crane_trajectory_planner import Load, Options, Trajectory, plan_stop, verify
from crane_trajectory_planner.model.crane import LoadChart
from crane_trajectory_planner.model.site import Box, Cylinder, Site
from crane_trajectory_planner.verification import judge, verified_plan
from crane_trajectory_planner.verification.replays import replays_of

OUTWARDS = path_in_degrees((0, 30, 20), (0, 34, 20))
PANEL = Load(mass=1000, area=10)
POLE = Site((Cylinder("pole", (32, 2), 0.5, 60),), clearance=0.5)


@pytest.mark.parametrize(
    ("crane", "options", "limited_by"),
    [
        (SITE, {}, "lean in the wind"),
        (replace(SITE, max_wind_speed=20), {}, "wind speed in gusts"),
        (replace(SITE, max_wind_speed=20), {"wind": 5, "gust": 9}, "wind speed in gusts"),
        (replace(SITE, load_chart=LoadChart(((35, 1000),), True)), {}, "load at a radius"),
        (SITE, {"site": POLE}, "clearance to zone 'pole'"),
        (SITE, {"site": POLE, "rope_tolerance": 0.1}, "clearance to zone 'pole' within the rope"),
        (SITE, {"corridor": 0.5, "wind": 3.33}, "distance from the path"),
    ],
)
def test_a_lift_passes_in_its_highest_wind_and_fails_just_above(crane, options, limited_by):
    plan = quickest(OUTWARDS, crane, load=PANEL, **options)
    limit = plan.verification.highest_wind

    def passes(wind):
        windy = replace(plan.options, wind=wind, gust=wind * limit.gust / limit.mean)
        return verify(plan.trajectory, crane, OUTWARDS, windy).passed

    assert limit.limited_by.startswith(limited_by)
    assert limit.mean >= plan.options.wind
    assert (passes(limit.mean), passes(limit.mean + 0.1)) == (True, False)


def test_without_the_loads_mass_the_highest_wind_is_listed_as_not_checked():
    verification = quickest(OUTWARDS, SITE, load=Load(area=10)).verification
    assert verification.highest_wind is None
    assert any("highest wind" in line for line in verification.unchecked)


@pytest.mark.parametrize("options", [{}, {"corridor": 1.0, "rope_tolerance": 0.05}])
def test_a_lean_does_not_push_a_load_into_the_roof_that_it_lands_on(options):
    roof = Site((Box("roof", (30, 0, 20), (10, 10, 40)),))
    landing = path_in_degrees((8, 30, 20), (0, 30, 20), (0, 30, 30))
    plan = quickest(landing, SITE, load=Load(mass=2000, area=2), wind=5, site=roof, **options)
    assert plan.verification.highest_wind.mean > (5 if options else 30)
    assert plan_stop(plan, plan.duration - 6).duration < plan.duration


def test_a_lean_raises_the_load_towards_what_hangs_above_it():
    # Leaning 5 m out on 40 m of rope, the load is 0.31 m higher.
    def gap(base):
        eaves = Site((Box("eaves", (36, 0, base + 0.1), (2.02, 2, 0.2)),))
        windy = Options(load=Load(mass=500, area=12), wind=8.372, site=eaves)
        return check_named(verify(Trajectory.at_rest((0, 30, 40)), SITE, None, windy), "clearance")

    assert (gap(30.2).passed, gap(29.7).passed) == (False, True)


def test_a_gust_alone_implies_a_mean_wind():
    assert Options(gust=30).wind == 20


def test_mild_gusts_are_not_assumed_for_a_stronger_wind():
    plan = quickest(OUTWARDS, replace(SITE, max_wind_speed=20), load=PANEL, wind=5, gust=5)
    assert plan.verification.highest_wind.mean == 13.3


def test_a_highest_wind_comes_with_what_it_leaves_out():
    unchecked = " ".join(quickest(OUTWARDS, SITE, load=PANEL).verification.unchecked)
    assert "wind speed: the crane has no limit" in unchecked
    assert "swing from gusts" in unchecked


def test_a_plans_highest_wind_is_found_on_the_replay_that_verified_it(monkeypatch):
    plan, replays = quickest(OUTWARDS, SITE, load=PANEL), []

    def counted(*arguments):
        replays.append(replays_of(*arguments))
        return replays[-1]

    monkeypatch.setattr(judge, "replays_of", counted)
    parts = ("crane", "path", "options", "trajectory", "operations")
    again = verified_plan(**{name: getattr(plan, name) for name in parts})
    sent = pickle.loads(pickle.dumps(again))
    assert sent.verification.highest_wind == plan.verification.highest_wind
    assert len(replays) == 1
