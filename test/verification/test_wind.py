from dataclasses import replace

import pytest
from cranes import SITE, path_in_degrees
from lifts import quickest

from crane_trajectory_planner import Load, verify
from crane_trajectory_planner.model.crane import LoadChart
from crane_trajectory_planner.model.site import Cylinder, Site

OUTWARDS = path_in_degrees((0, 30, 20), (0, 34, 20))
PANEL = Load(mass=1000, area=10)
POLE = Site((Cylinder("pole", (32, 2), 0.5, 60),), clearance=0.5)


@pytest.mark.parametrize(
    ("crane", "options", "limited_by"),
    [
        (SITE, {}, "lean in the wind"),
        (replace(SITE, max_wind_speed=20), {}, "wind speed in gusts"),
        (replace(SITE, max_wind_speed=12), {"wind": 10, "gust": 11}, "wind speed in gusts"),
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
