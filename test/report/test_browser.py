"""Each page here is also held to no request and no console error, by `open_report`."""

import base64
import io
from dataclasses import replace

import numpy as np
import pytest
from cranes import REFERENCE_LIFT, SCALE, SITE, SITE_LIFT, SITE_ZONES
from lifts import quickest
from PIL import Image
from report_plans import CHARTED, SLUNG, block, eased_plan, model_of, shuttle, slab_plan

from crane_trajectory_planner.dynamics.replay import replay
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.report.plan_page import plan_report
from crane_trajectory_planner.verification import verify

FRONT = ((30.0, 1.0), (40.0, 0.5), (60.0, 0.2))
MARKUP = "</script><!--<script>window.ran=1</script><b>&amp;</b><img src=x>{{7*7}}%{x}$a$\"'"
LOAD_ON_SCREEN = "#from-above .scatterlayer .trace:last-child .point"


@pytest.fixture(scope="module")
def plan():
    """A lift with every section, and with markup in each name that could come from a file."""
    first_zone, *zones = SITE_ZONES.zones
    site = replace(SITE_ZONES, zones=(replace(first_zone, name=MARKUP), *zones))
    crane = replace(CHARTED, name=MARKUP, source=MARKUP, assumptions=(MARKUP,))
    plan = eased_plan(SITE_LIFT, crane, replace(SLUNG, corridor=2.0, site=site), front=FRONT)
    first, *operations = plan.operations
    return replace(plan, notes=(MARKUP,), operations=(replace(first, axis=MARKUP), *operations))


@pytest.fixture(scope="class")
def report(open_report, plan):
    with open_report(plan_report(plan)) as opened:
        yield opened


class TestOneOpenPage:
    """These share a page, since opening one takes seconds. The other tests then replace it."""

    def test_every_chart_is_drawn_with_no_request_and_no_error(self, report):
        charts = report.page.locator(".chart").count()
        assert report.page.locator(".chart.js-plotly-plot").count() == charts == 23
        assert report.page.locator("#in-space .gl-container canvas").count() == 1
        assert (
            report.page.locator(".modebar-btn[data-title*='Share' i], a[href^='http']").count() == 0
        )
        assert (report.requests, report.errors) == ([], [])

    def test_names_from_files_stay_text(self, report):
        page = report.page
        report.scrub_to(10)
        assert page.evaluate("window.ran") is None
        assert page.locator("main img, main b").count() == 0
        assert page.title() == f"Lift plan: {MARKUP}"
        label = page.locator("#from-above .annotation-text").first.text_content()
        assert label == f"{MARKUP}, top 40 m"
        for place in ("h1", ".asides", "#checks", "#readout", "#operations", "#fronts", "#inputs"):
            assert MARKUP in page.locator(place).inner_text()

    def test_playing_moves_the_load_until_it_is_paused(self, report):
        page = report.page
        report.scrub_to(50)
        start = report.drawn("in-space", "load")
        place = page.locator(LOAD_ON_SCREEN).get_attribute("transform")
        page.get_by_role("button", name="Play").click()
        page.wait_for_function("scrub.valueAsNumber > 52")
        page.evaluate("playing && playButton.click()")
        page.wait_for_selector(f"{LOAD_ON_SCREEN}:not([transform='{place}'])")
        assert report.drawn("in-space", "load") != start
        assert page.locator("#play").inner_text() == "Play"

    def test_scrubbing_puts_trolley_hook_and_load_where_the_pendulum_has_them(self, report, plan):
        run = replay(plan.trajectory, Rig(plan.crane, plan.options.load).pendulum)
        trolley, hook, load = (
            [np.interp(55, run.time, axis) for axis in points.T] for points in run.chain()
        )
        report.scrub_to(55)
        assert np.allclose(report.drawn("in-space", "rope"), [trolley, hook], atol=2e-3)
        assert np.allclose(report.drawn("in-space", "load"), [load], atol=2e-3)
        slings = np.unique(report.drawn("in-space", "slings"), axis=0)
        assert sorted(slings[:, 2]) == pytest.approx([load[2]] * 4 + [hook[2]], abs=2e-3)
        assert "operation 2 (slew)" in report.page.locator("#readout").inner_text()

    def test_the_3d_view_keeps_its_picture_for_the_printer(self, report):
        report.scrub_to(20)
        report.page.locator("#in-space").screenshot()
        address = report.page.evaluate("inSpace.querySelector('canvas').toDataURL()")
        picture = Image.open(io.BytesIO(base64.b64decode(address.split(",")[1])))
        assert len(picture.convert("L").getcolors()) > 50

    def test_charts_over_time_zoom_together(self, report):
        report.page.evaluate(
            "Plotly.relayout(timeCharts[3], {'xaxis.range': [10, 30]}).then(() => 0)"
        )
        spans = report.page.evaluate("timeCharts.map((chart) => chart.layout.xaxis.range)")
        assert spans == [[10, 30]] * 14


