"""With `one_way`, no axis reverses in a corridor more often than its path does."""

from dataclasses import replace

import numpy as np
import pytest
from cranes import REFERENCE_LIFT, SCALE, SITE, SITE_LIFT, SITE_ZONES, path_in_degrees
from lifts import quickest

from benchmarks.random_lifts import random_corridor_lift
from crane_trajectory_planner import LiftPath, Load, Options, plan_lift, plan_stop, verify
from crane_trajectory_planner.errors import OptionError
from crane_trajectory_planner.model.path import Waypoint
from crane_trajectory_planner.profiles.spline.searches.stop import StopSearch


def reversals(plan, since=0.0):
    """Count the changes of sign in each axis's speed."""
    speeds = plan.trajectory(np.linspace(since, plan.duration, 20_000), 1)
    signs = (np.sign(each[np.abs(each) > 1e-7]) for each in speeds.T)
    return [np.count_nonzero(np.diff(each)) for each in signs]


def failed(verification):
    return {check.name for check in verification.checks if not check.passed}


@pytest.mark.parametrize(
    ("path", "crane", "corridor", "longest"),
    [(REFERENCE_LIFT, SCALE, 0.1, 23), (SITE_LIFT, SITE, 2.0, 102)],
    ids=["reference", "site"],
)
def test_the_example_lifts_reverse_only_the_hoist_and_stay_quick(path, crane, corridor, longest):
    plan = quickest(path, crane, corridor=corridor, one_way=True)

    assert plan.duration <= longest
    assert reversals(plan) == [0, 0, 1]
    assert sum(reversals(quickest(path, crane, corridor=corridor))) > 5


@pytest.mark.parametrize(
    "options",
    [
        {"select": "balanced"},
        {"select": "least-effort"},
        {"within": 115.0},
        {"load": Load(mass=2000, hook_mass=300, sling_length=5)},
        {"rope_tolerance": 0.05},
        {"site": SITE_ZONES},
    ],
    ids=lambda options: next(iter(options)),
)
def test_the_axes_move_together_and_one_way_with_other_options(options):
    plan = quickest(SITE_LIFT, SITE, corridor=2.0, one_way=True, **options)

    assert len(plan.operations) == 1
    assert reversals(plan) == [0, 0, 1]


def test_legs_with_corridors_of_their_own_are_one_way():
    widths = (None, 0.3, 2.0, 2.0, 0.3)
    pairs = zip(SITE_LIFT.positions, widths, strict=True)
    path = LiftPath([Waypoint(tuple(joints), corridor=width) for joints, width in pairs])
    plan = quickest(path, SITE, one_way=True)

    assert len(plan.operations) == 1
    assert reversals(plan) == [0, 0, 1]


def test_without_a_corridor_the_plan_says_that_the_option_has_no_effect():
    assert quickest(SITE_LIFT, SITE, one_way=True).notes == (
        "one_way has no effect, since the path has no corridor",
    )


def test_an_axis_that_the_path_never_moves_stands_still():
    path = path_in_degrees((0, 30, 40), (0, 30, 25), (60, 30, 25), (60, 30, 35))
    plan = quickest(path, SITE, corridor=1.0, one_way=True)

    assert len(plan.operations) == 1
    assert np.all(plan.trajectory.position[:, 1] == 30)


def test_a_cartesian_leg_that_passes_the_mast_may_reverse_the_trolley_once():
    path = LiftPath([(20, -25, 30), (20, 25, 30), (20, 25, 40)], cartesian=True)
    plan = quickest(path, SITE, corridor=1.0, one_way=True)

    assert len(plan.operations) == 1
    assert reversals(plan) == [0, 1, 0]


@pytest.mark.parametrize("seed", range(10))
def test_seeded_lifts_do_not_fall_back_to_one_leg_at_a_time(seed):
    crane, path, corridor = random_corridor_lift(seed)
    plan = quickest(path, crane, corridor=corridor, one_way=True)

    assert not any("falls back" in note for note in plan.notes)
    assert sum(check.name.endswith("reversals") for check in plan.verification.checks) == 3


def test_an_initial_swing_is_absorbed_in_place_before_the_corridor():
    plan = quickest(SITE_LIFT, SITE, corridor=2.0, one_way=True, initial_swing=(0.01, -0.01))
    absorbing, _ = plan.operations

    assert plan.trajectory(absorbing.end_time) == pytest.approx(SITE_LIFT.positions[0])
    assert reversals(plan, absorbing.end_time) == [0, 0, 1]
    assert verify(plan.trajectory, SITE, SITE_LIFT, plan.options).passed


def test_a_measured_start_on_the_far_side_of_its_waypoint_is_no_reversal():
    options = Options(optimizer="sweep", select="fastest", corridor=1.0, one_way=True, workers=1)
    path = path_in_degrees((0, 30, 40), (0, 30, 25), (60, 30, 25))
    plan = plan_lift(path, SITE, options, start=(1e-4, 30.005, 40))

    assert len(plan.operations) == 1
    assert reversals(plan) == [0, 0, 0]


def test_verify_counts_the_reversals_of_a_plan_that_was_free_to_make_them():
    plan = quickest(SITE_LIFT, SITE, corridor=2.0)
    verdict = verify(plan.trajectory, SITE, SITE_LIFT, replace(plan.options, one_way=True))
    counted = [check.value for check in verdict.checks if check.name.endswith("reversals")]

    assert failed(verdict) == {"slew reversals", "trolley reversals", "hoist reversals"}
    assert counted == pytest.approx(reversals(plan), abs=1)


def test_verify_fails_an_idle_axis_that_goes_out_and_back():
    detour = quickest(path_in_degrees((0, 30, 40), (0, 30.2, 30), (0, 30, 20)), SITE)
    straight = path_in_degrees((0, 30, 40), (0, 30, 20))
    verdict = verify(detour.trajectory, SITE, straight, Options(corridor=1.0, one_way=True))

    assert failed(verdict) == {"trolley reversals"}


@pytest.mark.parametrize("at", [20.0, 50.0, 70.0, 90.0])
def test_a_one_way_lift_can_be_stopped_with_the_load_still(at):
    stop = plan_stop(quickest(SITE_LIFT, SITE, corridor=2.0, one_way=True), at)

    assert not stop.given_up
    assert stop.duration < at + 20


def test_it_is_the_default_only_for_a_crane_with_a_min_speed_and_can_be_turned_off():
    stiff = replace(SITE, hoist=replace(SITE.hoist, min_speed=0.05))

    assert [Options().is_one_way_on(crane) for crane in (SITE, stiff)] == [False, True]
    assert not Options(one_way=False).is_one_way_on(stiff)
    with pytest.raises(OptionError, match="one_way must be true or false"):
        Options(one_way="no")


@pytest.mark.parametrize("at", [40.0, 50.0, 70.0])
def test_a_stop_is_one_way_too_where_that_can_be_had(at):
    stop = plan_stop(quickest(SITE_LIFT, SITE, corridor=2.0, one_way=True), at)

    assert np.all(np.less_equal(reversals(stop), [0, 0, 1]))
    assert not any("one-way" in line for line in stop.verification.unchecked)


def test_a_stop_that_has_to_reverse_says_so(monkeypatch):
    monkeypatch.setattr(StopSearch, "_one_way", lambda *_: ())
    stop = plan_stop(quickest(SITE_LIFT, SITE, corridor=2.0, one_way=True), 50.0)

    assert reversals(stop)[1] > 0
    assert any(
        "one-way motion" in line and "trolley" in line for line in stop.verification.unchecked
    )
