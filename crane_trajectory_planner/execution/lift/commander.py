"""Decide what the controllers are told: the lift, a renewal, a correction, a stop or the ramp."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.execution.commands.command import Command
from crane_trajectory_planner.execution.damping.damper import Damper
from crane_trajectory_planner.execution.lift.encoder import JointReading
from crane_trajectory_planner.execution.lift.equipment import Equipment
from crane_trajectory_planner.execution.lift.preparation import Departure
from crane_trajectory_planner.execution.lift.ramp import ramped
from crane_trajectory_planner.execution.lift.stops import Stop
from crane_trajectory_planner.execution.outcome import Code, RefusalError
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.planning.stop_bound import stop_bound


class Commander:
    """Sends the lift when it is made. Every command ends at rest, and joins the last one smoothly.

    `plan` is the lift, or its stop once that has taken over. `command` is what was last sent,
    and `abandoned` what a controller still follows if it has missed the stop.
    """

    def __init__(self, departure: Departure, equipment: Equipment, settings: Settings) -> None:
        self.plan, self.start = departure.plan, departure.start
        self.stopping = self.ramping = False
        self._equipment, self._clock, self._settings = equipment, equipment.clock, settings
        self._stops, self._rig = departure.stops, Rig(self.plan.crane, self.plan.options.load)
        self._damper: Damper | None = None
        if settings.damping:
            estimator = equipment.sensors.estimator
            self._damper = Damper(self.plan, estimator, self.start, lead=settings.command_lead)
        # Under a command horizon, the stop that the last command ends in.
        self._ending: Stop | None = None
        if settings.command_horizon:
            self._ending = self._stops.within_horizon(self.time)
            if self._ending is None:
                message = "command_horizon needs a verified stop, and none was found at the start"
                raise RefusalError(Code.INFEASIBLE, message)
        self.command: Command = self._intended()
        self.abandoned = self.command
        self._send(self.command)

    @property
    def time(self) -> float:
        """The lift's own time, which is negative until it starts."""
        return self._clock.now - self.start

    @property
    def stop_ready(self) -> bool:
        """Whether a verified stop is running, or could take over now. The ramp is not verified."""
        return not self.ramping and (self.stopping or self._stops.ready(self.time) is not None)

    @property
    def lapsed(self) -> bool:
        """Whether the stop that ends the last command has begun, because no renewal came."""
        ending = None if self.stopping else self._ending
        return ending is not None and ending.parts_at < self.time + self._settings.command_lead

    @property
    def damping_fault(self) -> str:
        """Why damping has faded out, if it has."""
        return (self._damper and self._damper.fault) or ""

    def tick(self, *, on_schedule: bool) -> None:
        """Keep stops in stock. Renew or correct the command while the axes are `on_schedule`."""
        if not self.stopping:
            self._stops.replenish(max(self.time, -self._settings.command_lead))
        if self.ramping or not on_schedule:
            return
        renewed = False
        later = self._ending and self._stops.within_horizon(self.time)
        if self._ending and later and later.parts_at > self._ending.parts_at:
            self._ending, renewed = later, True
        if (self._damper and self._damper.update(self._clock.now)) or renewed:
            self._send(self._intended())

    def stop(self, without: Collection[int] = ()) -> bool:
        """Stop as verified, if a stop is ready that needs none of the axes in `without`."""
        if self.stopping:
            return not self._moves(self.plan, without)
        stop = self._ending if self.lapsed else self._stops.ready(self.time)
        if stop is None or self._moves(stop.plan, without):
            return False
        already_sent = stop is self._ending or (stop.plan is self.plan and not self._ending)
        if self._damper and stop.plan is not self.plan:
            damper = self._diverted(self._damper, stop, self.time + self._settings.command_lead)
            if damper is None:
                return False
            self._damper, already_sent = damper, self.lapsed
        if self._damper:  # A stop ends within its bound, whatever swing that leaves.
            bound = float(stop_bound(self.plan.trajectory, self._rig, self.time))
            self._damper.rest_by(self.time + bound)
        self.plan, self.stopping, self._ending = stop.plan, True, None
        if not already_sent:
            self._send(self._intended())
        return True

    def ramp(self, astray: Mapping[int, JointReading]) -> None:
        """Brake at the axes' limits; those `astray` from where they are seen to be."""
        now = self._clock.now
        self.stopping = self.ramping = True
        self._send(ramped(self.command, now, now + self._settings.command_lead, self._rig, astray))

    def follow_clock_jump(self, seconds: float) -> None:
        """Date the lift by the new clock."""
        self.start += seconds
        self.command = replace(self.command, start=self.command.start + seconds)
        self.abandoned = replace(self.abandoned, start=self.abandoned.start + seconds)

    def _intended(self) -> Command:
        ending = self._ending if self._ending and self._ending.plan is not self.plan else None
        if self._damper is None:
            return Command(self.start, (ending.plan if ending else self.plan).trajectory)
        whole = Command(self.start, self._damper.trajectory)
        if ending is None:
            return whole
        if damper := self._diverted(self._damper, ending, ending.parts_at):
            return Command(self.start, damper.trajectory)
        since = self._clock.now - self._settings.max_lag - self._settings.sensor_timeout
        return ramped(whole, since, self.start + ending.parts_at, self._rig, {})

    def _diverted(self, damper: Damper, stop: Stop, kept_until: float) -> Damper | None:
        stopped_at = float(np.clip(kept_until, stop.at, stop.parts_at))
        return damper.diverted(replace(stop.plan, stopped_at=stopped_at))

    def _moves(self, plan: Plan, axes: Collection[int]) -> bool:
        ahead = plan.trajectory.velocity[plan.trajectory.time >= self.time]
        return bool(axes) and (self._damper is not None or bool(ahead[:, list(axes)].any()))

    def _send(self, command: Command) -> None:
        self.command = command
        if not self.stopping:
            self.abandoned = command
        now, lead = self._clock.now, self._settings.command_lead
        self._equipment.controllers.send(command, now, lead=lead, stopping=self.stopping)
