"""Plan the lifts that are not done yet. Only this process reads and writes files."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass, replace

from crane_trajectory_planner.cli.batch.executors import dask_cluster, local_cores
from crane_trajectory_planner.cli.batch.lifts import SUMMARY_FILE, Lift, find_lifts
from crane_trajectory_planner.cli.batch.summary import Outcome, summary_csv, summary_lines
from crane_trajectory_planner.cli.console import complain, progress_bar, say
from crane_trajectory_planner.cli.flags import options_from
from crane_trajectory_planner.errors import InputError, PlannerError
from crane_trajectory_planner.files import read_crane, read_path, read_plan
from crane_trajectory_planner.files.folder import require_writable, write_files
from crane_trajectory_planner.files.notes import listening
from crane_trajectory_planner.files.plan import PLAN_FILE, REPORT_FILE, TRAJECTORY_FILE, plan_files
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.planning import plan_lift


@dataclass(frozen=True)
class Job:
    """All that a worker needs: it may share no file system with this process.

    `notes` name what was passed over in the path's file.
    """

    name: str
    path: LiftPath
    crane: Crane
    options: Options
    report: bool
    notes: tuple[str, ...]

    def run(self) -> tuple[Outcome, dict[str, str | None]]:
        plan = plan_lift(self.path, self.crane, self.options)
        outcome = Outcome.of_plan(self.name, "planned", plan, self.notes)
        return outcome, plan_files(plan, report=self.report)

    def is_done_by(self, plan: Plan) -> bool:
        made_from = plan.path, plan.crane, plan.options, plan.stopped_at
        return made_from == (self.path, self.crane, self.options, None)


def run(given: Namespace) -> int:
    crane, options = read_crane(given.crane), replace(options_from(given), workers=1)
    lifts, strays = find_lifts(given.folder, given.out, options)
    require_writable(given.out)
    outcomes = [Outcome.of_error(name, error) for name, error in strays.items()]
    with progress_bar("Planning") as progress:
        for outcome in _outcomes(lifts, crane, given):
            outcomes.append(outcome)
            progress(len(outcomes) - len(strays), len(lifts))
    outcomes.sort(key=lambda each: each.file)
    write_files(given.out, {SUMMARY_FILE: summary_csv(outcomes)})
    for each in (each for each in outcomes if each.message):
        complain("error" if each.exit_status else "warning", f"{each.file}: {each.message}")
    say(*summary_lines(outcomes), f"Written to {given.out}")
    return max(each.exit_status for each in outcomes)


def _outcomes(lifts: list[Lift], crane: Crane, given: Namespace) -> Iterator[Outcome]:
    jobs: list[tuple[Lift, Job]] = []
    for lift in lifts:
        notes: list[str] = []
        try:
            if isinstance(lift.options, InputError):
                raise lift.options
            with listening(notes.append):
                path = read_path(lift.file, unwrap=given.unwrap)
            job = Job(lift.file.name, path, crane, lift.options, given.report, tuple(notes))
        except InputError as error:
            yield _failed(lift, error)
            continue
        if plan := _earlier_plan(lift, job):
            yield Outcome.of_plan(job.name, "skipped", plan, job.notes)
        else:
            jobs.append((lift, job))
    if jobs:
        yield from _planned(jobs, given)


def _planned(jobs: list[tuple[Lift, Job]], given: Namespace) -> Iterator[Outcome]:
    local, orphans = given.scheduler is None, []
    with local_cores(len(jobs), given.workers) if local else dask_cluster(given.scheduler) as pool:
        pending = {pool.submit(Job.run, job): (lift, job) for lift, job in jobs}
        for future in as_completed(pending):
            lift, job = pending.pop(future)
            try:
                outcome, files = future.result()
                write_files(lift.out, files)
            except Exception as error:  # noqa: BLE001 (no fault may spoil the other lifts)
                if isinstance(error, BrokenExecutor) and len(jobs) > 1:
                    orphans.append((lift, job))
                    continue
                outcome = _failed(lift, error)
            yield outcome
    # A worker that dies takes its pool along. Alone, the lift that killed it harms no other.
    for orphan in orphans:
        yield from _planned([orphan], given)


def _earlier_plan(lift: Lift, job: Job) -> Plan | None:
    with suppress(PlannerError):
        plan = read_plan(lift.out)
        plan.require_passed()
        if job.is_done_by(plan) and (not job.report or (lift.out / REPORT_FILE).exists()):
            return plan
    return None


def _failed(lift: Lift, error: Exception) -> Outcome:
    """Record a failure, and remove the plan of an earlier run, which would pass for this one's."""
    with suppress(InputError, OSError):
        if (lift.out / PLAN_FILE).exists():
            write_files(lift.out, dict.fromkeys((TRAJECTORY_FILE, REPORT_FILE, PLAN_FILE)))
    return Outcome.of_error(lift.file.name, error)
