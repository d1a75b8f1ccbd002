"""What the lift asks of the crane: its load chart, and its drives' power."""

from __future__ import annotations

import numpy as np

from crane_trajectory_planner.dynamics.energy import DriveEnergy
from crane_trajectory_planner.geometry.structure import range_ends
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.crane import LoadChart
from crane_trajectory_planner.model.values import AXES, Array
from crane_trajectory_planner.report import charts
from crane_trajectory_planner.report.charts import Chart
from crane_trajectory_planner.report.histories import Histories
from crane_trajectory_planner.verification.checks.load_chart import leaning_radius
from crane_trajectory_planner.verification.tolerances import RANGE_SLACK

_DRIVE_STYLES = ((charts.BLUE, "solid"), (charts.ORANGE, "dash"), (charts.GREEN, "dot"))
# About one to a pixel, so that the capacity's steps look vertical.
_CURVE_POINTS = 300


def utilisation(histories: Histories) -> Array | None:
    """Give the share of the capacity in use at each sample, or None without a load chart."""
    chart = histories.plan.crane.load_chart
    if chart is None:
        return None
    return histories.rig.rated_mass / chart.capacity(_working_radius(histories))


def loading_charts(histories: Histories, energy: DriveEnergy | None) -> list[Chart]:
    """Chart whichever of capacity, utilisation and power the crane has figures for."""
    chart, used = histories.plan.crane.load_chart, utilisation(histories)
    figures = []
    if chart is not None and used is not None:
        share = histories.compared(
            "Load-chart utilisation", "Utilisation", "%", [100 * used], [100]
        )
        share.layout["yaxis"]["rangemode"] = "tozero"
        figures += [_capacity_chart(histories, chart), share]
    if energy is not None:
        drives = [
            charts.history(energy.time, watts / 1000, name.capitalize(), color, dash=dash)
            for name, watts, (color, dash) in zip(AXES, energy.power.T, _DRIVE_STYLES, strict=True)
        ]
        figures.append(histories.chart("Power drawn by each drive", "Power (kW)", drives))
    return figures


def _working_radius(histories: Histories) -> Array:
    """Give the radius in m at which verification reads the load chart, at each sample."""
    plan, run = histories.plan, histories.runs[0]
    joints, load = run.trajectory.position, run.load_position
    radius, rope = histories.rig.kinematics.radius(joints), rope_length(joints)
    lean = histories.rig.wind_offset(plan.options.wind, rope)
    leaning = leaning_radius(histories.rig, load, rope, lean)
    return np.asarray(np.maximum(leaning, radius - RANGE_SLACK))


def _capacity_chart(histories: Histories, chart: LoadChart) -> Chart:
    ends = histories.rig.kinematics.radius(range_ends(histories.plan.crane))
    radii = np.union1d(
        np.linspace(ends.min(), ends.max(), _CURVE_POINTS), [radius for radius, _ in chart.rows]
    )
    working = _working_radius(histories)
    lift = charts.line(
        [working.min(), working.max()], [histories.rig.rated_mass] * 2, "This lift", width=3
    )
    traces = [
        charts.line(radii, chart.capacity(radii), "Capacity", charts.VERMILION, dash="dash"),
        lift | {"mode": "lines+markers"},
    ]
    load = charts.axis("Load (kg)", rangemode="tozero", tickformat=",")
    return Chart("Load chart", traces, charts.layout(charts.axis("Radius (m)"), load))
