"""Matches the cells of a header row to the columns that a reader knows, and finds their units."""

from __future__ import annotations

import difflib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from crane_trajectory_planner.files.sheet import Cell
from crane_trajectory_planner.files.text import quoted
from crane_trajectory_planner.files.units import Dimension, Unit, Words, words

# The difflib ratio from which a header counts as a typo. It takes "coridor" for "corridor" (0.93),
# but not "top" for "stop" (0.857).
_TYPO_SIMILARITY = 0.86
# No name and unit are longer than this, so the rest of a long cell need not be searched.
_MAX_HEADER_LENGTH = 200


@dataclass(frozen=True, eq=False)
class Column:
    """A column that a reader knows.

    Attributes:
        name: Its name in the documented format.
        dimension: The kind of quantity in it, or None for a column that is not read as numbers.
        aliases: The other names that are accepted for it.
        default_unit: The unit to assume if the file states none. If None, the file must state it.
        unit_aliases: Names that are accepted only with a unit, since alone they may mean much else.
    """

    name: str
    dimension: Dimension | None = None
    aliases: tuple[str, ...] = ()
    default_unit: Unit | None = None
    unit_aliases: tuple[str, ...] = ()

    @cached_property
    def _spellings(self) -> list[Words]:
        return sorted(map(words, (self.name, *self.aliases)), key=len, reverse=True)

    def after_name(self, header: Words) -> Words | None:
        """Give the words that follow this column's name, or None if `header` starts otherwise."""
        for spelling in self._spellings:
            if header[: len(spelling)] == spelling:
                return header[len(spelling) :]
        for spelling in map(words, self.unit_aliases):
            if header[: len(spelling)] == spelling and self.unit(header[len(spelling) :]):
                return header[len(spelling) :]
        return None

    def unit(self, spelling: Words) -> Unit | None:
        """Give the unit that `spelling` names, if it is one of this column's dimension."""
        return self.dimension.unit(spelling) if self.dimension and spelling else None

    def resembles(self, header: Words) -> bool:
        """Say whether `header` is this column's name with an unknown unit, or with a typo."""
        starts = [" ".join(header[:count]) for count in (1, 2)]
        return self.after_name(header) is not None or bool(
            difflib.get_close_matches(" ".join(words(self.name)), starts, cutoff=_TYPO_SIMILARITY)
        )


@dataclass(frozen=True)
class Heading:
    """One cell of a header row.

    Attributes:
        index: Its position in the row, from 0.
        text: The cell as it is written.
        words: The text split into lower-case words.
        column: The known column that it names, or None.
        unit: The unit that it states, or None.
        by_alias: Whether it names the column by an alias.
    """

    index: int
    text: str
    words: Words
    column: Column | None = None
    unit: Unit | None = None
    by_alias: bool = False

    @property
    def label(self) -> str:
        """What a message calls this column: its header, or its position if it has none."""
        return quoted(self.text) if self.text else f"no. {self.index + 1}"


def headings(cells: Sequence[Cell], columns: Sequence[Column]) -> list[Heading]:
    """Read a row as a header.

    If a column appears under both its own name and an alias, the alias counts as an unknown column.
    """
    row = [_heading(index, str(cell), columns) for index, cell in enumerate(cells)]
    named = {heading.column for heading in row if not heading.by_alias}
    return [
        Heading(each.index, each.text, each.words)
        if each.by_alias and each.column in named
        else each
        for each in row
    ]


def _heading(index: int, text: str, columns: Sequence[Column]) -> Heading:
    header = words(text[:_MAX_HEADER_LENGTH])
    for column in columns:
        rest = column.after_name(header)
        if rest is not None and (not rest or column.unit(rest)):
            by_alias = header != words(column.name) + rest
            return Heading(index, text, header, column, column.unit(rest), by_alias)
    return Heading(index, text, header)
