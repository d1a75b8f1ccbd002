"""The swing that a plan leaves when the pendulum's true length is not the planned one."""

from __future__ import annotations

import math

import numpy as np

from crane_trajectory_planner.dynamics.replay import residual_by_length_error
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.report import charts
from crane_trajectory_planner.report.charts import Chart

# The chart spans this fraction of the length each way, or this multiple of the rope tolerance if
# that is more, so that it shows how the swing grows beyond the tolerance.
_LEAST_SPAN, _SPAN_OVER_TOLERANCE = 0.2, 1.25
# Lengths tried on each side of the planned one. All are replayed at once, and each keeps its whole
# history, so a long lift gets fewer: the budget is for lengths times samples.
_MOST_LENGTHS, _FEWEST_LENGTHS, _SAMPLE_BUDGET = 40, 10, 400_000


def length_error_chart(plan: Plan, rig: Rig) -> Chart:
    """Chart residual swing against length error, with the bound that the plan was held to."""
    tolerance = plan.options.rope_tolerance
    largest = max(_LEAST_SPAN, _SPAN_OVER_TOLERANCE * tolerance)
    count = np.clip(_SAMPLE_BUDGET // len(plan.trajectory.time), _FEWEST_LENGTHS, _MOST_LENGTHS)
    errors = np.union1d(np.linspace(-largest, largest, 2 * count + 1), [-tolerance, tolerance])
    residuals = residual_by_length_error(
        plan.trajectory, rig.pendulum, errors, plan.options.initial_swing
    )
    residuals = np.broadcast_to(np.degrees(residuals), errors.shape)
    tried = charts.markers(100 * errors, residuals, "Residual swing", charts.BLUE, size=4)
    traces = [tried | {"mode": "lines+markers"}]
    if tolerance:
        bound = math.degrees(plan.crane.swing.max_uncertain_residual)
        span = [-100 * tolerance, 100 * tolerance]
        traces += charts.limit_lines(span, [bound], "Limit within the rope tolerance")
    layout = charts.layout(
        charts.axis("True length against planned (%)"),
        charts.axis("Residual swing (°)", rangemode="tozero"),
    )
    return Chart("Residual swing against length error", traces, layout)
