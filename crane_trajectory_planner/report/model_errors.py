"""What a plan leaves when the true length, or a true frequency, is not the planned one."""

from __future__ import annotations

import math

import numpy as np

from crane_trajectory_planner.dynamics.drives import response_to
from crane_trajectory_planner.dynamics.free_motion import FreeMotion
from crane_trajectory_planner.dynamics.replay import first_state, residual_by_length_error
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.flexibility import Flexibility
from crane_trajectory_planner.model.plan import FREQUENCY_TOLERANCE, ROPE_TOLERANCE, Plan
from crane_trajectory_planner.model.state import Variation
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.report import charts
from crane_trajectory_planner.report.charts import Chart, Trace
from crane_trajectory_planner.report.wording import MILLIMETRES_PER_METRE
from crane_trajectory_planner.verification.ensemble import Ensemble

# A chart spans this fraction each way, or this multiple of the tolerance if that is more, so that
# it shows how the residual grows beyond the tolerance.
_LEAST_SPAN, _SPAN_OVER_TOLERANCE = 0.2, 1.25
# Errors tried on each side of zero. All are replayed at once, so a long lift gets fewer: the budget
# is for errors times samples.
_MOST_ERRORS, _FEWEST_ERRORS, _SAMPLE_BUDGET = 40, 10, 400_000
_LENGTH_LABEL = "True length against planned (%)"


def model_error_charts(plan: Plan, rig: Rig) -> list[Chart]:
    """Chart the residual against the error in each figure, with the bound that it was held to."""
    flexibility = plan.crane.flexibility
    if flexibility is None:
        return [_swing_by_length(plan, rig)]
    by_length = _motion_by_length(plan, rig, flexibility)
    if not (flexibility.twist or flexibility.pitch):
        return [by_length]
    return [by_length, _motion_by_frequency(plan, rig, flexibility)]


def _swing_by_length(plan: Plan, rig: Rig) -> Chart:
    tolerance = plan.options.rope_tolerance
    errors = _errors(plan, tolerance)
    residuals = residual_by_length_error(
        response_to(plan.trajectory, plan.crane), rig.pendulum, errors, plan.options.initial_swing
    )
    residuals = np.broadcast_to(np.degrees(residuals), errors.shape)
    traces = [_tried(errors, residuals, "Residual swing", charts.BLUE)]
    bound = math.degrees(plan.crane.swing.max_uncertain_residual)
    traces += _limit(tolerance, bound, "Limit within the rope tolerance")
    return _chart(
        "Residual swing against length error", _LENGTH_LABEL, "Residual swing (°)", traces
    )


def _motion_by_length(plan: Plan, rig: Rig, flexibility: Flexibility) -> Chart:
    tolerance = plan.options.rope_tolerance
    errors = _errors(plan, tolerance)
    left = _left_in_millimetres(plan, rig, Variation(1 + errors))
    traces = [
        _tried(errors, left.load, "Load", charts.BLUE),
        _tried(errors, left.jib, "Jib", charts.ORANGE, "diamond"),
    ]
    if ROPE_TOLERANCE not in plan.given_up:
        bound = MILLIMETRES_PER_METRE * flexibility.max_uncertain_residual
        traces += _limit(tolerance, bound, "Load's limit")
    title = "Residual motion against length error"
    return _chart(title, _LENGTH_LABEL, "Residual motion (mm)", traces)


def _motion_by_frequency(plan: Plan, rig: Rig, flexibility: Flexibility) -> Chart:
    errors = _errors(plan, flexibility.tolerance)
    stated, off = np.ones(len(errors)), 1 + errors
    left = _left_in_millimetres(plan, rig, Variation(stated, off, off))
    traces = [
        _tried(errors, left.load, "Load", charts.BLUE),
        _tried(errors, left.jib, "Jib", charts.ORANGE, "diamond"),
    ]
    if flexibility.twist and flexibility.pitch:
        for name, variation, color, dash in (
            ("Load, twist alone", Variation(stated, off, stated), charts.GREEN, "solid"),
            ("Load, pitch alone", Variation(stated, stated, off), charts.GREY, "dot"),
        ):
            load = _left_in_millimetres(plan, rig, variation).load
            traces.append(charts.line(100 * errors, load, name, color, width=1.2, dash=dash))
    if FREQUENCY_TOLERANCE not in plan.given_up:
        bound = MILLIMETRES_PER_METRE * flexibility.max_uncertain_residual
        traces += _limit(flexibility.tolerance, bound, "Load's limit")
    title, label = "Residual motion against frequency error", "True frequencies against stated (%)"
    return _chart(title, label, "Residual motion (mm)", traces)


def _errors(plan: Plan, tolerance: float) -> Array:
    """Give the fractions to try, which include both ends of the tolerance."""
    largest = max(_LEAST_SPAN, _SPAN_OVER_TOLERANCE * tolerance)
    count = np.clip(_SAMPLE_BUDGET // len(plan.trajectory.time), _FEWEST_ERRORS, _MOST_ERRORS)
    return np.union1d(np.linspace(-largest, largest, 2 * count + 1), [-tolerance, tolerance])


def _left_in_millimetres(plan: Plan, rig: Rig, variation: Variation) -> FreeMotion:
    """Replay the whole lift on each variation of a flexible crane, and scale the two distances."""
    response, members = response_to(plan.trajectory, plan.crane), rig.pendulum.varied(variation)
    first = first_state(response, members, plan.options.initial_swing)
    load, jib, swing = Ensemble(response, members, first).free_motion()
    return FreeMotion(MILLIMETRES_PER_METRE * load, MILLIMETRES_PER_METRE * jib, swing)


def _tried(errors: Array, values: Array, name: str, color: str, symbol: str | None = None) -> Trace:
    style = {"symbol": symbol} if symbol else {}
    dots = charts.markers(100 * errors, values, name, color, size=4, **style)
    return dots | {"mode": "lines+markers", "line": dots["line"] | {"color": color}}


def _limit(tolerance: float, bound: float, name: str) -> list[Trace]:
    span = [-100 * tolerance, 100 * tolerance]
    return charts.limit_lines(span, [bound], name) if tolerance else []


def _chart(title: str, x_label: str, y_label: str, traces: list[Trace]) -> Chart:
    y_axis = charts.axis(y_label, rangemode="tozero")
    return Chart(title, traces, charts.layout(charts.axis(x_label), y_axis))
