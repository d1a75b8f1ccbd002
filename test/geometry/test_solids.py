from math import radians

import numpy as np
import pytest

from crane_trajectory_planner.geometry.solids import solid_of
from crane_trajectory_planner.model.site import Box, Cylinder, Prism, Sector

ELL = Prism("L", ((0, 0), (10, 0), (10, 2), (2, 2), (2, 10), (0, 10)), top=8, base=3)
ZONES = [
    Box("b", (1, 2, 3), (10, 2, 2), radians(30)),
    Cylinder("c", (1, 1), 2, 10, base=4),
    Sector("s", (radians(20), radians(250)), 5),
    ELL,
]


@pytest.mark.parametrize(
    ("zone", "point", "distance"),
    [
        (Box("b", (0, 0, 0), (10, 2, 2), radians(90)), (0, 8, 0), 3),
        (Box("b", (0, 0, 0), (10, 2, 2), radians(45)), (3, 3, 0), 18**0.5 - 5),
        (Cylinder("c", (1, 1), 2, 10), (6, 1, 14), 5),
        (Cylinder("c", (1, 1), 2, 10), (1, 1, -5), -2),
        (Cylinder("c", (1, 1), 2, 10, base=4), (1, 1, -5), 9),
        (Sector("s", (radians(-10), radians(10)), 20), (15, 0, 99), 5),
        (Sector("s", (radians(270), radians(360)), 20), (30, 4, 0), 4),
        (Sector("s", (radians(270), radians(360)), 20), (30, -4, 0), -4),
        (ELL, (6, 5, 5), 3),
        (ELL, (5, 1, 5), -1),
        (ELL, (6, 5, 12), 5),
    ],
)
def test_distance_to_a_zone_is_negative_inside(zone, point, distance):
    assert solid_of(zone).distance(np.array([[point]], float)) == pytest.approx(distance, abs=1e-4)


@pytest.mark.parametrize("zone", ZONES, ids=lambda zone: zone.name)
def test_no_point_of_a_hull_is_nearer_than_its_bound(zone):
    random, solid = np.random.default_rng(1), solid_of(zone)
    hulls = random.uniform(-12, 12, (300, 1, 3)) + random.uniform(-3, 3, (300, 4, 3))
    inside = random.dirichlet([0.5] * 4, 100) @ hulls
    nearest = solid.distance(inside.reshape(-1, 1, 3)).reshape(300, -1).min(axis=1)
    assert (solid.distance(hulls) <= nearest + 1e-9).all()
