"""Plans and verifications as text, in degrees and metres."""

from __future__ import annotations

import math
from collections.abc import Iterator

from crane_trajectory_planner.cli.console import aligned_columns, headed_list
from crane_trajectory_planner.dynamics.drives import response_to
from crane_trajectory_planner.dynamics.energy import drive_energy
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.plan import Plan, PlannedOperation, Verification
from crane_trajectory_planner.model.values import AXES, AXIS_UNITS
from crane_trajectory_planner.report.residual_motion import ResidualMotion
from crane_trajectory_planner.report.tables import offset_rows
from crane_trajectory_planner.report.wording import number, shown_scale, wind_limit


def format_value(value: float, unit: str) -> str:
    """Format an SI value without its unit, with angles converted to degrees."""
    return number(value * shown_scale(unit)) if math.isfinite(value) else str(value)


def display_unit(unit: str) -> str:
    """Give the unit in which `format_value` shows a value of this SI unit."""
    return unit.replace("rad", "deg")


def plan_lines(plan: Plan) -> Iterator[str]:
    """Lay out a plan's operations, its checks and its totals."""
    header = ["#", "axis", "move", "start (s)", "duration (s)", "effort"]
    rows = [
        [
            str(count),
            each.axis,
            _move(plan, each),
            f"{each.start_time:.2f}",
            f"{each.duration:.2f}",
            f"{each.effort:.3f}",
        ]
        for count, each in enumerate(plan.operations, start=1)
    ]
    yield from aligned_columns([header, *rows], "><<>>>") if rows else ["Nothing has to move."]
    yield ""
    rig = Rig(plan.crane, plan.options.load)
    if offsets := list(offset_rows(plan, rig)):
        yield from aligned_columns([["The hook hangs", "lower", "further out"], *offsets], "<>>")
        yield ""
    yield from verification_lines(plan.verification)
    yield ""
    verdict = "Verified" if plan.verification.passed else "Failed"
    left = ResidualMotion.of(plan)
    yield f"{verdict}: {totals(plan.duration, plan.effort, plan.verification, left)}"
    if energy := drive_energy(response_to(plan.trajectory, plan.crane), rig):
        peak = number(energy.peak_power / 1000)
        yield f"The drives draw about {number(energy.kwh)} kWh, and {peak} kW at most."


def totals(
    duration: float, effort: float, verification: Verification, left: ResidualMotion | None
) -> str:
    """Format a lift's duration, effort and residual swing, or a flexible crane's motion `left`."""
    if left:
        line = f"{duration:.2f} s, {left}, effort {effort:.3f}."
    else:
        residual = format_value(verification.residual_swing, "rad")
        line = f"{duration:.2f} s, effort {effort:.3f}, residual swing {residual} deg."
    if dead_band := verification.dead_band:
        swing = math.degrees(dead_band.residual_swing)
        line += f" With the dead band it misses by {dead_band.miss:.3f} m"
        line += f", and leaves {swing:.3f} deg of swing."
        if dead_band.broken and verification.passed:
            line += f" It breaks: {', '.join(check.name for check in dead_band.broken)}."
    return line


def verification_lines(verification: Verification) -> Iterator[str]:
    """Lay out each check beside its limit, followed by what was not checked."""
    header = ["check", "worst", "limit", "unit", "at (s)", "result"]
    undecided = verification.within_noise or ()
    rows = [
        [
            check.name,
            format_value(check.value, check.unit),
            ">= " * check.at_least + format_value(check.limit, check.unit),
            display_unit(check.unit),
            f"{check.time:.2f}",
            "within noise" if check.name in undecided else "ok" if check.passed else "FAILED",
        ]
        for check in verification.checks
    ]
    yield from aligned_columns([header, *rows], "<>><><")
    if verification.highest_wind:
        yield from ("", f"Highest wind for this lift: {wind_limit(verification.highest_wind)}.")
    yield from headed_list("Not checked", verification.unchecked)


def _move(plan: Plan, operation: PlannedOperation) -> str:
    """Describe from where to where an operation moves its axes."""
    ends = response_to(plan.trajectory, plan.crane)([operation.start_time, operation.end_time]).T
    moves = {
        axis: f"{format_value(start, unit)} -> {format_value(end, unit)} {display_unit(unit)}"
        for axis, unit, (start, end) in zip(AXES, AXIS_UNITS, ends, strict=True)
        if format_value(start, unit) != format_value(end, unit)
    }
    return moves.get(operation.axis) or ", ".join(moves.values()) or "in place"
