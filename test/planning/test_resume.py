"""The rest of a path."""

import math

import numpy as np
import pytest
from cranes import REFERENCE_LIFT, SCALE

from crane_trajectory_planner.errors import StartError
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath, Waypoint
from crane_trajectory_planner.planning import plan_lift
from crane_trajectory_planner.planning.resume import rest_of_path


def rest(path, position, covered=0.0, **options):
    return rest_of_path(path, SCALE, Options(**options), np.array(position, float), covered)


def test_it_starts_where_the_crane_stands_and_keeps_the_later_waypoints():
    here = (math.radians(66), 3.0, 3.3)
    path, behind = rest(REFERENCE_LIFT, here)
    assert path.positions[0] == pytest.approx(here)
    assert path.waypoints[1:] == REFERENCE_LIFT.waypoints[5:]
    assert behind == pytest.approx(1.4 + 0.2 + 2.6 * math.radians(17) + 0.8 + 0.4)


def test_a_crane_off_the_path_is_refused_with_the_distance():
    with pytest.raises(StartError, match=r"0\.05 m from the path"):
        rest(REFERENCE_LIFT, (math.radians(66), 3.0, 3.35))


@pytest.mark.parametrize(("covered", "left"), [(0.0, [2, 4, 1]), (4.8, [2, 1])])
def test_a_place_that_is_passed_twice_is_told_apart_by_the_distance_covered(covered, left):
    path, _ = rest(LiftPath([(0, 1, 2), (0, 4, 2), (0, 1, 2)]), (0, 2, 2), covered)
    assert path.positions[:, 1] == pytest.approx(left)


@pytest.mark.parametrize(("covered", "slew"), [(0.0, 1.0), (14.0, 1.0 + math.tau)])
def test_whole_turns_of_the_encoder_and_of_the_path_are_allowed_for(covered, slew):
    path, _ = rest(LiftPath([(0, 2, 2), (8, 2, 2)]), (1.0 - 3 * math.tau, 2, 2), covered)
    assert path.positions[:, 0] == pytest.approx([slew, 8])


def test_a_cartesian_path_stays_straight_in_space():
    line = LiftPath([(2, -1, 3), (2, 1, 3)], cartesian=True)
    path, _ = rest(line, (0, 2, SCALE.jib_height - 3))
    assert path.cartesian
    assert path.positions == pytest.approx(np.array([(2, 0, 3), (2, 1, 3)]))


def test_from_inside_a_corridor_the_rest_stays_in_that_corridor():
    whole = LiftPath([(0, 2, 3), Waypoint((0, 3, 3), corridor=0.1)])
    here = (0, 2.4, 3.07)
    path, _ = rest(whole, here)
    plan = plan_lift(path, SCALE, Options(optimizer="sweep", select="fastest"), start=here)
    beside = plan.verification.load_position[:, 1:] - (0, SCALE.jib_height - 3)
    assert np.linalg.norm(beside, axis=1).max() <= 0.1001
    assert plan.trajectory.position[-1] == pytest.approx((0, 3, 3))


def test_at_its_end_nothing_is_left_to_do():
    end = REFERENCE_LIFT.positions[-1]
    path, _ = rest(REFERENCE_LIFT, end)
    assert plan_lift(path, SCALE, start=end).duration == 0


def test_a_crane_in_a_wide_corridor_resumes_although_a_narrow_leg_is_nearer():
    corners = [(0, 3, 6), (0, 3, 5), (0, 3.1, 4.9), (0, 5, 4.9)]
    path = LiftPath(list(zip(corners, [False] * 4, [None, 0.01, 0.3, 0.3], strict=True)))

    rest, _ = rest_of_path(path, SCALE, Options(), np.array([0, 3.1, 5.15]))

    assert rest.positions[[0, -1]].tolist() == [[0, 3.1, 5.15], [0, 5, 4.9]]
    assert rest.positions[1:, 2].max() <= 5
