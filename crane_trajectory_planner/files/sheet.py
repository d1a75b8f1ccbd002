"""Rows of cells, whether they come from text or from a workbook."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from crane_trajectory_planner.errors import InputError

MAX_LINES = 1_048_576
MAX_COLUMNS = 1000
#: As a delimiter, this stands for any run of white space.
SPACES = " "

Cell = str | float
Row = tuple[int, list[Cell]]


class Hidden(NamedTuple):
    """The rows and the columns that a spreadsheet does not show, both counted from 1."""

    rows: frozenset[int] = frozenset()
    columns: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Sheet:
    """A worksheet, or text split at one `delimiter`. `rows()` leaves out empty rows.

    Only a worksheet has a `title`, and only it can be out of sight, as a whole or in part.
    """

    source: str
    rows: Callable[[], Iterator[Row]]
    delimiter: str = ""
    title: str = ""
    visible: bool = True
    hidden: Callable[[], Hidden] = Hidden

    @property
    def row_noun(self) -> str:
        """What an editor or a spreadsheet calls one of the rows."""
        return "line" if self.delimiter else "row"

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.source}, {self.row_noun} {line}: {message}")
