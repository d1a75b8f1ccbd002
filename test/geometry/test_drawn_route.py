from dataclasses import replace

import numpy as np
import pytest
from cranes import SITE, SITE_LIFT
from report_plans import SLUNG, eased_plan, shuttle
from scipy.spatial import KDTree

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.drawn_route import Route
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath


def route_of(path, options):
    plan = replace(eased_plan(shuttle(1), SITE), path=path, options=options)
    return Route.of(plan, Rig(SITE, options.load))


def test_the_path_is_the_loads_and_a_slew_is_an_arc():
    route = route_of(SITE_LIFT, SLUNG)
    assert route.waypoints[:, 2] == pytest.approx([8, 44, 44, 44, 33])
    radii = np.linalg.norm(route.points[:, :2], axis=1)
    assert np.isclose(radii, 18).sum() > 80
    assert (route.widest, route.corridor_from_above()) == (0, [])


def test_each_leg_is_drawn_with_its_own_corridor():
    path = LiftPath([(0, 20, 50), ((0, 20, 30), False, 0.1), (0, 40, 30)])
    vertices, _ = route_of(path, Options(corridor=2.0)).corridor_surface()
    lift_off = vertices[vertices[:, 2] < 30]
    assert np.linalg.norm(lift_off - [20, 0, 20], axis=1) == pytest.approx(0.1)
    assert vertices.max(axis=0) == pytest.approx([42, 2, 42])


def test_a_dense_path_gets_a_small_surface_at_the_corridors_width():
    along = np.linspace(0, 1, 2000)
    points = np.column_stack([20 + 20 * along, 10 * np.sin(6 * along), 30 + 10 * along])
    route = route_of(LiftPath(points, cartesian=True), Options(corridor=0.5))
    vertices, faces = route.corridor_surface()
    assert KDTree(points).query(vertices)[0] == pytest.approx(0.5, rel=0.03)
    assert faces.max() == len(vertices) - 1 < 2000
