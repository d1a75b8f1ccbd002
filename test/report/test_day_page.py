"""A day's pages in the browser. `opened` holds each to no request and no console error."""

import re
from contextlib import contextmanager
from dataclasses import replace
from itertools import combinations

import pytest
from days import QUICK, planned_day
from report_plans import charts_of
from sites import block

from crane_trajectory_planner import read_plan
from crane_trajectory_planner.model.site import Box, Site
from crane_trajectory_planner.report.plan_page import plan_report

MARKUP = "</script><script>window.ran=1</script><b>&amp;%{x}#?\"'"
ZONES = tuple(
    Box(f"a zone with a long name, no. {n}", (36 + n, 20, 1), (2, 2, 2)) for n in range(4)
)
SITE = Site(ZONES, clearance=1.0, models=(block("shed", (28, -3, 0), (34, 3, 4)),))
ROWS = (
    {"id": MARKUP, "description": MARKUP + " and more" * 100, "load_area_m2": 2},
    {"id": "heavy", "load_mass_kg": 9000},
    {"id": "B 2", "to_z_m": 1, "description": "Upper block", "rigging_mass_kg": 50},
)
BOXES = """(selector) => [...document.querySelectorAll(selector)]
    .map((each) => each.getBoundingClientRect().toJSON())"""


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    folder = tmp_path_factory.mktemp("day")
    return planned_day(folder, *ROWS, options=replace(QUICK, site=SITE), report=True)


@pytest.fixture(scope="module")
def opened(day, open_file):
    @contextmanager
    def page_of(lift=None):
        root = day.lifts[0].folder.parent
        file = root / "index.html" if lift is None else day.lifts[lift].folder / "report.html"
        with open_file(file, beside=root) as report:
            yield report.page

    return page_of


def printed_pages(page):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4")))


def are_apart(one, other):
    pairs = (("left", "right"), ("top", "bottom"))
    return any(one[low] >= other[high] or other[low] >= one[high] for low, high in pairs)


class TestTheDaysPages:
    """These share one planned day."""

    def test_the_index_grows_the_site_and_links_to_each_sheet(self, opened):
        with opened() as page:
            text = page.locator("main").inner_text()
            order = ["2 of 3 lifts", "Weight lifted", "at no radius", "Timeline", "lift by lift"]
            assert sorted(order, key=text.index) == order
            page.wait_for_function("document.querySelector('.refusal img').naturalWidth > 0")
            count = "(meta) => siteView.data.find((trace) => trace.meta === meta).i.length"
            for step, triangles, words in (
                (0, [0, 0], "Before"),
                (1, [0, 12], MARKUP),
                (2, [12, 12], "B 2"),
            ):
                page.locator("#step").fill(str(step))
                assert [page.evaluate(count, meta) for meta in ("standing", "latest")] == triangles
                assert words in page.locator("#step-readout").inner_text()
            assert page.evaluate("window.ran") is None
            assert page.locator("main b").count() == 0
            page.locator("#lifts a").nth(1).click()
            page.wait_for_selector("body[data-ready] #sheet")
            assert page.title() == f"Lift plan “{MARKUP}”: city"

    def test_the_sheet_opens_the_report_and_prints_alone_on_one_page(self, opened, day):
        with opened(2) as page:
            sheet = " ".join(page.locator("main > :first-child").inner_text().split())
            for words in (
                f"Lift plan “B 2” city · revision {day.lifts[2].revision} Upper block",
                "Loads that wait at their pick points",
                "Load with rigging 2,050 kg",
                "Load 2,000 kg, 2 \N{MULTIPLICATION SIGN} 1 \N{MULTIPLICATION SIGN} 1 m",
                "Pick point (20, -10, 0) m",
                "Set point (20, 10, 1) m",
                "Planned without 'heavy' in place",
                "Not checked",
                "Site manager",
            ):
                assert words in sheet
            triangles = (
                "inSpace.data.filter(({ meta }) => meta === 'building').map(({ i }) => i.length)"
            )
            assert page.evaluate(triangles) == [12, 12]
            assert printed_pages(page) == 1
            page.locator("#print-all").check()
            assert printed_pages(page) > 2

    def test_long_texts_and_crowded_labels_still_fit(self, opened):
        with opened(0) as page:
            assert page.evaluate("window.ran") is None
            assert printed_pages(page) == 1
            for chart in ("#plan-view", "#from-above"):
                labels = page.evaluate(BOXES, f"{chart} .annotation-text")
                (view,) = page.evaluate(BOXES, f"{chart} .nsewdrag")
                assert len(labels) >= 4
                assert all(are_apart(*pair) for pair in combinations(labels, 2))
                assert all(view["left"] < x["left"] and x["right"] < view["right"] for x in labels)
                assert all(view["top"] < x["top"] and x["bottom"] < view["bottom"] for x in labels)

    def test_packed_data_is_unpacked_without_loss(self, opened, day):
        alone = charts_of(plan_report(read_plan(day.lifts[2].folder)))
        with opened(2) as page:
            speed = page.evaluate("figureOf(timeCharts[3])")
            assert page.evaluate("poses.load.at(-1)") == pytest.approx([20, 10, 1.5], abs=0.01)
        assert speed == alone["Slew speed"]

    def test_the_pages_share_their_scripts(self, day):
        pages = list(day.lifts[0].folder.parent.rglob("*.html"))
        assert len(pages) == 3
        assert max(page.stat().st_size for page in pages) < 150_000
