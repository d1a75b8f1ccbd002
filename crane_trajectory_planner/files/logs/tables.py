"""The channels of a table: named columns as recorders write them, or PlotJuggler's series."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from itertools import islice

import numpy as np

from crane_trajectory_planner.errors import InputError, OptionError
from crane_trajectory_planner.files.header import Column
from crane_trajectory_planner.files.logs.channels import (
    COMMAND,
    POSITION,
    Channel,
    Joints,
    Readings,
    chosen,
)
from crane_trajectory_planner.files.notes import note
from crane_trajectory_planner.files.path import JOINTS, LOAD_REMEDY
from crane_trajectory_planner.files.rows import in_blocks
from crane_trajectory_planner.files.sheet import MAX_LINES, Cell
from crane_trajectory_planner.files.table import Table, cell_readings
from crane_trajectory_planner.files.table_file import read_header
from crane_trajectory_planner.files.text import MEGABYTE, FileName, quoted
from crane_trajectory_planner.files.trajectory import VELOCITIES
from crane_trajectory_planner.files.units import ANGLE, RATIO, SI, TIME
from crane_trajectory_planner.files.unused_columns import report_unused_columns
from crane_trajectory_planner.model.log import COMMANDS, SWING
from crane_trajectory_planner.model.values import AXES, Array, listed
from crane_trajectory_planner.smoothing.noise import FEWEST_READINGS

#: An hour of PlotJuggler's export at 100 Hz takes about half of this.
MAX_LOG_BYTES = 192 * MEGABYTE

_EXAMPLE = "time,slew,trolley,hoist"
_TIME = Column("time", TIME, ("t", "time_from_start", "timestamp", "stamp", "%time"), SI)
_COMMAND_WORDS = ("command", "cmd", "setpoint", "reference")
# PlotJuggler names a series by its topic and its field. The stamp comes whole, or in two parts.
_SERIES = {
    POSITION: re.compile(r"(?P<topic>.+)/(?P<joint>[^/]+)/(?:position|pos)"),
    COMMAND: re.compile(
        r"(?P<topic>(?:.*/)?(?P<joint>[^/]+)/[^/]+)/(?:reference|desired)/positions(?:\[0]|\.0)"
    ),
    **{name: re.compile(rf"(?P<topic>.+)/{name.removeprefix('swing_')}") for name in SWING},
}
_STAMP_PARTS = {"header/stamp": 1.0, "header/stamp/sec": 1.0, "header/stamp/nanosec": 1e-9}
# The other fields of those messages are no loss, and so are passed over without a warning.
_OTHER_FIELD = re.compile(r".+/(?:header/.+|vel|velocity|eff|effort|radial_rate|tangential_rate)")
_NO_READING = frozenset(("", "-", "nan", "-nan", "+nan"))
# Rows are converted to numbers so many at a time.
_BLOCK = 5000
# A clock that counts from 1970 shows this many seconds from 2001 to 2096, so its unit is plain.
_EPOCH_SECONDS, _EPOCH_UNITS = (1e9, 4e9), {"ms": 1e3, "us": 1e6, "ns": 1e9}


class LogTable:
    """A table whose header has been read. Its rows are converted only by `readings`."""

    def __init__(self, file: FileName, joints: Joints) -> None:
        self._joints, self._named = joints, _named_columns(joints)
        columns = (_TIME, *self._named.values(), *VELOCITIES)
        self._table = read_header(file, columns, _EXAMPLE, MAX_LOG_BYTES)
        self.titles = [heading.text for heading in self._table.header]

    @property
    def has_swing(self) -> bool:
        """Whether a column is named after one of the rope's angles."""
        return any(self._named[name] in self._table.found for name in SWING)

    @property
    def is_trajectory(self) -> bool:
        """Whether it is a planner's and no recorder's: it has velocities, or only a few rows."""
        table = self._table
        if self._joints != Joints() or any(self._named[axis] not in table.found for axis in AXES):
            return False
        below = (cells for line, cells in table.sheet.rows() if line > table.header_line)
        first = list(islice(below, FEWEST_READINGS))
        # The first row may hold units.
        cells = [table.cell(row, column) for row in first[1:] for column in VELOCITIES]
        return len(first) < FEWEST_READINGS or not any(map(_is_missing, cells))

    def readings(self, *, as_trajectory: bool) -> dict[str, Readings]:
        """Read each signal that the table has.

        `as_trajectory` reads only the joints, and refuses what no controller could be sent.
        """
        table, columns, stamps = self._with_chosen_columns(as_trajectory=as_trajectory)
        numeric = [*columns.values(), *{part for each in stamps.values() for part in each}]
        parts: dict[Column, list[Array]] = {column: [] for column in (_TIME, *numeric)}
        for block in in_blocks(table, MAX_LINES, _BLOCK):
            if not block.rows:
                raise block.header_error("the log is empty: no sample follows the header")
            if not parts[_TIME]:
                self._report_on_header(block, numeric, as_trajectory=as_trajectory)
            _refuse_cut_off(block)
            parts[_TIME].append(_times(block))
            for column in numeric:
                parts[column].append(_numbers(block, column))
            if as_trajectory:
                _refuse_joint_that_is_no_number(block, [columns[axis] for axis in AXES])
        whole = {column: np.concatenate(parts.pop(column)) for column in list(parts)}
        source, found = block.sheet.source, {}
        time = whole[_TIME] if block.found[_TIME].unit else _in_seconds(whole[_TIME], source)
        for name, column in columns.items():
            has = ~np.isnan(whole[column])
            stamp = sum(whole[part][has] * unit for part, unit in stamps[name].items())
            own = _in_seconds(np.asarray(stamp)) if stamps[name] and has.any() else None
            found[name] = Readings(time[has], own, whole[column][has])
        return found

    def _with_chosen_columns(
        self, *, as_trajectory: bool
    ) -> tuple[Table, dict[str, Column], dict[str, dict[Column, float]]]:
        """Give the table with its series named, each signal's column, and its stamp's parts."""
        table = self._table
        table.require([_TIME], f"a log's header is like {_EXAMPLE}")
        columns = {name: each for name, each in self._named.items() if each in table.found}
        stamps: dict[str, dict[Column, float]] = {name: {} for name in columns}
        series = {
            Channel(kind, match["topic"], match.groupdict().get("joint", "")): title
            for title in self.titles
            for kind, pattern in _SERIES.items()
            if (match := pattern.fullmatch(title))
        }
        added: dict[str, Column] = {}
        if columns.keys() >= set(AXES) or not any(each.kind == POSITION for each in series):
            self._require_named_joints()
        else:
            columns, stamps = {}, {}
            for name, channel in chosen(series, self._joints, table.sheet.source).items():
                parts = {f"{channel.topic}/{field}": unit for field, unit in _STAMP_PARTS.items()}
                for title in {series[channel], *parts}.intersection(self.titles):
                    added.setdefault(title, Column(title, RATIO, default_unit=SI))
                columns[name] = added[series[channel]]
                stamps[name] = {added[part]: unit for part, unit in parts.items() if part in added}
        if as_trajectory and columns.keys() & set(SWING):
            note_measured_swing(table.sheet.source)
        header = [replace(each, column=added.get(each.text, each.column)) for each in table.header]
        wanted = [name for name in columns if name in AXES or not as_trajectory]
        return (
            replace(table, header=header, is_sparse=True),
            {name: columns[name] for name in wanted},
            {name: stamps[name] for name in wanted},
        )

    def _require_named_joints(self) -> None:
        for axis in AXES:
            remedy = f"a log's header is like {_EXAMPLE}, or else set {axis}_joint to the column"
            try:
                self._table.require([self._named[axis]], remedy)
            except InputError as error:
                raise OptionError(str(error)) from None
        self._table.refuse_lookalikes([self._named[name] for name in SWING])

    def _report_on_header(self, block: Table, used: list[Column], *, as_trajectory: bool) -> None:
        """Refuse an unclear unit, and name the columns that are not read."""
        for dimension in {column.dimension for column in used}:
            headings = [block.found[each] for each in used if each.dimension is dimension]
            bare = [each for each in headings if each.unit is None]
            other = [each for each in headings if each.unit not in (None, SI)]
            # In a trajectory, each axis may have a unit of its own.
            if bare and other and not as_trajectory:
                raise block.header_error(
                    f"column {bare[0].label} has no unit, and {other[0].label} is not in SI; add "
                    "the unit to its name"
                )
        known = {_TIME, *used, *(self._named[name] for name in SWING)}
        if as_trajectory and all(self._named[axis] in used for axis in AXES):
            report_unused_columns(block, known, LOAD_REMEDY)
        elif unused := [
            each.label
            for each in block.header
            if each.text and each.column not in known and not _OTHER_FIELD.fullmatch(each.text)
        ]:
            note(f"{block.sheet.source}: columns passed over: {listed(unused)}")


