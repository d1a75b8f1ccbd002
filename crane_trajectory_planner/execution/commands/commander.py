"""Make the commands of one lift: the lift, its renewals and changes, a stop or the ramp."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from crane_trajectory_planner.dynamics.drives import DriveModel
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.execution.commands.command import Command
from crane_trajectory_planner.execution.commands.ramp import ramped
from crane_trajectory_planner.execution.commands.stops import Stop
from crane_trajectory_planner.execution.damping.damper import Damper
from crane_trajectory_planner.execution.damping.estimator import SwingEstimator
from crane_trajectory_planner.execution.outcome import Code, RefusalError
from crane_trajectory_planner.execution.schedule import ScheduledPlan
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.execution.snapshot import JointReading
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.planning.stop_bound import stop_bound


class Commander:
    """Every command ends at rest, and joins the one before it smoothly.

    Attributes:
        plan: The lift, or its verified stop once that has taken over.
        command: The newest command. It is a new object whenever there is something to send.
        abandoned: The last command before any stop, which a controller that missed it follows.
    """

    def __init__(
        self, lift: ScheduledPlan, settings: Settings, estimator: SwingEstimator, now: float
    ) -> None:
        self.plan, self._start, self._stops = lift.plan, lift.start, lift.stops
        self._settings, self._rig = settings, Rig(self.plan.crane, self.plan.options.load)
        self._drives = DriveModel.of(self.plan.crane)
        self._stopping = False
        self._damper: Damper | None = None
        if settings.damping:
            self._damper = Damper(self.plan, estimator, self._start, lead=settings.command_lead)
        # Under a command horizon, the stop that the newest command ends in.
        self._final_stop: Stop | None = None
        if settings.command_horizon:
            self._final_stop = self._stops.within_horizon(now - self._start)
            if self._final_stop is None:
                message = "command_horizon needs a verified stop, and none was found at the start"
                raise RefusalError(Code.INFEASIBLE, message)
        self.command = self.abandoned = self._intended(now)

    @property
    def damping_fault(self) -> str:
        """Why damping has faded out, if it has."""
        return (self._damper and self._damper.fault) or ""

    def has_lapsed(self, now: float) -> bool:
        """Say whether it is too late to renew the command before its final stop begins."""
        arrival = now - self._start + self._settings.command_lead
        return self._final_stop is not None and self._final_stop.diverges_at < arrival

    def update(self, now: float, splice: float | None, *, on_schedule: bool) -> None:
        """Keep stops in stock. Renew or correct the command while the axes are `on_schedule`."""
        time = now - self._start
        if not self._stopping:
            self._stops.replenish(max(time, -self._settings.command_lead), splice)
        if not on_schedule:
            return
        renewed = False
        later = self._final_stop and self._stops.within_horizon(time)
        if self._final_stop and later and later.diverges_at > self._final_stop.diverges_at:
            self._final_stop, renewed = later, True
        if (self._damper and self._damper.update(now)) or renewed:
            self.command = self._intended(now)
            if not self._stopping:
                self.abandoned = self.command

    def change(self, lift: ScheduledPlan, splice: float, now: float) -> None:
        """Go over to a plan that is the same until its time `splice`, or raise RefusalError."""
        final_stop, damper = None, self._damper
        if self._settings.command_horizon:
            final_stop = lift.stops.within_horizon(now - self._start)
            if final_stop is None:
                message = "command_horizon needs a verified stop, and none was ready in time"
                raise RefusalError(Code.BUSY, message)
        # The damper fades its correction out where the plans part, as it does for a stop.
        if damper and not (damper := damper.diverted(replace(lift.plan, stopped_at=splice))):
            message = "the damping's correction leaves the axes too little for the change"
            raise RefusalError(Code.INFEASIBLE, message)
        self.plan, self._stops = lift.plan, lift.stops
        self._final_stop, self._damper = final_stop, damper
        self.command = self.abandoned = self._intended(now)

    def stop(self, now: float, without: Collection[int]) -> bool:
        """Go over to a verified stop that moves none of these axes. Say whether there is one."""
        time, lapsed = now - self._start, self.has_lapsed(now)
        if self._stopping:
            return not self._moves(self.plan, time, without)
        stop = self._final_stop if lapsed else self._stops.ready(time)
        if stop is None or self._moves(stop.plan, time, without):
            return False
        # Near the lift's end, finishing it is the quickest stop.
        finishes = stop.plan is self.plan
        already_sent = stop is self._final_stop or (finishes and not self._final_stop)
        if self._damper and not finishes:
            damper = _diverted(self._damper, stop, time + self._settings.command_lead)
            if damper is None:
                return False
            self._damper, already_sent = damper, lapsed
        if self._damper:  # A stop ends within its bound, whatever swing that leaves.
            self._damper.rest_by(time + float(stop_bound(self.plan.trajectory, self._rig, time)))
        self.plan, self._stopping, self._final_stop = stop.plan, True, None
        if not already_sent:
            self.command = self._intended(now)
        return True

    def ramp(self, now: float, measured: Mapping[int, JointReading]) -> None:
        """Go over to the ramp. The axes in `measured` start from those states."""
        self._stopping, self._final_stop = True, None
        splice = now + self._settings.command_lead
        self.command = ramped(self.command, now, splice, self._rig, measured, [self.abandoned])

    def _intended(self, now: float) -> Command:
        """Give the plan with any correction, cut short by the final stop of a command horizon."""
        stop = self._final_stop
        whole = self._damper.trajectory if self._damper else self.plan.trajectory
        if stop is None or stop.plan is self.plan:
            return self._command(whole, is_stop=self._stopping)
        if self._damper is None:
            return self._command(stop.plan.trajectory)
        if damper := _diverted(self._damper, stop, stop.diverges_at):
            return self._command(damper.trajectory)
        # The correction leaves the stop no headroom, so a ramp ends the command. It repeats as
        # much of the past as the oldest usable reading is compared with.
        since = now - self._settings.max_lag - self._settings.sensor_timeout
        ramp = ramped(self._command(whole), since, self._start + stop.diverges_at, self._rig, {})
        return replace(ramp, is_stop=False)

    def _command(self, trajectory: Trajectory, *, is_stop: bool = False) -> Command:
        return Command(self._start, trajectory, is_stop=is_stop, drives=self._drives)

    def _moves(self, plan: Plan, time: float, axes: Collection[int]) -> bool:
        """Say whether any of these axes may still move after `time`. Under damping, any may."""
        ahead = plan.trajectory.velocity[plan.trajectory.time >= time]
        return bool(axes) and (self._damper is not None or bool(ahead[:, list(axes)].any()))


def _diverted(damper: Damper, stop: Stop, kept_until: float) -> Damper | None:
    """Give the damper that goes on with a stop, and changes nothing before `kept_until`."""
    stopped_at = float(np.clip(kept_until, stop.at, stop.diverges_at))
    return damper.diverted(replace(stop.plan, stopped_at=stopped_at))
