"""Plans that move nothing. They are made one after another, whatever the crane is doing."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import dataclass, field
from functools import partial
from threading import Event

from crane_trajectory_planner.execution.faults import named
from crane_trajectory_planner.execution.outcome import Code, Outcome, outcome_of
from crane_trajectory_planner.execution.request import Request, Target
from crane_trajectory_planner.execution.sensors.anemometer import with_wind
from crane_trajectory_planner.execution.snapshot import Snapshot
from crane_trajectory_planner.execution.zones import LiveZones
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.planning import plan_lift, plan_route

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


@dataclass
class _Queued:
    """A request, the real time until which it may wait for joint states, and then its job."""

    request: Request
    deadline: float
    job: Future[Plan] | None = None


class Previews:
    """The queue of previews. Call it from one thread, and `tick` it often."""

    def __init__(self, crane: Crane, worker: Executor, zones: LiveZones) -> None:
        self._crane, self._worker, self._zones = crane, worker, zones
        self._queue: dict[Preview, _Queued] = {}

    def submit(self, request: Request, snapshot: Snapshot) -> Preview:
        """Queue a request for the measured wind. A full queue refuses it at once."""
        if len(self._queue) >= MOST_WAITING:
            return Preview(outcome=Outcome(Code.BUSY, f"{MOST_WAITING} plans are waiting already"))
        preview = Preview(request)
        self._queue[preview] = _Queued(request, snapshot.steady + request.settings.connect_timeout)
        self._order(preview, snapshot)
        return preview

    def cancel(self, preview: Preview) -> None:
        """Give a request up, without waiting for the worker to notice."""
        if queued := self._queue.get(preview):
            if queued.job:
                queued.job.cancel()
            preview.canceled.set()
            self._end(preview, Outcome(Code.CANCELED, "planning was canceled"))

    def cancel_all(self) -> None:
        """Give every request up."""
        for preview in list(self._queue):
            self.cancel(preview)

    def tick(self, snapshot: Snapshot) -> None:
        """Order the plans that waited for joint states, and fill in the records of those done."""
        for preview, queued in list(self._queue.items()):
            if (job := queued.job) is None:
                self._order(preview, snapshot)
            elif job.done() and (error := job.exception()):
                self._end(preview, outcome_of(error))
            elif job.done():
                preview.plan = job.result()
                notes = ["the plan is verified", *preview.plan.notes]
                self._end(preview, Outcome(Code.OK, "; ".join(notes)))

    def _order(self, preview: Preview, snapshot: Snapshot) -> None:
        """Hand a request to the worker. A route needs joint states that show the crane at rest."""
        queued, measured = self._queue[preview], snapshot.measured
        request = queued.request

        def report(done: int, total: int) -> None:
            preview.progress = done, total

        work: Callable[..., Plan]
        if not isinstance(request.path, Target):
            work = partial(plan_lift, request.path)
        elif measured.state and not measured.moving:
            work = partial(plan_route, None, request.path, start=measured.state.position)
        else:
            if snapshot.steady >= queued.deadline:
                self._end(preview, _without_a_start(snapshot))
            return
        options = with_wind(self._zones.added_to(request.options), measured.peak_wind)
        queued.job = self._worker.submit(
            work, self._crane, options, progress=report, canceled=preview.canceled.is_set
        )

    def _end(self, preview: Preview, outcome: Outcome) -> None:
        del self._queue[preview]
        preview.outcome = outcome


def _without_a_start(snapshot: Snapshot) -> Outcome:
    measured, reason = snapshot.measured, "a route starts where the crane stands"
    if measured.state:
        return Outcome(Code.NOT_AT_REST, f"{reason}, and {named(measured.moving)} is not at rest")
    return Outcome(Code.NO_JOINT_STATES, f"{reason}, and there are no fresh joint states")
