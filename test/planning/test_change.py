"""Changes of course. The swing is judged by an integration that shares nothing with the package."""

from dataclasses import replace
from functools import cache
from math import radians
from pathlib import Path

import numpy as np
import pytest
from cranes import ELASTIC, SITE, SITE_LIFT, path_in_degrees
from late_drives import driven, late, swung
from lifts import QUICK, check_named, distance_from_path, keeps_axis_limits, quickest
from sites import (
    CITY,
    PICK,
    PLACE,
    PLANK,
    TOWER,
    block,
    cylinder_to_block,
    options_among,
    round_the_tower,
    undersides,
)

from crane_trajectory_planner import (
    InputError,
    LiftPath,
    Load,
    Options,
    UnsafeError,
    plan_change,
    plan_lift,
    plan_stop,
    read_crane,
    read_site,
    verify,
)
from crane_trajectory_planner.errors import KeepOutError, StartError
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.model.site import Box, Cylinder
from crane_trajectory_planner.planning import plan_route

FURTHER = path_in_degrees((-40, 18, 56), (-40, 18, 20), (160, 18, 20), (160, 40, 20), (160, 40, 31))
TARGET = (10, 30, 0)
FLEXIBLE = replace(CITY, hook_mass=300.0, flexibility=ELASTIC.flexibility)


@cache
def to_the_target(at=15.0, crane=CITY):
    return plan_change(round_the_tower(crane), at, TARGET)


def with_zone(plan, zone):
    site = plan.options.site
    return replace(plan.options, site=replace(site, zones=(*site.zones, zone)))


def swing_left(plan):
    time, joints = driven(plan.trajectory, plan.crane, longer=12.0, step=0.01)
    joints[:, 2] += plan.options.load.sling_length
    return swung(time, joints, plan.crane)[1][time > plan.duration].max()


def keeps_moving(plan):
    return not any(each.end_time == plan.changes[-1].sets_off for each in plan.operations)


def is_the_same_until(changed, plan, at):
    time = np.linspace(0, at, 200)
    return all(np.allclose(changed.trajectory(time, n), plan.trajectory(time, n)) for n in range(3))


def test_a_new_target_is_reached_without_a_stop_and_sooner_than_with_one():
    plan, changed = round_the_tower(), to_the_target()
    stop = plan_stop(plan, 15.0)
    again = plan_route(None, TARGET, CITY, plan.options, start=stop.trajectory.position[-1])

    assert is_the_same_until(changed, plan, 15.0)
    assert keeps_moving(changed)
    assert keeps_axis_limits(changed)
    assert swing_left(changed) <= 0.02
    assert undersides(changed)[-1] == pytest.approx(TARGET, abs=0.01)
    assert changed.duration < stop.duration + again.duration - 8
    gaps = cylinder_to_block(changed.verification.load_position, np.hypot(2, 0.6), 0.2, TOWER)
    assert gaps.min() >= 0.999


def test_a_changed_plan_passes_as_any_other_trajectory_along_its_path():
    changed = to_the_target()
    verification = verify(changed.trajectory, CITY, changed.path, changed.options)
    assert verification.passed
    assert check_named(verification, "speed at the pick point").passed


def test_a_target_that_moves_a_little_costs_little():
    plan, target = round_the_tower(), np.add(PLACE, [0, 4, 0])
    known = plan_route(PICK, target, CITY, plan.options)
    assert plan_change(plan, 0.4 * plan.duration, target).duration <= known.duration + 3


@pytest.mark.parametrize("share", [0, 0.05, 0.87, 0.97, 1])
def test_a_target_can_change_near_either_berth_and_the_creep_is_kept(share):
    plan = round_the_tower()
    changed = to_the_target(share * plan.duration)
    time = np.linspace(0, changed.duration, 5000)
    is_low = changed.trajectory(time)[:, 2] > plan.trajectory.position[0, 2] - 0.299

    assert undersides(changed)[-1] == pytest.approx(TARGET, abs=0.01)
    assert np.abs(changed.trajectory(time, 1)[is_low, 2]).max() <= 0.1001


@pytest.mark.parametrize("seconds_before_the_end", [0.5, 2])
def test_a_landing_load_gets_there_no_later_than_by_a_stop_and_a_new_lift(seconds_before_the_end):
    plan = round_the_tower()
    at = plan.duration - seconds_before_the_end
    stop = plan_stop(plan, at)
    anew = plan_route(None, TARGET, CITY, plan.options, start=stop.trajectory.position[-1])

    assert to_the_target(at).duration <= stop.duration + anew.duration + 0.01


