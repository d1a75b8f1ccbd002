"""loads.csv: the load of each lift in a folder."""

from __future__ import annotations

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.header import Column
from crane_trajectory_planner.files.sheet import Cell
from crane_trajectory_planner.files.spare_columns import pass_over_columns
from crane_trajectory_planner.files.table import Table
from crane_trajectory_planner.files.table_file import read_table
from crane_trajectory_planner.files.text import FileName, quoted
from crane_trajectory_planner.files.units import AREA, LENGTH, MASS, RATIO, SI
from crane_trajectory_planner.model.options import Options

MAX_LIFTS = 100_000

_FILE = Column("file", aliases=("file name", "filename", "path", "path file", "lift"))
# Each is named as the option that it sets.
_QUANTITIES = (
    Column("load_mass", MASS, ("load", "mass", "weight", "load weight")),
    Column("hook_mass", MASS, ("hook", "hook weight")),
    Column("sling_length", LENGTH, ("sling", "slings")),
    Column("load_area", AREA, ("area",)),
    Column("drag_coefficient", RATIO, ("drag", "cd"), SI),
)
_EXAMPLE = "file,load_mass_kg"
_CRITICAL = ("wind", "gust", "area", "sail", "drag", "sling", "slings", "rigging")
_REMEDY = (
    f"put its values under {', '.join(column.name for column in _QUANTITIES)}, with their unit, "
    "or else delete it"
)


def read_loads(file: FileName, options: Options) -> dict[str, Options | InputError]:
    """Give `options` with each named lift's load, or what is wrong with that lift's row."""
    table = read_table(file, (_FILE, *_QUANTITIES), _EXAMPLE, MAX_LIFTS)
    table.require([_FILE], f"the header is like {_EXAMPLE}")
    table.refuse_lookalikes(_QUANTITIES)
    # Without a column for the mass, any other one of numbers may be it.
    weighed = _QUANTITIES[0] in table.found
    pass_over_columns(
        table, table.found, _REMEDY, lambda name: not weighed or bool(set(name) & set(_CRITICAL))
    )
    if len(table.found) == 1:
        raise table.header_error(f"no column describes a load; the header is like {_EXAMPLE}")
    loads: dict[str, Options | InputError] = {}
    for line, cells in table.rows:
        name = str(table.cell(cells, _FILE))
        name = name.removesuffix(".0") if isinstance(table.cell(cells, _FILE), float) else name
        if not name:
            raise table.sheet.error(line, "this load names no file")
        try:
            if name in loads:
                raise table.sheet.error(line, f"{quoted(name)} has a row already; keep one")
            loads[name] = _with_load(options, table, line, cells)
        except InputError as error:
            loads[name] = error
    return loads


def _with_load(options: Options, table: Table, line: int, cells: list[Cell]) -> Options:
    values = {each.name: table.optional_number(each, line, cells) for each in _QUANTITIES}
    try:
        return options.updated({name: each for name, each in values.items() if each is not None})
    except InputError as error:
        raise table.sheet.error(line, str(error)) from None
