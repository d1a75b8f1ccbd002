"""The outcome of each lift in a batch, as a printed table and as summary.csv."""

from __future__ import annotations

import csv
import io
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from crane_trajectory_planner.cli.console import (
    BAD_INPUT,
    DONE,
    FAULT,
    UNSAFE,
    aligned_columns,
    exit_status,
    printable,
)
from crane_trajectory_planner.cli.flags import in_terms_of_flags
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.report.residual_motion import ResidualMotion
from crane_trajectory_planner.report.wording import MILLIMETRES_PER_METRE

_FAILURES = {BAD_INPUT: "bad input", UNSAFE: "no safe plan", FAULT: "failed"}
_HEADER = ("file", "status", "duration_s", "effort", "residual_swing_deg", "message")
# A flexible crane's further columns come last, so that the others keep their places.
_FLEXIBLE_HEADER = ("residual_load_m", "residual_jib_m", "residual_limit_m")
_FORMULA_STARTS = ("=", "+", "-", "@")


@dataclass(frozen=True)
class Outcome:
    """One row of the summary.

    `figures` holds the duration in s, the effort, and the residual swing in degrees. It is None for
    a lift that failed. `left` is the residual motion on a flexible crane.
    """

    file: str
    status: str
    message: str
    figures: tuple[float, float, float] | None = None
    exit_status: int = DONE
    left: ResidualMotion | None = None

    @classmethod
    def of_plan(cls, file: str, status: str, plan: Plan, notes: Sequence[str]) -> Outcome:
        figures = plan.duration, plan.effort, math.degrees(plan.verification.residual_swing)
        return cls(
            file, status, "; ".join([*notes, *plan.notes]), figures, left=ResidualMotion.of(plan)
        )

    @classmethod
    def of_error(cls, file: str, error: Exception) -> Outcome:
        status = exit_status(error)
        message = repr(error) if status == FAULT else in_terms_of_flags(error)
        return cls(file, _FAILURES[status], message, None, status)


def summary_lines(outcomes: Sequence[Outcome], *, flexible: bool) -> list[str]:
    of_motion = ["load's residual (mm)", "jib's (mm)", "limit (mm)", "effort"]
    header = ["duration (s)", *(of_motion if flexible else ["effort", "residual swing (deg)"])]
    rows = [["file", "status", *header]]
    rows += [[each.file, each.status, *(_cells(each) or "-" * len(header))] for each in outcomes]
    counts = Counter(each.status for each in outcomes)
    return [
        *aligned_columns(rows, "<<" + ">" * len(header)),
        "",
        ", ".join(f"{n} {status}" for status, n in counts.items()),
    ]


def summary_csv(outcomes: Sequence[Outcome], *, flexible: bool) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_HEADER + _FLEXIBLE_HEADER * flexible)
    for each in outcomes:
        figures = each.figures or ("", "", "")
        row = [_escape_formulas(each.file), each.status, *figures, _escape_formulas(each.message)]
        if flexible:
            row += (each.left.load, each.left.jib, each.left.limit) if each.left else ("", "", "")
        writer.writerow(row)
    return text.getvalue()


def _cells(outcome: Outcome) -> list[str]:
    """Give the printed figures of a lift, or none if it failed."""
    if outcome.figures is None:
        return []
    duration, effort, swing = outcome.figures
    if left := outcome.left:
        motion = [f"{MILLIMETRES_PER_METRE * m:.1f}" for m in (left.load, left.jib, left.limit)]
        return [f"{duration:.2f}", *motion, f"{effort:.3f}"]
    return [f"{duration:.2f}", f"{effort:.3f}", f"{swing:.5f}"]


def _escape_formulas(cell: str) -> str:
    """Keep a spreadsheet from running a cell as a formula, even one that splits at semicolons."""
    parts = printable(cell).split(";")
    return ";".join("'" * part.lstrip(' "').startswith(_FORMULA_STARTS) + part for part in parts)
