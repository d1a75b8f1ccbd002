import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from cranes import SITE, SITE_LIFT
from luffing_crane import LUFFING
from plotly.graph_objects import Figure
from report_plans import CHARTED, SLUNG, charts_of, eased_plan, shuttle, text_of, trace_of

from crane_trajectory_planner.dynamics.energy import drive_energy
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.crane import LoadChart
from crane_trajectory_planner.model.options import Load, Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.report.plan_page import plan_report
from crane_trajectory_planner.verification import verify

FRONT = ((60.0, 0.2), (30.0, 1.0), (40.0, 0.5))
WINDY = replace(SLUNG, load=replace(SLUNG.load, area=4), wind=15, corridor=2, rope_tolerance=0.1)


@pytest.fixture(scope="module")
def plan():
    # The zones are only drawn. Checking them for every wind and rope length would take seconds.
    verified = eased_plan(SITE_LIFT, CHARTED, replace(WINDY, site=None), front=FRONT)
    return replace(verified, options=WINDY)


@pytest.fixture(scope="module")
def page(plan):
    return plan_report(plan)


@pytest.fixture(scope="module")
def gentle_plan():
    return eased_plan(shuttle(1), SITE, seconds_per_leg=100)


def test_the_verdict_comes_first_and_then_what_was_not_checked(gentle_plan):
    text = text_of(plan_report(replace(gentle_plan, notes=("leg 3 is long",))))
    checks = len(gentle_plan.verification.checks)
    order = [f"Verified: all {checks} checks passed", "Leg 3 is long", "no load chart", "Peaks"]
    places = [text.index(words) for words in order]
    assert places == sorted(places)


def test_a_failed_check_is_named_in_the_verdict(page):
    verdict = text_of(page).split("Duration")[0]
    assert "Not safe" in verdict
    assert "Slew speed" in verdict
    assert "Verified" not in verdict


def test_only_a_plan_that_passed_has_lines_to_sign(page, gentle_plan):
    assert ["Signature" in each for each in (page, plan_report(gentle_plan))] == [False, True]


def test_the_sheet_says_what_is_not_known(gentle_plan):
    sheet = text_of(plan_report(gentle_plan)).split("For the engineer")[0]
    assert "rigging not stated Capacity used not checked Highest mean wind not known" in sheet


def test_each_peak_stands_beside_its_limit_in_degrees(page):
    # A quintic over 170 degrees in 40 s peaks at 15/8 of its mean speed, half way.
    assert "✗ Slew speed 7.969°/s ≤ 4.8°/s 166% 59.9" in text_of(page)
    assert "✓ Trolley maximum 46 m ≤ 60 m" in text_of(page)


def test_every_chart_is_a_valid_figure_with_labelled_axes(page):
    for figure in charts_of(page).values():
        Figure(figure)
        layout = figure["layout"].get("scene", figure["layout"])
        assert all(layout[key]["title"]["text"] for key in layout if key.endswith("axis"))


@pytest.mark.parametrize(
    ("title", "limits"),
    [
        ("Trolley position", [3, 60]),
        ("Slew speed", [-4.8, 4.8]),
        ("Hoist speed", [-0.8, 0.8]),  # by load: the empty hook's is 1.0
        ("Slew acceleration", [-0.8, 0.8]),
        ("Tangential swing", [-2.5, 2.5]),
    ],
)
def test_limit_lines_are_those_for_this_load(page, title, limits):
    assert np.unique(trace_of(charts_of(page)[title], "Limit")[1]) == pytest.approx(limits)


def test_both_swing_angles_are_drawn_in_degrees(page, plan):
    for title, swing in zip(("Radial", "Tangential"), plan.verification.swing.T, strict=True):
        drawn = trace_of(charts_of(page)[f"{title} swing"], "Planned")[1]
        assert (drawn.min(), drawn.max()) == pytest.approx(
            np.degrees([swing.min(), swing.max()]), abs=1e-5
        )


