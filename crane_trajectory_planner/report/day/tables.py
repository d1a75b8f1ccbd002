"""The words and figures of a day."""

from __future__ import annotations

from collections.abc import Iterator

from crane_trajectory_planner.model.schedule import Schedule, ScheduledLift
from crane_trajectory_planner.report.tables import Row
from crane_trajectory_planner.report.wording import (
    capacity_text,
    clearance_text,
    hours_and_minutes,
    quantity,
    wind_text,
)

LIFT_HEADER = (
    *("Start", "End", "Cycle", "Weight", "Radius"),
    *("Capacity", "Highest wind", "Clearance", "Energy"),
)
_UNKNOWN = "-"


def lift_cells(schedule: Schedule, lift: ScheduledLift) -> Row:
    """Give a lift's cells under `LIFT_HEADER`."""
    figures = lift.cycle_figures
    if figures is None or lift.start is None or lift.end is None:
        return (_UNKNOWN,) * len(LIFT_HEADER)
    return (
        schedule.clock(lift.start),
        schedule.clock(lift.end),
        hours_and_minutes(lift.cycle_time or 0.0),
        _UNKNOWN if figures.weight is None else quantity(figures.weight, "kg"),
        f"{figures.greatest_radius:.1f} m",
        capacity_text(figures.utilisation, _UNKNOWN),
        wind_text(figures.highest_wind, _UNKNOWN),
        clearance_text(figures.least_clearance, _UNKNOWN),
        _UNKNOWN if figures.energy is None else f"{figures.energy:.2f} kWh",
    )


def total_rows(schedule: Schedule) -> Iterator[Row]:
    """Give the day's totals, and the worst of its lifts' figures."""
    if (totals := schedule.totals) is None:
        return
    first, last = (schedule.clock(each, with_seconds=False) for each in (0.0, schedule.duration))
    moving = totals.duration + sum(each.return_time for each in schedule.lifts)
    yield "The day", f"{first} to {last}"
    yield "In all", hours_and_minutes(schedule.duration)
    yield "Crane in motion", hours_and_minutes(moving)
    yield "Weight lifted", quantity((totals.weight or 0.0) / 1000, "t")
    yield "Drive energy", "not known" if totals.energy is None else f"{totals.energy:,.1f} kWh"
    yield "Greatest radius", f"{totals.greatest_radius:.1f} m"
    yield "Most capacity used", capacity_text(totals.utilisation)
    yield "Highest mean wind for all lifts", wind_text(totals.highest_wind)
    yield "Least clearance", clearance_text(totals.least_clearance)
