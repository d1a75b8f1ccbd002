"""The sheets of an .xlsx workbook."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any
from xml.etree.ElementTree import iterparse

import openpyxl
from openpyxl.reader.excel import ExcelReader

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.sheet import MAX_COLUMNS, MAX_LINES, Cell, Hidden, Row, Sheet
from crane_trajectory_planner.files.text import MEGABYTE

# These are far above real use. They bound the time and memory that a wrong file can cost.
MAX_UNPACKED_BYTES = 32 * MEGABYTE
MAX_SHEETS = 200
MAX_SHEET_CELLS = 20_000_000


def worksheets(content: bytes, source: str) -> list[Sheet]:
    """Give every worksheet, hidden ones too. Their cells are read only when asked for."""
    with _reading_workbook(source):
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(each.file_size for each in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise ValueError(f"it unpacks beyond the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB")
        reader = ExcelReader(io.BytesIO(content), read_only=True, data_only=True)
        reader.read()
        if len(reader.wb.worksheets) > MAX_SHEETS:
            raise ValueError(f"it has more sheets than the limit of {MAX_SHEETS}")
        parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
        written = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
        return [
            Sheet(
                f"{source}, sheet {values.title!r}",
                partial(_worksheet_rows, values, formulas, source),
                title=values.title,
                visible=values.sheet_state == "visible",
                hidden=partial(_hidden, archive, parts[values.title], source),
            )
            for values, formulas in zip(reader.wb.worksheets, written.worksheets, strict=True)
        ]


def _hidden(archive: zipfile.ZipFile, part: str, source: str) -> Hidden:
    """Find what is hidden or filtered out, which openpyxl's streaming reader does not tell."""
    rows: set[int] = set()
    columns: set[int] = set()
    row = 0
    with _reading_workbook(source), archive.open(part) as stream:
        for _, element in iterparse(stream):
            tag, given = element.tag.rpartition("}")[2], element.attrib
            size = given.get("ht", given.get("width"))
            is_hidden = given.get("hidden") in ("1", "true") or size in ("0", "0.0")
            if tag == "row":
                row = int(float(given.get("r", row + 1)))
                if is_hidden:
                    rows.add(row)
            elif tag == "col" and is_hidden:
                first, last = max(int(given["min"]), 1), min(int(given["max"]), MAX_COLUMNS)
                columns.update(range(first, last + 1))
            element.clear()
    return Hidden(frozenset(rows), frozenset(columns))


def _worksheet_rows(values: Any, formulas: Any, source: str) -> Iterator[Row]:
    """Give the filled rows, with any error in reading them turned into an InputError."""
    rows = _filled_rows(values, formulas)
    while True:
        with _reading_workbook(source):
            row = next(rows, None)
        if row is None:
            return
        yield row


def _filled_rows(values: Any, formulas: Any) -> Iterator[Row]:
    """Give the rows that are not empty, from two views of a sheet: its results and its formulas."""
    # Some programs state a wrong size, which would cut rows off.
    values.reset_dimensions()
    formulas.reset_dimensions()
    size = 0
    for number, (computed, written) in enumerate(zip(values.rows, formulas.values, strict=True), 1):
        size += len(written)
        if number > MAX_LINES or size > MAX_SHEET_CELLS:
            raise ValueError(f"a sheet's limits are {MAX_LINES} rows and {MAX_SHEET_CELLS} cells")
        if written.count(None) == len(written):
            continue
        # A formula that was never computed shows as its text, and not as an empty cell.
        pairs = zip(computed[:MAX_COLUMNS], written, strict=False)
        cells = [_cell(formula if _lacks_value(each) else each.value) for each, formula in pairs]
        if any(cell != "" for cell in cells):
            yield number, cells


def _lacks_value(cell: Any) -> bool:
    """Say whether no result is stored. A formula that gave "" has a result, of the type text."""
    return cell.value is None and cell.data_type == "n"


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()


@contextmanager
def _reading_workbook(source: str) -> Iterator[None]:
    """Silence openpyxl's warnings, and turn its errors into InputError."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:  # noqa: BLE001 (a damaged workbook raises errors of every type)
        raise InputError(f"cannot read {source} as an .xlsx workbook: {error}") from None
