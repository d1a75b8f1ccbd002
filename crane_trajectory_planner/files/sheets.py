"""Rows of cells from delimited text or from an .xlsx workbook."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from functools import partial

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.sheet import MAX_COLUMNS, MAX_LINES, SPACES, Cell, Row, Sheet
from crane_trajectory_planner.files.text import MEGABYTE, FileName, decoded, read_bytes

MAX_TABLE_BYTES = 64 * MEGABYTE
MAX_LINE_LENGTH = 100_000

_DELIMITERS = ",;\t|"
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_TOO_WIDE = f"there are more columns than the limit of {MAX_COLUMNS}"
# Between spaces, a cell is quoted text, a unit in brackets, or a word. The word keeps the comment
# mark before it, as in numpy.savetxt's header, and the unit after it, as in "Trolley (m)".
_BRACKETS = r"[(\[][^()\[\]]*[)\]](?!\S)"
_SPACED_CELL = re.compile(rf'"[^"]*"|{_BRACKETS}|(?:^(?:#|//)\s+)?\S+(?:\s+{_BRACKETS})?')


def read_sheets(file: FileName) -> list[Sheet]:
    """Give each sheet of a workbook, or each way to split a text file into cells."""
    content, source = read_bytes(file, MAX_TABLE_BYTES), str(file)
    if content.startswith(_ZIP):
        from crane_trajectory_planner.files.workbook import worksheets

        return worksheets(content, source)
    if content.startswith(_OLD_EXCEL):
        raise InputError(f"{source} is an .xls or a locked workbook; save it as .xlsx or CSV")
    text = decoded(content, source)
    if text.count("\n") > MAX_LINES:
        raise InputError(f"{source} has more lines than the limit of {MAX_LINES}")
    lines = text.split("\n")
    if max(map(len, lines)) > MAX_LINE_LENGTH:
        raise InputError(f"{source} has a line longer than the limit of {MAX_LINE_LENGTH}")
    return [
        *(Sheet(source, partial(_text_rows, lines, each, source), each) for each in _DELIMITERS),
        Sheet(source, partial(_spaced_rows, lines, source), SPACES),
    ]


def _text_rows(lines: list[str], delimiter: str, source: str) -> Iterator[Row]:
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if len(cells) > MAX_COLUMNS:
                raise csv.Error(_TOO_WIDE)
            if reader.line_num > line and any(_swallows_rows(cell, delimiter) for cell in cells):
                raise csv.Error("a quotation mark is not closed")
            stripped: list[Cell] = [cell.strip() for cell in cells]
            if any(stripped):
                yield line, stripped
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}, line {line}: {error}") from None


def _swallows_rows(cell: str, delimiter: str) -> bool:
    """Whether a quoted cell goes on with what looks like rows of numbers."""
    number = re.compile(r"\s*[-+]?[0-9.,]+\s*")
    later = (line.split(delimiter) for line in cell.split("\n")[1:])
    return any(len(parts) > 1 and any(map(number.fullmatch, parts)) for parts in later)


def _spaced_rows(lines: list[str], source: str) -> Iterator[Row]:
    for line, text in enumerate(lines, start=1):
        cells: list[Cell] = [each.strip('"') for each in _SPACED_CELL.findall(text.strip())]
        if len(cells) > MAX_COLUMNS:
            raise InputError(f"{source}, line {line}: {_TOO_WIDE}")
        if cells:
            yield line, cells
