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

_FAILURES = {BAD_INPUT: "bad input", UNSAFE: "no safe plan", FAULT: "failed"}
_HEADER = ("file", "status", "duration_s", "effort", "residual_swing_deg", "message")
_FORMULA_STARTS = ("=", "+", "-", "@")


@dataclass(frozen=True)
class Outcome:
    """One row of the summary.

    `figures` holds the duration in s, the effort, and the residual swing in degrees. It is None for
    a lift that failed.
    """

    file: str
    status: str
    message: str
    figures: tuple[float, float, float] | None = None
    exit_status: int = DONE

    @classmethod
    def of_plan(cls, file: str, status: str, plan: Plan, notes: Sequence[str]) -> Outcome:
        figures = plan.duration, plan.effort, math.degrees(plan.verification.residual_swing)
        return cls(file, status, "; ".join([*notes, *plan.notes]), figures)

    @classmethod
    def of_error(cls, file: str, error: Exception) -> Outcome:
        status = exit_status(error)
        message = repr(error) if status == FAULT else in_terms_of_flags(error)
        return cls(file, _FAILURES[status], message, None, status)


def summary_lines(outcomes: Sequence[Outcome]) -> list[str]:
    rows = [["file", "status", "duration (s)", "effort", "residual swing (deg)"]]
    for each in outcomes:
        figures = map(format, each.figures, (".2f", ".3f", ".5f")) if each.figures else "---"
        rows.append([each.file, each.status, *figures])
    counts = Counter(each.status for each in outcomes)
    return [
        *aligned_columns(rows, "<<>>>"),
        "",
        ", ".join(f"{n} {status}" for status, n in counts.items()),
    ]


def summary_csv(outcomes: Sequence[Outcome]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_HEADER)
    for each in outcomes:
        figures = each.figures or ("", "", "")
        writer.writerow(
            [_escape_formulas(each.file), each.status, *figures, _escape_formulas(each.message)]
        )
    return text.getvalue()


def _escape_formulas(cell: str) -> str:
    """Keep a spreadsheet from running a cell as a formula, even one that splits at semicolons."""
    parts = printable(cell).split(";")
    return ";".join("'" * part.lstrip(' "').startswith(_FORMULA_STARTS) + part for part in parts)
