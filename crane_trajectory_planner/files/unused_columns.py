"""Warns of the columns that a reader does not use, and refuses those that may describe the load."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator

from crane_trajectory_planner.files.header import Column, Heading
from crane_trajectory_planner.files.notes import note
from crane_trajectory_planner.files.table import Table, cell_readings
from crane_trajectory_planner.files.units import MASS, Words, words
from crane_trajectory_planner.model.values import listed

_NUMBER = re.compile(r"(?<![\w-])[0-9].*")
_WEIGHT_NAMES = frozenset(
    words("weight weights wt mass masses payload tonnage gross tare gewicht masse poids peso masa")
)
# "Load" (German "Last") names a weight if only qualifiers stand beside it, unlike in "load no".
_LOADS = frozenset(words("load last"))
_QUALIFIERS = frozenset(
    words("total lifted lift hook rated net max actual approx in n kn kN dan daN")
)
# The units of mass that we can convert, and the other units of weight that a table may use.
_WEIGHT_UNITS = frozenset({*MASS.units, *zip(words("ton tons te kilo kilos kip kips kgf lbf"))})


def report_unused_columns(
    table: Table,
    used: Collection[Column],
    remedy: str,
    critical: Callable[[Words], bool] = lambda _: False,
) -> None:
    """Warn of each column that is not empty and is not among `used`.

    A column of numbers is refused instead if it may give a weight, because planning without that
    weight could be unsafe.

    Args:
        table: The table that was read.
        used: The columns that the reader takes values from.
        remedy: The advice that ends the message of a refusal.
        critical: Says, from the words of its header, whether another column of numbers must be
            refused too.
    """
    names = []
    for heading, units in _unused_columns(table, used):
        if units and (_may_be_weight(heading, units) or critical(heading.words)):
            raise table.header_error(
                f"column {heading.label} may describe the load, and would not be read; {remedy}"
            )
        names.append(heading.label)
    if names:
        note(f"{table.sheet.source}: columns passed over: {listed(names)}")


def _unused_columns(table: Table, used: Collection[Column]) -> Iterator[tuple[Heading, set[Words]]]:
    """Give each filled, unused column with the units of its numbers. A bare number has ()."""
    width = max((len(cells) for _, cells in table.rows), default=0)
    unnamed = [Heading(index, "", ()) for index in range(len(table.header), width)]
    for heading in (each for each in table.header + unnamed if each.column not in used):
        index = heading.index
        cells = {cells[index] for _, cells in table.rows if index < len(cells)} - {"", "-"}
        if cells:
            # A number may follow a word, as in "ca. 7.5 t".
            numbers = filter(None, (_NUMBER.search(str(cell)) for cell in cells))
            spellings = {cell_readings(number[0])[1] for number in numbers}
            yield heading, set(map(words, spellings))


def _may_be_weight(heading: Heading, units: set[Words]) -> bool:
    name = heading.words
    # A "t" that comes first is a time.
    stated = {(word,) for word in (name[1:] if name[:1] == ("t",) else name)}
    others = set(name) - _QUALIFIERS
    return (
        (len(others) == 1 and others <= _LOADS)
        or not _WEIGHT_NAMES.isdisjoint(name)
        or not _WEIGHT_UNITS.isdisjoint(stated | units)
    )
