"""Rows of cells from delimited text or from an .xlsx workbook."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.text import MEGABYTE, FileName, decoded, read_bytes

MAX_TABLE_BYTES = 64 * MEGABYTE
MAX_LINES = 1_048_576
MAX_LINE_LENGTH = 100_000
MAX_COLUMNS = 1000
MAX_UNPACKED_BYTES = 32 * MEGABYTE
MAX_SHEETS = 200
MAX_SHEET_CELLS = 20_000_000

Cell = str | float
Row = tuple[int, list[Cell]]
_DELIMITERS = ",;\t|"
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
    if max(map(len, lines)) > MAX_LINE_LENGTH:
        raise InputError(f"{source} has a line longer than the limit of {MAX_LINE_LENGTH}")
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

    with _reading_workbook(source):
        unpacked = sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise ValueError(f"it unpacks beyond the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB")
        values, formulas = (
            openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=computed)
            for computed in (True, False)
        )
        if len(values.worksheets) > MAX_SHEETS:
            raise ValueError(f"it has more sheets than the limit of {MAX_SHEETS}")
    return [
        Sheet(f"{source}, sheet {pair[0].title!r}", partial(_worksheet_rows, *pair, source))
        for pair in zip(values.worksheets, formulas.worksheets, strict=True)
        if pair[0].sheet_state == "visible"
    ]


def _worksheet_rows(values: Any, formulas: Any, source: str) -> Iterator[Row]:
    rows = _filled_rows(values, formulas)
    while True:
        with _reading_workbook(source):
            row = next(rows, None)
        if row is None:
            return
        yield row


def _filled_rows(values: Any, formulas: Any) -> Iterator[Row]:
    # Some programs state a wrong size, which would cut rows off.
    values.reset_dimensions()
    formulas.reset_dimensions()
    size = 0
    for number, (computed, typed) in enumerate(zip(values.rows, formulas.values, strict=True), 1):
        size += len(typed)
        if number > MAX_LINES or size > MAX_SHEET_CELLS:
            raise ValueError(f"a sheet's limits are {MAX_LINES} rows and {MAX_SHEET_CELLS} cells")
        if typed.count(None) == len(typed):
            continue
        # A formula that was never computed shows as its text, and not as an empty cell.
        pairs = zip(computed[:MAX_COLUMNS], typed, strict=False)
        cells = [_cell(formula if _lacks_value(each) else each.value) for each, formula in pairs]
        if any(cell != "" for cell in cells):
            yield number, cells


def _lacks_value(cell: Any) -> bool:
    """Whether nothing is stored; a formula that gave empty text keeps the type of text."""
    return cell.value is None and cell.data_type == "n"


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()


@contextmanager
def _reading_workbook(source: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:  # noqa: BLE001 (a damaged workbook raises errors of every type)
        raise InputError(f"cannot read {source} as an .xlsx workbook: {error}") from None
