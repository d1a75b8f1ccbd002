"""A lift from its first command until the axes rest, and its reaction to each fault."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from crane_trajectory_planner.execution.lift.commander import Commander
from crane_trajectory_planner.execution.lift.equipment import Equipment
from crane_trajectory_planner.execution.lift.guard import Guard
from crane_trajectory_planner.execution.lift.preparation import Departure
from crane_trajectory_planner.execution.lift.supervision import (
    Supervision,
    missed_stop,
    moving_joints,
)
from crane_trajectory_planner.execution.lift.swing_report import given_up, planned_swing, swing_left
from crane_trajectory_planner.execution.outcome import Code, Outcome
from crane_trajectory_planner.execution.request import Phase, Progress
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.values import AXES, Array
from crane_trajectory_planner.planning.resume import distance_along

_ALL_AXES = tuple(range(len(AXES)))
# After these nobody knows where in its command an axis is, so no verified stop can be joined on.
_OFF_COMMAND = (Code.TRACKING_ERROR, Code.INTERNAL)


class Motion:
    """Runs one departure. `reason` is why it ends early; `latches` once a fault finds it moving.

    It leaves a `guard` if it ends early.
    """

    def __init__(self, departure: Departure, equipment: Equipment, settings: Settings) -> None:
        self._departure, self._equipment, self._settings = departure, equipment, settings
        options = departure.plan.options
        self._supervision = Supervision(equipment, options, settings, blind=departure.blind)
        self._commander = Commander(departure, equipment, settings)
        self._sent_at = equipment.clock.steady
        self._following = self._supervision.following
        self.reason: Outcome | None = None
        self.guard: Guard | None = None
        self.latches = self._started = self._set_off = self._strayed = self._given_up = False
        self._first_jump_at = self._rest_overdue_at = math.inf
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
    def awaits_answers(self) -> bool:
        """Whether a controller has yet to say that it takes the lift."""
        decided = self._started or self._commander.stopping
        return not (decided or self._equipment.controllers.accepted())

    @property
    def needs_time(self) -> bool:
        """Whether it waits for the controllers' answers, or will soon run out of stops."""
        commander, waited = self._commander, self._equipment.clock.steady - self._sent_at
        if self.awaits_answers and waited < self._settings.connect_timeout:
            return True
        return not commander.stopping and self._departure.stops.runs_short(commander.time)

    def tick(self) -> Outcome | None:
        """Supervise and command. Gives the outcome once the axes rest."""
        commander, now = self._commander, self._equipment.clock.now
        if self._jumped and now < self._jumped[1]:
            return None
        self._following.observe(commander.command)
        self._set_off = self._set_off or not self._at_start()
        if self._jumped:
            fault, self._jumped = self._jumped[0], None
            self.interrupt(fault)
        elif commander.ramping:
            self._brake_runaways()
        else:
            for fault in self._supervision.faults(commander.command):
                self.interrupt(fault)
        if not self._started and not commander.ramping and self._too_late_to_withdraw():
            if not self._equipment.controllers.accepted():
                message = "not every controller took the lift within start_delay"
                self.interrupt(Outcome(Code.CONTROLLER_UNAVAILABLE, message))
            self._started = True
        if commander.lapsed:
            self._stop_or_ramp(without=())
            self._note(Outcome(Code.INTERNAL, "the command was not renewed within its horizon"))
        commander.tick(on_schedule=not self._following.astray())
        return self._outcome() if self._given_up or now >= commander.command.end else None

    def interrupt(self, reason: Outcome) -> None:
        """End the lift early: by a verified stop where that is possible, and else by the ramp."""
        self._note(reason)
        if self._commander.ramping:
            return
        if not self._started or reason.code == Code.CLOCK_JUMP or self._jumped:
            self._ramp(_ALL_AXES)
        elif reason.code in _OFF_COMMAND:
            self._ramp(reason.axes)
        else:
            self._stop_or_ramp(without=reason.axes)

    def follow_clock_jump(self, seconds: float) -> None:
        """React to a clock that has jumped."""
        clock = self._equipment.clock
        self._commander.follow_clock_jump(seconds)
        self._following.follow_clock_jump()
        # Nobody knows how much of the step was real time, so the ramp waits for joint states
        # that the new clock has stamped. From older ones it would start with a step.
        wait = self._settings.command_lead if self._started and not self._jumped else 0.0
        fault = Outcome(Code.CLOCK_JUMP, f"the clock jumped by {seconds:.3g} s")
        self._jumped = (fault, clock.now + wait)
        # A clock that keeps jumping may never reach the ramp's end.
        self._first_jump_at = min(self._first_jump_at, clock.steady)
        self._given_up |= clock.steady > self._first_jump_at + self._settings.settle_timeout

    def progress(self) -> Progress:
        """Say how far the lift has got."""
        commander, lift = self._commander, self._departure.plan
        time_left = self._time_left()
        phase = Phase.STOPPING if commander.stopping else Phase.MOVING
        begun = sum(operation.start_time <= commander.time for operation in self.plan.operations)
        return Progress(
            phase=phase if time_left > 0 else Phase.SETTLING,
            operation=max(int(begun) - 1, 0),
            fraction=float(np.clip(commander.time / (lift.duration or 1e-9), 0.0, 1.0)),
            time_left=max(time_left, 0.0),
            planned_swing=planned_swing(self.plan, commander.time),
            stop_ready=not self._started or commander.stop_ready,
            warning=self._warning(),
        )

    @property
    def skipped(self) -> float:
        """The metres of the requested path that lie before the plan's start."""
        return self._departure.covered

    def travelled(self) -> float:
        """Give the metres of the plan that lie behind the crane."""
        if not self._set_off:
            return 0.0
        trajectory = self.plan.trajectory
        until = trajectory.duration if self._ramped_at is None else self._ramped_at
        return float(
            np.interp(
                until,
                trajectory.time,
                distance_along(kinematics_of(self.plan.crane), trajectory.position),
            )
        )

    def _at_start(self) -> bool:
        plan = self._departure.plan
        start, tolerance = plan.trajectory.position[0], plan.options.start_tolerance
        return self._supervision.stands_at(start, tolerance)

    def _too_late_to_withdraw(self) -> bool:
        return self._commander.time + self._settings.command_lead >= 0

    def _note(self, reason: Outcome) -> None:
        """Keep the first fault, which outranks a cancel or a requested stop."""
        if self.reason is None or (reason.is_fault and not self.reason.is_fault):
            self.reason = reason
        self._strayed |= bool(reason.axes)
        self.latches |= reason.is_fault and (self._started or self._commander.time > 0)

    def _stop_or_ramp(self, without: tuple[int, ...]) -> None:
        astray = tuple(axis for axis in self._following.astray() if axis not in without)
        if astray and not self._commander.stopping:
            self._note(Outcome(Code.TRACKING_ERROR, _left_schedule(astray), astray))
            self._ramp(())
        elif not self._commander.stop(without):
            self._ramp(())

    def _ramp(self, measured: tuple[int, ...]) -> None:
        """Ramp down. The `measured` axes, and any that is astray, set off from their readings."""
        commander, following = self._commander, self._following
        self._ramped_at = commander.time
        commander.ramp(following.set_points({*measured, *following.astray()}))
        overdue_at = commander.command.end - commander.start + self._settings.settle_timeout
        self._rest_overdue_at = min(self._rest_overdue_at, overdue_at)

    def _brake_runaways(self) -> None:
        """Send the ramp again if it has not arrived."""
        if runaways := tuple(self._supervision.runaways(self._commander.command)):
            self._note(missed_stop(runaways))
            self._given_up |= self._commander.time > self._rest_overdue_at
            self._ramp(runaways)

    def _time_left(self) -> float:
        return self._commander.command.end - self._equipment.clock.now

    def _outcome(self) -> Outcome | None:
        commander, settings = self._commander, self._settings
        waited_out = self._given_up or self._time_left() <= -settings.settle_timeout
        if self.reason is None:
            missed = self._supervision.missed_target(commander.command)
            if missed and waited_out:
                self.interrupt(missed)
            return None if missed else self._with_warning(Outcome(Code.OK, "the lift is complete"))
        moving = moving_joints(self._equipment.sensors, settings)
        if moving and not waited_out:
            return None
        slipped = self._strayed or bool(moving)
        self.guard = Guard(commander, self._supervision, self._equipment, settings, slipped=slipped)
        if moving:
            self.interrupt(Outcome(Code.TRACKING_ERROR, "the stop did not end at rest"))
            return self.reason.adding(f"{', '.join(moving)} still moves")
        how = self._how_it_stopped()
        if not self.guard.rested:
            how = f"no joint states confirm that {how}"
        return self._with_warning(self.reason.adding(how))

    def _warning(self) -> str:
        if fault := self._commander.damping_fault:
            return f"damping faded out: {fault}"
        astray = [] if self._commander.stopping else self._following.astray()
        return f"{_left_schedule(astray)}, so a stop would be the ramp" if astray else ""

    def _with_warning(self, outcome: Outcome) -> Outcome:
        warning = self._warning()
        return outcome.adding(warning) if warning else outcome

    def _how_it_stopped(self) -> str:
        if self._ramped_at is None:
            waived = given_up(self.plan)
            return "the crane made a verified stop" + (f", which {waived}" if waived else "")
        if self._ramped_at + self._settings.command_lead < 0:
            return "the lift was withdrawn before it started"
        swing = swing_left(self._commander, self._equipment, as_told=not self._strayed)
        return f"the axes were ramped down, leaving a swing of {swing}"


def _left_schedule(axes: Sequence[int]) -> str:
    return f"{', '.join(AXES[axis] for axis in axes)} has left its schedule"
