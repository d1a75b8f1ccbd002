"""Writes CSV for a spreadsheet, in which a user's text stays text."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable

from crane_trajectory_planner.errors import printable

#: What a cell holds. None leaves it empty.
Value = str | float | None
_FORMULA_STARTS = ("=", "+", "-", "@")


def csv_text(rows: Iterable[Iterable[Value]]) -> str:
    """Format rows of cells, the header among them."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [_escape_formulas(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return text.getvalue()


def _escape_formulas(cell: str) -> str:
    """Keep a spreadsheet from running a cell as a formula, even one that splits at semicolons."""
    parts = printable(cell).split(";")
    return ";".join("'" * part.lstrip(' "').startswith(_FORMULA_STARTS) + part for part in parts)
