"""loads.csv: the load of each lift in a folder."""

from __future__ import annotations

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.header import Column
from crane_trajectory_planner.files.sheet import Cell
from crane_trajectory_planner.files.table import Table
from crane_trajectory_planner.files.table_file import read_table
from crane_trajectory_planner.files.text import FileName, quoted
from crane_trajectory_planner.files.units import ANGLE, AREA, LENGTH, MASS, RATIO, SI
from crane_trajectory_planner.files.unused_columns import report_unused_columns
from crane_trajectory_planner.model.options import Options

#: Far more than a site has. It bounds the time that a wrong file can cost.
MAX_LIFTS = 100_000

_FILE = Column("file", aliases=("file name", "filename", "path", "path file", "lift"))
# Each is named as the option that it sets.
_QUANTITIES = (
    Column("load_mass", MASS, ("load", "mass", "weight", "load weight")),
    Column("hook_mass", MASS, ("hook", "hook weight")),
    Column("sling_length", LENGTH, ("sling", "slings")),
    Column("load_area", AREA, ("area",)),
    Column("drag_coefficient", RATIO, ("drag", "cd"), SI),
    Column("from_heading", ANGLE),
    Column("to_heading", ANGLE),
)
# Together, these set the option load_size.
_SIZE = (
    Column("load_length", LENGTH),
    Column("load_width", LENGTH),
    Column("load_height", LENGTH),
)
_COLUMNS = (*_QUANTITIES, *_SIZE)
_EXAMPLE = "file,load_mass_kg"
# An unknown column with one of these words could bear on safety, so it is refused.
_SAFETY_WORDS = ("wind", "gust", "area", "sail", "drag", "sling", "slings", "rigging", "heading")
_WHOLE_SIZE = "a load's size needs all of load_length, load_width and load_height"
_REMEDY = (
    f"put its values under {', '.join(column.name for column in _COLUMNS)}, with their unit, "
    "or else delete it"
)


def read_loads(file: FileName, options: Options) -> dict[str, Options | InputError]:
    """Read the load of each lift, by the name of its path file.

    Each name maps to `options` with that row's load filled in. A row that is invalid maps to its
    error instead, so that it fails only its own lift.
    """
    table = read_table(file, (_FILE, *_COLUMNS), _EXAMPLE, MAX_LIFTS)
    table.require([_FILE], f"the header is like {_EXAMPLE}")
    table.refuse_lookalikes(_COLUMNS)
    if any(column in table.found for column in _SIZE):
        table.require(_SIZE, _WHOLE_SIZE)
    # If no column is known to give the mass, then any unknown column of numbers might.
    has_mass = _QUANTITIES[0] in table.found
    report_unused_columns(
        table,
        table.found,
        _REMEDY,
        lambda name: (
            not has_mass or name[:2] == ("load", "size") or bool(set(name) & set(_SAFETY_WORDS))
        ),
    )
    if len(table.found) == 1:
        raise table.header_error(f"no column describes a load; the header is like {_EXAMPLE}")
    loads: dict[str, Options | InputError] = {}
    for line, cells in table.rows:
        if not (name := table.text(cells, _FILE)):
            raise table.sheet.error(line, "this load names no file")
        try:
            if name in loads:
                raise table.sheet.error(line, f"{quoted(name)} has a row already; keep one")
            loads[name] = _with_load(options, table, line, cells)
        except InputError as error:
            loads[name] = error
    return loads


def _with_load(options: Options, table: Table, line: int, cells: list[Cell]) -> Options:
    values: dict[str, object] = {
        each.name: table.optional_number(each, line, cells) for each in _QUANTITIES
    }
    size = tuple(table.optional_number(each, line, cells) for each in _SIZE)
    if None not in size:
        values["load_size"] = size
    elif any(each is not None for each in size):
        raise table.sheet.error(line, _WHOLE_SIZE)
    try:
        return options.updated({name: each for name, each in values.items() if each is not None})
    except InputError as error:
        raise table.sheet.error(line, str(error)) from None
