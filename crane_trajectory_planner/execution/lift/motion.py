"""A lift from its first command until the axes rest, and its reaction to each fault."""

from __future__ import annotations

import numpy as np

from crane_trajectory_planner.errors import format_quantity
from crane_trajectory_planner.execution.lift.commander import Commander
from crane_trajectory_planner.execution.lift.equipment import Equipment
from crane_trajectory_planner.execution.lift.outcome import Code, Outcome
from crane_trajectory_planner.execution.lift.preparation import Departure
from crane_trajectory_planner.execution.lift.request import Phase, Progress
from crane_trajectory_planner.execution.lift.settings import Settings
from crane_trajectory_planner.execution.lift.supervision import Supervision, moving_joints
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.values import AXES, Array
from crane_trajectory_planner.physics.replay import replay
from crane_trajectory_planner.physics.rig import Rig
from crane_trajectory_planner.planning.resume import distance_along

_CLEARLY_SEEN = np.radians(0.1)
_ALL_AXES = tuple(range(len(AXES)))
# After these nobody knows where in its command an axis is, so no verified stop can be joined on.
_OFF_COMMAND = (Code.TRACKING_ERROR, Code.INTERNAL)


class Motion:
    """Runs one departure. `reason` is why it ends early; `latches` once a fault finds it moving."""

    def __init__(self, departure: Departure, equipment: Equipment, settings: Settings) -> None:
        self._departure, self._equipment, self._settings = departure, equipment, settings
        options = departure.plan.options
        self._supervision = Supervision(equipment, options, settings, blind=departure.blind)
        self._commander = Commander(departure, equipment, settings)
        self.reason: Outcome | None = None
        self.latches = False
        self._started = False
        self._ramped_at: float | None = None
        self._jumped: tuple[Outcome, float] | None = None

    @property
    def plan(self) -> Plan:
        """The lift, or its verified stop once that has taken over."""
        return self._commander.plan

    @property
    def position(self) -> Array:
        """Where the joints should be."""
        return self._commander.command.position(self._equipment.clock.now)

    @property
    def short_of_stops(self) -> bool:
        """Whether the crane is about to catch up with the planning of its stops."""
        commander = self._commander
        return not commander.stopping and self._departure.stops.runs_short(commander.time)

    def tick(self) -> Outcome | None:
        """Supervise and command. Gives the outcome once the axes rest."""
        commander = self._commander
        if self._jumped:
            fault, due = self._jumped
            if self._equipment.clock.now < due:
                return None
            self._jumped = None
            self.interrupt(fault)
        if not commander.ramping:
            for fault in self._supervision.faults(commander.command):
                self.interrupt(fault)
        if not self._started and not commander.ramping and self._too_late_to_withdraw():
            if not self._equipment.controllers.accepted():
                message = "not every controller took the lift within start_delay"
                self.interrupt(Outcome(Code.CONTROLLER_UNAVAILABLE, message))
            self._started = True
        if commander.lapsed:
            self._note(Outcome(Code.INTERNAL, "the command was not renewed within its horizon"))
            self._stop_or_ramp(without=())
        commander.tick()
        return self._outcome() if self._equipment.clock.now >= commander.command.end else None

    def interrupt(self, reason: Outcome) -> None:
        """End the lift early: by a verified stop where that is possible, and else by the ramp."""
        self._note(reason)
        if self._commander.ramping:
            return
        if not self._started or reason.code == Code.CLOCK_JUMP:
            self._ramp(_ALL_AXES)
        elif reason.code in _OFF_COMMAND:
            self._ramp((*reason.axes, *self._supervision.astray(self._commander.command)))
        else:
            self._stop_or_ramp(without=reason.axes)

    def follow_clock_jump(self, seconds: float) -> None:
        """React to a clock that has jumped."""
        self._commander.follow_clock_jump(seconds)
        # Nobody knows how much of the step was real time, so the ramp waits for joint states
        # that the new clock has stamped. From older ones it would start with a step.
        wait = self._settings.command_lead if self._started else 0.0
        fault = Outcome(Code.CLOCK_JUMP, f"the clock jumped by {seconds:.3g} s")
        self._jumped = (fault, self._equipment.clock.now + wait)

    def progress(self) -> Progress:
        """Say how far the lift has got."""
        commander, lift = self._commander, self._departure.plan
        time_left = commander.command.end - self._equipment.clock.now
        phase = Phase.STOPPING if commander.stopping else Phase.MOVING
        begun = sum(operation.start_time <= commander.time for operation in self.plan.operations)
        return Progress(
            phase=phase if time_left > 0 else Phase.SETTLING,
            operation=max(int(begun) - 1, 0),
            fraction=float(np.clip(commander.time / (lift.duration or 1e-9), 0.0, 1.0)),
            time_left=max(time_left, 0.0),
            planned_swing=self._planned_swing(commander.time),
            stop_ready=not self._started or commander.stop_ready,
            warning=commander.damping_fault and f"damping faded out: {commander.damping_fault}",
        )

    def covered(self) -> float:
        """Give the metres of the requested path that lie behind the crane."""
        trajectory = self.plan.trajectory
        until = trajectory.duration if self._ramped_at is None else self._ramped_at
        along = np.interp(until, trajectory.time, distance_along(trajectory.position))
        return self._departure.covered + float(along)

    def _too_late_to_withdraw(self) -> bool:
        return self._commander.time + self._settings.command_lead >= 0

    def _note(self, reason: Outcome) -> None:
        """Keep the first fault, which outranks a cancel or a requested stop."""
        if self.reason is None or (reason.is_fault and not self.reason.is_fault):
            self.reason = reason
        self.latches |= reason.is_fault and (self._started or self._commander.time > 0)

    def _stop_or_ramp(self, without: tuple[int, ...]) -> None:
        if not self._commander.stop(without):
            self._ramp(())

    def _ramp(self, astray: tuple[int, ...]) -> None:
        self._ramped_at = self._commander.time
        self._commander.ramp(astray)

    def _planned_swing(self, time: float) -> tuple[float, ...]:
        verification, times = self.plan.verification, self.plan.trajectory.time
        columns = (*verification.swing.T, *verification.swing_rate.T)
        return tuple(float(np.interp(time, times, column)) for column in columns)

    def _outcome(self) -> Outcome | None:
        commander, settings = self._commander, self._settings
        waited_out = self._equipment.clock.now >= commander.command.end + settings.settle_timeout
        if self.reason is None:
            missed = self._supervision.missed_target(commander.command)
            if missed and waited_out:
                self.interrupt(missed)
            return None if missed else self._with_warning(Outcome(Code.OK, "the lift is complete"))
        if moving := moving_joints(self._equipment.sensors, settings):
            if not waited_out:
                return None
            self.interrupt(Outcome(Code.TRACKING_ERROR, "the stop did not end at rest"))
            return self.reason.adding(f"{', '.join(moving)} still moves")
        return self._with_warning(self.reason.adding(self._how_it_stopped()))

    def _with_warning(self, outcome: Outcome) -> Outcome:
        warning = self.progress().warning
        return outcome.adding(warning) if warning else outcome

    def _how_it_stopped(self) -> str:
        if self._ramped_at is None:
            return "the crane made a verified stop"
        if self._ramped_at + self._settings.command_lead < 0:
            return "the lift was withdrawn before it started"
        return f"the axes were ramped down, leaving a swing of {self._swing_left()}"

    def _swing_left(self) -> str:
        estimator, commander = self._equipment.sensors.estimator, self._commander
        if estimator.fresh(self._equipment.clock.now) and estimator.uncertainty[0] < _CLEARLY_SEEN:
            angle, source = estimator.amplitude(), "measured"
        else:
            pendulum = Rig(self.plan.crane, self.plan.options.load).pendulum
            swing = self._planned_swing(commander.command.start - commander.start)
            angle = replay(commander.command.trajectory, pendulum, swing).residual()
            source = "predicted"
        return f"{format_quantity(round(float(angle), 4), 'rad')} ({source})"
