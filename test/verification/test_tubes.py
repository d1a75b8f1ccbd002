import numpy as np
import pytest
from cranes import SITE, path_in_degrees

from crane_trajectory_planner import LiftPath, Load
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.segments import path_segments
from crane_trajectory_planner.model.path import Waypoint
from crane_trajectory_planner.verification.tubes import Trace, Tubes

RIG = Rig(SITE, Load(mass=1000, sling_length=3))
PATHS = {
    "spiral": path_in_degrees((0, 20, 30), (170, 55, 10), (170, 55, 40), (125, 55, 40)),
    "straight": LiftPath([(25, -10, 40), (20, 15, 48), (30, 20, 48)], cartesian=True),
    "two widths": LiftPath([(0, 20, 30), Waypoint((0, 30, 30), corridor=0.3), (1.5, 30, 30)]),
    "one waypoint": path_in_degrees((10, 20, 30)),
}


def tubes_and_pieces(path):
    joints = RIG.kinematics.waypoint_joints(path)
    pieces = [piece for each in path_segments(path, RIG, 1.0, joints) for piece in each.pieces()]
    return Tubes.along(path, RIG, 1.0, joints), pieces


def points_about(pieces):
    random = np.random.default_rng(1)
    points = np.concatenate([piece.point(np.linspace(0, 1, 300)) for piece in pieces])
    return Trace(points + random.normal(0, 0.5, points.shape), random.uniform(0, 0.2, len(points)))


@pytest.mark.parametrize("name", PATHS)
def test_distances_are_those_from_the_curve_that_the_joints_make(name):
    tubes, pieces = tubes_and_pieces(PATHS[name])
    assert len(tubes.lines) == len(pieces)
    for index, piece in enumerate(pieces):
        trace = points_about([piece])
        ratios = tubes.ratios(index, trace, 2.0, range(1), np.inf)
        assert 2 * ratios == pytest.approx(piece.distance(trace.points) + trace.margin, abs=1e-9)


@pytest.mark.parametrize("name", PATHS)
def test_the_worst_point_is_the_one_that_measuring_all_of_them_finds(name):
    tubes, pieces = tubes_and_pieces(PATHS[name])
    trace = points_about(pieces)
    ratios = np.array(
        [(each.distance(trace.points) + trace.margin) / each.width for each in pieces]
    )
    sample = ratios.min(axis=0).argmax()
    expected = (ratios[:, sample].min(), pieces[ratios[:, sample].argmin()].width, sample)
    assert tubes.worst(trace) == pytest.approx(expected, abs=1e-8)


def test_a_point_that_is_not_a_number_is_outside_every_tube():
    tubes, pieces = tubes_and_pieces(PATHS["spiral"])
    trace = points_about(pieces)
    trace.points[40, 1] = np.nan
    ratio, _, sample = tubes.worst(trace)
    assert (ratio, sample) == (np.inf, 40)
    assert tubes.ratios(0, trace, 1.0, range(50), 1.0)[40] == np.inf