@pytest.fixture(scope="class")
def slab_report(open_report):
    low, tall = block((25, -5, 0), (45, 5, 10)), block((25, -5, 0), (30, 5, 20))
    pose = Pose((2_600_300, 5_200_400, 50), np.pi / 2)
    plan = slab_plan(model_of(MARKUP, tall + low), pose=pose, to_heading=np.pi / 2)
    with open_report(plan_report(plan)) as opened:
        yield opened


class TestASlabOnASurveyedSite:
    """The site's y runs along the crane's x, and the drawn mast stands at (300, 400, 50)."""

    def test_the_box_is_held_at_each_end_and_has_its_ring_between(self, slab_report):
        for time, centre, size in ((0, 420, (6, 1.2, 0.2)), (120, 440, (1.2, 6, 0.2))):
            slab_report.scrub_to(time)
            box = np.array(slab_report.drawn("in-space", "box"))
            assert box.mean(axis=0) == pytest.approx([300, centre, 60.1], abs=0.1)
            assert np.ptp(box, axis=0) == pytest.approx(size, abs=1e-3)
            assert slab_report.drawn("in-space", "swept") == []
        slab_report.scrub_to(60)
        middle = np.mean(slab_report.drawn("in-space", "box"), axis=0)
        ring = np.array(slab_report.drawn("in-space", "swept")) - middle
        assert np.hypot(*ring.T[:2]) == pytest.approx(np.hypot(3, 0.6), abs=1e-3)

    def test_from_above_the_taller_part_of_a_building_is_darker(self, slab_report):
        image = slab_report.page.evaluate("fromAbove.layout.images[0]")
        picture = Image.open(io.BytesIO(base64.b64decode(image["source"].split(",")[1])))

        def pixel_at(y):
            row = (image["y"] - y) / image["sizey"] * picture.height
            return picture.convert("LA").getpixel((picture.width // 2, int(row)))

        (tall, _), (low, opacity), (_, beside) = map(pixel_at, (427, 440, 445.4))
        assert tall < low
        assert (opacity, beside) == (255, 0)
        assert slab_report.page.locator("#from-above image").count() == 1

    def test_a_models_name_stays_text(self, slab_report):
        assert MARKUP in slab_report.page.locator("#inputs").inner_text()
        assert slab_report.page.evaluate("window.ran") is None
        assert slab_report.page.locator("main img, main b").count() == 0


def test_the_reference_lift_plays_from_its_first_waypoint_to_its_last(open_report):
    plan = quickest(REFERENCE_LIFT, SCALE)
    first, *_, last = kinematics_of(SCALE).hook(REFERENCE_LIFT.positions)
    with open_report(plan_report(plan)) as report:
        assert "Verified" in report.page.locator("#verdict").inner_text()
        assert np.allclose(report.drawn("in-space", "load"), [first], atol=1e-3)
        report.page.locator("#rate").select_option("100")
        report.page.locator("#play").click()
        report.page.wait_for_function("scrub.valueAsNumber > 0 && !playing")
        assert np.allclose(report.drawn("in-space", "load"), [last], atol=1e-3)


def test_the_fronts_of_a_long_lift_are_drawn_when_opened(open_report):
    # Long enough to pass every count at which the page thins or folds what it draws.
    plan = eased_plan(shuttle(64), SITE, seconds_per_leg=13, front=FRONT)
    with open_report(plan_report(plan)) as report:
        fronts = report.page.locator("#fronts")
        assert report.page.evaluate("poses.time.length") < len(plan.trajectory.time)
        assert fronts.locator(".chart").count() == 64
        assert fronts.locator(".js-plotly-plot").count() == 12
        fronts.locator("summary").last.click()
        fronts.locator("details:last-of-type figure:last-of-type .point").last.wait_for()
        report.scrub_to(830)
        assert "operation 64" in report.page.locator("#readout").inner_text()


def test_an_empty_lift_shows_the_crane_at_rest(open_report):
    path, trajectory = LiftPath([(0, 20, 30)]), Trajectory.at_rest((0, 20, 30))
    options = replace(SLUNG, corridor=1.0)
    plan = Plan(CHARTED, path, options, trajectory, (), verify(trajectory, CHARTED, path, options))
    with open_report(plan_report(plan)) as report:
        assert "The crane does not move" in report.page.locator("#verdict").inner_text()
        assert report.page.locator("#play").is_disabled()
        assert report.drawn("in-space", "load") == [(20, 0, 34)]


def test_without_webgl_the_view_from_above_still_plays(open_report):
    with open_report(plan_report(eased_plan(shuttle(1), SITE)), webgl=False) as report:
        assert "needs WebGL" in report.page.locator("#in-space").inner_text()
        place = report.page.locator(LOAD_ON_SCREEN).get_attribute("transform")
        report.scrub_to(20)
        report.page.wait_for_selector(f"{LOAD_ON_SCREEN}:not([transform='{place}'])")
        assert np.allclose(report.drawn("from-above", "load"), [(25, 0)], atol=0.2)
