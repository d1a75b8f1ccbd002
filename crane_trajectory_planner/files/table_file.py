"""A table as people save it: the sheet, the separator and the header are looked for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.header import Column, headings
from crane_trajectory_planner.files.notes import listed, note
from crane_trajectory_planner.files.rows import with_rows
from crane_trajectory_planner.files.sheet import SPACES, Sheet
from crane_trajectory_planner.files.sheets import read_sheets
from crane_trajectory_planner.files.table import Table, cell_readings
from crane_trajectory_planner.files.text import FileName, quoted

MAX_TITLE_ROWS = 100


def read_table(file: FileName, columns: Sequence[Column], example: str, max_rows: int) -> Table:
    """Read the table whose header names most of `columns`; `example` shows such a header."""
    sheets = read_sheets(file)
    table = _best_header(file, [sheet for sheet in sheets if sheet.visible], columns, example)
    for heading in table.header:
        if heading.column and (twin := table.found[heading.column]) is not heading:
            raise table.header_error(
                f"columns {quoted(heading.text)} and {quoted(twin.text)} both give "
                f"{heading.column.name}; keep one of them"
            )
    others = [
        quoted(sheet.title) + ("" if sheet.visible else " (hidden)")
        for sheet in sheets
        if sheet.title != table.sheet.title and not _is_empty(sheet)
    ]
    if others:
        note(f"{table.sheet.source} is read; sheets passed over: {listed(others)}")
    table = with_rows(table, max_rows)
    _name_hidden(table)
    return table


def _best_header(
    file: FileName, sheets: list[Sheet], columns: Sequence[Column], example: str
) -> Table:
    candidates: list[Table] = []
    errors = []
    for sheet in sheets:
        # Split at its spaces, a title or a comment may name more columns than the true header.
        if sheet.delimiter == SPACES and any(len(each.found) > 1 for each in candidates):
            continue
        try:
            candidates += _headers(sheet, columns)
        except InputError as error:
            errors.append(error)
    if not candidates:
        raise errors[0] if errors else _no_header(file, sheets, example)
    table = max(candidates, key=lambda each: len(each.found))
    for other in candidates:
        if other.sheet.title != table.sheet.title and len(other.found) >= min(len(table.found), 3):
            raise InputError(f"{table.sheet.source} and {other.sheet.source} both fit; keep one")
    return table


def _headers(sheet: Sheet, columns: Sequence[Column]) -> Iterator[Table]:
    """Give each row that could be the header, down to the first row of numbers below one."""
    named = 0
    for line, cells in islice(sheet.rows(), MAX_TITLE_ROWS + 1):
        if named > 1 and sum(bool(cell_readings(cell)[0]) for cell in cells) >= named:
            return
        table = Table(sheet, line, headings(cells, columns), [])
        # One known word in a line that is split at its spaces is prose.
        if len(table.found) > (sheet.delimiter == SPACES):
            named = max(named, len(table.found))
            yield table


def _no_header(file: FileName, sheets: list[Sheet], example: str) -> InputError:
    """Say which columns the file seems to have, and which it needs."""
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


def _name_hidden(table: Table) -> None:
    """Name what is read although the workbook's author may not see it."""
    hidden = table.sheet.hidden()
    rows = [str(line) for line, _ in table.rows if line in hidden.rows]
    columns = [each.label for each in table.found.values() if each.index + 1 in hidden.columns]
    for noun, names in (("rows", rows), ("columns", columns)):
        if names:
            note(f"{table.sheet.source}: hidden {noun} are read like the others: {listed(names)}")
