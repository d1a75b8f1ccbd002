"""`crane-plan schedule`: plan a day's lifts from a spreadsheet."""

from __future__ import annotations

from argparse import Namespace
from collections import Counter
from collections.abc import Iterator

from crane_trajectory_planner.cli import console
from crane_trajectory_planner.cli.flags import options_from
from crane_trajectory_planner.files import read_crane
from crane_trajectory_planner.files.schedule import INDEX_FILE
from crane_trajectory_planner.many_lifts.schedule import plan_schedule
from crane_trajectory_planner.many_lifts.summary import totals_line
from crane_trajectory_planner.model.schedule import BAD_INPUT, FAILED, NO_SAFE_PLAN, Schedule
from crane_trajectory_planner.report.day.tables import LIFT_HEADER, lift_cells
from crane_trajectory_planner.report.wording import hours_and_minutes

_EXIT_STATUSES = {FAILED: console.FAULT, BAD_INPUT: console.BAD_INPUT, NO_SAFE_PLAN: console.UNSAFE}


def run(arguments: Namespace) -> int:
    crane, options = read_crane(arguments.crane), options_from(arguments)
    with console.progress_bar("Planning") as progress:
        schedule = plan_schedule(
            arguments.file,
            crane,
            options,
            out=arguments.out,
            start=arguments.start,
            built_below=arguments.built_below,
            scheduler=arguments.scheduler,
            report=arguments.report,
            progress=progress,
        )
    _print_messages(schedule)
    console.print_lines(*_lines(schedule), f"Written to {arguments.out}; open its {INDEX_FILE}")
    statuses = {status for each in schedule.lifts for status in (each.status, each.return_status)}
    return max(_EXIT_STATUSES.get(status, console.DONE) for status in statuses)


def _print_messages(schedule: Schedule) -> None:
    """Print each refusal, and each warning once with the lifts that it concerns."""
    for lift in (each for each in schedule.lifts if each.reason):
        console.print_diagnostic("error", f"{lift.id or 'a lift'}: {lift.message}")
    for note, names in schedule.lifts_by_note.items():
        console.print_diagnostic("warning", f"{names}: {note}")


def _lines(schedule: Schedule) -> Iterator[str]:
    rows = [[each.id, each.status, *lift_cells(schedule, each)] for each in schedule.lifts]
    yield from console.aligned_columns(
        [["Lift", "Status", *LIFT_HEADER], *rows], "<<" + ">" * len(LIFT_HEADER)
    )
    yield ""
    if totals := schedule.totals:
        span = f"{schedule.clock(0.0)} to {schedule.clock(schedule.duration)}"
        yield f"The day runs from {span}, which is {hours_and_minutes(schedule.duration)}."
        yield totals_line(totals)
    counts = Counter(each.status for each in schedule.lifts)
    yield ", ".join(f"{count} {status}" for status, count in counts.items())
