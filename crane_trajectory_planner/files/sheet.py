"""Rows of cells, whether they come from text or from a workbook."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from crane_trajectory_planner.errors import InputError

#: As many rows as Excel allows.
MAX_LINES = 1_048_576
#: Far more than any of our tables has. It bounds the time that a wrong file can cost.
MAX_COLUMNS = 1000
#: As a delimiter, this stands for any run of white space.
SPACES = " "

Cell = str | float
#: The number of a row, counted from 1, and its cells.
Row = tuple[int, list[Cell]]


class Hidden(NamedTuple):
    """The rows and the columns that a spreadsheet does not show, both counted from 1."""

    rows: frozenset[int] = frozenset()
    columns: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Sheet:
    """One worksheet of a workbook, or a text file as split at one delimiter.

    Attributes:
        source: What messages call it: the file, and for a worksheet also its title.
        rows: Starts a new pass over the rows that are not empty.
        delimiter: What separates the cells of a text file, or "" for a worksheet.
        title: The title of a worksheet, or "" for a text file.
        visible: False for a hidden worksheet.
        hidden: Finds the hidden rows and columns of a worksheet.
        ends_in_mid_line: Whether a text file lacks its last line end, as one does that is cut off.
    """

    source: str
    rows: Callable[[], Iterator[Row]]
    delimiter: str = ""
    title: str = ""
    visible: bool = True
    hidden: Callable[[], Hidden] = Hidden
    ends_in_mid_line: bool = False

    @property
    def row_noun(self) -> str:
        """What an editor or a spreadsheet calls one of the rows."""
        return "line" if self.delimiter else "row"

    def error(self, line: int, message: str) -> InputError:
        """Make an error that starts with the file and the line."""
        return InputError(f"{self.source}, {self.row_noun} {line}: {message}")
