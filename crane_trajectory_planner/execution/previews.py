"""Plans that move nothing. They are made one after another, whatever the crane is doing."""

from __future__ import annotations

from concurrent.futures import Executor, Future
from dataclasses import dataclass, field
from threading import Event

from crane_trajectory_planner.execution.outcome import Code, Outcome, outcome_of
from crane_trajectory_planner.execution.request import Request
from crane_trajectory_planner.execution.sensors.anemometer import with_wind
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.planning import plan_lift

#: Bounds the memory and the delay that a burst of requests can cause.
MOST_WAITING = 32


@dataclass(eq=False)
class Preview:
    """A request's record. `progress` is the operations that are planned, and their total."""

    request: Request | None = None
    plan: Plan | None = None
    progress: tuple[int, int] = (0, 0)
    outcome: Outcome | None = None
    canceled: Event = field(default_factory=Event)


class Previews:
    """The queue of previews. Call it from one thread, and `tick` it often."""

    def __init__(self, crane: Crane, worker: Executor) -> None:
        self._crane, self._worker = crane, worker
        self._jobs: dict[Preview, Future[Plan]] = {}

    def submit(self, request: Request, peak_wind: float) -> Preview:
        """Queue a request for the measured wind in m/s. A full queue refuses it at once."""
        if len(self._jobs) >= MOST_WAITING:
            return Preview(outcome=Outcome(Code.BUSY, f"{MOST_WAITING} plans are waiting already"))
        preview = Preview(request)

        def report(done: int, total: int) -> None:
            preview.progress = done, total

        self._jobs[preview] = self._worker.submit(
            plan_lift,
            request.path,
            self._crane,
            with_wind(request.options, peak_wind),
            progress=report,
            canceled=preview.canceled.is_set,
        )
        return preview

    def cancel(self, preview: Preview) -> None:
        """Give a request up, without waiting for the worker to notice."""
        if job := self._jobs.pop(preview, None):
            job.cancel()
            preview.canceled.set()
            preview.outcome = Outcome(Code.CANCELED, "planning was canceled")

    def cancel_all(self) -> None:
        """Give every request up."""
        for preview in list(self._jobs):
            self.cancel(preview)

    def tick(self) -> None:
        """Fill in the records of the plans that are done."""
        for preview in [each for each, job in self._jobs.items() if job.done()]:
            job = self._jobs.pop(preview)
            if error := job.exception():
                preview.outcome = outcome_of(error)
            else:
                preview.plan = job.result()
                notes = ["the plan is verified", *preview.plan.notes]
                preview.outcome = Outcome(Code.OK, "; ".join(notes))
