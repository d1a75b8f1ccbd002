from math import radians

import numpy as np
import pytest

from crane_trajectory_planner.model.site import Box, Cylinder, Sector, Site
from crane_trajectory_planner.physics.kinematics import Leg, hook_position
from crane_trajectory_planner.physics.zones import clearances, least_clearance, signed_distance

CHORD = Leg(np.array([0.2, 10.0, 5.0]), np.array([1.9, 25.0, 9.0]), cartesian=True)


def test_a_cartesian_leg_is_straight_in_space():
    points = hook_position(CHORD(np.linspace(0, 1, 9)), 30.0)
    assert points == pytest.approx(np.linspace(points[0], points[-1], 9))


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_a_cartesian_legs_derivatives_match_differences(order):
    difference = (CHORD(0.4 + 1e-6, order - 1) - CHORD(0.4 - 1e-6, order - 1)) / 2e-6
    assert CHORD(0.4, order) == pytest.approx(difference, rel=1e-5, abs=1e-6)


@pytest.mark.parametrize(
    ("zone", "point", "distance"),
    [
        (Box("b", (0, 0, 0), (10, 2, 2), radians(90)), (0, 8, 0), 3),
        (Box("b", (0, 0, 0), (10, 2, 2), radians(45)), (3, 3, 0), 18**0.5 - 5),
        (Cylinder("c", (1, 1), 2, 10), (6, 1, 14), 5),
        (Cylinder("c", (1, 1), 2, 10), (1, 1, -5), -2),
        (Sector("s", (radians(-10), radians(10)), 20), (15, 0, 99), 5),
        (Sector("s", (radians(270), radians(360)), 20), (30, 4, 0), 4),
        (Sector("s", (radians(270), radians(360)), 20), (30, -4, 0), -4),
    ],
)
def test_distance_to_a_zone_is_negative_inside(zone, point, distance):
    assert signed_distance(zone, np.array(point, float)) == pytest.approx(distance)


def test_the_rope_counts_as_well_as_the_load():
    site = Site((Box("cable", (3, 0, 20), (0.2, 50, 0.2)),), load_radius=1.0)
    gaps = clearances(site, [np.array([[0.0, 0, 50]]), np.array([[0.0, 0, 2]])])
    assert gaps[0, 0] == pytest.approx(2.9, abs=1e-3)


def test_a_thin_wall_between_two_poses_is_found():
    site = Site((Box("wall", (0, 0, 0), (0.05, 9, 9)),))
    load = np.array([[-0.3, 0, 0], [0.3, 0, 0]])
    gap, zone, _ = least_clearance(site, [load + np.array([0, 0, 30]), load], np.zeros(2))
    assert (gap < 0, zone.name) == (True, "wall")
