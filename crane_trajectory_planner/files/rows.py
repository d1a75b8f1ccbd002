"""Separates a table's rows of data from its titles, comments, row of units and total.

A row that could be a waypoint or a load is either read or refused. Any other row is skipped with a
warning, unless it holds no information: a rule, a repeated header, or a comment without values.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.header import Column, Heading
from crane_trajectory_planner.files.notes import note
from crane_trajectory_planner.files.sheet import SPACES, Cell, Row, Sheet
from crane_trajectory_planner.files.table import Table, cell_readings
from crane_trajectory_planner.files.text import quoted
from crane_trajectory_planner.files.units import words
from crane_trajectory_planner.model.values import listed

# A comment mark, but not a spreadsheet's error (#REF!, #N/A) or its overflowing cell (###).
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]$|N/A$|#*$)#*|//+")
# A comment mark that is followed by a word and then by more text.
_PROSE = re.compile(r"[#/]+ +[^\W\d]\S* +\S")
_BLANK = re.compile(r"[-=:]*")
# A rule across the page, or Excel's line that names the separator.
_DECORATION = re.compile(r"[-=:#]*|sep=.?", re.IGNORECASE)
_TOTAL = re.compile(r"(?:(?:grand |sub-?)?totals?|sum|summe|gesamt):?", re.IGNORECASE)
# Relative. A total is often shown with fewer digits than the values that it adds up.
_TOTAL_TOLERANCE = 0.005
# A row with this many numbers could be a waypoint, so it is never taken for a title or for prose.
_WAYPOINT_VALUES = 3


def with_rows(table: Table, max_rows: int) -> Table:
    """Fill a table that has only its header with the rows of data, and with any row of units."""
    [whole] = in_blocks(table, max_rows, block=max_rows)
    return whole


def in_blocks(table: Table, max_rows: int, block: int) -> Iterator[Table]:
    """Give `with_rows` in parts of `block` rows, so that a long table is never held as cells."""
    sheet, header = table.sheet, table.header
    wanted = [heading.index for heading in table.found.values()]
    rows: list[Row] = []
    count, skipped = 0, []
    for row, may_be_data in _informative_rows(table):
        line, cells = row
        if may_be_data and not count and (with_units := _with_units(header, cells)):
            header = with_units
        elif may_be_data and any(
            not _BLANK.fullmatch(str(cells[n])) for n in wanted if n < len(cells)
        ):
            if (count := count + 1) > max_rows:
                raise sheet.error(line, f"there are more rows than the limit of {max_rows}")
            if len(rows) == block:
                yield _with_clear_comments(replace(table, header=header, rows=rows))
                rows = []
            rows.append(row)
        elif not (may_be_data and table.is_sparse):
            skipped.append(f"{line} ({_quoted_row(sheet, cells)})")
    if skipped:
        note(f"{sheet.source}: {sheet.row_noun}s passed over: {listed(skipped)}")
    yield _with_clear_comments(_without_total(replace(table, header=header, rows=rows)))


def _informative_rows(table: Table) -> Iterator[tuple[Row, bool]]:
    """Give each row that holds information, and whether it is neither a title nor a comment."""
    titles = [heading.text for heading in table.header]
    for row in table.sheet.rows():
        line, cells = row
        if line == table.header_line or cells == titles or _is_decoration(table, cells):
            continue
        if line < table.header_line:
            _refuse_values_above_header(table, row)
        may_be_data = line > table.header_line and not _is_commented_out(table, cells)
        if may_be_data:
            _require_width(table.sheet, row, len(titles))
        yield row, may_be_data


def _quoted_row(sheet: Sheet, cells: list[Cell]) -> str:
    return quoted((sheet.delimiter or ", ").join(str(cell) for cell in cells if cell != ""))


def _first_filled(cells: list[Cell]) -> str:
    return next((str(cell) for cell in cells if cell != ""), "")


def _has_comment_mark(cells: list[Cell]) -> bool:
    """Say whether a row starts with a comment mark."""
    return _COMMENT.match(str(cells[0])) is not None


def _value_count(table: Table, cells: list[Cell]) -> int:
    """Count the numbers that a row has under the numeric columns, disregarding a comment mark."""
    count = 0
    for column in (each for each in table.found if each.dimension):
        readings, unit = cell_readings(str(table.cell(cells, column)).lstrip("#/"))
        count += bool(readings and (not unit or column.unit(words(unit))))
    return count


def _is_decoration(table: Table, cells: list[Cell]) -> bool:
    """Say whether a row is a rule, or a comment without values."""
    if _has_comment_mark(cells):
        return _value_count(table, cells) == 0
    # Several cells of ### are not a rule. They are numbers that were too wide to be shown.
    is_overflow = len(cells) > 1 and str(cells[1]).startswith("##")
    return not is_overflow and all(_DECORATION.fullmatch(str(cell)) for cell in cells)


def _is_commented_out(table: Table, cells: list[Cell]) -> bool:
    """Say whether a row with values is certainly a comment, and not data with a label like "#2"."""
    if not _has_comment_mark(cells):
        return False
    first = table.header[0].column
    marks_a_number = first is not None and first.dimension is not None
    is_prose = _PROSE.match(str(cells[0])) is not None
    return marks_a_number or (is_prose and _value_count(table, cells) < _WAYPOINT_VALUES)


def _with_clear_comments(table: Table) -> Table:
    """Accept labels such as "#2" only if every row has one. Otherwise they may be comments."""
    marked = [row for row in table.rows if _has_comment_mark(row[1])]
    if 0 < len(marked) < len(table.rows):
        line, cells = marked[0]
        raise table.sheet.error(
            line,
            f"{quoted(cells[0])} may be a label or the start of a comment, and values follow it; "
            f"remove the mark to have them read, or else delete the {table.sheet.row_noun}",
        )
    return table


def _refuse_values_above_header(table: Table, row: Row) -> None:
    line, cells = row
    if not _has_comment_mark(cells) and _value_count(table, cells) >= _WAYPOINT_VALUES:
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
    """Give the header completed with the units in `cells`, or None if that is no row of units."""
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
    """Drop a last row that is labelled as a total, or refuse it if its values do not add up."""
    if not table.rows or not _TOTAL.fullmatch(label := _first_filled(table.rows[-1][1])):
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
    total = _quoted_row(sheet, cells)
    note(f"{sheet.source}: {sheet.row_noun} {line} passed over as a total: {total}")
    return replace(table, rows=table.rows[:-1])


def _adds_up(table: Table, column: Column) -> bool:
    """Say whether the column's last cell is empty, or is the sum of the numbers above it."""
    values: list[float | None] = [None] * len(table.rows)
    for index, row in enumerate(table.rows):
        # A wrong cell is refused when its own row is read.
        with suppress(InputError):
            values[index] = table.optional_number(column, *row)
    if values[-1] is None:
        return table.cell(table.rows[-1][1], column) in ("", "-")
    total = sum(filter(None, values[:-1]))
    return math.isclose(values[-1], total, rel_tol=_TOTAL_TOLERANCE, abs_tol=1e-9)
