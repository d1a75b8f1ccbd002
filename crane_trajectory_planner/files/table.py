"""A table of cells under a header, and the conversion of its numbers to SI."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.header import Column, Heading
from crane_trajectory_planner.files.sheet import Cell, Row, Sheet
from crane_trajectory_planner.files.text import ambiguous_number_message, quoted, split_quantity
from crane_trajectory_planner.files.units import LENGTH, MASS, TIME, Unit, words
from crane_trajectory_planner.model.values import listed

# A number as programs write it. Three decimals are left out, since "2.400" may mean 2400.
_PLAIN_NUMBER = re.compile(r"-?(?:0\.[0-9]+|[0-9]+(?:\.[0-9]{1,2}|\.[0-9]{4,})?)(?:e-[0-9]+)?")
# Longer than any float's repr, and too short for its digits to overflow a float.
_MAX_PLAIN_LENGTH = 40
# A unit of length or time below this many metres or seconds is a small one, such as cm or ms.
_SMALL_UNIT = 0.1


class HeaderError(InputError):
    """An error in a table's header, which is no single row's fault."""


@dataclass(frozen=True, eq=False)
class Table:
    """A header and the rows of data below it.

    Attributes:
        sheet: The sheet that it was found on.
        header_line: The number of the header's row in that sheet.
        header: One heading for each cell of that row.
        rows: The rows of data.
        is_sparse: Whether a row with nothing in the known columns is usual, as in a log of topics.
    """

    sheet: Sheet
    header_line: int
    header: list[Heading]
    rows: list[Row]
    is_sparse: bool = False

    @cached_property
    def found(self) -> dict[Column, Heading]:
        """The heading of each known column that the table has."""
        return {heading.column: heading for heading in self.header if heading.column}

    def header_error(self, message: str) -> InputError:
        return HeaderError(str(self.sheet.error(self.header_line, message)))

    def require(self, columns: Sequence[Column], remedy: str) -> None:
        """Refuse a table that lacks one of `columns`, with `remedy` as the advice."""
        self.refuse_lookalikes(columns)
        missing = [column.name for column in columns if column not in self.found]
        if missing:
            present = listed([heading.label for heading in self.header if heading.text])
            raise self.header_error(
                f"there is no column for {' or '.join(missing)} among {present}; {remedy}"
            )

    def refuse_lookalikes(self, columns: Sequence[Column]) -> None:
        """Refuse an unknown header that was probably meant as a missing one of `columns`."""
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

    def text(self, cells: list[Cell], column: Column) -> str:
        """Give a row's cell as text. A workbook stores the name 12 as the number 12.0."""
        cell = self.cell(cells, column)
        return str(cell).removesuffix(".0") if isinstance(cell, float) else cell

    def numbers(self, column: Column) -> list[float]:
        """Give a column in SI, and refuse empty cells."""
        return [self._number(column, line, self.cell(cells, column)) for line, cells in self.rows]

    def optional_number(self, column: Column, line: int, cells: list[Cell]) -> float | None:
        """Give a row's value in SI, or None for an empty cell."""
        cell = self.cell(cells, column)
        return None if cell in ("", "-") else self._number(column, line, cell)

    def _number(self, column: Column, line: int, cell: Cell) -> float:
        heading = self.found[column]
        readings, spelling = cell_readings(cell)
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
            mark = self._decimal_mark(str(cell), _thousands_likely(column, unit))
        if not mark:
            raise self.sheet.error(line, ambiguous_number_message(str(cell), readings))
        return unit.to_si(readings[mark])

    def _decimal_mark(self, text: str, thousands_likely: bool) -> str:
        """Choose the decimal mark of an ambiguous number, "2,400" or "2.400", or give "".

        The table's unambiguous numbers decide. If there are none, a comma-separated file has
        decimal points, and in any other file the mark is a decimal one unless `thousands_likely`.
        """
        own = "," if "," in text else "."
        marks = self._decimal_marks or ({"."} if self.sheet.delimiter == "," else set())
        if not marks:
            return "" if thousands_likely else own
        if marks == {own} or (len(marks) == 1 and thousands_likely):
            return next(iter(marks))
        return ""

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The decimal marks that the table's unambiguous numbers use."""
        numeric = (column for column in self.found if column.dimension)
        texts = {self.cell(cells, column) for column in numeric for _, cells in self.rows}
        readings = (cell_readings(text)[0] for text in texts if isinstance(text, str))
        return {mark for each in readings if len(each) == 1 for mark in each}


def cell_readings(cell: Cell) -> tuple[dict[str, float], str]:
    """Split a cell into its number and its unit, as `split_quantity` does with text."""
    if isinstance(cell, float):
        return {".": cell} if math.isfinite(cell) else {}, ""
    # Nearly every cell of a long trajectory takes this short cut.
    if len(cell) < _MAX_PLAIN_LENGTH and _PLAIN_NUMBER.fullmatch(cell):
        return dict.fromkeys("." if "." in cell else ".,", float(cell)), ""
    # A spreadsheet marks a number that is stored as text with a leading apostrophe.
    return split_quantity(cell.removeprefix("'"))


def _thousands_likely(column: Column, unit: Unit) -> bool:
    """Say whether values in this unit often exceed 1000, as they do in kg, mm or ms."""
    if column.dimension is MASS:
        return unit.ratio <= 1
    return column.dimension in (LENGTH, TIME) and unit.ratio < _SMALL_UNIT
