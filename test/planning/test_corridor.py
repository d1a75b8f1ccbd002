from math import radians

import numpy as np
import pytest
from cranes import REFERENCE_LIFT, SCALE, SITE, SITE_LIFT, SITE_ZONES, path_in_degrees
from lifts import check_named, distance_from_path, keeps_axis_limits, quickest, residual_degrees

from benchmarks.random_lifts import random_corridor_lift
from crane_trajectory_planner import LiftPath, Load, read_crane
from crane_trajectory_planner.errors import InfeasibleError
from crane_trajectory_planner.model.site import Box, Cylinder, Site
from crane_trajectory_planner.profiles import spline

CORNER = path_in_degrees((0, 3, 4), (0, 3, 3), (40, 3, 3))


@pytest.mark.parametrize(
    ("path", "crane", "corridor", "bound"),
    [(REFERENCE_LIFT, SCALE, 0.1, 21.5), (SITE_LIFT, SITE, 2, 99)],
)
def test_moving_together_is_quick_and_keeps_the_load_in_the_corridor(path, crane, corridor, bound):
    plan = quickest(path, crane, corridor=corridor)
    assert plan.duration <= bound
    assert distance_from_path(plan.verification.load_position, path, crane.jib_height) <= corridor
    assert np.array_equal(plan.trajectory.position[-1], path.positions[-1])
    assert residual_degrees(plan) <= 0.01
    assert keeps_axis_limits(plan)


@pytest.mark.parametrize("optimizer", ["gde3", "sweep"])
def test_a_corridor_has_a_front_to_choose_from(optimizer):
    fastest = quickest(CORNER, SCALE, corridor=0.1)
    balanced = quickest(CORNER, SCALE, corridor=0.1, optimizer=optimizer, select="balanced")
    assert len(balanced.operations[0].front) >= 4
    assert balanced.duration > fastest.duration
    assert balanced.effort < fastest.effort


def test_within_shares_out_a_corridor_lift_too():
    assert quickest(CORNER, SCALE, corridor=0.1, within=11).duration == pytest.approx(11, abs=0.01)


@pytest.mark.parametrize(
    "path", [path_in_degrees((0, 3, 4), (0, 3, 3)), path_in_degrees((0, 3, 4), (0, 4, 4))]
)
def test_a_corridor_never_makes_the_fastest_plan_slower(path):
    assert quickest(path, SCALE, corridor=0.5).duration <= quickest(path, SCALE).duration


def test_a_stop_and_a_narrow_leg_keep_the_lift_off_vertical():
    a, b, c, d = path_in_degrees((0, 3, 5), (0, 3, 4), (40, 3, 4), (40, 3, 5)).positions
    plan = quickest(LiftPath([a, (b, False, 0.005), (c, True), d]), SCALE, corridor=0.3)
    x, y, z = plan.verification.load_position.T
    assert np.hypot(x - 3, y)[: np.argmax(z > 2.54)].max() <= 0.005
    assert len(plan.operations) == 2
    assert np.array_equal(plan.trajectory(plan.operations[0].end_time), c)


def test_a_way_out_and_back_is_not_cut_short():
    plan = quickest(path_in_degrees((0, 3, 3), (30, 3, 3), (0, 3, 3)), SCALE, corridor=0.1)
    assert plan.verification.load_position[:, 1].max() > 1.5 - 0.15


def test_a_failed_search_falls_back_to_single_legs_that_fit(monkeypatch):
    def failing(_):
        raise InfeasibleError("the corridor", 2, 1, "")

    monkeypatch.setattr(spline, "corridor_search", failing)
    plan = quickest.__wrapped__(CORNER, SCALE, corridor=0.01)
    assert "falls back" in plan.notes[0]
    assert [operation.axis for operation in plan.operations] == ["hoist", "slew"]
    assert distance_from_path(plan.verification.load_position, CORNER, SCALE.jib_height) <= 0.01


def test_the_corridor_narrows_near_a_zone():
    post = Cylinder("post", (2.85 * np.cos(radians(20)), 2.85 * np.sin(radians(20))), 0.05, 6)
    plan = quickest(
        CORNER, SCALE, corridor=0.3, site=Site((post,), clearance=0.05, load_radius=0.02)
    )
    gaps = np.linalg.norm(plan.verification.load_position[:, :2] - post.center, axis=1) - 0.07
    assert gaps.min() >= 0.05
    assert not plan.notes


def test_without_a_corridor_a_slew_is_slowed_so_that_its_lean_clears_a_zone():
    post = Cylinder("post", (3.12 * np.cos(radians(20)), 3.12 * np.sin(radians(20))), 0.05, 6)
    plan = quickest(CORNER, SCALE, site=Site((post,), clearance=0.06))
    assert plan.duration > quickest(CORNER, SCALE).duration
    assert check_named(plan.verification, "clearance").value >= 0.06


def test_zones_slings_rope_tolerance_and_wind_work_together():
    load = Load(mass=2000, hook_mass=300, sling_length=6, area=4)
    path = LiftPath(SITE_LIFT.positions[1:] - [0, 0, 4])
    plan = quickest(path, SITE, corridor=2, site=SITE_ZONES, load=load, rope_tolerance=0.05, wind=8)
    assert len(plan.operations) == 1
    assert check_named(plan.verification, "residual swing within").value <= radians(0.1)


def test_a_corridor_lift_absorbs_an_initial_swing():
    plan = quickest(CORNER, SCALE, corridor=0.2, initial_swing=(radians(1), radians(-1)))
    assert len(plan.operations) == 1
    assert residual_degrees(plan) <= 0.02


@pytest.mark.parametrize("seed", range(5))
def test_a_random_lift_moves_its_axes_together(seed):
    crane, path, corridor = random_corridor_lift(seed)
    plan = quickest(path, crane, corridor=corridor)
    assert not plan.notes
    assert keeps_axis_limits(plan)


def test_a_trial_lift_smaller_than_the_corridor_is_planned():
    path = LiftPath([(0, 20, 30), ((0, 30, 30), True), (0, 30, 29.9), (0, 30, 30)])
    assert np.array_equal(quickest(path, SITE, corridor=0.5).trajectory.position[-1], [0, 30, 30])


def test_a_set_down_at_the_very_clearance_follows_its_last_leg_exactly():
    site = Site((Box("roof", (40, 0, 10), (10, 10, 20)),), clearance=1, load_radius=1)
    path = path_in_degrees((-20, 30, 30), (0, 30, 30), (0, 40, 30), (0, 40, 48))
    plan = quickest(path, SITE, corridor=2, site=site)
    assert [operation.axis for operation in plan.operations] == ["combined", "hoist"]


def test_a_cartesian_leg_that_dips_far_inside_its_ends_is_planned_in_its_corridor():
    pick, place = (-42.596, -19.863), (21.986, -17.177)
    path = LiftPath([(*pick, 3.3), (*pick, 33.9), (*place, 33.9), (*place, 27.3)], cartesian=True)
    plan = quickest(path, read_crane("terex-sk415-20"), corridor=0.5, load=Load(mass=3138))
    assert ([each.axis for each in plan.operations], plan.notes) == (["combined"], ())
    assert plan.duration < 75
