"""The pages of a crane that flexes, and of one whose drives are late."""

from dataclasses import replace

import numpy as np
import pytest
from cranes import path_in_degrees
from lifts import check_named, quickest
from report_plans import ELASTIC, LATE, charts_of, eased_plan, shuttle, text_of, trace_of

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.execution.dry_run import simulate
from crane_trajectory_planner.model.options import Load, Options
from crane_trajectory_planner.model.plan import RESIDUAL_OF_JIB, RESIDUAL_OF_LOAD
from crane_trajectory_planner.report.plan_page import plan_report
from crane_trajectory_planner.report.residual_motion import planned_replay
from crane_trajectory_planner.report.simulation_page import simulation_report
from crane_trajectory_planner.report.wording import millimetres
from crane_trajectory_planner.verification import verify

SLEW = path_in_degrees((0, 40, 20), (8, 40, 20))
LOAD = Load(mass=2000, sling_length=4)


def with_flexibility(**changes):
    return replace(ELASTIC, flexibility=replace(ELASTIC.flexibility, **changes))


@pytest.fixture(scope="module")
def plan():
    """A slew that takes no care of the structure, and so leaves much to draw."""
    return eased_plan(SLEW, with_flexibility(tolerance=0.1), Options(load=LOAD), seconds_per_leg=9)


@pytest.fixture(scope="module")
def page(plan):
    return plan_report(plan)


def test_the_residual_motion_leads_and_no_residual_angle_is_shown(page, plan):
    load, jib = (
        millimetres(check_named(plan.verification, name).value)
        for name in (RESIDUAL_OF_LOAD, RESIDUAL_OF_JIB)
    )
    text = text_of(page)
    assert f"Residual motion of load / jib (limit 20 mm) {load} / {jib}" in text
    assert "residual swing" not in text.lower()
    assert "at the path's end 0.384 m 0.235 m" in text
    assert "Twist 0.2 Hz, damping 2%, inertia 20,000 t m²" in text


def test_the_twist_is_drawn_in_metres_and_goes_on_after_the_end(page, plan):
    time, metres = trace_of(charts_of(page)["Twist"], "Planned")
    radius = Rig(plan.crane, LOAD).kinematics.radius(plan.trajectory.position)
    during = time <= plan.duration + 1e-4
    assert metres[during] == pytest.approx(radius * plan.verification.flex[:, 0], abs=1e-5)
    assert time[-1] > plan.duration + 30
    jib = check_named(plan.verification, RESIDUAL_OF_JIB).value
    assert np.abs(metres[~during]).max() == pytest.approx(jib, rel=0.1)


def test_the_frequency_curve_is_that_of_a_crane_with_other_frequencies(page, plan):
    chart = charts_of(page)["Residual motion against frequency error"]
    twist, pitch = ELASTIC.flexibility.twist, ELASTIC.flexibility.pitch
    twist, pitch = replace(twist, frequency=0.18), replace(pitch, frequency=0.27)
    for name, check, crane in (
        ("Load", RESIDUAL_OF_LOAD, with_flexibility(twist=twist, pitch=pitch)),
        ("Jib", RESIDUAL_OF_JIB, with_flexibility(twist=twist, pitch=pitch)),
        ("Load, twist alone", RESIDUAL_OF_LOAD, with_flexibility(twist=twist)),
        ("Load, pitch alone", RESIDUAL_OF_LOAD, with_flexibility(pitch=pitch)),
    ):
        left = check_named(verify(plan.trajectory, crane, options=plan.options), check).value
        assert np.interp(-10, *trace_of(chart, name)) == pytest.approx(1000 * left, rel=1e-3)
    assert np.array_equal(trace_of(chart, "Load's limit"), [[-10, 10], [50, 50]])


def test_the_length_curve_is_in_millimetres_and_passes_through_the_check(page, plan):
    curve = trace_of(charts_of(page)["Residual motion against length error"], "Load")
    left = check_named(plan.verification, RESIDUAL_OF_LOAD).value
    assert np.interp(0, *curve) == pytest.approx(1000 * left, rel=1e-3)


def test_only_the_parts_that_flex_are_charted():
    crane = with_flexibility(twist=None, pitch=None)
    titles = charts_of(plan_report(eased_plan(SLEW, crane, Options(load=LOAD), seconds_per_leg=9)))
    assert "Rope stretch" in titles
    assert not {"Twist", "Pitch", "Residual motion against frequency error"} & set(titles)


def test_playback_has_jib_pivot_hook_and_load_where_they_really_are(open_report, page, plan):
    run = planned_replay(plan)
    pivot, hook, load = (
        np.array([np.interp(3, run.time, axis) for axis in points.T]) for points in run.chain()
    )
    with open_report(page) as report:
        report.scrub_to(3)
        assert np.allclose(report.drawn("in-space", "rope"), [pivot, hook], atol=2e-3)
        assert np.allclose(report.drawn("in-space", "load"), [load], atol=2e-3)
        # The two corners of the deck at the tip lie to either side of the line through the pivot.
        jib = np.unique(report.drawn("in-space", "jib"), axis=0)
        tip = jib[np.argsort(np.hypot(jib[:, 0], jib[:, 1]))[-2:]].mean(axis=0)
    top = np.array([0, 0, 52])
    assert np.linalg.norm(np.cross(tip - top, pivot - top)) / np.linalg.norm(tip - top) < 0.005


def test_a_simulation_s_page_shows_what_load_and_jib_still_do():
    plan = quickest(SLEW, ELASTIC, load=Load(mass=2000))
    run = simulate(plan, frequency_error=-0.2)
    page, after = simulation_report(plan, [run]), run.after_rest
    assert f"{millimetres(after.load)} / {millimetres(after.jib)} without damping" in text_of(page)
    assert "Frequency error -20%" in text_of(page)
    _, drawn = trace_of(charts_of(page)["Jib from its place of rest"], "Without damping")
    assert drawn.max() == pytest.approx(1000 * after.jib_distance.max(), rel=1e-4)


def test_late_drives_show_the_command_beside_the_response_that_obeys_their_equation():
    page = plan_report(quickest(shuttle(1), LATE))
    position, speed = (charts_of(page)[f"Trolley {each}"] for each in ("position", "speed"))
    time, response = trace_of(position, "Planned")
    command = np.interp(time - 0.3, *trace_of(position, "Command"))
    assert response + 0.2 * trace_of(speed, "Planned")[1] == pytest.approx(command, abs=2e-3)
    assert "Trolley drive dead time 0.3 s, lag 0.2 s, least speed 0.01 m/s" in text_of(page)
