"""The steps from a new course for a running lift to the command that takes over.

    fix the splice time -> plan -> plan the first stops -> wait for the splice -> check -> command

Until that command, nothing about the running lift changes, so a change can be dropped at any step.
"""

from __future__ import annotations

from dataclasses import replace
from threading import Event

from crane_trajectory_planner.cancellation import cancelable
from crane_trajectory_planner.execution.commands.stops import StopReserve
from crane_trajectory_planner.execution.monitors.wind import wind_fault
from crane_trajectory_planner.execution.motion import Motion
from crane_trajectory_planner.execution.outcome import Code, RefusalError
from crane_trajectory_planner.execution.preparation.sequence import Workers
from crane_trajectory_planner.execution.request import Lift, Request
from crane_trajectory_planner.execution.sensors.anemometer import with_wind
from crane_trajectory_planner.execution.zones import LiveZones
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.site import merged
from crane_trajectory_planner.planning.change import changed_plan


def taking_over(request: Request, running: Request) -> Request:
    """Give a request as it takes over a running one, or raise why it cannot.

    The running lift's site stays, since its buildings are still there.
    """
    if request.approved and not request.resume:
        message = "an approved plan starts from rest, so it cannot take over; send it with resume"
        raise RefusalError(Code.BUSY, message)
    if request.settings.damping != running.settings.damping:
        raise RefusalError(Code.INVALID_OPTION, "damping cannot change in flight")
    site = merged(running.options.site, request.options.site)
    return replace(request, options=replace(request.options, site=site))


class ChangePreparation:
    """Prepares the change that gives a `motion` the course of `lift`.

    That is a new lift, or the running one if it is to be routed round a zone.

    Attributes:
        splice: The motion's time in s at which the change takes over.
    """

    def __init__(self, lift: Lift, motion: Motion, workers: Workers, zones: LiveZones) -> None:
        self.lift, self._motion, self._stop_worker = lift, motion, workers.stop
        request, seen = lift.request, motion.seen
        self._delay = request.settings.change_delay
        self.splice = min(max(seen.time + self._delay, 0.0), motion.plan.duration)
        self._abandoned = Event()
        self._stops: StopReserve | None = None
        options = with_wind(zones.added_to(request.options), seen.snapshot.measured.peak_wind)
        self._job = workers.lift.submit(self._plan, motion.plan, request, options)

    @property
    def computing(self) -> bool:
        """Whether it is waiting for a worker."""
        return self._stops is None or self._stops.runs_short(self.splice)

    def abandon(self) -> None:
        """Tell the worker to give up the plan that it is making."""
        self._abandoned.set()

    def advance(self) -> bool:
        """Go on as far as possible, and say whether the motion has taken the change.

        It does so as soon as a stop of the new plan is the next one that could be needed.

        Raises:
            PlannerError: The reason why it cannot.
        """
        motion, seen = self._motion, self._motion.seen
        if seen.time + motion.settings.command_lead >= self.splice:
            missing = "a verified stop for it" if self._stops else "its plan"
            message = f"{missing} was not ready within change_delay, {self._delay:g} s"
            raise RefusalError(Code.BUSY, f"the change was late: {message}")
        if not self._job.done():
            return False
        plan = self._job.result()
        splice = plan.changes[-1].time
        self._stops = self._stops or StopReserve(plan, motion.settings, self._stop_worker, splice)
        self._stops.replenish(seen.time)
        if self._stops.ready(seen.time) is None:
            return False
        if report := motion.schedule_fault or wind_fault(plan, seen.snapshot.measured.peak_wind):
            raise report.refusal()
        motion.change(plan, self._stops, splice)
        return True

    def _plan(self, running: Plan, request: Request, options: Options) -> Plan:
        with cancelable(self._abandoned.is_set):
            return changed_plan(running, self.splice, request.path, options, is_urgent=True)