def test_a_load_between_two_walls_leaves_its_old_set_point_upwards():
    walls = [block(f"wall {y}", (19, y, 0), (25, y + 0.2, 4)) for y in (19.0, 20.8)]
    plan = plan_route((22, 10, 0), PLACE, CITY, options_among(*walls))
    changed = plan_change(plan, plan.duration - 5, (30, 10, 0))
    path = undersides(changed)[changed.trajectory.time > plan.duration - 5]
    between_them = (path[:, 2] < 4) & (path[:, 1] > 16)

    assert np.abs(path[between_them, :2] - PLACE[:2]).max() < 0.06
    assert "the former set point" in " ".join(changed.verification.unchecked)


def test_a_changed_plan_can_be_changed_again_and_stopped_before_and_after_each_change():
    twice = plan_change(to_the_target(), 22.0, PICK)

    assert [each.time for each in twice.changes] == pytest.approx([15, 22], abs=0.01)
    assert undersides(twice)[-1] == pytest.approx(PICK, abs=0.01)
    assert swing_left(twice) <= 0.02
    assert [plan_stop(twice, at).given_up for at in (12.0, 18.0, 22.1, 30.0)] == [()] * 4


def test_a_change_before_an_earlier_one_replaces_it():
    changed = plan_change(to_the_target(), 10.0, PLACE)
    assert [each.time for each in changed.changes] == pytest.approx([10], abs=0.01)


def test_a_lift_that_is_stopping_can_be_given_a_new_target():
    changed = plan_change(plan_stop(round_the_tower(), 15.0), 17.0, TARGET)
    assert changed.stopped_at is None
    assert undersides(changed)[-1] == pytest.approx(TARGET, abs=0.01)


def test_late_drives_change_course_with_no_earlier_command_touched():
    plan, changed = round_the_tower(late(CITY)), to_the_target(crane=late(CITY))
    assert is_the_same_until(changed, plan, 14.9)
    assert keeps_moving(changed)
    assert swing_left(changed) <= 0.02


def test_a_flexible_crane_changes_course_and_ends_still():
    changed = to_the_target(crane=FLEXIBLE)
    assert keeps_moving(changed)
    assert check_named(changed.verification, "residual motion of the load").value <= 0.02


def test_a_new_zone_is_routed_round():
    plan = round_the_tower()
    x, y, _ = plan.verification.load_position[plan.trajectory.time.searchsorted(24.0)]
    changed = plan_change(plan, 8.0, PLACE, with_zone(plan, Cylinder("pump", (x, y), 1.0, 6.0)))
    path = undersides(changed)
    aside = np.maximum(np.hypot(path[:, 0] - x, path[:, 1] - y) - 1 - np.hypot(2, 0.6), 0)
    assert np.hypot(aside, np.maximum(path[:, 2] - 6, 0)).min() >= 0.999


def test_a_new_zone_where_the_load_has_been_counts_only_from_then_on():
    plan = round_the_tower()
    changed = plan_change(plan, 20.0, TARGET, with_zone(plan, Box("lorry", PICK, (4, 3, 6))))
    assert "zone 'lorry' before 20.00 s: new at that change of course" in (
        changed.verification.unchecked
    )
    assert plan_change(changed, 25.0, PLACE).changes[0].new_obstacles == (0,)
    with pytest.raises(KeepOutError, match="lorry"):
        plan_change(changed, 25.0, PICK)


def test_a_zone_that_the_load_cannot_keep_clear_of_refuses_the_change():
    plan = round_the_tower()
    x, y, _ = plan.verification.load_position[plan.trajectory.time.searchsorted(17.0)]
    with pytest.raises(UnsafeError, match=r"no change at 15\.00 s is safe.*zone 'pump'"):
        plan_change(plan, 15.0, PLACE, with_zone(plan, Cylinder("pump", (x, y), 0.5, 40.0)))


def test_what_a_change_passes_over_is_noted():
    plan = round_the_tower()
    options = replace(plan.options, select="balanced", site=replace(plan.options.site, models=()))
    options = replace(options, from_heading=1.0)
    notes = " ".join(plan_change(plan, 15.0, TARGET, options).notes)
    assert "whatever select and within say" in notes
    assert "no longer has model 'tower'" in notes
    assert "keeps the plan's from_heading" in notes


def test_the_load_cannot_turn_in_the_column_of_its_set_point():
    plan = round_the_tower()
    with pytest.raises(InputError, match="the former set point and the set point are within"):
        plan_change(plan, plan.duration - 2, PLACE, replace(plan.options, to_heading=1.0))


def test_a_load_that_has_only_just_left_can_be_put_back():
    examples = Path(__file__).parents[2] / "examples"
    slab = Load(mass=2100, sling_length=4, size=(6, 1.2, 0.2))
    options = Options(site=read_site(examples / "precast-site.yaml"), load=slab, **QUICK)
    plan = plan_route(
        (30, 30, 0), (34, 28, 0), read_crane(examples / "precast-crane.yaml"), options
    )
    ends = plan_change(plan, 1.0, (30, 30, 0)).trajectory.position[[0, -1]]
    assert ends[1] == pytest.approx(ends[0])


