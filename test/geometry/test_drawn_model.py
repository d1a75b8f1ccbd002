import numpy as np
import pytest
import trimesh
from report_plans import block, model_of

from crane_trajectory_planner.geometry.drawn_model import drawn_triangles
from crane_trajectory_planner.model.pose import Pose

DOME = trimesh.creation.icosphere(5, radius=10)


def test_models_that_fit_keep_their_true_triangles():
    models = [model_of("dome", DOME), model_of("hut", block((20, 0, 0), (24, 3, 3)))]
    drawn = drawn_triangles(models, len(DOME.faces) + 12)
    assert all(map(np.array_equal, drawn, [each.vertices[each.faces] for each in models]))
    assert drawn_triangles([], 100) == []


@pytest.mark.parametrize("most", [24, 100, 5000])
def test_a_simplified_model_is_no_smaller_and_a_small_one_beside_it_stays_true(most):
    hut = block((20, 0, 0), (24, 3, 3))
    dome, same_hut = drawn_triangles([model_of("dome", DOME), model_of("hut", hut)], most)
    assert len(dome) + len(same_hut) <= most
    assert np.array_equal(same_hut, hut.triangles)
    reach = (dome.reshape(-1, 3) @ DOME.vertices[::50].T / 10).max(axis=0)
    assert reach.min() >= 10 - 1e-5


def test_a_thin_pole_of_tiny_triangles_does_not_vanish():
    pole = block((15, 0, 0), (15.02, 0.02, 30)).subdivide().subdivide().subdivide()
    (drawn,) = drawn_triangles([model_of("both", DOME + pole)], 2000)
    assert drawn[..., 2].max() == pytest.approx(30)


def test_a_turned_building_keeps_its_walls_where_they_are():
    pose, building = Pose((5, 30, 0), 0.5), block((0, 0, 0), (20, 8, 9)).subdivide_to_size(0.5)
    building.vertices = pose.to_site(building.vertices)
    (drawn,) = drawn_triangles([model_of("turned", building)], 1000)
    corners = pose.from_site(drawn.reshape(-1, 3))
    assert corners.min(axis=0) == pytest.approx([0, 0, 0], abs=1e-4)
    assert corners.max(axis=0) == pytest.approx([20, 8, 9], abs=1e-4)
