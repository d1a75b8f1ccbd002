"""The checks know the crane through its kinematics alone, so they hold on a jib that luffs."""

from dataclasses import replace
from math import cos, radians, sin

import numpy as np
import pytest
from lifts import check_named, slowly_through
from luffing_crane import BOOM, FOOT, LUFFING

from crane_trajectory_planner import LiftPath, Load, Options, Trajectory, verify
from crane_trajectory_planner.kinematics import (
    kinematics_of,
)
from crane_trajectory_planner.model.crane import LoadChart
from crane_trajectory_planner.model.site import Box, Cylinder, Site

LOW, HIGH = radians(20), radians(60)
LUFF_DOWN = LiftPath([(0, HIGH, 20), (0, LOW, 20)])


def checked(name, path, crane=LUFFING, **options):
    return check_named(verify(slowly_through(path, 90), crane, path, Options(**options)), name)


def test_a_slow_luff_passes_along_its_arc_with_its_speed_in_radians():
    verification = verify(slowly_through(LUFF_DOWN, 90), LUFFING, LUFF_DOWN, Options(corridor=0.2))
    assert verification.passed
    assert check_named(verification, "trolley speed").unit == "rad/s"


def test_the_arc_of_a_luff_is_not_the_straight_line_between_its_ends():
    line = LiftPath(kinematics_of(LUFFING).hook(LUFF_DOWN.positions), cartesian=True)
    verification = verify(slowly_through(LUFF_DOWN, 90), LUFFING, line, Options(corridor=0.5))
    sagitta = BOOM * (1 - cos((HIGH - LOW) / 2))
    assert check_named(verification, "distance from the path").value == pytest.approx(sagitta, 0.02)


def test_luffing_down_lowers_the_load_into_the_ground():
    check = checked("load height", LiftPath([(0, HIGH, 50), (0, LOW, 50)]))
    assert not check.passed
    assert check.value == pytest.approx(FOOT + BOOM * sin(LOW) - 50, abs=1e-3)


@pytest.mark.parametrize(("sunk", "passes"), [(0.005, True), (0.5, False)])
def test_a_load_may_be_measured_just_below_the_ground_at_any_luff(sunk, passes):
    rope = FOOT + BOOM * sin(LOW) + sunk
    assert checked("load height", LiftPath([(0, LOW, rope), (0, LOW, 40)])).passed == passes


def test_the_load_chart_is_read_at_the_radius_of_the_jibs_tip():
    crane = replace(LUFFING, load_chart=LoadChart(((30, 1000), (40, 500)), True))
    check = checked("load at a radius of 37.", LUFF_DOWN, crane, load=Load(mass=900))
    assert not check.passed


def test_the_load_clears_the_underside_of_the_sloping_jib():
    check = checked("clearance to the jib", LUFF_DOWN, site=Site((), load_radius=2))
    assert check.value == pytest.approx(20 * cos(HIGH) - 2, abs=0.01)


def test_swing_and_lean_bring_the_load_nearer_to_the_sloping_jib():
    still, site = Trajectory.at_rest((0, HIGH, 5)), Site((), load_radius=2.4)
    swinging = verify(still, LUFFING, None, Options(site=site, initial_swing=(0, 0, 0.05, 0)))
    assert [each.name for each in swinging.failures if "jib" in each.name] == [
        "clearance to the jib once the axes rest"
    ]
    leaning = verify(still, LUFFING, None, Options(site=site, load=Load(mass=500, area=4)))
    assert leaning.highest_wind.limited_by == "clearance to the jib"


def test_a_zone_is_cleared_from_the_height_of_the_raised_tip():
    roof = Site((Box("roof", (BOOM * cos(HIGH), 0, 10), (4, 4, 20)),))
    check = checked("clearance to zone", LiftPath([(0, HIGH, 30), (0, HIGH, 40)]), site=roof)
    assert check.value == pytest.approx(FOOT + BOOM * sin(HIGH) - 40 - 20, abs=2e-3)


@pytest.mark.parametrize(("luff", "passes"), [(HIGH, True), (LOW, False)])
def test_the_jib_passes_a_tower_only_when_luffed_up(luff, passes):
    tower = Site((Cylinder("tower", (30, 0), 4, 100),), clearance=1)
    path = LiftPath([(-0.6, LOW, 9), (-0.6, luff, 10), (0.6, luff, 10), (0.6, LOW, 9)])
    assert checked("clearance of the jib", path, site=tower).passed == passes


@pytest.mark.parametrize("fitted", [False, True])
@pytest.mark.parametrize(("payout", "slack"), [(0.0, True), (-1.0, False)])
def test_a_tip_that_outruns_gravity_slackens_the_rope_unless_the_hoist_takes_it_in(
    payout, slack, fitted
):
    # The tip drops by 1 m, with a peak of 11.7 m/s^2.
    lower = np.arcsin(sin(LOW) - 1 / BOOM)
    drop = slowly_through(LiftPath([(0, LOW, 20), (0, lower, 20 + payout)]), 0.8)
    if fitted:
        time = np.linspace(0, 0.8, 81)
        drop = Trajectory.fitted(time, drop(time))
    assert check_named(verify(drop, LUFFING), "rope tension").passed != slack
