import pytest
from cranes import path_in_degrees
from lifts import failed, slowly_through

from crane_trajectory_planner import LiftPath


@pytest.mark.parametrize(
    ("taken", "name"),
    [
        ([(10, 3, 3), (10, 3, 2), (20, 3, 2), (10, 3, 2)], None),
        ([(10, 3, 3), (10, 3, 2)], "distance from a waypoint"),
        ([(10, 3, 3), (20, 3, 2), (10, 3, 2)], "distance from the path"),
        ([(10, 3, 3), (10, 3, 2), (20, 3, 2)], "distance from the last waypoint"),
        ([(10, 3, 3), (10, 3, 2), (-340, 3, 2), (10, 3, 2)], "distance from the path"),
    ],
)
def test_every_leg_must_be_followed_in_order(taken, name):
    path = path_in_degrees((10, 3, 3), (10, 3, 2), (20, 3, 2), (10, 3, 2))
    names = [
        each
        for each in failed(slowly_through(path_in_degrees(*taken)), path=path)
        if "distance" in each
    ]
    assert name in names if name else not names


def test_a_waypoint_marked_stop_may_not_be_cruised_through():
    trajectory = slowly_through(LiftPath([(0, 3, 5), (0, 3, 3)]))
    path = LiftPath([(0, 3, 5), ((0, 3, 4), True), (0, 3, 3)])
    assert failed(trajectory, path=path) == ["speed at a stop, as a share of top speed"]
