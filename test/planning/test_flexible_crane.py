"""Lifts and stops on a crane that flexes, judged by an integration that shares no planner code."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest
from cranes import ELASTIC, ELASTIC_LIFT, flexing, path_in_degrees
from lifts import QUICK, quickest
from simulated import smooth_move

from benchmarks.peers.flexible_replay import replay
from benchmarks.random_lifts import random_flexible_lift
from crane_trajectory_planner import (
    InputError,
    LiftPath,
    Load,
    Options,
    Trajectory,
    UnsafeError,
    plan_lift,
    plan_stop,
    read_crane,
    read_plan,
    verify,
    write_plan,
)
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.crane import LoadChart
from crane_trajectory_planner.model.flexibility import Pitch, RopeStretch, Twist
from crane_trajectory_planner.model.site import Box, Site
from crane_trajectory_planner.planning import attempts
from crane_trajectory_planner.planning.stop_bound import stop_bound

LOAD = Load(mass=2000)
RIGID = replace(ELASTIC, flexibility=None)
TO_THE_GROUND = replace(ELASTIC, hoist=replace(ELASTIC.hoist, range=(3, 53)))
UNCERTAIN = flexing(tolerance=0.1)


def judged(plan, crane=None):
    return replay(plan.trajectory, crane or plan.crane, plan.options)


def failures(verification):
    return {check.name for check in verification.failures}


@cache
def small_slew():
    return quickest(path_in_degrees((60, 46, 15), (72, 46, 15)), RIGID, load=LOAD)


def test_the_built_in_crane_is_the_one_that_the_tests_use():
    assert replace(read_crane("site-crane-elastic"), assumptions=()) == ELASTIC


def test_the_elastic_lift_is_quick_and_leaves_load_and_jib_still():
    plan = quickest(ELASTIC_LIFT, ELASTIC, load=LOAD)
    run, stated = judged(plan), {check.name: check.value for check in plan.verification.checks}

    assert plan.duration <= 106
    assert max(run.load_motion, run.pivot_motion) <= 0.02
    assert stated["residual motion of the load"] >= run.load_motion
    assert "residual swing" not in stated


def test_a_rigid_cranes_plan_fails_on_the_flexible_one():
    plan = small_slew()
    verdict = verify(plan.trajectory, ELASTIC, plan.path, plan.options)

    assert {"residual motion of the load", "residual motion of the jib"} <= failures(verdict)


def test_with_a_tolerance_the_load_is_nearly_still_with_both_frequencies_off():
    plan = quickest(ELASTIC_LIFT, UNCERTAIN, load=LOAD)

    assert plan.duration <= 125
    for twist, pitch in product([0.9, 1.1], repeat=2):
        off = flexing(twist=Twist(0.2 * twist, 0.02, 2e7), pitch=Pitch(0.3 * pitch, 0.02, 1e8, 26))
        assert judged(plan, off).load_motion <= 0.05


def test_a_plan_for_the_stated_frequencies_fails_within_a_tolerance():
    plan = quickest(ELASTIC_LIFT, ELASTIC, load=LOAD)
    verdict = verify(plan.trajectory, UNCERTAIN, plan.path, plan.options)

    assert "residual motion of the load within the frequency tolerance" in failures(verdict)
    assert any("flexibility has no tolerance" in each for each in plan.verification.unchecked)


@pytest.mark.parametrize("corridor", [None, 1.0])
@pytest.mark.parametrize("slings", [0, 3])
def test_a_cartesian_lift_goes_from_the_ground_to_its_target_on_the_ground(corridor, slings):
    places = np.array([(45, 0, 0), (45, 0, 10), (27, 36, 10), (27, 36, 0)])
    path = LiftPath(places + np.array([0, 0, slings]), cartesian=True)
    load = Load(mass=2000, sling_length=slings)
    run = judged(quickest(path, TO_THE_GROUND, load=load, corridor=corridor))

    assert run.load_at_rest == pytest.approx(places[-1], abs=0.001)
    assert run.load[:, 2].min() >= -0.02


@pytest.mark.parametrize(("dip", "passes"), [(0.015, True), (0.05, False)])
def test_a_load_may_sink_only_2_cm_into_the_ground_and_the_check_says_how_far(dip, passes):
    crane = replace(flexing(max_residual=0.3), ground_height=5)
    time = np.linspace(0, 40, 401)
    joints = np.tile(Rig(crane, LOAD).kinematics.inverse(np.array([30.0, 0, 5])), (len(time), 1))
    joints[:, 2] += dip * np.sin(np.pi * time / 40) ** 4
    verdict = verify(Trajectory.fitted(time, joints), crane, options=Options(load=LOAD))
    (height,) = (check for check in verdict.checks if check.name == "load height")

    assert (height.passed, height.value) == (passes, pytest.approx(5 - dip, abs=0.001))


def test_a_crane_that_may_leave_much_motion_still_sets_its_load_down_gently():
    path = LiftPath([(45, 0, 10), (40, 20, 10), (40, 20, 0)], cartesian=True)
    run = judged(quickest(path, flexing(TO_THE_GROUND, max_residual=0.3), load=LOAD))

    assert run.load[:, 2].min() >= -0.02


def test_the_hoist_makes_up_for_the_sag_along_a_radial_line():
    plan = quickest(LiftPath([(10, 0, 5), (55, 0, 5)], cartesian=True), ELASTIC, load=LOAD)

    assert np.ptp(plan.trajectory.position[:, 2]) > 0.6
    run = judged(plan)
    half_way = run.time.searchsorted(plan.duration / 2)
    assert run.load[[half_way, -1], 2] == pytest.approx(5, abs=0.01)


def test_a_load_is_set_down_on_a_zone():
    path = LiftPath([(0, 45, 10), (0, 45, 5)], cartesian=True)
    site = Site((Box("slab", (0, 45, 2.5), (10, 10, 5)),))

    assert judged(quickest(path, ELASTIC, load=LOAD, site=site)).load[:, 2].min() >= 5 - 0.02


@pytest.mark.parametrize(
    ("changes", "site", "message"),
    [
        ({"ground_height": 26.7}, None, "below ground"),
        ({}, Site((Box("roof", (14.2, 43.7, 13.4), (6, 6, 26.8)),)), "zone 'roof'"),
        ({"load_chart": LoadChart(((46.1, 2000), (60, 1000)), False)}, None, "overload"),
    ],
    ids=["ground", "zone", "chart"],
)
def test_the_sag_counts_against_ground_zones_and_chart(changes, site, message):
    path = path_in_degrees((72, 46, 15), (72, 46, 25))
    assert quickest(path, replace(RIGID, **changes), load=LOAD, site=site).verification.passed
    with pytest.raises((InputError, UnsafeError), match=message):
        quickest(path, replace(ELASTIC, **changes), load=LOAD, site=site)


def test_a_generous_max_residual_does_not_loosen_the_load_chart():
    chart = LoadChart(((30.0, 4000.0), (50.0, 2000.0)), includes_hook=False)
    crane = replace(flexing(max_residual=0.3), load_chart=chart)
    path, load = path_in_degrees((0, 20, 30), (0, 29.6, 30)), Load(mass=3900)
    reached = np.hypot(*quickest(path, crane, load=load).verification.load_position.T[:2]).max()

    assert chart.capacity(reached - 0.0201) >= load.mass


def test_the_jib_that_rings_on_once_the_axes_rest_counts_against_a_zone():
    nudge, options = smooth_move(np.array([0.003, 0, 0]), 4, (0, 3, 4)), Options(load=LOAD)
    twist = verify(nudge, ELASTIC, None, options).flex[:, 0]
    beside_the_tip = 59 * (nudge.position[:, 0] + twist).max() + 0.01
    wall = Box(name="wall", center=(58, beside_the_tip + 1, 52), size=(2, 2, 4))
    verification = verify(nudge, ELASTIC, None, replace(options, site=Site(zones=(wall,))))

    assert [each.name for each in verification.failures if "wall" in each.name] == [
        "clearance of the jib to zone 'wall' once the axes rest"
    ]


def test_verify_names_a_stiffness_that_the_load_shows_to_be_absurd():
    crane, still = flexing(rope=RopeStretch(9000, 0.02)), Trajectory.at_rest((0, 20, 20), 1.0)

    with pytest.raises(InputError, match=r"flexibility\.rope\.stiffness, in N"):
        verify(still, crane, None, Options(load=LOAD))


def test_the_twisting_jib_counts_against_a_zone_beyond_its_last_heading():
    plan, heading = small_slew(), np.radians(72.3)
    post = Box("post", (58 * np.cos(heading), 58 * np.sin(heading), 30), (0.1, 0.1, 60))
    options = replace(plan.options, site=Site((post,), clearance=0.1))

    assert verify(plan.trajectory, RIGID, plan.path, options).passed
    verdict = verify(plan.trajectory, ELASTIC, plan.path, options)
    assert "clearance of the jib to zone 'post'" in failures(verdict)


@pytest.mark.parametrize(
    ("crane", "options"),
    [
        (flexing(pitch=None, rope=None), {}),
        (flexing(twist=None, rope=None), {}),
        (flexing(twist=None, pitch=None, rope=RopeStretch(2e6, 0.01)), {}),
        (replace(ELASTIC, hook_mass=0), {"load": Load(mass=0)}),
        (ELASTIC, {"load": Load(mass=2000, sling_length=4)}),
        (ELASTIC, {"corridor": 0.5}),
        (ELASTIC, {"initial_swing": (0.01, -0.01)}),
        (ELASTIC, {"rope_tolerance": 0.05}),
    ],
    ids=["twist", "pitch", "soft rope", "massless", "slings", "corridor", "swinging", "rope error"],
)
def test_lift_and_stop_bring_the_structure_to_rest(crane, options):
    plan = quickest(ELASTIC_LIFT, crane, **({"load": LOAD} | options))
    at = 0.3 * plan.duration
    stop = plan_stop(plan, at)

    assert stop.given_up == ()
    assert stop.duration - at <= stop_bound(plan.trajectory, Rig(crane, plan.options.load), at)
    for each in (plan, stop) if plan.options.load.mass else ():
        run = judged(each)
        assert max(run.load_motion, run.pivot_motion) <= 0.02


def test_an_operation_stills_what_it_inherits_before_the_whole_lift_backs_off(monkeypatch):
    crane, path, options = random_flexible_lift(166)
    monkeypatch.setattr(attempts, "_MOST_BACK_OFF", 0)
    assert judged(plan_lift(path, crane, options)).load_motion <= 0.02

    monkeypatch.setattr(attempts, "with_inherited_motion", lambda *_: None)
    with pytest.raises(UnsafeError, match="residual motion of the load"):
        plan_lift(path, crane, options)


def test_a_stored_plan_keeps_its_flexibility_and_its_verdict(tmp_path):
    stop = plan_stop(quickest(ELASTIC_LIFT, UNCERTAIN, load=LOAD), 30.0)
    write_plan(stop, tmp_path, report=False)
    read = read_plan(tmp_path)

    assert (read.crane, read.given_up) == (UNCERTAIN, stop.given_up)
    assert [each.name for each in read.verification.checks] == [
        each.name for each in stop.verification.checks
    ]


@pytest.mark.parametrize(
    ("crane", "options", "message"),
    [
        (ELASTIC, {"load": LOAD, "profile": "bezier"}, "bezier profile cannot .* flexible crane"),
        (ELASTIC, {}, "flexes under the load.*load_mass"),
        (ELASTIC, {"load": Load(mass=60_000)}, "pitch.stiffness, in N m/rad"),
        (flexing(rope=RopeStretch(2e4, 0)), {"load": LOAD}, "rope.stiffness, in N"),
    ],
    ids=["bezier", "no mass", "pitch", "stretch"],
)
def test_what_cannot_be_planned_is_refused_with_its_cause(crane, options, message):
    with pytest.raises(InputError, match=message):
        plan_lift(ELASTIC_LIFT, crane, Options(**QUICK, **options))