def note_measured_swing(source: str) -> None:
    """Warn that `verify` does not look at a log's swing."""
    note(
        f"{source} has a measured swing, which is not judged: verify computes the swing itself; "
        "`crane-plan compare` sets the measured one beside the plan's"
    )


def _named_columns(joints: Joints) -> dict[str, Column]:
    """Give the column of each signal, under the documented name or the joint's own."""
    columns = {}
    for index, (usual, own) in enumerate(zip(JOINTS, joints.names, strict=True)):
        names = (own,) if own else (usual.name, *usual.aliases)
        measured = (f"{name} {word}" for name in names for word in ("actual", "measured"))
        commands = [f"{name} {word}" for name in (usual.name, *names) for word in _COMMAND_WORDS]
        columns[AXES[index]] = Column(names[0], usual.dimension, (*names[1:], *measured), SI)
        columns[COMMANDS[index]] = Column(
            commands[0].replace(" ", "_"), usual.dimension, (*commands,), SI
        )
    for name in SWING:
        side = name.removeprefix("swing_")
        aliases = (side, f"{side} swing", f"{side} angle", f"{name} angle", f"{name} measured")
        columns[name] = Column(name, ANGLE, aliases, SI)
    return columns


def _is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _NO_READING


def _numbers(block: Table, column: Column) -> Array:
    """Give a column in SI, with NaN where a row has no reading of it."""
    heading = block.found[column]
    cells = [row[heading.index] if heading.index < len(row) else "" for _, row in block.rows]
    # A comma-separated file has decimal points, so nearly every long log takes this short cut.
    if block.sheet.delimiter == ",":
        with suppress(ValueError):
            values, unit = np.array([float(each or "nan") for each in cells]), heading.unit or SI
            if not np.isinf(values).any():
                return np.asarray(values * float(unit.ratio) * unit.factor)
    rows = zip(cells, block.rows, strict=True)
    return np.array(
        [None if _is_missing(cell) else block.optional_number(column, *row) for cell, row in rows],
        float,
    )