@pytest.mark.parametrize("front", [FRONT, FRONT[2:]])
def test_a_front_is_drawn_with_its_chosen_point(front):
    figure = charts_of(plan_report(eased_plan(shuttle(1), SITE, front=front)))[
        "Operation 1: trolley"
    ]
    assert list(zip(*trace_of(figure, "Front"), strict=True)) == sorted(front)
    assert np.ravel(trace_of(figure, "Chosen")).tolist() == [40.0, 0.5]


def test_what_the_plan_lacks_is_left_out(gentle_plan):
    text = text_of(plan_report(gentle_plan))
    assert "Residual swing against length error" in text
    for absent in ("Time against effort", "kWh", "utilisation", "Assumed", "Notes"):
        assert absent not in text


def test_the_length_error_curve_is_that_of_a_longer_rope(gentle_plan):
    figure = charts_of(plan_report(gentle_plan))["Residual swing against length error"]
    errors, residuals = trace_of(figure, "Residual swing")
    longer = replace(gentle_plan.trajectory, position=gentle_plan.trajectory.position * [1, 1, 1.1])
    expected = np.degrees(verify(longer, SITE).residual_swing)
    assert np.interp(10, errors, residuals) == pytest.approx(expected, rel=1e-3)


def test_the_rope_tolerance_is_drawn_with_its_bound(page):
    figure = charts_of(page)["Residual swing against length error"]
    limit = trace_of(figure, "Limit within the rope tolerance")
    assert np.ravel(limit) == pytest.approx([-10, 10, 0.1, 0.1])


def test_utilisation_is_that_of_the_verified_load_check(page, plan):
    loads = [each for each in plan.verification.checks if each.unit == "kg"]
    check = min(loads, key=lambda each: each.limit)
    assert f"Load-chart utilisation {check.value / check.limit:.1%}" in text_of(page)


def test_a_load_at_capacity_is_not_shown_as_an_overload():
    chart = LoadChart(((20, 4000), (30, 2000), (60, 500)), includes_hook=False)
    crane, options = replace(SITE, load_chart=chart), Options(load=Load(mass=2000))
    plan = eased_plan(shuttle(1), crane, options, seconds_per_leg=100)
    assert "Load-chart utilisation 100.0%" in text_of(plan_report(plan))


def test_energy_and_peak_power_stand_beside_effort(page, plan):
    energy = drive_energy(plan.trajectory, Rig(plan.crane, plan.options.load))
    figures = f"Drive energy {energy.kwh:.4g} kWh Peak power {energy.peak_power / 1000:.4g} kW"
    assert f"Effort 2 {figures}" in text_of(page)


def test_the_source_and_the_assumptions_are_stated(page):
    assert "Source A test's own figures" in text_of(page)
    assert "Assumed, not published Accelerations The drives' inertia" in text_of(page)


def test_a_stop_is_stated_and_marked(gentle_plan):
    page = plan_report(replace(gentle_plan, stopped_at=92.5))
    assert "A stop takes over at 92.50 s" in text_of(page)
    assert "Time to stop 7.50 s" in text_of(page)
    assert [shape["x0"] for shape in charts_of(page)["Slew speed"]["layout"]["shapes"]] == [92.5]


def test_a_jib_that_luffs_is_shown_by_its_angle():
    path = LiftPath([(0, np.radians(60), 20), (0, np.radians(50), 20)])
    page = plan_report(eased_plan(path, LUFFING))
    assert "Jib angle" in text_of(page)
    assert "60° → 50°" in text_of(page)
    assert trace_of(charts_of(page)["Trolley position"], "Limit")[1].max() == pytest.approx(80)


def test_a_name_that_utf8_cannot_hold_does_not_stop_the_page(gentle_plan):
    page = plan_report(replace(gentle_plan, crane=replace(SITE, name="Kran \udcfc 塔")))
    assert "Kran ? 塔".encode() in page.encode()


def test_importing_the_report_loads_no_plotting_library():
    loaded = "{'plotly', 'matplotlib', 'jinja2'} & set(sys.modules)"
    script = f"import sys, crane_trajectory_planner.report; print(sorted({loaded}))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
