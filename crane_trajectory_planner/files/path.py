"""Path files: a table with one waypoint in each row."""

from __future__ import annotations

import math

from crane_trajectory_planner.errors import InputError, PathError
from crane_trajectory_planner.files.header import Column
from crane_trajectory_planner.files.notes import note
from crane_trajectory_planner.files.sheet import Cell
from crane_trajectory_planner.files.slew import unwrapped
from crane_trajectory_planner.files.table import Table
from crane_trajectory_planner.files.table_file import read_table
from crane_trajectory_planner.files.text import FileName, quoted, yes_or_no
from crane_trajectory_planner.files.units import ANGLE, LENGTH
from crane_trajectory_planner.files.unused_columns import report_unused_columns
from crane_trajectory_planner.model.path import MIN_CORRIDOR, LiftPath, Waypoint
from crane_trajectory_planner.model.values import MAX_WAYPOINTS, SLEW


def _aliases(names: str, nouns: str) -> tuple[str, ...]:
    """Give each of the space-separated `names`, alone and followed by each of the `nouns`."""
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
# A written path is exact to this many decimals of a metre or a degree.
_DECIMALS = 12
_STOP_MARKS = {"": False, "-": False, "x": True, "stop": True}


def read_path(file: FileName, *, unwrap: bool = False) -> LiftPath:
    """Read a lift path from a table of waypoints.

    A `UserWarning` names any rows, columns and sheets that are not read.

    Args:
        file: A text table or an .xlsx workbook. Its header names the columns and their units, such
            as slew_deg,trolley_m,hoist_m or x_m,y_m,z_m. `stop` and `corridor` are optional.
        unwrap: Whether to add whole turns to the slew angles, so that each leg takes the short way.

    Raises:
        InputError: The file cannot be read, or is invalid or ambiguous.
    """
    try:
        columns = (*JOINTS, *_CARTESIAN, _STOP, _CORRIDOR)
        return _path(read_table(file, columns, _EXAMPLE, MAX_WAYPOINTS), unwrap)
    except InputError as error:
        raise PathError(str(error)) from None


def path_csv(path: LiftPath) -> str:
    """Give the text of a path file that `read_path` reads back. Slew angles are in degrees.

    A Cartesian path is written in the frame that it is in, which the file does not record.
    """
    names = ("x_m", "y_m", "z_m") if path.cartesian else ("slew_deg", "trolley_m", "hoist_m")
    rows: list[tuple[str, ...]] = [(*names, "stop", "corridor_m")]
    for (first, *others), stop, corridor in path.waypoints:
        position = first if path.cartesian else math.degrees(first), *others
        width = "" if corridor is None else _decimal(corridor)
        rows.append((*map(_decimal, position), "yes" if stop else "no", width))
    return "".join(",".join(row) + "\n" for row in rows)


def _decimal(value: float) -> str:
    """Write a number without the noise in its last digits. Three decimals could be thousands."""
    text = repr(round(value, _DECIMALS) + 0.0)
    return text + "0" if len(text.partition(".")[2]) == 3 and "e" not in text else text


def _path(table: Table, unwrap: bool) -> LiftPath:
    joint_columns, cartesian_columns = (
        sum(c in table.found for c in each) for each in (JOINTS, _CARTESIAN)
    )
    if joint_columns == cartesian_columns == 3:
        raise table.header_error(
            "there are columns for both the joints and x, y, z, whose legs take different ways "
            "between the same waypoints; keep one set"
        )
    cartesian = cartesian_columns > joint_columns
    if not cartesian:
        _refuse_hook_height(table)
    columns = _CARTESIAN if cartesian else JOINTS
    table.require(columns, f"a path's header is like {_EXAMPLE}")
    table.refuse_lookalikes((_STOP, _CORRIDOR))
    if not table.rows:
        raise table.header_error("the path is empty: no waypoint follows the header")
    report_unused_columns(table, (*columns, _STOP, _CORRIDOR), LOAD_REMEDY)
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
    # No leg ends at the first waypoint. Repeating the second one's corridor there is harmless.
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
    """Refuse a column such as "hook height" in place of the hoist, since it has two meanings."""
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
