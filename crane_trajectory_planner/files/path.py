"""Path files: a waypoint a row."""

from __future__ import annotations

from crane_trajectory_planner.errors import InputError, PathError
from crane_trajectory_planner.files.header import Column
from crane_trajectory_planner.files.notes import note
from crane_trajectory_planner.files.sheet import Cell
from crane_trajectory_planner.files.slew import unwrapped
from crane_trajectory_planner.files.spare_columns import pass_over_columns
from crane_trajectory_planner.files.table import Table
from crane_trajectory_planner.files.table_file import read_table
from crane_trajectory_planner.files.text import FileName, quoted, yes_or_no
from crane_trajectory_planner.files.units import ANGLE, LENGTH
from crane_trajectory_planner.model.path import MIN_CORRIDOR, LiftPath, Waypoint
from crane_trajectory_planner.model.values import MAX_WAYPOINTS, SLEW


def _aliases(names: str, nouns: str) -> tuple[str, ...]:
    return tuple(f"{name} {noun}" for name in names.split() for noun in ("", *nouns.split()))


JOINTS = (
    Column("slew", ANGLE, _aliases("slew slewing slew_joint jib_angle", "angle position pos")),
    Column(
        "trolley",
        LENGTH,
        _aliases("trolley trolley_joint radius", "radius position pos distance"),
    ),
    Column(
        "hoist",
        LENGTH,
        _aliases("hoist hoist_joint hoist_rope rope cable", "length position pos"),
    ),
)
_CARTESIAN = tuple(
    Column(name, LENGTH, _aliases(f"{name} hook_{name}", "position")) for name in "xyz"
)
_STOP = Column("stop", aliases=("full stop", "stop here"))
_CORRIDOR = Column("corridor", LENGTH)
_EXAMPLE = "slew_deg,trolley_m,hoist_m or x_m,y_m,z_m"
LOAD_REMEDY = "give the weight as the load's mass (--load-mass), and delete the column"
_STOP_MARKS = {"": False, "-": False, "x": True, "stop": True}


def read_path(file: FileName, *, unwrap: bool = False) -> LiftPath:
    """Read waypoints from a text or .xlsx table whose header carries the units.

    With `unwrap`, whole turns are added to the slew angles so that each leg takes the short way.
    A `UserWarning` names the rows, columns and sheets that are passed over.
    """
    try:
        columns = (*JOINTS, *_CARTESIAN, _STOP, _CORRIDOR)
        return _path(read_table(file, columns, _EXAMPLE, MAX_WAYPOINTS), unwrap)
    except InputError as error:
        raise PathError(str(error)) from None


def _path(table: Table, unwrap: bool) -> LiftPath:
    joints, coordinates = (sum(c in table.found for c in each) for each in (JOINTS, _CARTESIAN))
    if joints == coordinates == 3:
        raise table.header_error(
            "there are columns for both the joints and x, y, z, whose legs take different ways "
            "between the same waypoints; keep one set"
        )
    cartesian = coordinates > joints
    if not cartesian:
        _refuse_hook_height(table)
    columns = _CARTESIAN if cartesian else JOINTS
    table.require(columns, f"a path's header is like {_EXAMPLE}")
    table.refuse_lookalikes((_STOP, _CORRIDOR))
    if not table.rows:
        raise table.header_error("the path is empty: no waypoint follows the header")
    pass_over_columns(table, (*columns, _STOP, _CORRIDOR), LOAD_REMEDY)
    values = [table.numbers(column) for column in columns]
    if unwrap and cartesian:
        note(f"{table.sheet.source} gives x, y and z, so it has no slew angle to unwrap")
    elif unwrap:
        values[SLEW] = unwrapped(values[SLEW])
    positions = zip(*values, strict=True)
    waypoints = [
        Waypoint(position, _stop(table, *row), _corridor(table, *row))
        for position, row in zip(positions, table.rows, strict=True)
    ]
    if waypoints[0].corridor not in (None, *(each.corridor for each in waypoints[1:2])):
        note(
            f"{table.sheet.source}: the first waypoint's corridor is passed over; "
            "a corridor belongs to the leg that ends at its waypoint"
        )
    try:
        return LiftPath(waypoints, cartesian=cartesian)
    except PathError as error:
        raise PathError(f"{table.sheet.source}: {error}") from None


def _refuse_hook_height(table: Table) -> None:
    if JOINTS[-1] in table.found:
        return
    for heading in table.header:
        if {"height", "elevation", "hook", "z"} & set(heading.words):
            raise table.header_error(
                f"column {quoted(heading.text)} may be a height above the ground or a rope length; "
                "give the rope length from trolley to hook as 'hoist_m', "
                "or the hook's position as x_m,y_m,z_m"
            )


def _stop(table: Table, line: int, cells: list[Cell]) -> bool:
    text = str(table.cell(cells, _STOP))
    answer = _STOP_MARKS.get(text.lower(), yes_or_no(text))
    if answer is None:
        raise table.sheet.error(line, f"stop must be yes, no or empty, not {quoted(text)}")
    return answer


def _corridor(table: Table, line: int, cells: list[Cell]) -> float | None:
    corridor = table.optional_number(_CORRIDOR, line, cells)
    if corridor is not None and corridor < MIN_CORRIDOR:
        message = f"a corridor must be at least {MIN_CORRIDOR:g} m; leave it empty for none"
        raise table.sheet.error(line, message)
    return corridor
