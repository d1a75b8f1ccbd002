"""Splits a text table into rows of cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from functools import partial

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.sheet import MAX_COLUMNS, MAX_LINES, SPACES, Cell, Row, Sheet

#: In characters. It bounds the time that the regular expressions can spend on one line.
MAX_LINE_LENGTH = 100_000

_DELIMITERS = ",;\t|"
_TOO_WIDE = f"there are more columns than the limit of {MAX_COLUMNS}"
# Between spaces, a cell is quoted text, a unit in brackets, or a word. The word keeps the comment
# mark before it, as in numpy.savetxt's header, and the unit after it, as in "Trolley (m)".
_BRACKETS = r"[(\[][^()\[\]]*[)\]](?!\S)"
_SPACED_CELL = re.compile(rf'"[^"]*"|{_BRACKETS}|(?:^(?:#|//)\s+)?\S+(?:\s+{_BRACKETS})?')


def text_sheets(text: str, source: str) -> list[Sheet]:
    """Give one sheet for each possible delimiter. The header then shows which of them is right."""
    if text.count("\n") > MAX_LINES:
        raise InputError(f"{source} has more lines than the limit of {MAX_LINES}")
    if max(map(len, _lines(text))) > MAX_LINE_LENGTH:
        raise InputError(f"{source} has a line longer than the limit of {MAX_LINE_LENGTH}")
    readers = {each: partial(_delimited_rows, text, each, source) for each in _DELIMITERS}
    readers[SPACES] = partial(_spaced_rows, text, source)
    is_open = not text.endswith("\n")
    return [Sheet(source, rows, each, ends_in_mid_line=is_open) for each, rows in readers.items()]


def _lines(text: str) -> Iterator[str]:
    """Give one line at a time, since a list of them would take more memory than the text."""
    return (match[0] for match in re.finditer("^.*", text, re.MULTILINE))


def _delimited_rows(text: str, delimiter: str, source: str) -> Iterator[Row]:
    lines = (f"{line}\n" for line in _lines(text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if len(cells) > MAX_COLUMNS:
                raise csv.Error(_TOO_WIDE)
            if reader.line_num > line and any(_spans_data_rows(cell, delimiter) for cell in cells):
                raise csv.Error("a quotation mark is not closed")
            stripped: list[Cell] = [cell.strip() for cell in cells]
            if any(stripped):
                yield line, stripped
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}, line {line}: {error}") from None


def _spans_data_rows(cell: str, delimiter: str) -> bool:
    """Say whether a quoted cell runs on over rows of numbers, as after an unclosed quote."""
    number = re.compile(r"\s*[-+]?[0-9.,]+\s*")
    later = (line.split(delimiter) for line in cell.split("\n")[1:])
    return any(len(parts) > 1 and any(map(number.fullmatch, parts)) for parts in later)


def _spaced_rows(text: str, source: str) -> Iterator[Row]:
    for line, row in enumerate(_lines(text), start=1):
        cells: list[Cell] = [each.strip('"') for each in _SPACED_CELL.findall(row.strip())]
        if len(cells) > MAX_COLUMNS:
            raise InputError(f"{source}, line {line}: {_TOO_WIDE}")
        if cells:
            yield line, cells
