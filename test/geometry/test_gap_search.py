from math import radians

import numpy as np
import pytest

from crane_trajectory_planner.geometry.gap_search import ACCURACY, Obstacle
from crane_trajectory_planner.geometry.solids import solid_of
from crane_trajectory_planner.geometry.sweep import Sweep
from crane_trajectory_planner.model.site import Box, Cylinder, Prism, Sector

ZONES = [
    Box("box", (1, 2, 3), (10, 2, 2), radians(30)),
    Cylinder("cylinder", (1, 1), 2, 10, base=4),
    Cylinder("endless cylinder", (1, 1), 2, 5),
    Sector("wide sector", (radians(20), radians(250)), 5),
    Sector("narrow sector", (radians(-10), radians(30))),
    Prism("L", ((0, 0), (10, 0), (10, 2), (2, 2), (2, 10), (0, 10)), top=8, base=3),
]
RING = Sector("ring", (0, radians(360)), 9)


def name_of(zone):
    return zone.name


def random_hulls(points):
    random = np.random.default_rng(points)
    sizes = np.geomspace(1e-6, 4, 2000)[:, None, None]
    places = random.uniform(-12, 12, (2000, 1, 3)) + sizes * random.normal(size=(2000, points, 3))
    return np.concatenate([places, random.uniform(0, 0.5, (2000, points, 2))], axis=-1)


@pytest.mark.parametrize("points", [1, 2, 8, 32])
@pytest.mark.parametrize("zone", ZONES, ids=name_of)
def test_the_bound_on_a_hull_is_the_one_that_shapely_gives(zone, points):
    hulls = random_hulls(points)
    expected = solid_of(zone).distance(hulls[..., :3], hulls[..., 3:])
    assert Obstacle.of(zone).lower_bounds(hulls) == pytest.approx(expected, abs=1e-8)


def test_a_whole_ring_is_as_near_as_the_outermost_point():
    hulls = random_hulls(4) * [0.2, 0.2, 1, 0, 0]
    expected = RING.beyond_radius - np.linalg.norm(hulls[..., :2], axis=-1).max(axis=1)
    assert Obstacle.of(RING).lower_bounds(hulls) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("zone", [*ZONES, RING], ids=name_of)
def test_no_point_that_a_line_sweeps_is_nearer_than_its_least_gap(zone):
    random, shares = np.random.default_rng(2), np.linspace(0, 1, 60)[:, None]
    for _ in range(10):
        poses = random.uniform(-10, 10, 3) + random.uniform(-2, 2, (2, 1, 2, 3))
        gap = Sweep.through(np.arange(2), poses, smooth=False).least_gap(Obstacle.of(zone), 0.0)
        top, bottom = (start + shares * (end - start) for start, end in poses[:, 0].swapaxes(0, 1))
        swept = (top + shares[..., None] * (bottom - top)).reshape(-1, 1, 3)
        nearest = solid_of(zone).distance(swept).min()
        assert nearest - 0.1 <= gap.distance <= nearest + (ACCURACY if gap.distance < 0 else 1e-9)
