"""Telling a table's rows of values from its titles, comments, units and total.

A row that may be a waypoint or a load is read or refused. Any other that is passed over is named,
unless it says nothing: a rule, a repeated header, or a comment without values.
"""

from __future__ import annotations

import math
import re
from contextlib import suppress
from dataclasses import replace

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.header import Column, Heading
from crane_trajectory_planner.files.notes import listed, note
from crane_trajectory_planner.files.sheet import SPACES, Cell, Row, Sheet
from crane_trajectory_planner.files.table import Table, cell_readings
from crane_trajectory_planner.files.text import quoted
from crane_trajectory_planner.files.units import words

# Spreadsheets write errors as #REF! or #N/A, and a number too wide for its cell as ###.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]$|N/A$|#*$)#*|//+")
_PROSE = re.compile(r"[#/]+ +[^\W\d]\S* +\S")
_BLANK = re.compile(r"[-=:]*")
# A rule across the page, or Excel's line that names the separator.
_DECORATION = re.compile(r"[-=:#]*|sep=.?", re.IGNORECASE)
_TOTAL = re.compile(r"(?:(?:grand |sub-?)?totals?|sum|summe|gesamt):?", re.IGNORECASE)
# A total is often shown with fewer digits than the values that it adds up.
_TOTAL_TOLERANCE = 0.005
_WAYPOINT_VALUES = 3


def with_rows(table: Table, max_rows: int) -> Table:
    """Give a table that has only its header the rows below it, and any units that they state."""
    sheet, header = table.sheet, table.header
    titles = [heading.text for heading in header]
    wanted = [heading.index for heading in table.found.values()]
    rows: list[Row] = []
    passed_over: list[Row] = []
    for row in sheet.rows():
        line, cells = row
        if line == table.header_line or cells == titles or _says_nothing(table, cells):
            continue
        if line < table.header_line:
            _refuse_values_above_header(table, row)
            passed_over.append(row)
        elif _is_commented_out(table, cells):
            passed_over.append(row)
        else:
            _require_width(sheet, row, len(header))
            if not rows and (with_units := _with_units(header, cells)):
                header = with_units
            elif any(not _BLANK.fullmatch(str(cells[n])) for n in wanted if n < len(cells)):
                rows.append(row)
            else:
                passed_over.append(row)
        if len(rows) > max_rows:
            raise sheet.error(line, f"there are more rows than the limit of {max_rows}")
    if passed_over:
        shown = [f"{line} ({_shown(sheet, cells)})" for line, cells in passed_over]
        note(f"{sheet.source}: {sheet.row_noun}s passed over: {listed(shown)}")
    table = _without_total(replace(table, header=header, rows=rows))
    _refuse_unclear_comments(table)
    return table


def _shown(sheet: Sheet, cells: list[Cell]) -> str:
    return quoted((sheet.delimiter or ", ").join(str(cell) for cell in cells if cell != ""))


def _first(cells: list[Cell]) -> str:
    return next((str(cell) for cell in cells if cell != ""), "")


def _is_marked(cells: list[Cell]) -> bool:
    return _COMMENT.match(str(cells[0])) is not None


def _value_count(table: Table, cells: list[Cell]) -> int:
    """Count the numbers that a row has under the numeric columns, disregarding a comment mark."""
    count = 0
    for column in (each for each in table.found if each.dimension):
        readings, unit = cell_readings(str(table.cell(cells, column)).lstrip("#/"))
        count += bool(readings and (not unit or column.unit(words(unit))))
    return count


def _says_nothing(table: Table, cells: list[Cell]) -> bool:
    if _is_marked(cells):
        return _value_count(table, cells) == 0
    # A whole row of ### is no rule, but numbers that were too wide to be shown.
    is_overflow = len(cells) > 1 and str(cells[1]).startswith("##")
    return not is_overflow and all(_DECORATION.fullmatch(str(cell)) for cell in cells)


