import io
from dataclasses import replace

import numpy as np
import pytest
from cranes import SITE, SITE_ZONES
from matplotlib.colors import to_rgb
from PIL import Image
from report_plans import CHARTED, block, model_of

from crane_trajectory_planner.errors import NoRouteError, OptionError, PathError
from crane_trajectory_planner.model.options import Load, Options
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.report import charts
from crane_trajectory_planner.report.no_route import no_route_picture
from crane_trajectory_planner.report.refusal.refused_lift import BLOCKER_SHADES

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

POSE = Pose((2_600_300, 5_200_400, 50), 1.0)
PICK, PLACE = POSE.to_site([(20, -20, 0), (35, 0, 0)])
HALL = model_of("hall", block((25, -8, 0), (45, 8, 30)))
SLAB = Options(
    load=Load(mass=3000, sling_length=4, size=(6, 1.2, 0.2)),
    site=replace(SITE_ZONES, models=(HALL,), crane_pose=POSE),
)


def blocked_by(obstacle, point=(35, 0, 30)):
    error = NoRouteError(f"clearance to '{obstacle}'", -1, 1, "m")
    error.obstacle, error.point = obstacle, point
    return error


def pixels_in(color, png):
    """Count the pixels of nearly this colour."""
    pixels = np.asarray(Image.open(io.BytesIO(png), formats=["PNG"]).convert("RGB")) / 255
    return int((np.abs(pixels - to_rgb(color)).max(axis=-1) < 0.03).sum())


def test_only_what_the_error_names_is_red():
    model, zone, neither = (
        pixels_in(BLOCKER_SHADES[1], no_route_picture(PICK, PLACE, CHARTED, SLAB, error))
        for error in (blocked_by("hall"), blocked_by("silo"), blocked_by("", None))
    )
    assert model > zone > neither == 0


def test_the_load_charts_radius_is_drawn_where_it_limits_this_load():
    light = SLAB.updated({"load_mass": 100})
    heavy, light = (
        pixels_in(charts.GREEN, no_route_picture(PICK, PLACE, CHARTED, each, PathError("too far")))
        for each in (SLAB, light)
    )
    assert heavy > light == 0


@pytest.mark.parametrize("pick", [(0, 0, 0), (1e300, -1e300, 0), np.add(PICK, (0, 0, 1e12))])
def test_a_point_far_out_of_reach_leaves_the_site_in_view(pick):
    png = no_route_picture(pick, PLACE, CHARTED, SLAB, PathError("out of reach"))
    assert pixels_in(charts.ORANGE, png) > 50


def test_any_text_is_drawn_without_a_formula_or_a_warning():
    name = "$\\frac{ \udcfc 塔 \0 $ " * 500
    zones = (replace(SITE_ZONES.zones[0], name=name),)
    options = replace(SLAB, site=replace(SLAB.site, zones=zones))
    png = no_route_picture(PICK, PLACE, SITE, options, blocked_by(name))
    assert pixels_in(BLOCKER_SHADES[1], png) > 0


def test_it_needs_no_site_no_size_and_no_mass():
    crane = replace(CHARTED, slew=replace(CHARTED.slew, range=(0, 2)))
    png = no_route_picture((0, 0, 0), (20, 0, 0), crane, Options(), OptionError("set load_size"))
    assert pixels_in(charts.BLUE, png) > 0
