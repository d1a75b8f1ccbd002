"""The centre line's polynomials agree with a search along the path's true segments."""

import numpy as np
import pytest
from cranes import SITE
from luffing_crane import LUFFING
from scipy.spatial import KDTree

from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.geometry.segments import WIDEST_TURN, PathSegment
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.profiles.spline.constraints.centre_line import CentreLine

BEADS = np.linspace(0, 1, 50_001)


def segment(start, end, crane=SITE, cartesian=False):
    leg = Leg(kinematics_of(crane), np.array(start, float), np.array(end, float), cartesian)
    return PathSegment(leg, drop=2.0)


SEGMENTS = {
    "hoist": segment((0, 20, 30), (0, 20, 18)),
    "trolley": segment((1, 20, 30), (1, 28, 30)),
    "widest slew": segment((3, 40, 30), (3 + WIDEST_TURN, 40, 30)),
    "spiral": segment((0.6, 20, 30), (0.6 - WIDEST_TURN, 35, 18)),
    "straight in space": segment((0.1, 20, 30), (0.6, 28, 18), cartesian=True),
    "luffing": segment((0.1, 1.0, 30), (0.6, 0.7, 18), LUFFING),
}
# Up, round the mast, out, and back beside the first arc, so that distant segments lie close.
CORNERS = [(0, 20, 30), (0, 20, 25), (0.7, 20, 25), (0.7, 22, 25), (0, 22, 25), (0, 30, 20)]
CHAIN = list(map(segment, CORNERS[:-1], CORNERS[1:]))
WIDTHS = np.array([0.3, 1.0, 0.5, 2.0, 0.8])


def points_around(segments, count):
    """Scatter points about a metre from each segment in turn, also beyond its ends."""
    random = np.random.default_rng(0)
    on_path = [each.point(np.linspace(-0.2, 1.2, count).clip(0, 1)) for each in segments]
    return np.concatenate(on_path) + random.uniform(-1, 1, (len(segments) * count, 3))


def nearest_bead(segment, points):
    """Give each point's distance from a fine chain of beads on the segment, and that bead's s."""
    distances, beads = KDTree(segment.point(BEADS)).query(points)
    return distances, BEADS[beads]


@pytest.mark.parametrize("name", SEGMENTS)
def test_a_point_is_projected_onto_the_nearest_point_of_its_segment(name):
    true, line = SEGMENTS[name], CentreLine(list(SEGMENTS.values()))
    points, number = points_around([true], 100), list(SEGMENTS).index(name)
    progress, offsets, tangents = line.nearest(points, np.full(100, number))
    distances, expected_progress = nearest_bead(true, points)
    directions = true.tangent(progress)

    assert line.ends[number] == pytest.approx(true.ends)
    assert (progress.min(), progress.max()) == (0, 1)
    assert progress == pytest.approx(expected_progress, abs=1e-4)
    assert np.linalg.norm(offsets, axis=1) == pytest.approx(distances, abs=1e-5)
    assert points - offsets == pytest.approx(true.point(progress), abs=1e-6)
    assert tangents == pytest.approx(
        directions / np.linalg.norm(directions, axis=1, keepdims=True), abs=1e-6
    )


@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize("reach", [0, 1, 4])
def test_the_deepest_segment_is_the_best_of_those_that_a_point_may_choose(reach, shuffled):
    """The search starts at the last point's segment and skips others, which must lose nothing."""
    random, own = np.random.default_rng(1), np.arange(len(CHAIN)).repeat(60)
    order = random.permutation(len(own)) if shuffled else np.arange(len(own))
    points, own = points_around(CHAIN, 60)[order], own[order]
    leans, choices = random.uniform(0, 0.2, len(own)), np.clip([own - reach, own + reach], 0, 4)
    every = (np.array([nearest_bead(each, points)[0] for each in CHAIN]) + leans) / WIDTHS[:, None]
    allowed = np.abs(np.arange(len(CHAIN))[:, None] - own) <= reach
    ratios, _ = CentreLine(CHAIN).deepest(points, leans, WIDTHS, *choices)

    assert ratios == pytest.approx(np.where(allowed, every, np.inf).min(axis=0), abs=1e-5)


def test_the_deepest_ratios_gradient_matches_differences():
    line, points = CentreLine(CHAIN), points_around(CHAIN, 60)
    others = np.full(len(points), 0.1), WIDTHS, np.zeros(len(points)), np.full(len(points), 4)
    _, gradients = line.deepest(points, *others)
    for axis, step in enumerate(1e-6 * np.eye(3)):
        change = line.deepest(points + step, *others)[0] - line.deepest(points - step, *others)[0]
        assert gradients[:, axis] == pytest.approx(change / 2e-6, abs=1e-3)


def test_a_segment_of_no_length_is_its_one_point():
    point = segment((0.3, 20, 30), (0.3, 20, 30))
    line, points = CentreLine([point]), point.ends + np.array([[0, 0, 0], [0.3, 0, 0.4]])
    ratios, gradients = line.deepest(points, [0, 0], [2.0], [0, 0], [0, 0])

    assert line.nearest(points, [0, 0])[1] == pytest.approx(points - point.ends)
    assert ratios == pytest.approx([0, 0.25])
    assert gradients == pytest.approx(np.array([[0, 0, 0], [0.3, 0, 0.4]]))
