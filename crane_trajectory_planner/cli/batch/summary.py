"""The outcome of each lift in a batch, as a printed table and as summary.csv."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from crane_trajectory_planner.cli.console import DONE, FAULT, aligned_columns, exit_status
from crane_trajectory_planner.cli.flags import in_terms_of_flags
from crane_trajectory_planner.files.spreadsheet import Value, csv_text
from crane_trajectory_planner.many_lifts.summary import (
    FIGURE_COLUMNS,
    figure_cells,
    status_of,
    totals_line,
)
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.schedule import Figures
from crane_trajectory_planner.report.figures import figures_of
from crane_trajectory_planner.report.residual_motion import ResidualMotion
from crane_trajectory_planner.report.wording import MILLIMETRES_PER_METRE

_HEADER = ("file", "status", "duration_s", "effort", "residual_swing_deg", "message")
# Further columns follow those above, which users' programs may know by their places.
_FLEXIBLE_HEADER = ("residual_load_m", "residual_jib_m", "residual_limit_m")


@dataclass(frozen=True)
class Outcome:
    """One row of the summary.

    `figures` holds the duration in s, the effort, and the residual swing in degrees. It is None for
    a lift that failed. `left` is the residual motion on a flexible crane, and `on_site` has the
    figures that a schedule gives too.
    """

    file: str
    status: str
    message: str
    figures: tuple[float, float, float] | None = None
    exit_status: int = DONE
    left: ResidualMotion | None = None
    on_site: Figures | None = None

    @classmethod
    def of_plan(cls, file: str, status: str, plan: Plan, notes: Sequence[str]) -> Outcome:
        figures = plan.duration, plan.effort, math.degrees(plan.verification.residual_swing)
        message = "; ".join([*notes, *plan.notes])
        return cls(file, status, message, figures, DONE, ResidualMotion.of(plan), figures_of(plan))

    @classmethod
    def of_error(cls, file: str, error: Exception) -> Outcome:
        status = exit_status(error)
        message = repr(error) if status == FAULT else in_terms_of_flags(error)
        return cls(file, status_of(error), message, None, status)


def summary_lines(outcomes: Sequence[Outcome], *, flexible: bool) -> list[str]:
    of_motion = ["load's residual (mm)", "jib's (mm)", "limit (mm)", "effort"]
    header = ["duration (s)", *(of_motion if flexible else ["effort", "residual swing (deg)"])]
    rows = [["file", "status", *header]]
    rows += [[each.file, each.status, *(_cells(each) or "-" * len(header))] for each in outcomes]
    counts = Counter(each.status for each in outcomes)
    totals = Figures.total([each.on_site for each in outcomes if each.on_site])
    return [
        *aligned_columns(rows, "<<" + ">" * len(header)),
        "",
        *([totals_line(totals)] if totals else []),
        ", ".join(f"{n} {status}" for status, n in counts.items()),
    ]


def summary_csv(outcomes: Sequence[Outcome], *, flexible: bool) -> str:
    rows: list[Sequence[Value]] = [_HEADER + _FLEXIBLE_HEADER * flexible + FIGURE_COLUMNS]
    for each in outcomes:
        row: list[Value] = [each.file, each.status, *(each.figures or [None] * 3), each.message]
        if flexible:
            row += (each.left.load, each.left.jib, each.left.limit) if each.left else [None] * 3
        rows.append([*row, *figure_cells(each.on_site)])
    return csv_text(rows)


def _cells(outcome: Outcome) -> list[str]:
    """Give the printed figures of a lift, or none if it failed."""
    if outcome.figures is None:
        return []
    duration, effort, swing = outcome.figures
    if left := outcome.left:
        motion = [f"{MILLIMETRES_PER_METRE * m:.1f}" for m in (left.load, left.jib, left.limit)]
        return [f"{duration:.2f}", *motion, f"{effort:.3f}"]
    return [f"{duration:.2f}", f"{effort:.3f}", f"{swing:.5f}"]