def test_options_without_a_site_keep_the_plans():
    plan = round_the_tower()
    changed = plan_change(plan, 15.0, TARGET, Options(load=PLANK, **QUICK))
    assert changed.options.site == plan.options.site


@pytest.mark.parametrize(
    ("at", "target", "changes", "message"),
    [
        (99, TARGET, {}, "the time of the change"),
        (15, (90, 0, 0), {}, "set point: trolley is 90 m"),
        (15, (1, 2), {}, "three numbers"),
        (15, TARGET, {"load": replace(PLANK, mass=1.0)}, "load cannot change.*load_mass"),
    ],
)
def test_bad_input_is_named(at, target, changes, message):
    plan = round_the_tower()
    with pytest.raises(InputError, match=message):
        plan_change(plan, at, target, replace(plan.options, **changes))


def test_a_site_with_another_crane_pose_is_refused():
    plan = round_the_tower()
    moved = replace(plan.options.site, crane_pose=Pose((1.0, 0.0, 0.0)))
    with pytest.raises(InputError, match="crane_pose"):
        plan_change(plan, 15.0, TARGET, replace(plan.options, site=moved))


def test_a_target_needs_a_load_with_a_size():
    with pytest.raises(InputError, match="load's size"):
        plan_change(quickest(SITE_LIFT, SITE), 50.0, TARGET)


@pytest.mark.parametrize("corridor", [None, 1.0])
def test_a_path_that_goes_on_further_is_joined_at_speed(corridor):
    plan = quickest(SITE_LIFT, SITE, corridor=corridor)
    changed = plan_change(plan, 50.0, FURTHER)

    assert is_the_same_until(changed, plan, 50.0)
    assert keeps_moving(changed)
    assert keeps_axis_limits(changed)
    assert swing_left(changed) <= 0.02
    assert changed.duration <= quickest(FURTHER, SITE, corridor=corridor).duration + 1
    assert distance_from_path(changed.verification.load_position, FURTHER, 70) <= (corridor or 1.0)


@pytest.mark.parametrize("options", [{}, {"corridor": 1.0}, {"corridor": 1.0, "one_way": True}])
def test_a_path_that_turns_away_at_the_load_is_reached_within_the_two_paths(options):
    plan = quickest(SITE_LIFT, SITE, **options)
    at = 0.7 * plan.duration
    aside = LiftPath([plan.trajectory(at), (radians(100), 35, 25)])
    changed = plan_change(plan, at, aside)
    both = LiftPath([*SITE_LIFT.positions[::-1], *SITE_LIFT.positions[1:3], *aside.positions])

    assert changed.trajectory.position[-1] == pytest.approx(aside.positions[-1])
    assert swing_left(changed) <= 0.02
    hooks = kinematics_of(SITE).hook(changed.trajectory.position)
    followers = changed.verification.load_position if options else hooks
    assert distance_from_path(followers, both, 70) <= options.get("corridor", 0.03)
    assert plan_stop(changed, at - 3).stopped_at == pytest.approx(at - 3)


def test_a_path_in_space_can_take_over_from_one_in_the_joints():
    plan = quickest(SITE_LIFT, SITE, corridor=1.0)
    hook = kinematics_of(SITE).hook(plan.trajectory(50.0))
    changed = plan_change(plan, 50.0, LiftPath([hook, (-10, 25, 45)], cartesian=True))
    assert changed.verification.load_position[-1] == pytest.approx([-10, 25, 45], abs=0.01)


def test_a_stop_that_the_new_path_asks_for_is_made():
    plan = quickest(SITE_LIFT, SITE, corridor=1.0)
    waypoints = [each._replace(stop=index == 2) for index, each in enumerate(FURTHER.waypoints)]
    changed = plan_change(plan, 50.0, LiftPath(waypoints))
    rests = changed.trajectory([each.end_time for each in changed.operations])
    assert np.abs(rests - FURTHER.positions[2]).max(axis=1).min() < 1e-6


def test_a_path_that_passes_far_from_the_load_is_refused_with_the_distance():
    far = path_in_degrees((-40, 25, 20), (130, 25, 20))
    with pytest.raises(StartError, match=r"passes 6\.6\d m from where the load is at 50\.00 s"):
        plan_change(quickest(SITE_LIFT, SITE), 50.0, far)


def test_the_bezier_profile_stops_first():
    options = Options(profile="bezier", load=Load(), **QUICK)
    changed = plan_change(plan_lift(SITE_LIFT, SITE, options), 100.0, FURTHER)
    assert not keeps_moving(changed)
    assert changed.trajectory.position[-1] == pytest.approx(FURTHER.positions[-1])
