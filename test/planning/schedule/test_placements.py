from dataclasses import replace

import numpy as np
import pytest
import shapely
from sites import CITY, block, options_among

from crane_trajectory_planner import InputError, Load, Options, UnsafeError, read_plan, write_plan
from crane_trajectory_planner.geometry.outlines import Extrusion
from crane_trajectory_planner.model.building import Element, Model
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.model.schedule import LiftDetails, ScheduleRow, Task
from crane_trajectory_planner.model.site import Site
from crane_trajectory_planner.planning import plan_route
from crane_trajectory_planner.planning.schedule.growing_site import GrowingSite
from crane_trajectory_planner.planning.schedule.placements import (
    Elements,
    box_placement,
    footprint_among,
)

# A slab of 6 m by 3 m, whose north-east corner is cut out for a shaft.
NOTCHED = np.array([20, 26, 26 + 2j, 24 + 2j, 24 + 3j, 20 + 3j])
SHAFT = block("shaft", (24.05, 2.05, 0), (27, 5, 3))


def slab(turn=0.0):
    vertices, faces = Extrusion(NOTCHED * np.exp(1j * turn), 0.0, 0.2).triangles()
    owners = np.zeros(len(faces), np.int32)
    model = Model("floor", vertices, faces.astype(np.int32), (Element("slab", "IfcSlab"),), owners)
    return Elements(Site((), models=(model,))).placement("slab")


@pytest.mark.parametrize("turn", [0.0, 0.4, -1.2])
def test_an_element_has_its_own_box_heading_and_outline(turn):
    placement = slab(turn)
    assert placement.size == pytest.approx((6, 3, 0.2))
    assert placement.heading == pytest.approx(turn)
    assert complex(*placement.point[:2]) == pytest.approx((23 + 1.5j) * np.exp(1j * turn))
    corners = NOTCHED - (23 + 1.5j)
    assert set(placement.outline) == set(zip(corners.real, corners.imag, strict=True))


@pytest.mark.parametrize(("gap", "top", "touches"), [(0, 1, True), (0.01, 1, False), (0, 0, False)])
def test_only_a_load_against_a_neighbour_is_made_smaller(gap, top, touches):
    placement = box_placement((20, 0, 0), 0.0, (2, 1, 1), "box", Pose())
    site = Site((), models=(block("neighbour", (21 + gap, -1, -1), (23, 1, top)),))
    footprint, found = footprint_among(placement, site)
    assert found == touches
    assert (footprint and shapely.Polygon(footprint).bounds) == (
        (-0.99, -0.49, 0.99, 0.49) if touches else None
    )


def test_only_the_building_under_construction_loses_its_upper_storeys():
    def tower(name, x):
        storeys = [box_placement((x, 0, z), 0.0, (8, 8, 3), name, Pose()).body for z in (0, 3)]
        return Model.joined(name, storeys)

    task = Task((9, 9, 0), box_placement((20, 0, 3), 0.0, (2, 1, 1), "load", Pose()), Options())
    site = Site((), models=(tower("ours", 20), tower("neighbour", 30)))
    grown = GrowingSite(site, [ScheduleRow(LiftDetails(), task)], built_below=3)
    assert [model.bounds[1, 2] for model in grown.fixed.models] == [3, 6]
    assert grown.unbuilt == {"ours": 1}


def test_a_notched_slab_fits_round_a_shaft_only_the_right_way_round(tmp_path):
    placement = slab()
    box = Load(mass=2000, sling_length=4, size=placement.size)
    notched = options_among(SHAFT, load=replace(box, footprint=placement.outline))

    write_plan(plan_route((20, -12, 0), placement.point, CITY, notched), tmp_path, report=False)

    assert read_plan(tmp_path).options == notched
    for refused in (replace(notched, load=box), replace(notched, to_heading=np.pi)):
        with pytest.raises(UnsafeError, match="'shaft' at the set point"):
            plan_route((20, -12, 0), placement.point, CITY, refused)


@pytest.mark.parametrize(
    ("size", "footprint", "message"),
    [
        (None, [(0, 0), (1, 0), (0, 1)], "needs the load's size"),
        ((1, 1, 1), [(0, 0), (1, 0), (0, 1)], "x must be"),
        ((4, 4, 1), [(0, 0), (1, 1), (1, 0), (0, 1)], "in order round"),
        ((4, 4, 1), [1, 2, 3], "two numbers"),
    ],
)
def test_a_footprint_is_an_outline_within_the_box(size, footprint, message):
    with pytest.raises(InputError, match=message):
        Load(size=size, footprint=footprint)
