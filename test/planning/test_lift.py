from dataclasses import replace
from math import radians

import numpy as np
import pytest
from cranes import REFERENCE_LIFT, SCALE, SITE, SITE_LIFT, path_in_degrees
from lifts import QUICK, check_named, densely, keeps_axis_limits, quickest, residual_degrees

from benchmarks.random_lifts import random_lift
from crane_trajectory_planner import LiftPath, Options, PlannerError, UnsafeError, plan_lift
from crane_trajectory_planner.kinematics import kinematics_of

LIFTS = [(REFERENCE_LIFT, SCALE), (SITE_LIFT, SITE)]
SHORT = path_in_degrees((50, 2, 5), (50, 2.5, 5), (80, 2.5, 5), (80, 2.5, 4))


@pytest.mark.parametrize(("lift", "bound"), list(zip(LIFTS, [46.6, 130.1], strict=True)))
def test_the_fastest_plan_is_within_three_percent_of_the_physical_limit(lift, bound):
    plan = quickest(*lift)
    assert plan.duration <= bound
    assert keeps_axis_limits(plan)
    assert check_named(plan.verification, "residual swing").value <= radians(0.01)


@pytest.mark.parametrize("lift", LIFTS)
def test_the_samples_rest_exactly_on_each_waypoint(lift):
    plan = quickest(*lift)
    rows = np.searchsorted(plan.trajectory.time, [0, *(each.end_time for each in plan.operations)])
    assert np.array_equal(plan.trajectory.position[rows], lift[0].positions)
    assert not plan.trajectory.velocity[rows].any()
    assert not plan.trajectory.acceleration[rows].any()
    assert 0 < np.diff(plan.trajectory.time).min() <= np.diff(plan.trajectory.time).max() <= 0.1


def test_jerk_is_continuous_and_zero_at_every_rest():
    plan = quickest(REFERENCE_LIFT, SCALE)
    inner, limit = plan.trajectory.time[1:-1], np.array([axis.max_jerk for axis in SCALE.axes])
    jumps = plan.trajectory(inner + 1e-9, 3) - plan.trajectory(inner - 1e-9, 3)
    assert np.abs(jumps / limit).max() < 1e-3
    assert (
        np.abs(plan.trajectory([each.end_time for each in plan.operations], 3) / limit).max() < 1e-3
    )


def test_56_seconds_need_less_effort_than_the_papers_75():
    plan = plan_lift(REFERENCE_LIFT, SCALE, Options(within=56))
    assert 55.9 < plan.duration <= 56
    assert plan.effort < 7.91


def test_too_little_time_is_refused_with_the_least_possible():
    with pytest.raises(UnsafeError, match=r"least possible time is 45\.\d\d s") as raised:
        quickest(REFERENCE_LIFT, SCALE, within=40)
    assert quickest(REFERENCE_LIFT, SCALE, within=raised.value.value + 1e-6).duration < 46.6


@pytest.mark.parametrize("optimizer", ["gde3", "nsga2", "sweep"])
def test_the_selections_trade_time_for_effort(optimizer):
    plans = [
        quickest(SHORT, SCALE, optimizer=optimizer, select=each)
        for each in ("fastest", "balanced", "least-effort")
    ]
    assert plans[0].duration < plans[1].duration < plans[2].duration
    assert plans[0].effort > plans[1].effort > plans[2].effort
    assert all((each.duration, each.effort) in each.front for each in plans[1].operations)


def test_the_same_seed_gives_the_same_plan_with_any_number_of_workers(capfd):
    plans = [plan_lift(SHORT, SCALE, Options(seed=7, workers=count)) for count in (1, 1, 2)]
    for plan in plans[1:]:
        assert np.array_equal(plan.trajectory.position, plans[0].trajectory.position)
        assert plan.operations == plans[0].operations
    assert capfd.readouterr().out == ""


def test_progress_counts_operations_and_a_cancel_ends_planning():
    seen = []
    plan_lift(SHORT, SCALE, Options(**QUICK), progress=lambda *counts: seen.append(counts))
    assert seen == [(0, 3), (1, 3), (2, 3), (3, 3)]
    with pytest.raises(PlannerError, match="canceled"):
        plan_lift(SHORT, SCALE, canceled=lambda: True)


