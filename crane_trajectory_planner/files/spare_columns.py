"""The columns of a table that its reader has no use for: each is named, or refused."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from crane_trajectory_planner.files.header import Column, Heading
from crane_trajectory_planner.files.notes import listed, note
from crane_trajectory_planner.files.table import Table, cell_readings
from crane_trajectory_planner.files.units import MASS, Words, words

_WEIGHT_NAMES = frozenset(
    words("weight weights wt mass masses payload tonnage gross tare gewicht masse poids peso masa")
)
# Beside the units of mass that we read, these are the ones that we do not.
_WEIGHT_UNITS = frozenset({*MASS.units, *zip(words("ton tons te kilo kilos kip kips kgf lbf"))})


def pass_over_columns(
    table: Table, used: Collection[Column], remedy: str, critical: Collection[str] = ()
) -> None:
    """Name each column that holds something and is not among `used`.

    A column of numbers is refused instead, with `remedy`, if it may give a weight or if its header
    has one of the `critical` words: planning without it could be unsafe.
    """
    names = []
    for heading, units in _spare_columns(table, used):
        if units and (_may_be_weight(heading, units) or set(heading.words) & set(critical)):
            raise table.header_error(
                f"column {heading.label} may describe the load, and would not be read; {remedy}"
            )
        names.append(heading.label)
    if names:
        note(f"{table.sheet.source}: columns passed over: {listed(names)}")


def _spare_columns(table: Table, used: Collection[Column]) -> Iterator[tuple[Heading, set[Words]]]:
    """Give each filled, unused column, and the units of its numbers; a bare number's is empty."""
    width = max((len(cells) for _, cells in table.rows), default=0)
    unnamed = [Heading(index, "", ()) for index in range(len(table.header), width)]
    for heading in (each for each in table.header + unnamed if each.column not in used):
        index = heading.index
        cells = {cells[index] for _, cells in table.rows if index < len(cells)} - {"", "-"}
        if cells:
            spellings = {unit for readings, unit in map(cell_readings, cells) if readings}
            yield heading, set(map(words, spellings))


def _may_be_weight(heading: Heading, units: set[Words]) -> bool:
    name = heading.words
    # A "t" that stands alone is a time.
    stated = {(word,) for word in name} if name != ("t",) else set()
    return (
        name in (("load",), ("load", "kn"))
        or not _WEIGHT_NAMES.isdisjoint(name)
        or not _WEIGHT_UNITS.isdisjoint(stated | units)
    )
