"""A table as people save it: the header is looked for, and numbers come out in SI."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.header import Column, Heading, headings
from crane_trajectory_planner.files.sheets import Cell, Row, Sheet, read_sheets
from crane_trajectory_planner.files.text import FileName, quoted, split_quantity, two_readings
from crane_trajectory_planner.files.units import LENGTH, MASS, TIME, Unit, words

MAX_TITLE_ROWS = 100
# Spreadsheets write errors as #REF! or #N/A; a row with one is no comment.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$|#*$)|//")
_BLANK = re.compile(r"[-=:]*")
_TOTAL = re.compile(r"(?:(?:grand )?totals?|sum):?", re.IGNORECASE)
_PLAIN_NUMBER = re.compile(r"-?(?:0\.[0-9]+|[0-9]+(?:\.[0-9]{1,2}|\.[0-9]{4,})?)(?:e-[0-9]+)?")


@dataclass(frozen=True, eq=False)
class Table:
    """The rows below a header that was found on `header_line`."""

    sheet: Sheet
    header_line: int
    header: list[Heading]
    rows: list[Row]

    @cached_property
    def found(self) -> dict[Column, Heading]:
        return {heading.column: heading for heading in self.header if heading.column}

    def header_error(self, message: str) -> InputError:
        return self.sheet.error(self.header_line, message)

    def require(self, columns: Sequence[Column], remedy: str) -> None:
        """Refuse a table that lacks one of `columns`."""
        self.refuse_lookalikes(columns)
        missing = [column.name for column in columns if column not in self.found]
        if missing:
            raise self.header_error(f"there is no column for {' or '.join(missing)}; {remedy}")

    def refuse_lookalikes(self, columns: Sequence[Column]) -> None:
        """Refuse to pass over a header that was probably meant as one of `columns`."""
        unknown = [heading for heading in self.header if not heading.column]
        for column in (each for each in columns if each not in self.found):
            for heading in (each for each in unknown if column.resembles(each.words)):
                unit = f" with its unit ({column.dimension.remedy})" if column.dimension else ""
                raise self.header_error(
                    f"column {quoted(heading.text)} is not understood; "
                    f"call it '{column.name}'{unit}, or rename it if it is something else"
                )

    def cell(self, cells: list[Cell], column: Column) -> Cell:
        """Pick a column's cell from a row; an absent column has empty cells."""
        heading = self.found.get(column)
        return cells[heading.index] if heading and heading.index < len(cells) else ""

    def numbers(self, column: Column) -> list[float]:
        """Give a column in SI, and refuse empty cells."""
        return [self._number(column, line, self.cell(cells, column)) for line, cells in self.rows]

    def optional_number(self, column: Column, line: int, cells: list[Cell]) -> float | None:
        """Give a row's value in SI, or None for an empty cell."""
        cell = self.cell(cells, column)
        return None if cell in ("", "-") else self._number(column, line, cell)

    def _number(self, column: Column, line: int, cell: Cell) -> float:
        heading = self.found[column]
        readings, spelling = _readings(cell)
        own_unit = column.unit(words(spelling)) if spelling else None
        if not readings or (spelling and not own_unit):
            shown = quoted(cell) if cell != "" else "an empty cell"
            raise self.sheet.error(
                line, f"{quoted(heading.text)} needs a finite number, not {shown}"
            )
        if own_unit and heading.unit and own_unit != heading.unit:
            message = f"{quoted(cell)} is not in the unit of its column, {quoted(heading.text)}"
            raise self.sheet.error(line, message)
        unit = own_unit or heading.unit or column.default_unit
        if unit is None:
            usual = column.dimension.usual if column.dimension else ()
            names = " or ".join(f"'{column.name}_{each}'" for each in usual)
            raise self.header_error(f"column {quoted(heading.text)} has no unit; call it {names}")
        mark = next(iter(readings))
        if len(set(readings.values())) > 1:
            mark = self._decimal_mark(str(cell), _runs_to_thousands(column, unit))
        if not mark:
            raise self.sheet.error(line, two_readings(str(cell), readings))
        return unit.to_si(readings[mark])

    def _decimal_mark(self, text: str, thousands_likely: bool) -> str:
        """Settle "2,400" or "2.400" by the table's other numbers; give "" if they do not."""
        own = "," if "," in text else "."
        marks = self._decimal_marks or ({"."} if self.sheet.delimiter == "," else set())
        if not marks:
            return "" if thousands_likely else own
        if marks == {own} or (len(marks) == 1 and thousands_likely):
            return next(iter(marks))
        return ""

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The decimal marks of the numbers that can be read in one way only."""
        numeric = (column for column in self.found if column.dimension)
        texts = {self.cell(cells, column) for column in numeric for _, cells in self.rows}
        readings = (_readings(text)[0] for text in texts if isinstance(text, str))
        return {mark for each in readings if len(each) == 1 for mark in each}


def _readings(cell: Cell) -> tuple[dict[str, float], str]:
    if isinstance(cell, float):
        return {".": cell} if math.isfinite(cell) else {}, ""
    # Nearly every cell of a long trajectory takes this short cut.
    if len(cell) < 40 and _PLAIN_NUMBER.fullmatch(cell):
        return dict.fromkeys("." if "." in cell else ".,", float(cell)), ""
    return split_quantity(cell.removeprefix("'"))


def _runs_to_thousands(column: Column, unit: Unit) -> bool:
    if column.dimension is MASS:
        return unit.ratio <= 1
    return column.dimension in (LENGTH, TIME) and unit.ratio < 0.1


def read_table(file: FileName, columns: Sequence[Column], example: str, max_rows: int) -> Table:
    """Read the table whose header names most of `columns`; `example` shows such a header."""
    sheets = read_sheets(file)
    candidates: list[Table] = []
    errors = []
    for sheet in sheets:
        try:
            candidates += _headers(sheet, columns)
        except InputError as error:
            errors.append(error)
    if not candidates:
        empty = not errors and not any(next(sheet.rows(), None) for sheet in sheets)
        problem = "is empty" if empty else "has no header that names its columns"
        raise errors[0] if errors else InputError(f"{file} {problem}; start it with {example}")
    table = max(candidates, key=lambda each: len(each.found))
    for other in candidates:
        if other.sheet.source != table.sheet.source and len(other.found) >= min(
            len(table.found), 3
        ):
            raise InputError(f"{table.sheet.source} and {other.sheet.source} both fit; keep one")
    for heading in table.header:
        if heading.column and (twin := table.found[heading.column]) is not heading:
            raise table.header_error(
                f"columns {quoted(heading.text)} and {quoted(twin.text)} both give "
                f"{heading.column.name}; keep one of them"
            )
    return _with_rows(table, max_rows)


def _headers(sheet: Sheet, columns: Sequence[Column]) -> Iterator[Table]:
    """Give each row that could be the header, down to the first row of numbers below one."""
    named = 0
    for line, cells in islice(sheet.rows(), MAX_TITLE_ROWS + 1):
        if named > 1 and sum(bool(_readings(cell)[0]) for cell in cells) >= named:
            return
        table = Table(sheet, line, headings(cells, columns), [])
        if table.found:
            named = max(named, len(table.found))
            yield table


def _with_rows(table: Table, max_rows: int) -> Table:
    sheet, header = table.sheet, table.header
    titles = [heading.text for heading in header]
    wanted = {heading.index for heading in table.found.values()}
    rows: list[Row] = []
    for line, cells in sheet.rows():
        is_comment = _COMMENT.match(str(cells[0])) and (0 in wanted or len(cells) < len(header))
        if line <= table.header_line or cells == titles or is_comment:
            continue
        if sheet.delimiter and any(cells[len(header) :]):
            raise sheet.error(
                line,
                f"there are {len(cells)} values under {len(header)} headers; name every column, "
                "and with decimal commas separate the columns by semicolons",
            )
        if not rows and (with_units := _with_units(header, cells)):
            header = with_units
        elif any(not _BLANK.fullmatch(str(cells[n])) for n in wanted if n < len(cells)):
            rows.append((line, cells))
        if len(rows) > max_rows:
            raise sheet.error(line, f"there are more rows than the limit of {max_rows}")
    if rows and _TOTAL.fullmatch(str(next(cell for cell in rows[-1][1] if cell != ""))):
        rows.pop()
    return replace(table, header=header, rows=rows)


def _with_units(header: list[Heading], cells: list[Cell]) -> list[Heading] | None:
    """Complete the header from a row of units below it, if `cells` is one."""
    completed = list(header)
    for heading, cell in zip(header, cells, strict=False):
        if heading.column and heading.column.dimension and cell not in ("", "-"):
            unit = heading.column.unit(words(str(cell)))
            if unit is None or heading.unit not in (None, unit):
                return None
            completed[heading.index] = replace(heading, unit=unit, text=f"{heading.text} {cell}")
    return completed if completed != header else None