@pytest.mark.parametrize(
    ("rows", "axes"),
    [
        ([(10, 3, 3)], []),
        ([(10, 3, 3), (10, 3, 3)], []),
        ([(10, 3, 3), (10, 3.000001, 3)], ["trolley"]),
        ([(10, 3, 3), (10, 3, 2), (10, 3, 2), (10, 3.000001, 2)], ["hoist"]),
        ([(10, 3, 3), (10, 3.000001, 3), (10, 3.000001, 2)], ["hoist"]),
        ([(10, 3, 3), (10, 3.001, 3), (10, 3.001, 2)], ["trolley", "hoist"]),
        ([(10, 3, 3), (20, 3, 3), (10, 3, 3)], ["slew", "slew"]),
        ([(10, 3, 3), (15, 3, 3), (17, 3, 3), (30, 3, 3)], ["slew"]),
        ([(-15, 3, 3), (15, 3, 3)], ["slew"]),
        ([(170, 3, 3), (190, 3, 3)], ["slew"]),
        ([(10, 3, 3), (30, 4, 2)], ["combined"]),
    ],
)
def test_waypoints_become_the_operations_that_an_operator_would_make(rows, axes):
    path = path_in_degrees(*rows)
    plan = quickest(path, SCALE)
    assert [operation.axis for operation in plan.operations] == axes
    assert np.array_equal(plan.trajectory.position[[0, -1]], path.positions[[0, -1]])
    assert not plan.notes


def test_a_stop_splits_a_straight_run():
    plan = quickest(LiftPath([(0, 3, 3), ((0, 3, 2), True), (0, 3, 1)]), SCALE)
    assert len(plan.operations) == 2


def test_a_slew_takes_no_short_cut_and_warns_past_half_a_turn():
    plan = quickest(path_in_degrees((170, 3, 3), (-170, 3, 3)), SCALE)
    assert densely(plan.trajectory, 1)[:, 0].max() < 1e-9
    assert "340 degrees" in plan.notes[0]


def test_a_combined_leg_stays_on_its_line_in_joint_space():
    path = path_in_degrees((10, 20, 40), (100, 45, 15))
    progress = (densely(quickest(path, SITE).trajectory, 0) - path.positions[0]) / np.diff(
        path.positions, axis=0
    )
    assert np.ptp(progress, axis=1).max() < 1e-9


def test_a_cartesian_leg_stays_on_its_line_in_space():
    plan = quickest(LiftPath([(-20, 8, 30), (-20, -25, 45)], cartesian=True), SITE)
    x, y, z = kinematics_of(SITE).hook(densely(plan.trajectory, 0)).T
    assert np.abs(x + 20).max() < 1e-7
    assert np.abs(z - 30 + (y - 8) * 15 / 33).max() < 1e-7
    assert plan.trajectory.position[-1, 0] > np.pi
    assert keeps_axis_limits(plan)


def test_a_dense_noisy_path_is_thinned_within_a_centimetre():
    corners = SITE_LIFT.positions[[0, 1, 2]]
    points = np.concatenate(
        [np.linspace(corners[0], corners[1], 500), np.linspace(corners[1], corners[2], 500)]
    )
    points[:, 1] += np.random.default_rng(1).uniform(-0.002, 0.002, len(points))
    plan = quickest(LiftPath(points), SITE)
    assert len(plan.operations) == 2
    assert check_named(plan.verification, "distance from the path").value < 0.01


def test_the_plan_starts_from_the_measured_joints_in_their_own_turn():
    path = path_in_degrees((10, 3, 3), (10, 3, 2), (30, 3, 2))
    start = (radians(370.05), 3.005, 3.002)
    plan = plan_lift(path, SCALE, Options(**QUICK), start=start)
    assert tuple(plan.trajectory.position[0]) == start
    assert plan.trajectory.position[-1] == pytest.approx([radians(390), 3, 2])
    assert [operation.axis for operation in plan.operations] == ["hoist", "slew"]


def test_a_crane_that_measures_itself_just_past_its_range_may_drive_back():
    path = LiftPath([(0, 7.5, 6.5), (0, 7.5, 5)])
    assert plan_lift(path, SCALE, Options(**QUICK), start=(0, 7.503, 6.504)).verification.passed


def test_a_deflection_limit_slows_the_lift():
    crane = replace(SITE, swing=replace(SITE.swing, max_deflection=0.2))
    plan = quickest(SITE_LIFT, crane)
    hanging = kinematics_of(SITE).hook(plan.trajectory.position)
    assert 0.19 < np.linalg.norm(plan.verification.load_position - hanging, axis=1).max() <= 0.2002


@pytest.mark.parametrize("seed", range(40))
def test_an_ordinary_random_lift_gets_a_verified_plan(seed):
    crane, path = random_lift(seed)
    plan = plan_lift(path, crane, Options(**QUICK) if seed % 8 else Options(workers=1))
    assert keeps_axis_limits(plan)
    assert residual_degrees(plan) <= 0.01


def test_a_straight_line_of_rounded_waypoints_is_one_operation():
    rows = np.linspace((0, 10, 30), (50, 30, 30), 30).round(2)
    assert len(quickest(path_in_degrees(*rows), SITE).operations) == 1
