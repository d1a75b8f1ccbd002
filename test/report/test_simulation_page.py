from dataclasses import replace

import numpy as np
import pytest
from cranes import SITE
from lifts import quickest
from report_plans import charts_of, shuttle, text_of, trace_of

from crane_trajectory_planner.execution.dry_run import simulate
from crane_trajectory_planner.report.simulation_page import simulation_report
from crane_trajectory_planner.report.wording import quantity

RUNS = ("Planned", "Without damping", "With damping")


@pytest.fixture(scope="module")
def plan():
    return quickest(shuttle(1), SITE)


@pytest.fixture(scope="module")
def undamped(plan):
    return simulate(plan, rope_error=0.15)


@pytest.fixture(scope="module")
def damped(plan):
    return simulate(plan, rope_error=0.15, damping=True)


def test_planned_stands_beside_simulated_with_and_without_damping(plan, undamped, damped):
    page = simulation_report(plan, [damped, undamped])
    outcomes = (plan.verification, undamped, damped)
    residuals = " ".join(quantity(each.residual_swing, "rad") for each in outcomes)
    assert f"{' '.join(RUNS)} Residual swing {residuals}" in text_of(page)
    assert "Length error 15%" in text_of(page)
    for name, outcome in zip(RUNS, outcomes, strict=True):
        drawn = trace_of(charts_of(page)["Radial swing"], name)[1]
        assert drawn == pytest.approx(np.degrees(outcome.swing[:, 0]), abs=1e-5)


def test_one_run_is_enough(plan, undamped):
    text = text_of(simulation_report(plan, [undamped]))
    assert "without damping" in text
    assert "with damping" not in text.lower()


def test_runs_of_one_kind_are_told_apart(plan, undamped):
    text = text_of(simulation_report(plan, [undamped, replace(undamped, seed=2)]))
    assert "Without damping (1) Without damping (2)" in text
    assert "Seed 1 / 2" in text


def test_a_fault_and_a_swing_past_its_limit_come_first(plan, undamped, damped):
    wild = replace(undamped, swing=np.full_like(undamped.swing, np.radians(3)))
    page = simulation_report(plan, [wild, replace(damped, fault="the <sensor> is silent")])
    verdict = text_of(page).split("Planned beside simulated")[0]
    assert "Without damping, the radial swing reaches 3°; its limit is 2.5°" in verdict
    assert "the correction faded out: the <sensor> is silent" in verdict


def test_the_browser_plays_the_damped_run_on_its_longer_rope(open_report, plan, undamped, damped):
    with open_report(simulation_report(plan, [undamped, damped])) as report:
        report.scrub_to(10)
        load = [np.interp(10, damped.trajectory.time, axis) for axis in damped.load_position.T]
        assert np.allclose(report.drawn("in-space", "load"), [load], atol=2e-3)
        assert np.allclose(report.drawn("in-space", "rope")[1], load, atol=2e-3)
