"""Finding the wanted columns, and their units, in a row of headers."""

from __future__ import annotations

import difflib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from crane_trajectory_planner.files.sheet import Cell
from crane_trajectory_planner.files.text import quoted
from crane_trajectory_planner.files.units import Dimension, Unit, Words, words

_TYPO_SIMILARITY = 0.86


@dataclass(frozen=True, eq=False)
class Column:
    """A column that a reader wants, under its `name` or one of its `aliases`.

    `default_unit` is for formats that fix the unit; otherwise the file must state it.
    """

    name: str
    dimension: Dimension | None = None
    aliases: tuple[str, ...] = ()
    default_unit: Unit | None = None

    @cached_property
    def _spellings(self) -> list[Words]:
        return sorted(map(words, (self.name, *self.aliases)), key=len, reverse=True)

    def after_name(self, header: Words) -> Words | None:
        """Give what follows this column's name in a header, if the header starts with it."""
        for spelling in self._spellings:
            if header[: len(spelling)] == spelling:
                return header[len(spelling) :]
        return None

    def unit(self, spelling: Words) -> Unit | None:
        return self.dimension.unit(spelling) if self.dimension and spelling else None

    def resembles(self, header: Words) -> bool:
        """Whether a header looks like this column's with an unknown unit or a slip of the pen."""
        starts = [" ".join(header[:count]) for count in (1, 2)]
        return self.after_name(header) is not None or bool(
            difflib.get_close_matches(" ".join(words(self.name)), starts, cutoff=_TYPO_SIMILARITY)
        )


@dataclass(frozen=True)
class Heading:
    """One cell of the header: the column that it names, if any, and the unit that it states."""

    index: int
    text: str
    words: Words
    column: Column | None = None
    unit: Unit | None = None
    by_alias: bool = False

    @property
    def label(self) -> str:
        """What a message calls this column: its header, or else its place."""
        return quoted(self.text) if self.text else f"no. {self.index + 1}"


def headings(cells: Sequence[Cell], columns: Sequence[Column]) -> list[Heading]:
    """Read a row as a header. Beside a column under its own name, its aliases are extra columns."""
    row = [_heading(index, str(cell), columns) for index, cell in enumerate(cells)]
    named = {heading.column for heading in row if not heading.by_alias}
    return [
        Heading(each.index, each.text, each.words)
        if each.by_alias and each.column in named
        else each
        for each in row
    ]


def _heading(index: int, text: str, columns: Sequence[Column]) -> Heading:
    header = words(text[:200])
    for column in columns:
        rest = column.after_name(header)
        if rest is not None and (not rest or column.unit(rest)):
            by_alias = header != words(column.name) + rest
            return Heading(index, text, header, column, column.unit(rest), by_alias)
    return Heading(index, text, header)
