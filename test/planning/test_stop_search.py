"""The search's short cuts, from the stop before and from the slow mode, give sound stops."""

import numpy as np
import pytest
from cranes import SCALE, SITE, SITE_LIFT, path_in_degrees
from lifts import braking_and_periods, check_named, keeps_axis_limits, quickest, residual_degrees

from crane_trajectory_planner import Load, plan_stop
from crane_trajectory_planner.planning.stop import StopPlanner
from crane_trajectory_planner.profiles.spline.searches.stop import StopSearch
from crane_trajectory_planner.profiles.spline.sqp.solver import Solver

TURN = path_in_degrees((0, 3, 4), (0, 3, 3), (70, 3, 3), (70, 4.5, 3))
SLUNG = Load(mass=20, hook_mass=3, sling_length=0.6)
HEAVY = Load(mass=2000, hook_mass=300, sling_length=6)
LIFTS = {
    "one axis at a time": {},
    "corridor": {"corridor": 0.1},
    "slings and tolerance": {"load": SLUNG, "rope_tolerance": 0.05},
    "all of them": {"load": SLUNG, "rope_tolerance": 0.05, "corridor": 0.15},
}
# In s. These run from the hoist into the slew, about as densely as the node asks for stops.
INSTANTS = np.arange(4.5, 9, 0.2)
HALF_A_PERIOD = np.pi * np.sqrt(3 / SCALE.gravity)


def spy(monkeypatch, owner, method):
    """Give a list that collects the `self` of each call."""
    callers, original = [], getattr(owner, method)
    monkeypatch.setattr(owner, method, lambda *args: callers.append(args[0]) or original(*args))
    return callers


@pytest.fixture
def searches(monkeypatch):
    return spy(monkeypatch, StopSearch, "still")


def checked_duration(stop, plan, at):
    """Give the seconds to rest, of a stop that joins the lift at `at` and keeps everything."""
    before = np.linspace(0, at, 20)
    for order in range(3):
        assert stop.trajectory(before, order) == pytest.approx(
            plan.trajectory(before, order), abs=1e-7
        )
    assert stop.verification.passed
    assert not stop.given_up
    assert not stop.trajectory.velocity[-1].any()
    assert residual_degrees(stop) <= 0.02
    return stop.duration - at


def assert_about_as_short_as_afresh(plan, instants):
    """Both searches are local, so now and then one finds a later phase of the swing."""
    planner = StopPlanner(plan)
    shared = np.array([checked_duration(planner.stop_from(at), plan, at) for at in instants])
    afresh = np.array([plan_stop(plan, at).duration - at for at in instants])

    assert shared.sum() <= 1.03 * afresh.sum()
    assert np.all(shared <= afresh + HALF_A_PERIOD)


@pytest.mark.parametrize("lift", LIFTS)
def test_stops_in_sequence_are_verified_and_about_as_short_as_afresh(lift, searches):
    assert_about_as_short_as_afresh(quickest(TURN, SCALE, **LIFTS[lift]), INSTANTS)

    assert sum(each.neighbour is not None for each in searches) > len(INSTANTS) / 3


@pytest.mark.parametrize("lift", LIFTS)
def test_stops_out_of_order_are_verified_and_about_as_short_as_afresh(lift):
    instants = [8.0, 7.9, 8.1, 8.1, 2.0, 14.0, 14.1, 8.2, 2.1, 2.0, 13.9, 14.2]

    assert_about_as_short_as_afresh(quickest(TURN, SCALE, **LIFTS[lift]), instants)


@pytest.mark.parametrize("before", [9.1, 6.0, 2.0], ids=["later", "long before", "in the hoist"])
def test_a_stop_that_is_no_neighbour_leaves_no_trace_in_the_next(before):
    plan = quickest(TURN, SCALE)
    planner = StopPlanner(plan)
    planner.stop_from(before)

    assert np.array_equal(
        planner.stop_from(9.0).trajectory.position, plan_stop(plan, 9.0).trajectory.position
    )


def test_a_stop_that_gave_something_up_is_no_first_guess(searches):
    planner = StopPlanner(quickest(SITE_LIFT, SITE, corridor=1, rope_tolerance=0.05))

    assert planner.stop_from(30).given_up
    assert planner.stop_from(30.1).verification.passed
    assert not any(each.neighbour for each in searches)


@pytest.mark.parametrize(
    ("lift", "load", "corridor", "at"),
    [
        ((TURN, SCALE), SLUNG, None, 11),
        ((TURN, SCALE), SLUNG, 0.15, 8),
        ((SITE_LIFT, SITE), HEAVY, None, 55),
        ((SITE_LIFT, SITE), HEAVY, None, 100),
    ],
    ids=["slew", "corridor", "site slew", "site trolley"],
)
def test_a_stop_timed_on_the_slow_mode_holds_for_both_modes_on_every_length(
    lift, load, corridor, at, monkeypatch
):
    plan = quickest(*lift, load=load, rope_tolerance=0.05, corridor=corridor)
    estimates = spy(monkeypatch, Solver, "estimate_least_time")
    stop = plan_stop(plan, at)

    assert estimates
    assert check_named(stop.verification, "residual swing within the rope tolerance").passed
    assert keeps_axis_limits(stop)
    # Had the estimate been of no use, the stop would take the whole bound, or finish the operation.
    assert checked_duration(stop, plan, at) < 0.9 * braking_and_periods(plan, at)
    assert stop.duration < next(each.end_time for each in plan.operations if each.end_time > at)


@pytest.mark.parametrize(("tolerance", "at"), [(0.0, 6.5), (0.0, 7.3), (0.05, 6.3), (0.05, 6.5)])
def test_a_poor_first_guess_does_not_send_the_estimate_past_the_quick_stops(tolerance, at):
    """At these instants of the slew, no step from the first guess keeps the linearised limits."""
    plan = quickest(TURN, SCALE, load=SLUNG, rope_tolerance=tolerance)

    assert checked_duration(plan_stop(plan, at), plan, at) < 3.2 * HALF_A_PERIOD
