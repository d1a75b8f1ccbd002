"""Each operation's time-effort front, with the point that was chosen."""

from __future__ import annotations

import numpy as np

from crane_trajectory_planner.model.plan import Plan, PlannedOperation
from crane_trajectory_planner.report import charts
from crane_trajectory_planner.report.charts import Chart


def front_charts(plan: Plan) -> list[Chart]:
    """Chart the front of every operation that has one."""
    return [
        _front_chart(number, operation)
        for number, operation in enumerate(plan.operations, start=1)
        if operation.front
    ]


def _front_chart(number: int, operation: PlannedOperation) -> Chart:
    durations, efforts = np.array(sorted(operation.front)).T
    # Points, not a line: a front may have gaps where no motion keeps the limits.
    front = charts.markers(durations, efforts, "Front", charts.BLUE, size=5)
    chosen = charts.markers(
        [operation.duration],
        [operation.effort],
        "Chosen",
        charts.ORANGE,
        symbol="diamond",
        size=12,
        line={"color": charts.INK, "width": 1},
    )
    layout = charts.layout(charts.axis("Duration (s)"), charts.axis("Effort", rangemode="tozero"))
    return Chart(f"Operation {number}: {operation.axis}", [front, chosen], layout)