def _is_commented_out(table: Table, cells: list[Cell]) -> bool:
    """Whether a row with values is plainly a comment, and not one with a label such as "#2"."""
    if not _is_marked(cells):
        return False
    first = table.header[0].column
    marks_a_number = first is not None and first.dimension is not None
    is_prose = _PROSE.match(str(cells[0])) is not None
    return marks_a_number or (is_prose and _value_count(table, cells) < _WAYPOINT_VALUES)


def _refuse_unclear_comments(table: Table) -> None:
    """Take "#2" for a label if all rows have one. Among others, it may be a row commented out."""
    marked = [row for row in table.rows if _is_marked(row[1])]
    if 0 < len(marked) < len(table.rows):
        line, cells = marked[0]
        raise table.sheet.error(
            line,
            f"{quoted(cells[0])} may be a label or the start of a comment, and values follow it; "
            f"remove the mark to have them read, or else delete the {table.sheet.row_noun}",
        )


def _refuse_values_above_header(table: Table, row: Row) -> None:
    line, cells = row
    if not _is_marked(cells) and _value_count(table, cells) >= _WAYPOINT_VALUES:
        raise table.sheet.error(
            line, "these values stand above the header; move them below it, or delete them"
        )


def _require_width(sheet: Sheet, row: Row, width: int) -> None:
    line, cells = row
    if sheet.delimiter == SPACES and len(cells) != width:
        remedy = "between spaces, give each header as one word, and an empty cell as -"
    elif sheet.delimiter and any(cells[width:]):
        remedy = "name every column, and with decimal commas separate the columns by semicolons"
    else:
        return
    raise sheet.error(line, f"there are {len(cells)} values under {width} headers; {remedy}")


def _with_units(header: list[Heading], cells: list[Cell]) -> list[Heading] | None:
    """Complete the header from a row of units below it, if `cells` is one."""
    completed, has_unit = list(header), False
    for heading, cell in zip(header, cells, strict=False):
        if cell in ("", "-"):
            continue
        text = f"{heading.text} {cell}".strip()
        if not heading.column:
            completed[heading.index] = replace(heading, text=text, words=words(text))
        elif heading.column.dimension:
            unit = heading.column.unit(words(str(cell)))
            if unit is None or heading.unit not in (None, unit):
                return None
            completed[heading.index], has_unit = replace(heading, unit=unit, text=text), True
    return completed if has_unit else None


def _without_total(table: Table) -> Table:
    """Drop a last row labelled as a total, if its values show that it is one."""
    if not table.rows or not _TOTAL.fullmatch(label := _first(table.rows[-1][1])):
        return table
    sheet, (line, cells) = table.sheet, table.rows[-1]
    numeric = [column for column in table.found if column.dimension]
    replaces_number = any(table.cell(cells, column) == label for column in numeric)
    if not replaces_number and not all(_adds_up(table, column) for column in numeric):
        raise sheet.error(
            line,
            f"{quoted(label)} is not the sum of the values above it; delete the {sheet.row_noun} "
            "if it is a total, or else give it another label",
        )
    note(f"{sheet.source}: {sheet.row_noun} {line} passed over as a total: {_shown(sheet, cells)}")
    return replace(table, rows=table.rows[:-1])


def _adds_up(table: Table, column: Column) -> bool:
    """Whether the column's last cell is empty, or is the sum of the numbers above it."""
    values: list[float | None] = [None] * len(table.rows)
    for index, row in enumerate(table.rows):
        # A wrong cell is refused when its own row is read.
        with suppress(InputError):
            values[index] = table.optional_number(column, *row)
    if values[-1] is None:
        return table.cell(table.rows[-1][1], column) in ("", "-")
    total = sum(filter(None, values[:-1]))
    return math.isclose(values[-1], total, rel_tol=_TOTAL_TOLERANCE, abs_tol=1e-9)
