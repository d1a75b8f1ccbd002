"""index.html: a day's totals and refusals, its timeline, its site and its lifts."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from urllib.parse import quote

from crane_trajectory_planner.files.plan import REPORT_FILE
from crane_trajectory_planner.model.schedule import SHARED_FOLDER, ScheduledLift
from crane_trajectory_planner.report.day.scene import DayScene
from crane_trajectory_planner.report.day.tables import LIFT_HEADER, lift_cells, total_rows
from crane_trajectory_planner.report.day.timeline import strips
from crane_trajectory_planner.report.page import DAY_SCRIPTS, render_page


def day_page(scene: DayScene, title: str, root: Path, *, has_reports: bool) -> str:
    """Give the page of the day in the folder `root`, to be stored there as UTF-8."""
    schedule = scene.schedule

    def link(file: Path) -> str:
        return quote(file.relative_to(root).as_posix())

    def sheet_of(lift: ScheduledLift) -> str:
        return (
            link(lift.folder / REPORT_FILE) if has_reports and lift.figures and lift.folder else ""
        )

    of_lifts = (f"for {names}: {note}" for note, names in schedule.lifts_by_note.items())
    return render_page(
        "day.html.j2",
        scripts=DAY_SCRIPTS,
        shared=SHARED_FOLDER,
        title=title,
        crane_name=scene.crane.name,
        schedule=schedule,
        totals=list(total_rows(schedule)),
        refusals=[lift for lift in schedule.lifts if lift.reason],
        notes=[*schedule.notes, *of_lifts],
        timeline=strips(schedule),
        scene=scene,
        steps=scene.steps(sheet_of),
        header=LIFT_HEADER,
        cells=partial(lift_cells, schedule),
        link=link,
        sheet_of=sheet_of,
    )
