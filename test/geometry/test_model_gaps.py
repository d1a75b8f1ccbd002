import numpy as np
import pytest
from scipy.optimize import nnls
from sites import block, cylinder_to_block

from crane_trajectory_planner.geometry.interpolation import Spline
from crane_trajectory_planner.geometry.model_gaps import (
    COLLISION,
    gaps_by_pose,
    least_model_gap,
    steps_within,
)
from crane_trajectory_planner.geometry.sweep import Sweep
from crane_trajectory_planner.geometry.triangles import Triangles
from crane_trajectory_planner.model.building import Model

BLOCK = block("block", (-2, -1, 0), (2, 1, 3))


def cylinders_along(centres, radius, half_height, *, smooth=False):
    centres = np.asarray(centres, float).reshape(len(centres), -1, 3)
    time = np.arange(len(centres), dtype=float)
    return Sweep.through(time, centres, [radius, half_height], smooth=smooth)


def between_hulls(one, other):
    """The point of least norm in the hull of all differences, by non-negative least squares."""
    differences = (one[:, None] - other).reshape(-1, 3)
    weights, _ = nnls(np.vstack([differences.T, np.ones(len(differences))]), [0, 0, 0, 1.0])
    return np.linalg.norm(weights @ differences) / weights.sum()


def test_the_distance_to_a_triangle_is_exact_beside_axis_aligned_faces():
    """Here FCL's own convex shapes overstate one distance in a few hundred."""
    random, errors = np.random.default_rng(1), []
    for _ in range(1500):
        body = block("body", -random.choice([0.05, 0.2, 2.0], 3), random.choice([0.05, 1.5], 3))
        corners, axis = random.normal(0, random.choice([1, 10]), (3, 3)).round(), random.integers(3)
        corners[:, axis] = body.bounds[1, axis] + random.choice([-0.01, 0.01, 1.0])
        triangles = Triangles(Model("one", corners, np.array([[0, 1, 2]], np.int32)))
        found = triangles.distance(body.vertices, np.arange(1), np.zeros(1), np.inf)
        errors.append(found - between_hulls(body.vertices, corners))

    assert np.abs(errors).max() < 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_the_least_gap_of_several_curved_ways_is_never_overstated_and_is_close(seed):
    random = np.random.default_rng(seed)
    centres = np.linspace([-9, 4, 2], [9, 4, 4], 12)[:, None] + random.normal(0, 0.4, (12, 3, 3))
    dense = Spline.through(np.arange(12.0), centres)(np.linspace(0, 11, 20_000))
    true = cylinder_to_block(dense, 1.1, 0.3, BLOCK).min()

    gap = least_model_gap(cylinders_along(centres, 1.1, 0.3, smooth=True), BLOCK, 0.0, np.inf)

    assert 0.93 * true - 0.015 <= gap.distance <= true


@pytest.mark.parametrize(("limit", "holds"), [(0.998, True), (1.002, False)])
def test_a_limit_is_decided_to_two_millimetres(limit, holds):
    sweep = cylinders_along([[-9, 8, 1], [9, 8, 1]], 6.0, 0.2)
    assert (least_model_gap(sweep, BLOCK, limit, limit) is None) == holds
    assert (least_model_gap(sweep, BLOCK, limit, 5.0).distance >= limit) == holds


@pytest.mark.parametrize(
    "model",
    [block("wire", (0, -9, 1), (0.001, 9, 1.001)), block("speck", (0, 0, 1), (0.01, 0.01, 1.01))],
    ids=["crosses it", "lies wholly inside it"],
)
def test_nothing_is_small_enough_to_slip_through_a_body_between_two_poses(model):
    sweep = cylinders_along([[-20, 0, 1], [20, 0, 1]], 1.0, 0.5)
    assert least_model_gap(sweep, model, 0.0, 1.0).distance == COLLISION


def test_a_model_beyond_the_ceiling_has_no_gap():
    assert least_model_gap(cylinders_along([[0, 9, 1]], 1.0, 0.5), BLOCK, 1.0, 5.0) is None


def test_the_gaps_along_a_wall_open_up_where_the_wall_ends():
    centres = np.linspace([0, 2.2, -6], [0, 2.2, 5], 45)
    true = np.minimum(cylinder_to_block(centres, 1.0, 0.2, BLOCK), 3.0)

    gaps = gaps_by_pose(cylinders_along(centres, 1.0, 0.2), BLOCK, 0.0, 3.0, least_only=False)

    assert (gaps <= true).all()
    assert (gaps >= 0.8 * true - 0.25).all()


def test_the_steps_that_come_too_near_are_told_from_the_others():
    sweep = cylinders_along(np.linspace([-10, 0, 4], [10, 0, 4], 21), 0.4, 0.5)
    assert np.flatnonzero(steps_within(sweep, BLOCK, 0.6)).tolist() == list(range(7, 13))
