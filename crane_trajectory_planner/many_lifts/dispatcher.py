"""Plans a day's lifts side by side, although each one's site depends on those before it.

A lift starts on the *expectation* that each open row above it will fare as it did in the last run,
or else succeed. When a row fares otherwise, all that was begun below it is void. A result is
*settled*, and only then written, once all above it are. So the day comes out as if its lifts were
planned one at a time, however many workers there are and wherever a run was interrupted.

An earlier run's plan is withdrawn before anything is written that outdates it. So an interrupted
run leaves no sheet that fits only the site as it was.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.many_lifts.day_jobs import DayJobs
from crane_trajectory_planner.many_lifts.jobs import NO_FILES, Result
from crane_trajectory_planner.many_lifts.pool import Pool

# No more lifts than this for each worker run ahead of the settled ones, since all may be void.
_LIFTS_AHEAD = 3


class JobKey(NamedTuple):
    """A row's lift, or the return that follows it."""

    row: int
    is_return: bool = False


class Dispatcher:
    """Runs a day's jobs in a pool.

    Attributes:
        lifts: The result of each settled row, in their order.
        returns: That of each return, by the row that it follows.
    """

    def __init__(self, jobs: DayJobs, pool: Pool[JobKey]) -> None:
        self._jobs, self._pool = jobs, pool
        self.lifts: list[Result] = []
        self.returns: dict[int, Result] = {}
        self._unsettled: dict[int, Result] = {}
        self._next = 0
        # The rows that are known or expected to have a plan.
        self._placed = {
            row for row in jobs.site.tasks if not jobs.folder.was_refused(jobs.lift_folder(row))
        }
        # The revision of each plan that an earlier run has left, until it is withdrawn or replaced.
        self._earlier = {
            index: jobs.folder.revision(jobs.lift_folder(index))
            for index, row in enumerate(jobs.rows)
            if row.folder
        }
        self._checked_against: set[int] | None = None

    def run(self, progress: Callable[[int, int], None]) -> None:
        """Plan and write every lift and every return."""
        total = len(self._jobs.rows)
        self._withdraw_outdated()
        self._jobs.folder.write_shared(self._jobs.crane)
        while len(self.lifts) < total or self._pool.running:
            self._start_lifts()
            if len(self.lifts) in self._unsettled:
                self._settle(len(self.lifts))
            else:
                self._collect()
            progress(len(self.lifts), total)
        if (last := self._last_planned()) is not None:
            self._jobs.folder.store(self._jobs.return_folder(last), NO_FILES)

    def _start_lifts(self) -> None:
        rows, pool = self._jobs.rows, self._pool
        end = min(len(rows), len(self.lifts) + _LIFTS_AHEAD * pool.size)
        # One job more than there are workers keeps them busy while the files are written.
        while self._next < end and pool.running <= pool.size:
            row, self._next = self._next, self._next + 1
            if isinstance(error := rows[row].task, InputError):
                self._unsettled[row] = Result.of_error(error)
            else:
                pool.start(JobKey(row), self._jobs.lift(row, self._placed_above(row)).run)

    def _collect(self) -> None:
        (row, is_return), future = self._pool.next_done()
        result = Result.of_error(error) if (error := future.exception()) else future.result()
        if is_return:
            self.returns[row] = self._stored(self._jobs.return_folder(row), result)
        else:
            self._unsettled[row] = result
            self._learn(row, result)

    def _learn(self, row: int, result: Result) -> None:
        """Void all that was begun below a row, if that has not fared as expected."""
        if (result.figures is not None) == (row in self._placed):
            return
        self._placed ^= {row}
        self._pool.abandon(lambda key: key.row > row)
        self._unsettled = {other: each for other, each in self._unsettled.items() if other <= row}
        self._next = row + 1

    def _settle(self, row: int) -> None:
        jobs, result, previous = self._jobs, self._unsettled.pop(row), self._last_planned()
        self._withdraw_outdated()
        if jobs.rows[row].folder:
            self._earlier.pop(row, None)
            if result.figures is None:
                jobs.folder.store(jobs.return_folder(row), NO_FILES)
            result = self._stored(jobs.lift_folder(row), result)
        self.lifts.append(result)
        if result.figures is None or previous is None:
            return
        slews = self.lifts[previous].slews[1], result.slews[0]
        if job := jobs.empty_return(previous, row, self._placed_above(row), slews):
            self._pool.start(JobKey(previous, is_return=True), job.run)
        else:
            jobs.folder.store(jobs.return_folder(previous), NO_FILES)

    def _withdraw_outdated(self) -> None:
        """Withdraw each earlier plan that was not made for its row on the site now expected."""
        if self._placed == self._checked_against:
            return
        jobs, self._checked_against = self._jobs, set(self._placed)
        for row, revision in list(self._earlier.items()):
            if row not in self._placed or revision != jobs.revision(row, self._placed_above(row)):
                jobs.folder.withdraw(jobs.lift_folder(row))
                del self._earlier[row]

    def _stored(self, folder: Path, result: Result) -> Result:
        """Write a result's files, and give it without them, so that a day is not kept in memory."""
        self._jobs.folder.store(folder, result.files)
        return replace(result, files={})

    def _placed_above(self, row: int) -> set[int]:
        return {other for other in self._placed if other < row}

    def _last_planned(self) -> int | None:
        return max(self._placed_above(len(self.lifts)), default=None)
