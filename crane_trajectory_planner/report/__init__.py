"""Whole HTML pages that open offline. The charts are plain data, which plotly.js draws."""

from crane_trajectory_planner.report.plan_page import plan_report
from crane_trajectory_planner.report.simulation_page import simulation_report

__all__ = ["plan_report", "simulation_report"]
