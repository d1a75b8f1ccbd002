"""From a schedule's file to a planned day in a folder."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.folder import require_writable
from crane_trajectory_planner.files.notes import note, redirect_notes
from crane_trajectory_planner.files.plan import PICTURE_FILE
from crane_trajectory_planner.files.schedule import INDEX_FILE, SUMMARY_FILE, read_schedule
from crane_trajectory_planner.files.text import FileName, quoted
from crane_trajectory_planner.many_lifts.day_folder import DayFolder
from crane_trajectory_planner.many_lifts.day_jobs import DayJobs
from crane_trajectory_planner.many_lifts.dispatcher import Dispatcher, JobKey
from crane_trajectory_planner.many_lifts.pool import Pool, local_cores
from crane_trajectory_planner.many_lifts.summary import schedule_csv
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.schedule import BAD_INPUT, DAY_START, Schedule, ScheduledLift
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.values import listed, require_finite
from crane_trajectory_planner.planning.schedule.growing_site import GrowingSite


def plan_schedule(
    file: FileName,
    crane: Crane,
    options: Options | None = None,
    *,
    out: FileName,
    start: dt.time = DAY_START,
    built_below: float | None = None,
    scheduler: str | None = None,
    report: bool = True,
    progress: Callable[[int, int], None] | None = None,
) -> Schedule:
    """Route, plan and verify a day's lifts and the returns between them, and write them to `out`.

    Each load that has been set down is an obstacle for the rows below it. A row that is invalid or
    has no safe plan raises no error: see each lift's `status`. Plans that `out` has from an
    earlier run are verified again, and kept if they still hold.

    Args:
        file: The schedule, as a text table or .xlsx.
        crane: The crane's geometry and limits.
        options: The site, how to plan, and whatever a row leaves empty. Its `workers` is the number
            of processes, by default one for each core.
        out: The folder for index.html, schedule.csv and each lift's plan.
        start: The time of day at which the first lift's rigging begins.
        built_below: A z in m of the site's frame. IFC elements that start there or higher are
            absent until a row sets them down, in the models that the rows build on.
        scheduler: The address of a Dask cluster to plan on, in place of the local cores.
        report: Whether each lift gets its report.html.
        progress: Called as `progress(done, total)`, which count rows.

    Raises:
        InputError: The file as a whole is invalid, or `out` cannot be written.
    """
    from crane_trajectory_planner.report.day.page import day_page
    from crane_trajectory_planner.report.day.scene import DayScene

    options, notes = options or Options(), list[str]()
    _require_arguments(Path(file), Path(out), start, built_below)
    with redirect_notes(notes.append):
        rows = read_schedule(file, options)
    site = GrowingSite(options.site or OPEN_SITE, rows, built_below)
    of_site = tuple(_unbuilt_notes(site, built_below))
    for message in (*notes, *of_site):
        note(message)
    folder = DayFolder(Path(out), site)
    jobs = DayJobs(rows, crane, site, folder, report, of_site)
    folders = [row.folder for row in rows if row.folder]
    folder.require_own(folders)
    with Pool[JobKey](min(options.workers or local_cores(), len(rows)), scheduler) as pool:
        folder.open(folders)
        dispatcher = Dispatcher(jobs, pool)
        dispatcher.run(progress or (lambda *_: None))
    schedule = Schedule(tuple(_lifts(jobs, dispatcher)), start, (*notes, *of_site))
    scene = DayScene(schedule, crane, site, folder.fixed_parts, folder.load_parts)
    index = day_page(scene, Path(file).name, folder.root, has_reports=report)
    folder.close(schedule_csv(schedule), index)
    return schedule


def _require_arguments(file: Path, out: Path, start: object, built_below: float | None) -> None:
    if not isinstance(start, dt.time):
        raise InputError(f"start must be a datetime.time, not {start!r}")
    if built_below is not None:
        require_finite("built_below", built_below)
    require_writable(out)
    for own in (out / SUMMARY_FILE, out / INDEX_FILE):
        if own.exists() and file.exists() and own.samefile(file):
            raise InputError(f"the results would replace {file}; write them to another folder")


def _unbuilt_notes(site: GrowingSite, built_below: float | None) -> Iterator[str]:
    if site.unbuilt:
        counts = ", ".join(f"{count:,} of {quoted(name)}" for name, count in site.unbuilt.items())
        yield f"elements that start at z = {built_below:g} m or above are not yet built: {counts}"
    elif built_below is not None:
        yield "built_below has no effect: no IFC model that the rows build on has more above it"


def _lifts(jobs: DayJobs, dispatcher: Dispatcher) -> Iterator[ScheduledLift]:
    """Give each row its outcome and its times. A lift without a plan takes no time."""
    placed, elapsed = [n for n, each in enumerate(dispatcher.lifts) if each.figures], 0.0
    for index, (row, result) in enumerate(zip(jobs.rows, dispatcher.lifts, strict=True)):
        folder = jobs.lift_folder(index) if result.figures or result.has_picture else None
        # The reader's errors name their line. The planner's, as for a point out of reach, do not.
        lacks_its_line = result.status == BAD_INPUT and index in jobs.site.tasks
        reason = f"{row.line}: {result.reason}" if lacks_its_line else result.reason
        lift = ScheduledLift(row, result.status, reason, result.remedy, result.notes, folder)
        if result.figures is None:
            later = [quoted(jobs.name(other)) for other in placed if other > index]
            notes = (f"planned without it in place: {listed(later)}",) if later else ()
            yield replace(lift, notes=notes, picture=folder and folder / PICTURE_FILE)
            continue
        end = elapsed + row.details.rig_time + result.figures.duration + row.details.unrig_time
        lift = replace(
            lift,
            start=elapsed,
            end=end,
            planned_without=jobs.missing(index, set(placed)),
            revision=jobs.revision(index, {other for other in placed if other < index}),
            figures=result.figures,
            track=result.track,
        )
        if back := dispatcher.returns.get(index):
            lift = replace(lift, return_figures=back.figures, return_status=back.status)
        if back and back.figures is None:
            reason = (
                f"the empty return after it has no plan, and its time is left out: {back.reason}"
            )
            picture = jobs.return_folder(index) / PICTURE_FILE if back.has_picture else None
            lift = replace(lift, reason=reason, picture=picture)
        elapsed = end + lift.return_time
        yield lift
