"""Plans the lifts that have no valid plan yet. Only the main process reads and writes files."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from crane_trajectory_planner.cli.batch.lifts import SUMMARY_FILE, Lift, find_lifts
from crane_trajectory_planner.cli.batch.summary import Outcome, summary_csv, summary_lines
from crane_trajectory_planner.cli.console import print_diagnostic, print_lines, progress_bar
from crane_trajectory_planner.cli.flags import options_from
from crane_trajectory_planner.errors import InputError, PlannerError
from crane_trajectory_planner.files import read_crane, read_path, read_plan
from crane_trajectory_planner.files.folder import require_writable, write_files
from crane_trajectory_planner.files.notes import redirect_notes
from crane_trajectory_planner.files.plan import PLAN_FILE, PLAN_FILES, REPORT_FILE, plan_files
from crane_trajectory_planner.many_lifts.pool import Pool, local_cores
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.schedule import PLANNED, SKIPPED, LiftDetails
from crane_trajectory_planner.planning import plan_lift


@dataclass(frozen=True)
class Job:
    """All that a worker needs to plan one lift, since it may share no file system with us.

    `notes` are the warnings from reading the path's file.
    """

    name: str
    path: LiftPath
    crane: Crane
    options: Options
    report: bool
    notes: tuple[str, ...]

    def run(self) -> tuple[Outcome, dict[str, str | bytes | None]]:
        """Plan the lift, and give its row of the summary and the contents of its files."""
        plan = plan_lift(self.path, self.crane, self.options)
        outcome = Outcome.of_plan(self.name, PLANNED, plan, self.notes)
        return outcome, plan_files(plan, LiftDetails(Path(self.name).stem), report=self.report)

    def is_done_by(self, plan: Plan) -> bool:
        """Say whether a stored plan is a whole lift that was made from this job's inputs."""
        site = self.options.site
        path = site.path_in_crane_base(self.path) if site else self.path
        made_from = plan.path, plan.crane, plan.options, plan.stopped_at
        return made_from == (path, self.crane, self.options, None)


def run(arguments: Namespace) -> int:
    crane, options = read_crane(arguments.crane), replace(options_from(arguments), workers=1)
    lifts, unmatched_loads = find_lifts(arguments.folder, arguments.out, options)
    require_writable(arguments.out)
    outcomes = [Outcome.of_error(name, error) for name, error in unmatched_loads.items()]
    with progress_bar("Planning") as progress:
        for outcome in _outcomes(lifts, crane, arguments):
            outcomes.append(outcome)
            progress(len(outcomes) - len(unmatched_loads), len(lifts))
    outcomes.sort(key=lambda each: each.file)
    flexible = crane.flexibility is not None
    write_files(arguments.out, {SUMMARY_FILE: summary_csv(outcomes, flexible=flexible)})
    for each in (each for each in outcomes if each.message):
        print_diagnostic("error" if each.exit_status else "warning", f"{each.file}: {each.message}")
    print_lines(*summary_lines(outcomes, flexible=flexible), f"Written to {arguments.out}")
    return max(each.exit_status for each in outcomes)


def _outcomes(lifts: list[Lift], crane: Crane, arguments: Namespace) -> Iterator[Outcome]:
    """Give the outcome of each lift: first of those that need no planning, then of the rest."""
    jobs: list[tuple[Lift, Job]] = []
    for lift in lifts:
        notes: list[str] = []
        try:
            if isinstance(lift.options, InputError):
                raise lift.options
            with redirect_notes(notes.append):
                path = read_path(lift.file, unwrap=arguments.unwrap)
            job = Job(lift.file.name, path, crane, lift.options, arguments.report, tuple(notes))
        except InputError as error:
            yield _record_failure(lift, error)
            continue
        if plan := _earlier_plan(lift, job):
            yield Outcome.of_plan(job.name, SKIPPED, plan, job.notes)
        else:
            jobs.append((lift, job))
    if jobs:
        yield from _plan_in_pool(jobs, arguments)


def _plan_in_pool(jobs: list[tuple[Lift, Job]], arguments: Namespace) -> Iterator[Outcome]:
    """Plan jobs in parallel, and write the files of each as soon as it is done."""
    workers = min(len(jobs), arguments.workers or local_cores())
    with Pool[Lift](workers, arguments.scheduler) as pool:
        for lift, job in jobs:
            pool.start(lift, job.run)
        while pool.running:
            lift, result = pool.next_done()
            try:
                outcome, files = result.result()
                write_files(lift.out, files)
            except Exception as error:  # noqa: BLE001 (no fault may spoil the other lifts)
                outcome = _record_failure(lift, error)
            yield outcome


def _earlier_plan(lift: Lift, job: Job) -> Plan | None:
    """Give the plan that an earlier run stored for this job, if it can be reused."""
    with suppress(PlannerError):
        plan = read_plan(lift.out)
        plan.require_passed()
        if job.is_done_by(plan) and (not job.report or (lift.out / REPORT_FILE).exists()):
            return plan
    return None


def _record_failure(lift: Lift, error: Exception) -> Outcome:
    """Record a failure. Remove any earlier plan, which could be mistaken for this run's."""
    with suppress(InputError, OSError):
        if (lift.out / PLAN_FILE).exists():
            write_files(lift.out, dict.fromkeys(PLAN_FILES))
    return Outcome.of_error(lift.file.name, error)
