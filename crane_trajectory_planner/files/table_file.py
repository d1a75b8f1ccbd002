"""Finds the table in a file: its worksheet or delimiter, and its header row."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.delimited_text import text_sheets
from crane_trajectory_planner.files.header import Column, headings
from crane_trajectory_planner.files.notes import note
from crane_trajectory_planner.files.rows import with_rows
from crane_trajectory_planner.files.sheet import SPACES, Sheet
from crane_trajectory_planner.files.table import Table, cell_readings
from crane_trajectory_planner.files.text import MEGABYTE, FileName, decoded, quoted, read_bytes
from crane_trajectory_planner.model.values import listed

MAX_TABLE_BYTES = 64 * MEGABYTE
#: How many rows may stand above the header.
MAX_TITLE_ROWS = 100

# The first bytes of an .xlsx workbook, and of an .xls or an encrypted one.
_ZIP_SIGNATURE, _OLE_SIGNATURE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# A second worksheet that names this many known columns could hold a whole path of its own.
_RIVAL_COLUMNS = 3


def read_table(file: FileName, columns: Sequence[Column], example: str, max_rows: int) -> Table:
    """Read the table whose header names the most of `columns`.

    Args:
        file: A text table or an .xlsx workbook, told apart by their content.
        columns: All the columns that the caller knows, required or not.
        example: A valid header, for error messages.
        max_rows: The most rows of data to accept.
    """
    table = with_rows(read_header(file, columns, example), max_rows)
    _warn_of_hidden(table)
    return table


def read_header(
    file: FileName, columns: Sequence[Column], example: str, max_bytes: int = MAX_TABLE_BYTES
) -> Table:
    """Find the table as `read_table` does, but leave its rows unread."""
    sheets = _read_sheets(file, max_bytes)
    table = _best_header(file, [sheet for sheet in sheets if sheet.visible], columns, example)
    for heading in table.header:
        if heading.column and (duplicate := table.found[heading.column]) is not heading:
            raise table.header_error(
                f"columns {quoted(heading.text)} and {quoted(duplicate.text)} both give "
                f"{heading.column.name}; keep one of them"
            )
    others = [
        quoted(sheet.title) + ("" if sheet.visible else " (hidden)")
        for sheet in sheets
        if sheet.title != table.sheet.title and not _is_empty(sheet)
    ]
    if others:
        note(f"{table.sheet.source} is read; sheets passed over: {listed(others)}")
    return table


def _read_sheets(file: FileName, max_bytes: int) -> list[Sheet]:
    content, source = read_bytes(file, max_bytes), str(file)
    if content.startswith(_ZIP_SIGNATURE):
        # Imported late, because openpyxl is slow to load.
        from crane_trajectory_planner.files.workbook import worksheets

        return worksheets(content, source)
    if content.startswith(_OLE_SIGNATURE):
        raise InputError(f"{source} is an .xls or a locked workbook; save it as .xlsx or CSV")
    text = decoded(content, source)
    del content  # A long log should not be held twice.
    return text_sheets(text, source)


def _best_header(
    file: FileName, sheets: list[Sheet], columns: Sequence[Column], example: str
) -> Table:
    """Give the table, still without rows, whose header names the most of `columns`."""
    candidates: list[Table] = []
    errors = []
    for sheet in sheets:
        # Split at its spaces, a title or a comment may name more columns than the true header.
        if sheet.delimiter == SPACES and any(len(each.found) > 1 for each in candidates):
            continue
        try:
            candidates += _header_candidates(sheet, columns)
        except InputError as error:
            errors.append(error)
    if not candidates:
        raise errors[0] if errors else _no_header_error(file, sheets, example)
    table = max(candidates, key=lambda each: len(each.found))
    for other in candidates:
        fits = len(other.found) >= min(len(table.found), _RIVAL_COLUMNS)
        if fits and other.sheet.title != table.sheet.title:
            raise InputError(f"{table.sheet.source} and {other.sheet.source} both fit; keep one")
    return table


def _header_candidates(sheet: Sheet, columns: Sequence[Column]) -> Iterator[Table]:
    """Give each row that could be the header, and stop at the first row of data below one."""
    most_named = 0
    for line, cells in islice(sheet.rows(), MAX_TITLE_ROWS + 1):
        if most_named > 1 and sum(bool(cell_readings(cell)[0]) for cell in cells) >= most_named:
            return
        table = Table(sheet, line, headings(cells, columns), [])
        # One known word in a line that is split at its spaces is prose.
        if len(table.found) > (sheet.delimiter == SPACES):
            most_named = max(most_named, len(table.found))
            yield table


def _no_header_error(file: FileName, sheets: list[Sheet], example: str) -> InputError:
    """Make the error for a file without a known header, with the columns it seems to have."""
    if all(map(_is_empty, sheets)):
        return InputError(f"{file} is empty; start it with {example}")
    for sheet in sheets:
        rows = [
            (line, [quoted(cell) for cell in cells if cell != ""])
            for line, cells in islice(sheet.rows(), MAX_TITLE_ROWS + 1)
            if not any(cell_readings(cell)[0] for cell in cells)
        ]
        line, names = max(rows, key=lambda row: len(row[1]), default=(0, []))
        if len(names) > 1:
            return sheet.error(line, f"the columns are {listed(names)}, but it needs {example}")
    return InputError(f"{file} has no header that names its columns; start it with {example}")


def _is_empty(sheet: Sheet) -> bool:
    with suppress(InputError):
        return next(sheet.rows(), None) is None
    return False


def _warn_of_hidden(table: Table) -> None:
    """Warn of hidden rows and columns, which are read although the author may not see them."""
    hidden = table.sheet.hidden()
    rows = [str(line) for line, _ in table.rows if line in hidden.rows]
    columns = [each.label for each in table.found.values() if each.index + 1 in hidden.columns]
    for noun, names in (("rows", rows), ("columns", columns)):
        if names:
            note(f"{table.sheet.source}: hidden {noun} are read like the others: {listed(names)}")
