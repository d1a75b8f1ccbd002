"""The page that sets a crane's log beside its plan."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from crane_trajectory_planner.model.identification import Comparison
from crane_trajectory_planner.model.log import SWING, Signal
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.values import AXES, AXIS_UNITS
from crane_trajectory_planner.report import charts
from crane_trajectory_planner.report.identification import (
    comparison_verdict,
    swing_rows,
    tracking_rows,
)
from crane_trajectory_planner.report.page import CHART_SCRIPTS, render_page
from crane_trajectory_planner.report.wording import seconds, sentence, shown_scale, shown_unit

_PLANNED: dict[str, Any] = {"name": "Planned", "color": charts.INK, "dash": "dot"}
_MEASURED: dict[str, Any] = {"name": "Logged", "color": charts.ORANGE}
# Errors are drawn to so many decimals of a radian or a metre, so that rounding does not show.
_DIGITS = 6


def comparison_report(plan: Plan, comparison: Comparison, log_name: str) -> str:
    """Give one HTML page, to be stored as UTF-8."""
    histories = comparison._histories  # noqa: SLF001 (they are kept for this page alone)
    joints = histories[AXES[0]][0].time
    span = [float(joints[0]), float(joints[-1])]

    def chart(title: str, unit: str, *curves: tuple[Signal, dict[str, Any]]) -> charts.Chart:
        lines = [charts.history(x, y * shown_scale(unit), **style) for (x, y), style in curves]
        label = f"{'Angle' if unit == 'rad' else 'Distance'} ({shown_unit(unit)})"
        time_axis, value_axis = charts.axis("Time (s)", range=span), charts.axis(label)
        layout = charts.without_legend(charts.layout(time_axis, value_axis))
        return charts.Chart(title, lines, layout, over_time=True)

    def side_by_side(title: str, name: str, unit: str) -> charts.Chart:
        planned, measured = histories[name]
        return chart(title, unit, (measured, _MEASURED), (planned, _PLANNED))

    def errors() -> Iterator[charts.Chart]:
        for name, unit in zip(AXES, AXIS_UNITS, strict=True):
            (time, planned), (_, logged) = histories[name]
            title = f"{sentence(name)}, logged less planned"
            yield chart(title, unit, (Signal(time, (logged - planned).round(_DIGITS)), _MEASURED))

    return render_page(
        "comparison.html.j2",
        scripts=CHART_SCRIPTS,
        crane_name=plan.crane.name,
        comparison=comparison,
        verdict=comparison_verdict(comparison),
        log_name=log_name,
        start=seconds(round(comparison.start, 2) + 0.0),
        tables=[rows for rows in (tracking_rows(comparison), swing_rows(comparison)) if rows],
        styles=[_PLANNED, _MEASURED],
        swing=[
            side_by_side(f"{sentence(name.removeprefix('swing_'))} swing", name, "rad")
            for name in SWING
            if name in histories
        ],
        axes=[
            *(side_by_side(sentence(n), n, u) for n, u in zip(AXES, AXIS_UNITS, strict=True)),
            *errors(),
        ],
    )
