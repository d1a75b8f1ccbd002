"""A load with a size, on motions that no planner made."""

from dataclasses import replace
from math import radians

import numpy as np
import pytest
from lifts import check_named, slowly_through
from sites import CITY, PLANK, block, options_among

from crane_trajectory_planner import LiftPath, plan_lift, verify
from crane_trajectory_planner.model.crane import Outline
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.model.site import Box

ON_THE_GROUND = 45 - 3.2
# The plank rises 6 m at x = 20 m, and then flies out to x = 30 m.
PATH = LiftPath([(0, 20, ON_THE_GROUND), (0, 20, ON_THE_GROUND - 6), (0, 30, ON_THE_GROUND - 6)])
MOTION = slowly_through(PATH, 150.0)
RADIUS = np.hypot(4, 1.2) / 2


@pytest.fixture(params=["model", "zone"])
def beside(request):
    """Verify the motion beside one block, and give the verification."""

    def verified(low, high, crane=CITY, **others):
        zone = Box("it", tuple(np.add(low, high) / 2), tuple(np.subtract(high, low)))
        given = {"model": ([block("it", low, high)], []), "zone": ([], [zone])}[request.param]
        return verify(MOTION, crane, PATH, options_among(*given[0], zones=given[1], **others))

    return verified


def failures(verification):
    return [each.name.replace("model", "").replace("zone", "") for each in verification.failures]


@pytest.mark.parametrize(("gap", "failed"), [(1.02, []), (0.98, ["clearance to  'it'"])])
def test_in_flight_it_is_the_cylinder_that_it_may_sweep(beside, gap, failed):
    assert failures(beside((26, RADIUS + gap, 0), (28, 9, 20))) == failed


def test_its_slings_count_as_a_cone(beside):
    """The ledge is nearer to the slings than to the cylinder or to the rope."""
    low = (26, 1.3, 7.8)
    slope = np.array([9.2 - 6.4, RADIUS]) / np.hypot(9.2 - 6.4, RADIUS)
    expected = slope @ [low[1] - RADIUS, low[2] - 6.4]
    assert beside(low, (28, 9, 8), clearance=expected - 0.02).passed
    assert not beside(low, (28, 9, 8), clearance=expected + 0.02).passed


@pytest.mark.parametrize(
    ("heading", "failed"), [(0, []), (90, ["clearance to  'it' at the pick point"])]
)
def test_in_its_column_it_is_its_box_at_its_heading(beside, heading, failed):
    assert failures(beside((15, 0.65, 0), (25, 2, 3), from_heading=radians(heading))) == failed


@pytest.mark.parametrize(("top", "passes"), [(0.0, True), (0.005, True), (0.02, False)])
def test_it_may_stand_on_something_but_not_in_it(beside, top, passes):
    assert beside((15, -5, -1), (25, 5, top)).passed == passes


def test_the_rope_counts_too(beside):
    assert failures(beside((24, -9, 20), (24.01, 9, 20.01))) == ["clearance to  'it'"]


def test_the_wind_leans_its_box_into_a_neighbour(beside):
    load = replace(PLANK, area=5)
    highest = beside((15, 0.7, 0), (25, 2, 3), load=load).highest_wind
    assert 0.735 * 5 * highest.mean**2 / (2000 * 9.81) * 44.8 == pytest.approx(0.1, rel=0.08)


def test_a_zone_keeps_its_clearance_in_a_column_unless_the_load_stands_within_it():
    wire = Box("wire", (20, 1.2, 4), (30, 0.02, 0.02))
    verification = verify(MOTION, CITY, PATH, options_among(zones=[wire]))
    assert "clearance to zone 'wire' at the pick point" in [
        each.name for each in verification.failures
    ]


def test_a_hasty_lift_off_fails_with_or_without_the_path():
    for path in (PATH, None):
        verification = verify(slowly_through(PATH), CITY, path, options_among())
        assert "speed at the pick point" in [each.name for each in verification.failures]


@pytest.mark.parametrize(
    ("tail", "line"),
    [(0.0, "landing speed and heading at the set point"), (0.02, "landing speed more than 0.02 m")],
)
def test_a_path_that_hardly_ends_vertically_says_what_is_not_checked(tail, line):
    path = LiftPath([(0, 30, 38), (0, 30.5, ON_THE_GROUND - tail), (0, 30.5, ON_THE_GROUND)])
    plan = plan_lift(path, CITY, options_among(to_heading=1.0))

    assert any(each.startswith(line) for each in plan.verification.unchecked)
    assert any("to_heading has no effect" in each for each in plan.notes) == (not tail)


def test_a_crane_that_stands_a_little_above_the_creep_still_creeps():
    path = LiftPath([(0, 30, ON_THE_GROUND - 0.3), (0, 30, ON_THE_GROUND)])
    plan = plan_lift(path, CITY, options_among(), start=(0, 30, ON_THE_GROUND - 0.305))
    assert np.abs(plan.trajectory.velocity).max() == pytest.approx(0.1, rel=0.002)


def test_the_crane_is_checked_against_models_and_its_mast_may_stand_in_a_shaft():
    crane = replace(CITY, outline=Outline(2, 62, 16, 3))
    models = (
        block("terrain", (-9, -9, -2), (9, 9, 0.5)),
        block("shaft", (1.6, -2, 0), (1.8, 2, 9)),
        block("misplaced", (-1, -5, 10), (1, 5, 10.2)),
        block("behind", (-15, -1, 0), (-12, 1, 44.5)),
    )
    assert [each.name for each in verify(MOTION, crane, PATH, options_among(*models)).failures] == [
        "clearance of the counter-jib to model 'behind'",
        "clearance of the mast to model 'misplaced'",
    ]


def test_a_cartesian_path_is_in_the_site_s_frame_and_is_converted_once():
    pose, options = Pose((1000.0, 2000.0, 50.0), radians(90)), options_among()
    options = replace(options, site=replace(options.site, crane_pose=pose))
    path = LiftPath([(1000, 2020, 60), (1000, 2020, 62)], cartesian=True)

    plan = plan_lift(path, CITY, options)

    assert plan.trajectory.position[-1] == pytest.approx([0, 20, 33])
    assert all(verify(plan.trajectory, CITY, each, options).passed for each in (path, plan.path))


def test_a_wide_corridor_on_a_given_path_is_narrowed_beside_a_model():
    wall = block("wall", (22, -8, 0), (25.3, 8, 30))
    path = LiftPath([(-0.8, 30, 30), (0.8, 30, 30)])
    plan = plan_lift(path, CITY, options_among(wall, corridor=3.0, one_way=False))
    assert check_named(plan.verification, "clearance to model").value >= 1
    assert plan.notes == ()
