from dataclasses import replace
from math import radians

import numpy as np
import pytest
from cranes import SITE, SITE_LIFT, SWING, path_in_degrees
from lifts import (
    braking_and_periods,
    check_named,
    distance_from_path,
    keeps_axis_limits,
    quickest,
    residual_degrees,
)

from crane_trajectory_planner import Load, UnsafeError, plan_stop
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.crane import AxisLimits, SwingLimits
from crane_trajectory_planner.model.site import Box, Sector, Site
from crane_trajectory_planner.planning.stop_bound import jerk_limited_braking_time

# At 50 m this slew needs 15 s to brake within the swing limits, and on 4 m of rope it has 11.5 s.
GENTLE = replace(
    SITE,
    slew=AxisLimits(radians(3), radians(2), radians(4)),
    swing=SwingLimits(radians(1), radians(1), radians(0.01)),
)
FAR_SLEW = path_in_degrees((0, 50, 4), (120, 50, 4))
TROLLEY_RUN = path_in_degrees((0, 10, 20), (0, 55, 20))


def bounded_stop(plan, at):
    stop = plan_stop(plan, at)
    assert stop.duration - at <= braking_and_periods(plan, at)
    assert not stop.trajectory.velocity[-1].any()
    assert keeps_axis_limits(stop)
    return stop


def test_a_stop_gives_up_the_rope_tolerance_rather_than_drive_on():
    stop = bounded_stop(quickest(SITE_LIFT, SITE, corridor=1, rope_tolerance=0.05), 30)
    assert stop.given_up == ("rope tolerance",)
    assert residual_degrees(stop) <= 0.02
    assert distance_from_path(stop.verification.load_position, SITE_LIFT, SITE.jib_height) <= 1
    assert any("rope tolerance" in each for each in stop.verification.unchecked)


def test_a_stop_keeps_the_rope_tolerance_where_the_bound_allows():
    stop = bounded_stop(quickest(SITE_LIFT, SITE, corridor=1, rope_tolerance=0.05), 5)
    assert not stop.given_up
    assert check_named(stop.verification, "residual swing within the rope tolerance").passed


def test_a_stop_leaves_a_swing_that_the_drives_cannot_absorb_in_time():
    weak = replace(SITE, trolley=AxisLimits(0.02, 0.01, 0.02, range=(3.0, 60.0)))
    plan = quickest(path_in_degrees((0, 5, 3), (0, 5, 4)), weak, initial_swing=(radians(2), 0))
    stop = bounded_stop(plan, 4)
    assert stop.given_up == ("stillness",)
    assert 0.02 < residual_degrees(stop) < 1.6
    assert check_named(stop.verification, "radial swing").passed
    assert any("gave up stillness" in each for each in stop.verification.unchecked)


def test_a_stop_passes_the_swing_limits_only_where_the_bound_leaves_no_other_way():
    plan = quickest(FAR_SLEW, GENTLE)
    at_speed, early = bounded_stop(plan, 28), bounded_stop(plan, 5)
    assert at_speed.given_up == ("stillness",)
    assert np.degrees(np.abs(at_speed.verification.swing).max()) > 1.1
    assert residual_degrees(at_speed) <= 0.02
    assert not early.given_up


def test_a_stop_puts_its_corridor_before_stillness():
    stop = bounded_stop(quickest(FAR_SLEW, GENTLE, corridor=0.1), 28)
    assert stop.given_up == ("stillness",)
    assert distance_from_path(stop.verification.load_position, FAR_SLEW, SITE.jib_height) <= 0.101


def test_a_stop_keeps_a_tight_deflection_limit_where_it_can():
    crane = replace(SITE, swing=replace(SWING, max_deflection=0.1))
    stop = bounded_stop(quickest(TROLLEY_RUN, crane), 8)
    assert not stop.given_up
    assert check_named(stop.verification, "load deflection").passed


def test_a_stop_beside_a_zone_that_slowed_the_lift_stays_clear_of_it():
    railway = Sector("railway", (radians(-20), radians(200)), 42.0)
    site = Site((railway,), clearance=1.0, load_radius=0.5)
    plan = quickest(path_in_degrees((0, 40, 40), (120, 40, 40)), SITE, site=site)
    stop = bounded_stop(plan, plan.duration / 2)
    assert not stop.given_up
    assert np.linalg.norm(stop.verification.load_position[:, :2], axis=1).max() <= 40.501


def with_wall_ahead(plan, at, metres):
    """Put a wall across a trolley's way, which the lift has not reached at that time."""
    wall = Box("wall", (plan.trajectory(at)[1] + metres + 1, 0, 30), (2, 10, 60))
    return replace(plan, options=replace(plan.options, site=Site((wall,), clearance=0.5)))


def test_there_is_no_stop_that_cannot_stay_clear_of_a_zone():
    plan = quickest(TROLLEY_RUN, SITE)
    with pytest.raises(UnsafeError, match=r"no stop from 20\.00 s .* zone 'wall'"):
        plan_stop(with_wall_ahead(plan, 20, 2), 20)
    assert not bounded_stop(with_wall_ahead(plan, 20, 6), 20).given_up


@pytest.mark.parametrize(
    ("speed", "acceleration", "seconds"),
    [(1.2, 0, 4.5), (-1.2, 0, 4.5), (0.075, -0.3, 0.5), (0.0375, 0, 0.5), (0.525, 0.3, 3.0)],
)
def test_the_jerk_limited_braking_time_is_that_of_an_s_curve(speed, acceleration, seconds):
    rates = np.outer([speed, acceleration], [0, 1, 0])
    assert jerk_limited_braking_time(*rates, Rig(SITE, Load())) == pytest.approx(seconds)
