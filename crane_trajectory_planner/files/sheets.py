"""Rows of cells from delimited text or from an .xlsx workbook."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.text import MEGABYTE, FileName, decoded, read_bytes

MAX_TABLE_BYTES = 64 * MEGABYTE
MAX_LINES = 1_048_576
MAX_COLUMNS = 1000

Cell = str | float
Row = tuple[int, list[Cell]]
_DELIMITERS = ",;\t| "
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Sheet:
    """A worksheet, or text split at one `delimiter`. `rows()` leaves out empty rows."""

    source: str
    rows: Callable[[], Iterator[Row]]
    delimiter: str = ""

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.source}, {'line' if self.delimiter else 'row'} {line}: {message}")


def read_sheets(file: FileName) -> list[Sheet]:
    """Give each sheet of a workbook, or each way to split a text file into cells."""
    content, source = read_bytes(file, MAX_TABLE_BYTES), str(file)
    if content.startswith(_ZIP):
        return _worksheets(content, source)
    if content.startswith(_OLD_EXCEL):
        raise InputError(f"{source} is an .xls or a locked workbook; save it as .xlsx or CSV")
    text = decoded(content, source)
    if text.count("\n") > MAX_LINES:
        raise InputError(f"{source} has more lines than the limit of {MAX_LINES}")
    lines = text.split("\n")
    return [Sheet(source, partial(_text_rows, lines, each, source), each) for each in _DELIMITERS]


def _text_rows(lines: list[str], delimiter: str, source: str) -> Iterator[Row]:
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if len(cells) > MAX_COLUMNS:
                raise csv.Error(f"there are more columns than the limit of {MAX_COLUMNS}")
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


def _worksheets(content: bytes, source: str) -> list[Sheet]:
    import openpyxl

    def open_books() -> list[Any]:
        unpacked = sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked > MAX_TABLE_BYTES:
            raise ValueError(
                f"it unpacks to more than the limit of {MAX_TABLE_BYTES // MEGABYTE} MB"
            )
        return [
            openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=computed)
            for computed in (True, False)
        ]

    values, formulas = _guarded(open_books, source)
    return [
        Sheet(f"{source}, sheet {pair[0].title!r}", partial(_worksheet_rows, *pair, source))
        for pair in zip(values.worksheets, formulas.worksheets, strict=True)
        if pair[0].sheet_state == "visible"
    ]


def _worksheet_rows(values: Any, formulas: Any, source: str) -> Iterator[Row]:
    # Some programs state a wrong size, which would cut rows off.
    values.reset_dimensions()
    formulas.reset_dimensions()
    rows = enumerate(zip(values.values, formulas.values, strict=True), start=1)

    def next_row() -> Row | None:
        for number, (computed, typed) in rows:
            if number > MAX_LINES or len(computed) > MAX_COLUMNS:
                raise ValueError(f"the limits are {MAX_LINES} rows and {MAX_COLUMNS} columns")
            # A formula that was never computed shows as its text, and not as an empty cell.
            cells = [_cell(b if a is None else a) for a, b in zip(computed, typed, strict=True)]
            if any(cell != "" for cell in cells):
                return number, cells
        return None

    while row := _guarded(next_row, source):
        yield row


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()


def _guarded(step: Callable[[], Any], source: str) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            return step()
    except Exception as error:  # noqa: BLE001 (a damaged workbook raises errors of every type)
        raise InputError(f"cannot read {source} as an .xlsx workbook: {error}") from None
