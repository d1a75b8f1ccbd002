"""Follow each request, from a goal or from a topic, and publish what comes of it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from crane_trajectory_planner.execution.loop import ControlLoop
from crane_trajectory_planner.execution.outcome import Outcome, outcome_of
from crane_trajectory_planner.execution.previews import Preview, Previews
from crane_trajectory_planner.execution.request import Lift, Request
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.ros.node.diagnostics import Diagnostics
from crane_trajectory_planner.ros.node.reports import Reports


@dataclass(eq=False)
class Job:
    """A request's `record`. `plan_message` is the message of the plan that was last `shown`."""

    record: Lift | Preview
    shown: Plan | None = None
    plan_message: Any = None


class Jobs:
    """Hands requests to the executor, or to the previews if they are to move nothing."""

    def __init__(
        self, loop: ControlLoop, previews: Previews, reports: Reports, diagnostics: Diagnostics
    ) -> None:
        self._loop, self._executor, self._previews = loop, loop.executor, previews
        self._reports, self._diagnostics = reports, diagnostics
        self._open: list[Job] = []

    def start(self, read: Callable[[], Request], *, run: bool) -> Job:
        """Start the request that `read` gives. If that raises, the job ends with the reason."""
        try:
            request, seen = read(), self._loop.snapshot
            record = self._executor.submit(request) if run else self._previews.submit(request, seen)
            job = Job(record)
        except Exception as error:  # noqa: BLE001 - every request gets an answer
            return self.refuse(outcome_of(error))
        self._open.append(job)
        return job

    def refuse(self, outcome: Outcome) -> Job:
        """Make a job that has ended before it began."""
        job = Job(Preview(outcome=outcome))
        self._open.append(job)
        return job

    def cancel(self, job: Job) -> None:
        """Give a job up. One that moves the crane ends only once that has stopped."""
        if isinstance(job.record, Lift):
            self._executor.cancel(job.record)
        else:
            self._previews.cancel(job.record)

    def is_open(self, job: Job) -> bool:
        """Say whether a job's outcome is still to be published."""
        return job in self._open

    def tick(self) -> None:
        """Publish new plans and outcomes."""
        for job in list(self._open):
            record = job.record
            if record.plan is not None and record.plan is not job.shown:
                # A preview is not drawn over the lift that the crane is running.
                drawn = isinstance(record, Lift) or self._executor.motion is None
                site = record.request.options.site if record.request else None
                job.shown = record.plan
                job.plan_message = self._reports.plan(record.plan, site, drawn=drawn)
            if record.outcome:
                self._open.remove(job)
                self._diagnostics.report(record.outcome)
