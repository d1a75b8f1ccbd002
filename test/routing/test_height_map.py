import numpy as np
import pytest
from sites import CITY, block, cylinder_to_block

from crane_trajectory_planner.kinematics import horizontal, in_space
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.site import Box, Cylinder, Prism, Sector, Site
from crane_trajectory_planner.routing.height_map import HeightMap

CELL = 0.25


def drawn(*models, zones=()):
    return HeightMap.of(Site(zones, models=models), CITY, 30.0, CELL, 45.0)


def top_at(height_map, place):
    return height_map.tops[height_map.cells_at(np.asarray(place, complex))]


def test_no_point_of_any_triangle_lies_above_the_map():
    random = np.random.default_rng(0)
    corners = random.uniform(-25, 25, (60, 1, 3)) + random.normal(0, 1.5, (60, 3, 3))
    corners[:20, 2, :2] = corners[:20, 0, :2]  # Upright, as walls are.
    model = Model("shards", corners.reshape(-1, 3), np.arange(180, dtype=np.int32).reshape(-1, 3))
    points = (random.dirichlet([0.3] * 3, (60, 500)) @ corners).reshape(-1, 3)

    assert (top_at(drawn(model), horizontal(points)) >= points[:, 2] - 1e-9).all()


def test_a_sloping_roof_is_followed_and_not_taken_for_its_ridge():
    corners = np.array([[5.0, 0, 0], [25, -10, 10], [25, 10, 10]])
    roof = Model("roof", corners, np.array([[0, 1, 2]], np.int32))
    assert top_at(drawn(roof), 15.1) == pytest.approx(5.05, abs=CELL / 2)


@pytest.mark.parametrize(
    "zone",
    [
        Box("box", (10, 10, 3), (4, 0.01, 6), 0.6),
        Cylinder("cylinder", (10, 10), 0.01, 6),
        Prism("prism", ((9, 9), (14, 9), (9, 14)), 6),
        Sector("sector", (0.7, 0.9)),
    ],
    ids=lambda zone: zone.name,
)
def test_a_zone_covers_every_cell_that_it_touches(zone):
    inside, outside = top_at(drawn(zones=(zone,)), [10 + 10j, 20 + 5j])
    assert inside >= 6 > 0 > outside


def test_what_lies_wholly_above_the_jib_is_left_out():
    above = drawn(
        block("bridge", (5, 5, 50), (15, 15, 52)), zones=(Box("jib", (10, 10, 60), (4, 4, 4)),)
    )
    assert top_at(above, 10 + 10j) < 0


def test_gaps_err_low_by_less_than_two_cells_and_the_floor_leaves_the_gap():
    shed = block("shed", (10.1, 5.2, 0), (16.3, 9.4, 4))
    height_map, random = drawn(shed), np.random.default_rng(0)
    poses = random.uniform([6, 2, 0], [20, 13, 7], (2000, 3))
    true = np.minimum(cylinder_to_block(poses, 1.5, 0, shed), 2.0)
    errors = true - height_map.gaps(poses, 1.5, 2.0)
    floors = height_map.floor(1.5, 1.0)[height_map.cells_at(horizontal(poses))]
    lowest = in_space(horizontal(poses), floors)[floors > 0]

    assert -1e-9 <= errors.min() < errors.max() < 2 * CELL
    assert cylinder_to_block(lowest, 1.5, 0, shed) == pytest.approx(1.15, abs=0.4)
