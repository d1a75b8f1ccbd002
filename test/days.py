"""Short days on a quick crane, and the files that they leave."""

import csv
from dataclasses import replace
from pathlib import Path

from sites import CITY

from crane_trajectory_planner import Options, plan_schedule
from crane_trajectory_planner.model.crane import Drives, LoadChart

QUICK = Options(optimizer="sweep", select="fastest")
CRANE = replace(
    CITY,
    hook_mass=300,
    max_wind_speed=20,
    load_chart=LoadChart(((20, 6000), (40, 3000), (60, 2000)), includes_hook=False),
    drives=Drives(slew_inertia=2e7, trolley_mass=300, efficiency=0.8),
)
DEFAULTS = {
    "id": "A",
    "from_x_m": 20,
    "from_y_m": -10,
    "from_z_m": 0,
    "to_x_m": 20,
    "to_y_m": 10,
    "to_z_m": 0,
    "load_mass_kg": 2000,
    "load_length_m": 2,
    "load_width_m": 1,
    "load_height_m": 1,
    "sling_length_m": 3,
    "rig_time_s": 120,
    "unrig_time_s": 60,
}


def write_day(file, *rows):
    """Write a schedule whose rows are `DEFAULTS` with these changes."""
    filled = [DEFAULTS | row for row in rows]
    with Path(file).open("w", encoding="utf-8", newline="") as stream:
        writer = csv.DictWriter(stream, dict.fromkeys(key for row in filled for key in row))
        writer.writeheader()
        writer.writerows(filled)
    return file


def planned_day(folder, *rows, crane=CRANE, options=QUICK, workers=2, out="out", **settings):
    file = write_day(folder / "day.csv", *rows)
    settings = {"report": False, "out": folder / out} | settings
    return plan_schedule(file, crane, replace(options, workers=workers), **settings)


def statuses(day):
    return [lift.status for lift in day.lifts]


def summary_of(out):
    with Path(out, "schedule.csv").open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def files_of(out):
    """Give each file's content by its path. A rerun differs only in calling a lift skipped."""
    return {
        str(file.relative_to(out)): file.read_bytes().replace(b",skipped,", b",planned,")
        for file in Path(out).rglob("*")
        if file.is_file()
    }
