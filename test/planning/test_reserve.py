"""A lift keeps its limits with the drives' dead band too, or is refused."""

import math
from dataclasses import replace

import pytest
from cranes import SITE, SITE_LIFT, path_in_degrees
from dead_band import with_dead_band
from late_drives import distance_from_path, driven, swung
from lifts import quickest

from crane_trajectory_planner import Load, plan_stop, verify
from crane_trajectory_planner.errors import InfeasibleError, VerificationError
from crane_trajectory_planner.kinematics import kinematics_of

CRANE = with_dead_band(SITE)


def load_with_dead_band(plan):
    """Give the load's positions and its angles in degrees, by none of the package's models."""
    time, joints = driven(plan.trajectory, CRANE, longer=15)
    return swung(time[::10], joints[::10], CRANE)


def test_the_swing_keeps_a_limit_that_the_dead_band_would_otherwise_break():
    path, limit = path_in_degrees((0, 10, 8), (0, 40, 8)), math.degrees(SITE.swing.max_radial)
    unaware, aware = (quickest(path, crane) for crane in (SITE, CRANE))

    assert load_with_dead_band(unaware)[1].max() > 1.01 * limit
    assert load_with_dead_band(aware)[1].max() < 1.002 * limit
    assert aware.duration < 1.03 * unaware.duration


def test_the_load_stays_in_a_corridor_that_is_only_a_few_times_the_miss():
    plan = quickest(SITE_LIFT, CRANE, corridor=0.5)
    load, hook = load_with_dead_band(plan)[0], kinematics_of(SITE).hook

    assert distance_from_path(load, hook, SITE_LIFT.positions) < 0.501


def test_a_corridor_that_is_narrower_than_the_dead_bands_loss_is_refused():
    path = path_in_degrees((0, 10, 8), (0, 10, 30), (20, 10, 30))

    with pytest.raises(VerificationError, match="distance from the path with the drives' dead"):
        quickest(path, with_dead_band(SITE, 0.2), corridor=0.1)


def test_a_lift_whose_lost_distance_would_overrun_a_range_is_refused_with_the_cause():
    # The hoist is too slow to start during the slew, so it then rises a metre too far.
    path = path_in_degrees((0, 30, 6), (150, 30, 7), (150, 30, 3.2))

    with pytest.raises(VerificationError, match=r"hoist minimum with .* dead band.*min_speed"):
        quickest(path, CRANE)
    assert quickest(path, CRANE, corridor=1.0).verification.passed


def test_a_stop_is_given_although_the_dead_band_breaks_a_limit_and_says_so():
    plan = quickest(path_in_degrees((0, 10, 8), (0, 40, 8)), CRANE)
    stops = [plan_stop(plan, at) for at in range(1, 30, 3)]
    stop = next(each for each in stops if each.verification.dead_band.broken)

    assert stop.verification.passed
    assert any("dead band: this stop reaches" in each for each in stop.verification.unchecked)
    assert not verify(stop.trajectory, CRANE).passed


def test_an_axis_that_its_load_slows_into_the_dead_band_cannot_move():
    hoist = replace(CRANE.hoist, speed_by_load=((1000.0, 1.0), (8000.0, 0.04)))
    crane, load = replace(CRANE, hoist=hoist), Load(mass=3000)

    with pytest.raises(InfeasibleError, match=r"hoist.min_speed .* hoist.speed_by_load"):
        quickest(path_in_degrees((0, 30, 20), (0, 30, 10)), crane, load=load)
    assert quickest(path_in_degrees((0, 30, 20), (20, 30, 20)), crane, load=load).duration > 0