def _times(block: Table) -> Array:
    """Give each row's time, from a number or from a date and a time in ISO 8601."""
    with suppress(ValueError):
        cells = (block.text(cells, _TIME) for _, cells in block.rows)
        # A bare number may look like a date, but has no colon.
        instants = [datetime.fromisoformat(each if ":" in each else "") for each in cells]
        return np.array([each.replace(tzinfo=each.tzinfo or UTC).timestamp() for each in instants])
    time = _numbers(block, _TIME)
    for index in np.flatnonzero(np.isnan(time))[:1]:
        raise block.sheet.error(block.rows[index][0], "this row has no time")
    return time


def _in_seconds(time: Array, warn_of: str = "") -> Array:
    """Convert times that count from 1970 in a smaller unit. `warn_of` names their file."""
    lowest, highest = _EPOCH_SECONDS
    for name, count in _EPOCH_UNITS.items():
        if lowest < time[0] / count < highest:
            if warn_of:
                note(f"{warn_of}: the times are read as {name} since 1970")
            return time / count
    return time


def _refuse_joint_that_is_no_number(block: Table, joints: list[Column]) -> None:
    """Refuse a NaN beside the other joints' numbers. A row of nothing but NaN is a gap."""
    for line, row in block.rows:
        cells = {column: str(block.cell(row, column)) for column in joints}
        lost = [column for column, cell in cells.items() if cell.lower().endswith("nan")]
        if lost and not all(map(_is_missing, cells.values())):
            label, cell = block.found[lost[0]].label, quoted(cells[lost[0]])
            raise block.sheet.error(line, f"{label} needs a finite number, not {cell}")


def _refuse_cut_off(block: Table) -> None:
    """Refuse a file that ends in mid-line, if that line has less than those before it."""
    *before, (line, last) = block.rows[-FEWEST_READINGS:]
    if not (before and block.sheet.ends_in_mid_line):
        return
    decimals = [len(re.split("[.,]", f"{row[-1]}.")[1]) for row in (*(r for _, r in before), last)]
    lacks_cells = len(last) < min(len(row) for _, row in before)
    lacks_digits = len(set(decimals[:-1])) == 1 and decimals[-1] < decimals[0]
    lacks_number = not cell_readings(last[-1])[0] and all(row[-1] for _, row in before)
    if lacks_cells or lacks_digits or (lacks_number and cell_readings(before[-1][1][-1])[0]):
        raise block.sheet.error(line, "the log is cut off in this line; delete the line to read it")
