"""trajectory.csv. It is written in full, but time and positions are enough to read one."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal

import numpy as np

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.header import Column
from crane_trajectory_planner.files.notes import note
from crane_trajectory_planner.files.path import JOINTS, LOAD_REMEDY
from crane_trajectory_planner.files.slew import unwrapped
from crane_trajectory_planner.files.table import Table
from crane_trajectory_planner.files.table_file import read_table
from crane_trajectory_planner.files.text import FileName, quoted
from crane_trajectory_planner.files.units import AXIS_DIMENSIONS, SI, TIME
from crane_trajectory_planner.files.unused_columns import report_unused_columns
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import AXES, SLEW, Array, listed

#: Enough for the longest lift that is allowed, sampled every 0.03 s.
MAX_SAMPLES = 500_000


def _derivatives(order: int, name: str, *aliases: str) -> list[Column]:
    """Give the columns of one derivative for slew, trolley and hoist."""
    return [
        Column(f"{axis}_{name}", each[order], tuple(f"{axis}_{alias}" for alias in aliases), SI)
        for axis, each in zip(AXES, AXIS_DIMENSIONS, strict=True)
    ]


_TIME = Column("time", TIME, ("t", "time_from_start", "timestamp"), SI)
_POSITIONS = [replace(column, default_unit=SI) for column in JOINTS]
VELOCITIES = _derivatives(1, "velocity", "vel", "speed")
_ACCELERATIONS = _derivatives(2, "acceleration", "acc", "accel")
_COLUMNS = (_TIME, *_POSITIONS, *VELOCITIES, *_ACCELERATIONS)
# These are known, so they cause no warning. They are not read: verification computes the swing.
_SWING = (Column("swing_radial"), Column("swing_tangential"))
_EXAMPLE = "time,slew,trolley,hoist"
#: The header that this package writes. Under it, the swing is a prediction.
OWN_HEADER = [column.name for column in (*_COLUMNS, *_SWING)]


def trajectory_csv(trajectory: Trajectory, swing: Array) -> str:
    """Format a trajectory as CSV, with enough digits to read it back exactly.

    `swing` has the (radial, tangential) angles in rad at each sample, with shape (samples, 2).
    """
    states = trajectory.position, trajectory.velocity, trajectory.acceleration
    rows = np.column_stack([trajectory.time, *states, swing]) + 0.0  # the sum turns -0.0 into 0.0
    lines = [OWN_HEADER, *(map(repr, row) for row in rows.tolist())]
    return "".join(",".join(line) + "\n" for line in lines)


def read_trajectory(file: FileName, *, unwrap: bool = False) -> Trajectory:
    """Read samples, in SI unless the header has units. Missing derivatives are fitted.

    With `unwrap`, the slew takes the short way from each sample to the next.
    """
    table = read_table(file, (*_COLUMNS, *_SWING), _EXAMPLE, MAX_SAMPLES)
    table.require([_TIME, *_POSITIONS], f"a trajectory's header is like {_EXAMPLE}")
    if not table.rows:
        raise table.header_error("the trajectory is empty: no sample follows the header")
    _refuse_half_stated_units(table)
    time, states = _times(table), []
    for columns in (_POSITIONS, VELOCITIES, _ACCELERATIONS):
        if not all(column in table.found for column in columns):
            break
        states.append(np.column_stack([table.numbers(column) for column in columns]))
    report_unused_columns(table, table.found, LOAD_REMEDY)
    if unused := [
        table.found[c].label for c in _COLUMNS[1 + 3 * len(states) :] if c in table.found
    ]:
        note(
            f"{table.sheet.source}: columns passed over, since velocities and then accelerations "
            f"count only if all three axes have them: {listed(unused)}"
        )
    if unwrap:
        states[0][:, SLEW] = unwrapped(states[0][:, SLEW].tolist())
    try:
        if len(states) == 3:
            return Trajectory(time, states[0], states[1], states[2])
        return Trajectory.fitted(time, *states)
    except InputError as error:
        raise InputError(f"{table.sheet.source}: {error}") from None


def _times(table: Table) -> Array:
    """Give the times in s from the first row."""
    given = table.numbers(_TIME)
    # Subtracting Unix times as floats would leave rounding noise in the steps, so it is in decimal.
    start = Decimal(repr(given[0]))
    time = np.array([float(Decimal(repr(each)) - start) for each in given])
    for index in np.flatnonzero(time[1:] <= time[:-1])[:1]:
        message = f"time must strictly increase, but {given[index + 1]} follows {given[index]}"
        raise table.sheet.error(table.rows[index + 1][0], message)
    return time


def _refuse_half_stated_units(table: Table) -> None:
    """Refuse slew_velocity beside slew_deg, and the like: it may or may not be in radians."""
    for columns in zip(_POSITIONS, VELOCITIES, _ACCELERATIONS, strict=True):
        headings = [table.found[column] for column in columns if column in table.found]
        bare = [heading for heading in headings if heading.unit is None]
        other = [heading for heading in headings if heading.unit not in (None, SI)]
        if bare and other:
            raise table.header_error(
                f"column {quoted(bare[0].text)} has no unit, and {quoted(other[0].text)} is not "
                "in SI; add the unit to its name"
            )
