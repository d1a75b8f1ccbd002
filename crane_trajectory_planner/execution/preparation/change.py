"""The steps from a new course for a running lift to the command that takes over.

    fix the splice time -> plan -> plan the first stops -> wait for the splice -> check -> command

Until that command, nothing about the running lift changes, so a change can be dropped at any step.
"""

from __future__ import annotations

from dataclasses import replace
from threading import Event
from typing import NamedTuple

from crane_trajectory_planner.cancellation import cancelable
from crane_trajectory_planner.execution.commands.stops import StopReserve
from crane_trajectory_planner.execution.monitors.wind import wind_fault
from crane_trajectory_planner.execution.motion import Motion
from crane_trajectory_planner.execution.outcome import Code, RefusalError
from crane_trajectory_planner.execution.preparation.sequence import Workers
from crane_trajectory_planner.execution.request import Lift, Request
from crane_trajectory_planner.execution.sensors.anemometer import with_wind
from crane_trajectory_planner.execution.zone_watch import ZoneWatch
from crane_trajectory_planner.execution.zones import LiveZones
from crane_trajectory_planner.geometry.zones import obstacle_at
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.site import OPEN_SITE, merged
from crane_trajectory_planner.planning.change import changed_plan
from crane_trajectory_planner.verification.lookout import Lookout, keep_out_error


def on_the_site_of(running: Request, request: Request) -> Request:
    """Add the running lift's site to a request's own, since its obstacles are still there."""
    site = merged(running.options.site, request.options.site)
    return replace(request, options=replace(request.options, site=site))


def require_able_to_take_over(request: Request, motion: Motion) -> None:
    """Raise RefusalError for a request that can only start from rest."""
    if request.approved and not request.resume:
        message = "an approved plan starts from rest, so it cannot take over; send it with resume"
        raise RefusalError(Code.BUSY, message)
    if request.settings.damping != motion.settings.damping:
        raise RefusalError(Code.INVALID_OPTION, "damping cannot change in flight")


class _Planned(NamedTuple):
    """What a changed plan needs before it is sent: its stops, and a check of the newest zones."""

    stops: StopReserve
    watch: ZoneWatch


class ChangePreparation:
    """Prepares the change that gives a `motion` the course of `lift`.

    That is a new lift, or the running one if it is to be routed round a zone.

    Attributes:
        splice: The motion's time in s at which the change takes over.
    """

    def __init__(self, lift: Lift, motion: Motion, workers: Workers, zones: LiveZones) -> None:
        self.lift, self._motion, self._workers, self._zones = lift, motion, workers, zones
        request, seen = lift.request, motion.seen
        self._delay = request.settings.change_delay
        self.splice = min(max(seen.time + self._delay, 0.0), motion.plan.duration)
        self._abandoned = Event()
        self._planned: _Planned | None = None
        options = with_wind(zones.added_to(request.options), seen.snapshot.measured.peak_wind)
        # Without a site, a change would keep the plan's, with any live zones that have gone since.
        if motion.plan.options.site:
            options = replace(options, site=options.site or OPEN_SITE)
        self._job = workers.lift.submit(self._plan, motion.plan, request, options, seen.time)

    @property
    def computing(self) -> bool:
        """Whether it is waiting for a worker."""
        planned = self._planned
        return planned is None or planned.watch.is_checking or not planned.stops.stocked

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
            missing = "its verified stops were" if self._planned else "its plan was"
            message = f"{missing} not ready within change_delay, {self._delay:g} s"
            raise RefusalError(Code.BUSY, f"the change was late: {message}")
        if not self._job.done():
            return False
        plan = self._job.result()
        splice = plan.changes[-1].time
        stops, watch = self._planned = self._planned or _Planned(
            StopReserve(plan, motion.settings, self._workers.stop, splice),
            ZoneWatch(plan, self._zones, self._workers.zones),
        )
        stops.replenish(seen.time)
        watch.update(seen.time)
        if not (stops.stocked and stops.ready(seen.time) and watch.has_answered):
            return False
        if watch.conflict:
            raise RefusalError(Code.KEEP_OUT, f"on the new course, {watch.conflict.message}")
        if report := motion.schedule_fault or wind_fault(plan, seen.snapshot.measured.peak_wind):
            raise report.refusal()
        motion.change(plan, stops, splice)
        return True

    def _plan(self, running: Plan, request: Request, options: Options, now: float) -> Plan:
        """Plan the change. A new obstacle counts from `now`, and not only from the splice."""
        with cancelable(self._abandoned.is_set):
            plan = changed_plan(running, self.splice, request.path, options, is_urgent=True)
        site = plan.options.site or OPEN_SITE
        new = [obstacle_at(site, index) for index in plan.changes[-1].new_obstacles]
        if check := Lookout(plan).conflict(new, now):
            raise keep_out_error(check, "the load passes there before the change can take over")
        return plan
