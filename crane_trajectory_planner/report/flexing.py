"""Charts of a flexible crane: how it yields during a lift, and what it still does afterwards."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from crane_trajectory_planner.model.flexibility import Flexibility
from crane_trajectory_planner.report import charts
from crane_trajectory_planner.report.charts import Chart
from crane_trajectory_planner.report.histories import Histories
from crane_trajectory_planner.report.run import Run, flex_in_metres
from crane_trajectory_planner.report.wording import MILLIMETRES_PER_METRE


def flex_charts(histories: Histories) -> list[Chart]:
    """Chart each part that flexes, in m at the pivot or the hook, and on beyond the runs' ends."""
    flexibility = histories.plan.crane.flexibility
    if flexibility is None:
        return []
    parts = [
        (flexibility.twist, "Twist", "Pivot sideways (m)"),
        (flexibility.pitch, "Pitch", "Pivot lower (m)"),
        (flexibility.rope, "Rope stretch", "Hook lower (m)"),
    ]
    lines = [list(_flex_lines(run, histories)) for run in histories.runs]
    return [
        histories.chart(title, label, traces, legend=False)
        for (part, title, label), traces in zip(parts, zip(*lines, strict=True), strict=True)
        if part
    ]


def after_rest_charts(histories: Histories) -> list[Chart]:
    """Chart how far load and pivot are from their places of rest, from the end of each run."""
    flexibility = histories.plan.crane.flexibility
    if flexibility is None:
        return []
    return [
        _after_rest_chart(histories, flexibility, "Load", "load_distance"),
        _after_rest_chart(histories, flexibility, "Jib", "jib_distance"),
    ]


def _flex_lines(run: Run, histories: Histories) -> Iterator[charts.Trace]:
    """Draw a run's twist, pitch and stretch."""
    if run.flex is None or run.after_rest is None:
        return
    time = np.concatenate([run.trajectory.time, run.after_rest.time[1:]])
    flex = np.concatenate([run.flex, run.after_rest.flex[1:]])
    for metres in flex_in_metres(histories.rig, run.trajectory(time), flex).T:
        yield charts.history(time, metres, run.name, run.color, dash=run.dash)


def _after_rest_chart(
    histories: Histories, flexibility: Flexibility, subject: str, field: str
) -> Chart:
    traces, longest = [], 0.0
    for run in histories.runs:
        if after := run.after_rest:
            time, distance = after.time - after.time[0], getattr(after, field)
            shown = MILLIMETRES_PER_METRE * distance
            traces.append(charts.history(time, shown, run.name, run.color, dash=run.dash))
            longest = max(longest, float(time[-1]))
    traces += charts.limit_lines([0, longest], [MILLIMETRES_PER_METRE * flexibility.max_residual])
    layout = charts.layout(
        charts.axis("Time since the axes came to rest (s)", showgrid=False),
        charts.axis("Distance (mm)", rangemode="tozero"),
    )
    return Chart(f"{subject} from its place of rest", traces, charts.without_legend(layout))
