"""Plans for drives that stand still below a least speed keep out of that band."""

from dataclasses import replace

import numpy as np
import pytest
from cranes import ELASTIC, REFERENCE_LIFT, SCALE, SITE, SITE_LIFT, path_in_degrees
from dead_band import outcome, with_dead_band
from lifts import densely, quickest

from benchmarks.random_lifts import random_mixed_lift
from crane_trajectory_planner import LiftPath, Load, plan_lift, read_crane
from crane_trajectory_planner.errors import VerificationError

SCALE_WITH_BAND, SITE_WITH_BAND = with_dead_band(SCALE), with_dead_band(SITE)
SELECTS = ["fastest", "balanced", "least-effort"]


def dwelling(plan):
    return [note for note in plan.notes if "keep above min_speed" in note]


@pytest.mark.parametrize("select", SELECTS)
@pytest.mark.parametrize(
    ("path", "crane", "corridor", "stay", "miss"),
    [
        (REFERENCE_LIFT, SCALE_WITH_BAND, None, 0.35, 0.02),
        (REFERENCE_LIFT, SCALE_WITH_BAND, 0.1, 0.35, 0.02),
        (SITE_LIFT, SITE_WITH_BAND, None, 1.0, 0.11),
        (SITE_LIFT, SITE_WITH_BAND, 2.0, 1.0, 0.15),
    ],
    ids=["reference", "reference in a corridor", "site", "site in a corridor"],
)
def test_the_example_lifts_cross_the_band_promptly(path, crane, corridor, stay, miss, select):
    plan = quickest(path, crane, corridor=corridor, select=select)
    unaware = quickest(path, with_dead_band(crane, 0.0), corridor=corridor, select=select)
    left, before = (outcome(each.trajectory, crane) for each in (plan, unaware))
    print(f"\n{crane.name}, corridor {corridor}, {select}: duration, {', '.join(left._fields)}")
    for row in ((unaware.duration, *before), (plan.duration, *left)):
        print(*(f"{value:8.3f}" for value in row))

    assert len(plan.operations) == (1 if corridor else len(path.waypoints) - 1)
    assert not dwelling(plan)
    assert left.longest_stay < stay
    assert left.miss < miss
    assert left.swing < 0.16


@pytest.mark.parametrize(
    ("path", "crane", "corridor", "longest"),
    [(REFERENCE_LIFT, SCALE, 0.1, 23), (SITE_LIFT, SITE, 2.0, 102)],
    ids=["reference", "site"],
)
def test_a_fast_corridor_plan_leaves_a_third_of_the_swing_at_most_and_stays_quick(
    path, crane, corridor, longest
):
    plan = quickest(path, with_dead_band(crane), corridor=corridor, select="fastest")
    unaware = outcome(quickest(path, crane, corridor=corridor).trajectory, crane)
    aware = outcome(plan.trajectory, crane)

    assert plan.duration <= longest
    assert aware.swing < unaware.swing / 3
    assert aware.time_in_band < unaware.time_in_band / 2


def test_an_axis_that_stands_has_no_speed_at_all():
    plan = quickest(SITE_LIFT, SITE_WITH_BAND, corridor=2.0, select="fastest")
    slew_and_trolley = plan.trajectory.velocity[plan.trajectory.time < 20, :2]

    assert not slew_and_trolley.any()


@pytest.mark.parametrize("corridor", [None, 2.0])
def test_it_is_the_command_of_a_lagging_drive_that_keeps_out_of_the_band(corridor):
    crane = with_dead_band(SITE, lags=(0.3, 0.2, 0.1))
    plan = quickest(SITE_LIFT, crane, corridor=corridor)
    left = outcome(plan.trajectory, crane)

    assert not dwelling(plan)
    assert left.longest_stay < 1.6
    assert left.swing < 0.15


@pytest.mark.parametrize(
    "options",
    [
        {"within": 115.0},
        {"load": Load(mass=2000, hook_mass=300, sling_length=5)},
        {"rope_tolerance": 0.05},
        {"one_way": False},
    ],
    ids=lambda options: next(iter(options)),
)
def test_a_corridor_keeps_out_of_the_band_with_other_options(options):
    plan = quickest(SITE_LIFT, SITE_WITH_BAND, corridor=2.0, **options)

    assert len(plan.operations) == 1
    assert outcome(plan.trajectory, SITE).longest_stay < 1.1


def test_a_flexible_crane_keeps_out_of_the_band():
    crane = with_dead_band(read_crane("site-crane-elastic"))
    path = path_in_degrees((0, 30, 30), (0, 30, 25), (30, 30, 25))
    plan = quickest(path, crane, load=Load(mass=2000), select="least-effort")

    assert not dwelling(plan)
    assert outcome(plan.trajectory, crane).longest_stay < 1.1


def test_in_a_corridor_a_slow_axis_moves_in_bursts():
    """Along the leg itself, the hoist would run at 3% of its top speed throughout."""
    path = path_in_degrees((0, 30, 30), (150, 30, 29))
    exact, free = (quickest(path, SITE_WITH_BAND, corridor=each) for each in (None, 1.0))

    assert "for the hoist to keep above min_speed" in dwelling(exact)[0]
    assert not dwelling(free)
    assert outcome(free.trajectory, SITE).miss < 0.25 < 0.99 < outcome(exact.trajectory, SITE).miss


@pytest.mark.parametrize("distance", [0.05, 0.4])
def test_a_move_too_short_to_reach_the_least_speed_is_planned_with_a_note(distance):
    crane = replace(SITE, trolley=replace(SITE.trolley, min_speed=0.3, max_jerk=None))
    plan = quickest(LiftPath([(0, 20, 3), (0, 20 + distance, 3)]), crane)

    assert np.abs(densely(plan.trajectory, 1)).max() < 0.3
    assert "too short or too slow for the trolley" in dwelling(plan)[0]


def test_a_slower_point_of_the_front_is_passed_over_if_it_would_dwell():
    """Absorbing so small a swing takes speeds about the band's edge, and less when done slowly."""
    crane, path, options = random_mixed_lift(1)
    crane = with_dead_band(crane, lags=(0.3, 0.2, 0.1))
    plan = plan_lift(path, crane, replace(options, select="balanced"))

    assert dwelling(plan) or outcome(plan.trajectory, crane).longest_stay < 2.5


def test_the_bezier_profile_says_that_it_dwells():
    assert dwelling(quickest(SITE_LIFT, SITE_WITH_BAND, profile="bezier"))


def test_a_slew_that_has_to_dip_into_the_band_to_still_a_flexible_jib_is_refused():
    path = LiftPath([(0, 55, 25), (0.5, 55, 25)])

    with pytest.raises(VerificationError, match="tangential swing with the drives' dead band"):
        quickest(path, with_dead_band(ELASTIC, 0.1), load=Load(mass=2000))


def test_a_lagging_trolley_absorbs_a_swing_at_the_very_end_of_its_range():
    crane = replace(SITE_WITH_BAND, trolley=replace(SITE_WITH_BAND.trolley, lag=0.2))
    path = LiftPath([(0, 60, 15), (0, 50, 15)])

    assert quickest(path, crane, corridor=1.5, initial_swing=(0.005, 0.005)).verification.passed
