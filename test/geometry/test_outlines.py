from math import pi, radians

import numpy as np
import pytest
from cranes import SITE, SITE_ZONES

from crane_trajectory_planner.geometry.outlines import zone_prism
from crane_trajectory_planner.model.site import Prism

CORE, SILO, RAILWAY = SITE_ZONES.zones
ELL = Prism("L", ((0, 10), (2, 10), (2, 2), (10, 2), (10, 0), (0, 0)), top=8, base=3)


@pytest.mark.parametrize(
    ("zone", "volume"),
    [
        (ELL, 36 * 5),
        (CORE, 16 * 12 * 40),
        (SILO, pi * 4**2 * 30),
        (RAILWAY, pi / 4 * (66**2 - 25**2) * 70),
    ],
)
def test_the_triangles_face_outwards_and_enclose_the_zone(zone, volume):
    vertices, faces = zone_prism(zone, SITE).triangles()
    assert np.linalg.det(vertices[faces]).sum() / 6 == pytest.approx(volume, rel=0.005)


def test_a_box_turns_counter_clockwise_about_its_center():
    footprint = zone_prism(CORE, SITE).footprint
    assert footprint[:-1].mean() == pytest.approx(20j)
    assert footprint[1] - footprint[0] == pytest.approx(16 * np.exp(1j * radians(15)))
