"""The statuses and the figures that sum up many lifts, and a day's schedule.csv."""

from __future__ import annotations

from collections.abc import Iterator

from crane_trajectory_planner.errors import InputError, UnsafeError
from crane_trajectory_planner.files.spreadsheet import Value, csv_text
from crane_trajectory_planner.model.schedule import (
    BAD_INPUT,
    FAILED,
    NO_SAFE_PLAN,
    Figures,
    Schedule,
    ScheduledLift,
)
from crane_trajectory_planner.report.wording import capacity_text, hours_and_minutes, number

FIGURE_COLUMNS = (
    "energy_kwh",
    "weight_kg",
    "greatest_radius_m",
    "utilisation",
    "highest_wind_m_s",
    "least_clearance_m",
)
_TIME_COLUMNS = ("rig_s", "duration_s", "unrig_s", "return_s", "cycle_s")
_HEADER = (
    *("id", "description", "status", "start", "end", "start_s", "end_s"),
    *_TIME_COLUMNS,
    *FIGURE_COLUMNS,
    *("planned_without", "folder", "revision", "message"),
)
# Of each figure in its column's unit. That resolves 0.1 mm, 0.1 ms and 0.1 Wh.
_DECIMALS = 4


def status_of(error: BaseException) -> str:
    """Give the status of a lift that ended in this error."""
    if isinstance(error, InputError):
        return BAD_INPUT
    return NO_SAFE_PLAN if isinstance(error, UnsafeError) else FAILED


def figure_cells(figures: Figures | None) -> list[Value]:
    """Give the cells under `FIGURE_COLUMNS`."""
    if figures is None:
        return [None] * len(FIGURE_COLUMNS)
    return _rounded(
        figures.energy,
        figures.weight,
        figures.greatest_radius,
        figures.utilisation,
        figures.highest_wind,
        figures.least_clearance,
    )


def totals_line(totals: Figures) -> str:
    """Put the totals that are known into a sentence."""
    used = totals.utilisation
    parts = [f"{hours_and_minutes(totals.duration)} of lifting"]
    parts += [f"{number(totals.weight / 1000)} t"] if totals.weight else []
    parts += [f"{number(totals.energy)} kWh"] if totals.energy else []
    parts += [f"up to {capacity_text(used)} of the capacity"] if used else []
    return f"In all: {', '.join(parts)}."


def schedule_csv(schedule: Schedule) -> str:
    """Give a row for each lift, and a last one with the totals."""
    rows = [dict(_cells(schedule, lift)) for lift in schedule.lifts]
    if totals := schedule.totals:
        sums = {name: sum(_number(row.get(name)) for row in rows) for name in _TIME_COLUMNS}
        rows.append(
            {"id": "Total"}
            | dict(_span(schedule, 0.0, schedule.duration))
            | dict(zip(sums, _rounded(*sums.values()), strict=True))
            | dict(zip(FIGURE_COLUMNS, figure_cells(totals), strict=True))
        )
    return csv_text([_HEADER, *([row.get(name) for name in _HEADER] for row in rows)])


def _cells(schedule: Schedule, lift: ScheduledLift) -> Iterator[tuple[str, Value]]:
    details = lift.row.details
    yield from (("id", details.id), ("description", details.description), ("status", lift.status))
    yield "planned_without", ", ".join(lift.planned_without)
    yield "folder", lift.folder.name if lift.folder else ""
    yield "revision", lift.revision
    yield "message", lift.message
    if lift.figures and lift.start is not None and lift.end is not None:
        yield from _span(schedule, lift.start, lift.end)
        times = details.rig_time, lift.figures.duration, details.unrig_time, lift.return_time
        yield from zip(_TIME_COLUMNS, _rounded(*times, lift.cycle_time), strict=True)
        yield from zip(FIGURE_COLUMNS, figure_cells(lift.cycle_figures), strict=True)


def _span(schedule: Schedule, start: float, end: float) -> Iterator[tuple[str, Value]]:
    yield from (("start", schedule.clock(start)), ("end", schedule.clock(end)))
    yield from zip(("start_s", "end_s"), _rounded(start, end), strict=True)


def _rounded(*values: float | None) -> list[Value]:
    return [None if each is None else round(each, _DECIMALS) for each in values]


def _number(cell: Value) -> float:
    return cell if isinstance(cell, float) else 0.0
