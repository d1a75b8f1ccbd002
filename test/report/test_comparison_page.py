from dataclasses import replace

from cranes import SCALE
from logs import as_log, logged, short_plan

from crane_trajectory_planner.identification.comparison import compared
from crane_trajectory_planner.report.comparison_page import comparison_report


def test_the_page_draws_offline_and_a_name_stays_text(open_report):
    name = "<img src=x onerror=alert(1)>.csv"
    plan = replace(short_plan(), crane=replace(SCALE, name=name))
    comparison = compared(plan, as_log(logged(rope_error=0.1)))
    with open_report(comparison_report(plan, comparison, name)) as report:
        verdict = report.page.locator("#verdict").inner_text()
        assert "The lift differs from its plan: pendulum length." in verdict
        assert name in verdict
        assert report.page.locator("#swing .scatterlayer .trace").count() == 4
        assert report.page.locator("#axes .chart svg").count() >= 6
