"""Buildings, the site's frame and a load with a size, on the pages."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh
from plotly.graph_objects import Figure
from report_plans import block, charts_of, model_of, slab_plan, text_of, trace_of

from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.report.buildings import MOST_TRIANGLES
from crane_trajectory_planner.report.plan_page import plan_report
from crane_trajectory_planner.report.simulation_page import simulation_report

SHED = model_of("<b>shed</b>", block((25, -5, 0), (45.002, 5, 10)))
SURVEYED = Pose((2_600_300.125, -5_200_400, 50), np.pi / 2)


@pytest.fixture(scope="module")
def plan():
    return slab_plan(SHED, pose=SURVEYED, to_heading=np.pi / 2)


@pytest.fixture(scope="module")
def page(plan):
    return plan_report(plan)


def buildings_of(page):
    return [each for each in charts_of(page)["In 3D"]["data"] if each.get("meta") == "building"]


def test_survey_coordinates_keep_their_millimetres_in_single_precision(page):
    (shed,) = buildings_of(page)
    corners = np.array([shed[axis] for axis in "xyz"], np.float32)
    assert corners.min(axis=1) == pytest.approx([295.125, -375, 50], abs=1e-4)
    assert corners.max(axis=1) == pytest.approx([305.125, -354.998, 60], abs=1e-4)
    axes = charts_of(page)["In 3D"]["layout"]["scene"]
    titles = [axes[f"{axis}axis"]["title"]["text"] for axis in "xyz"]
    assert titles == ["site x \N{MINUS SIGN} 2,600,000 (m)", "site y + 5,200,000 (m)", "site z (m)"]


def test_the_load_stands_at_its_heading_at_both_ends(page):
    from_above = charts_of(page)["From above"]
    assert np.ptp(trace_of(from_above, "pick point"), axis=1) == pytest.approx([6, 1.2])
    assert np.ptp(trace_of(from_above, "set point"), axis=1) == pytest.approx([1.2, 6])
    assert "the set point at (2600300.125, -5200360, 60) m" in text_of(page)


def test_both_views_are_valid_figures_in_which_a_name_is_no_markup(page):
    for title in ("From above", "In 3D"):
        Figure(charts_of(page)[title])
    assert buildings_of(page)[0]["hovertext"] == "&lt;b&gt;shed&lt;/b&gt;"


def test_the_inputs_give_models_pose_size_and_headings(page):
    for row in (
        "Load size 6 \N{MULTIPLICATION SIGN} 1.2 \N{MULTIPLICATION SIGN} 0.2 m",
        "Site no zones; clearance 0 m Models <b>shed</b>; 12 triangles",
        "Crane pose mast at (2600300.125, -5200400, 50) m, slew 0 at 90° from site x",
        "From heading 0° To heading 90° Landing speed 0.1 m/s Landing height 0.3 m",
    ):
        assert row in text_of(page)
    assert "simplified" not in text_of(page)


def test_headings_and_landing_are_left_out_for_a_load_without_a_size(plan):
    text = text_of(plan_report(replace(plan, options=plan.options.updated({"load_size": None}))))
    assert "load radius 0 m" in text
    assert "heading" not in text
    assert "Landing" not in text


def test_a_large_model_is_simplified_and_said_to_be_and_a_distant_one_is_left_out(plan):
    dome = model_of("dome", trimesh.creation.icosphere(6, radius=9).apply_translation((0, 30, 0)))
    distant = model_of("distant", block((500, 0, 0), (510, 10, 10)))
    site = replace(plan.options.site, models=(dome, distant, SHED))
    page = plan_report(replace(plan, options=replace(plan.options, site=site)))
    drawn_dome, shed = buildings_of(page)
    assert len(shed["i"]) == 12 <= MOST_TRIANGLES - len(drawn_dome["i"])
    assert "smallest triangles: dome (81,920 triangles). " in text_of(page)


def test_the_simulations_page_draws_the_same_site(plan, page):
    assert buildings_of(simulation_report(plan, [])) == buildings_of(page) != []
