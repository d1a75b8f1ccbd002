"""The page on which a site manager signs a plan, and a lift engineer judges it."""

from __future__ import annotations

from collections.abc import Iterator

from crane_trajectory_planner.dynamics.energy import DriveEnergy, drive_energy
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.drawn_route import Route
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.schedule import LiftDetails, SharedParts
from crane_trajectory_planner.report import tables
from crane_trajectory_planner.report.figures import fullest_capacity
from crane_trajectory_planner.report.flexing import after_rest_charts, flex_charts
from crane_trajectory_planner.report.fronts import front_charts
from crane_trajectory_planner.report.histories import Histories
from crane_trajectory_planner.report.loading import loading_charts
from crane_trajectory_planner.report.model_errors import model_error_charts
from crane_trajectory_planner.report.page import render_page
from crane_trajectory_planner.report.residual_motion import ResidualMotion
from crane_trajectory_planner.report.run import Run
from crane_trajectory_planner.report.scene import Scene
from crane_trajectory_planner.report.sheet import LiftSheet
from crane_trajectory_planner.report.wording import (
    millimetres,
    number,
    quantity,
    seconds,
)
from crane_trajectory_planner.verification.tolerances import JERK_TOLERANCE, TOLERANCE


def plan_report(
    plan: Plan, details: LiftDetails | None = None, sharing: SharedParts | None = None
) -> str:
    """Give the plan's report, which opens with its lift sheet: HTML, to be stored as UTF-8."""
    details = details or LiftDetails()
    rig, runs = Rig(plan.crane, plan.options.load), [Run.planned(plan)]
    histories, route = Histories(plan, rig, runs), Route.of(plan, rig)
    energy = drive_energy(runs[0].trajectory, rig)
    return render_page(
        "plan.html.j2",
        shared=sharing.folder if sharing else None,
        plan=plan,
        crane_name=plan.crane.name,
        details=details,
        sheet=LiftSheet(plan, details, rig, route),
        figures=list(_key_figures(plan, energy)),
        checks=[tables.CheckRow.of(check) for check in plan.verification.checks],
        tolerances=(TOLERANCE, JERK_TOLERANCE),
        scene=Scene(plan, route, runs, sharing),
        operations=list(tables.operation_rows(plan)),
        joint_headings=tables.joint_headings(rig),
        histories=histories,
        model_errors=model_error_charts(plan, rig),
        offsets=list(tables.offset_rows(plan, rig)),
        flex=flex_charts(histories),
        after_rest=after_rest_charts(histories),
        loading=loading_charts(histories, energy),
        fronts=front_charts(plan),
        crane=list(tables.crane_rows(plan, rig)),
        options=list(tables.option_rows(plan)),
    )


def _key_figures(plan: Plan, energy: DriveEnergy | None) -> Iterator[tables.Row]:
    yield "Duration", seconds(plan.duration)
    if plan.stopped_at is not None:
        yield "Time to stop", seconds(plan.duration - plan.stopped_at)
    if left := ResidualMotion.of(plan):
        both = f"{millimetres(left.load)} / {millimetres(left.jib)}"
        yield f"Residual motion of load / jib ({left.limit_text})", both
    else:
        yield "Residual swing at the end", quantity(plan.verification.residual_swing, "rad")
    if dead_band := plan.verification.dead_band:
        yield "Miss from the dead band", millimetres(dead_band.miss)
        yield "Swing left by the dead band", quantity(dead_band.residual_swing, "rad")
    yield "Effort", number(plan.effort)
    if energy is not None:
        yield "Drive energy", quantity(energy.kwh, "kWh")
        yield "Peak power", quantity(energy.peak_power / 1000, "kW")
    if check := fullest_capacity(plan):
        yield "Load-chart utilisation", f"{check.value / check.limit:.1%}"
