from dataclasses import replace
from math import radians

import numpy as np
import pytest
from cranes import REFERENCE_LIFT, SCALE, SITE, SITE_LIFT, path_in_degrees
from lifts import distance_from_path, keeps_axis_limits, quickest, residual_degrees

from crane_trajectory_planner import InputError, LiftPath, Load, UnsafeError, plan_stop

TROLLEY_RUN = LiftPath([(0, 1, 5), (0, 7, 5)])
TURN = path_in_degrees((0, 3, 4), (0, 3, 3), (70, 3, 3), (70, 4.5, 3))


def checked_stop(plan, at):
    stop = plan_stop(plan, at)
    before = np.linspace(0, at, 50)
    for order in range(3):
        assert stop.trajectory(before, order) == pytest.approx(
            plan.trajectory(before, order), abs=1e-7
        )
    assert stop.duration <= next(each.end_time for each in plan.operations if each.end_time >= at)
    assert not stop.trajectory.velocity[-1].any()
    assert keeps_axis_limits(stop)
    assert residual_degrees(stop) <= 0.02
    assert not stop.given_up
    return stop


@pytest.mark.parametrize("lift", [(REFERENCE_LIFT, SCALE), (SITE_LIFT, SITE)])
@pytest.mark.parametrize("share", np.linspace(0, 1, 14))
def test_a_stop_from_any_instant_keeps_the_limits_and_leaves_no_swing(lift, share):
    plan = quickest(*lift)
    checked_stop(plan, share * plan.duration)


@pytest.mark.parametrize(("at", "braking"), [(20, 2.5), (52, 6), (58, 6), (64, 6), (95, 4)])
def test_from_cruise_a_stop_takes_the_braking_time_and_at_most_one_and_a_half_swings(at, braking):
    period = 2 * np.pi * np.sqrt(20 / SITE.gravity)
    assert checked_stop(quickest(SITE_LIFT, SITE), at).duration - at <= braking + 1.5 * period


def test_the_cruising_trolley_stops_near_the_physical_limit():
    plan = quickest(TROLLEY_RUN, SCALE, rope_tolerance=0.01)
    assert checked_stop(plan, 12).duration - 12 < 4


@pytest.mark.parametrize(
    "options",
    [
        {"profile": "bezier"},
        {"corridor": 0.1},
        {"rope_tolerance": 0.1},
        {"load": Load(mass=20, hook_mass=3, sling_length=0.6)},
        {
            "corridor": 0.15,
            "rope_tolerance": 0.05,
            "load": Load(mass=20, hook_mass=3, sling_length=0.6),
        },
    ],
)
def test_stops_work_with_every_kind_of_plan(options):
    plan = quickest(TURN, SCALE, **options)
    at = 0.4 * plan.duration
    stop = checked_stop(plan, at)
    assert stop.duration < next(each.end_time for each in plan.operations if each.end_time > at)


@pytest.mark.parametrize("at", [2.5, 5, 7.6, 11, 15])
def test_a_stop_stays_in_the_corridor(at):
    stop = checked_stop(quickest(REFERENCE_LIFT, SCALE, corridor=0.1), at)
    assert stop.duration - at < 5
    assert (
        distance_from_path(stop.verification.load_position, REFERENCE_LIFT, SCALE.jib_height) <= 0.1
    )


def test_a_stop_on_a_cartesian_leg_stays_on_it():
    stop = checked_stop(
        quickest(LiftPath([(20, -30, 40), (20, 30, 50)], cartesian=True), SITE), 12.34
    )
    assert stop.verification.load_position[-1, 0] == pytest.approx(20, abs=0.01)
    assert stop.duration < 30


@pytest.mark.parametrize("at", [0, 1.0, 6.0])
def test_a_stop_settles_a_load_that_started_out_swinging(at):
    plan = quickest(TROLLEY_RUN, SCALE, initial_swing=(radians(1), radians(1)))
    assert checked_stop(plan, at).duration < at + 8


def test_a_stop_from_beyond_the_speed_limit_brakes_back_inside_and_says_so():
    slower = replace(SCALE, trolley=replace(SCALE.trolley, max_speed=0.25 / 1.01))
    stop = plan_stop(replace(quickest(TROLLEY_RUN, SCALE), crane=slower), 12)
    assert "beyond the trolley's speed limit" in stop.notes[0]
    assert stop.trajectory(np.linspace(12.5, stop.duration, 200), 1)[:, 1].max() <= 0.25 / 1.009
    assert stop.duration < 18


def test_no_stop_is_planned_for_a_plan_that_fails_a_check():
    plan = quickest(TROLLEY_RUN, SCALE)
    failed = replace(plan.verification.checks[0], name="a later check", passed=False)
    stored = replace(plan, verification=replace(plan.verification, checks=(failed,)))
    with pytest.raises(UnsafeError, match="a later check"):
        plan_stop(stored, 12)


@pytest.mark.parametrize("at", [-1, 1e6, float("nan")])
def test_a_time_outside_the_lift_is_refused(at):
    with pytest.raises(InputError, match="time of the stop"):
        plan_stop(quickest(TROLLEY_RUN, SCALE), at)


@pytest.mark.parametrize("at", [50, 68])
def test_a_stop_in_a_wide_corridor_does_not_drive_on(at):
    assert checked_stop(quickest(SITE_LIFT, SITE, corridor=2), at).duration - at < 20


def test_a_stop_finds_its_corridor_where_the_path_takes_two_ways_between_the_same_places():
    a, b, c, d = path_in_degrees((0, 3, 3), (0, 4, 3), (30, 4, 3), (30, 3, 3)).positions
    plan = quickest(LiftPath([a, b, (c, True), (a, True), d, c]), SCALE, corridor=0.1)
    at = plan.operations[2].start_time + 2
    assert checked_stop(plan, at).duration - at < 4.5


def test_a_stop_works_on_a_way_out_and_back_along_one_line():
    plan = quickest(LiftPath([(0, 3, 5), (0, 3, 2), (0, 3, 4)]), SCALE, corridor=0.1)
    assert checked_stop(plan, 7).duration - 7 < 3
