"""One lift from its first command until the axes rest: what was sent, and what was seen.

The executor decides. This keeps the lift's commander, tracking estimator and monitors for it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.execution.commands.command import Command
from crane_trajectory_planner.execution.commands.commander import Commander
from crane_trajectory_planner.execution.commands.stops import StopReserve
from crane_trajectory_planner.execution.damping.estimator import SwingEstimator
from crane_trajectory_planner.execution.faults import REACTIONS, Fault, FaultReport, Response
from crane_trajectory_planner.execution.joints import hook_errors
from crane_trajectory_planner.execution.monitors import monitors_by_state
from crane_trajectory_planner.execution.monitors.arrival import shortfall
from crane_trajectory_planner.execution.monitors.monitor import Observation
from crane_trajectory_planner.execution.monitors.tracking import schedule_fault
from crane_trajectory_planner.execution.outcome import Outcome
from crane_trajectory_planner.execution.request import Phase, Progress
from crane_trajectory_planner.execution.schedule import ScheduledPlan
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.execution.snapshot import Snapshot
from crane_trajectory_planner.execution.states import UNDER_WAY, State
from crane_trajectory_planner.execution.swing_report import (
    SwingLeft,
    given_up,
    planned_swing,
    swing_after_ramp,
)
from crane_trajectory_planner.execution.tracking import TrackingEstimator
from crane_trajectory_planner.execution.zone_watch import ZoneWatch
from crane_trajectory_planner.model.plan import STILLNESS, Plan
from crane_trajectory_planner.planning.resume import distance_along

# Seconds after a ramp from readings, by which a drive has made most of any step that it asked for.
_SHORTEST_RAMP_INTERVAL = 1.0


class Motion:
    """A lift that has been sent.

    Args:
        watch: Makes the watch that checks a plan against the live zones.

    Attributes:
        seen: The last observation, which the monitors judge.
        reason: Why the lift ends early, if it does.
        skipped: The metres of the requested path that lie before the plan's start.
    """

    def __init__(
        self,
        scheduled: ScheduledPlan,
        settings: Settings,
        estimator: SwingEstimator,
        snapshot: Snapshot,
        watch: Callable[[Plan], ZoneWatch],
    ) -> None:
        self.settings, self.skipped = settings, scheduled.covered
        self.reason: Outcome | None = None
        self._scheduled, self._estimator, self._sent_at = scheduled, estimator, snapshot.steady
        self._rig = rig = Rig(scheduled.plan.crane, scheduled.plan.options.load)
        self._commander = Commander(scheduled, settings, estimator, snapshot.now)
        self._tracking = TrackingEstimator(rig, settings)
        self._monitors = monitors_by_state()
        self._watch_of, self._watch = watch, watch(scheduled.plan)
        self.seen = Observation(scheduled, rig, settings, snapshot, self.command)
        self._warning = ""
        self._noted: set[Fault] = set()
        self._off_command: set[int] = set()
        # The times at which the crane was first seen away from its start, and was first ramped.
        self._set_off_at = self._ramped_at = math.inf
        self._first_ramp_end: float | None = None
        # When a ramp last began away from the command before it, at an axis's reading.
        self._stepped_at: float | None = None

    @property
    def command(self) -> Command:
        """The newest command."""
        return self._commander.command

    @property
    def plan(self) -> Plan:
        """The lift, or its verified stop once that has taken over."""
        return self._commander.plan

    @property
    def abandoned(self) -> Command:
        """The command that a controller follows if it has missed the stop."""
        return self._commander.abandoned

    # Observing

    def observe_time(self, snapshot: Snapshot) -> None:
        """Take a snapshot without judging it."""
        self.seen = replace(self.seen, snapshot=snapshot, command=self.command)

    def watch_zones(self, state: State, splice: float | None) -> None:
        """Keep checking the plan against the live zones. Any change is due at its time `splice`."""
        if state is State.RAMPING:
            return
        if self._watch.plan is not self.plan:
            self._watch = self._watch_of(self.plan)
        time, settings = self.seen.time, self.settings
        later = time + settings.change_delay + settings.stop_latency if splice is None else splice
        stop = self._scheduled.stops.ready(later)
        self._watch.update(time, later, stop.plan if stop else None)

    def observe(self, snapshot: Snapshot) -> None:
        """Compare a snapshot with the command."""
        commander, scheduled = self._commander, self._scheduled
        self.seen = Observation(
            scheduled,
            self._rig,
            self.settings,
            snapshot,
            self.command,
            self._tracking.update(snapshot.measured, self.command),
            commander.has_lapsed(snapshot.now),
            commander.damping_fault,
            self._watch.conflict if self._watch.plan is self.plan else None,
        )
        if self._set_off_at == math.inf and not self._stands_at_start():
            self._set_off_at = snapshot.now

    def faults(self, state: State, axes: Collection[int] | None = None) -> list[FaultReport]:
        """Ask the monitors of this state. They judge the tracking of these `axes`, or of all."""
        seen = self.seen
        if axes is not None:
            seen = replace(seen, tracking={a: t for a, t in seen.tracking.items() if a in axes})
        return [report for each in self._monitors[state] for report in each.check(seen)]

    def note(self, report: FaultReport) -> bool:
        """Take a fault, and say whether it is the first of its kind.

        The first of all is the `reason`, except that a failure outranks a cancel or a `stop`.
        """
        self._off_command.update(report.axes)
        if report.fault in self._noted:
            return False
        self._noted.add(report.fault)
        if report.reaction.response is Response.WARN:
            self._warning = report.message
        elif self.reason and report.reaction.code is None:
            self.reason = self.reason.adding(report.message)
        elif self.reason and self.reason.is_failure:
            if report.fault is Fault.ZONE_TOO_NEAR:  # Whatever the cause, this must not go unsaid.
                self.reason = self.reason.adding(report.message)
        elif report.reaction.response is not Response.REROUTE and (
            self.reason is None or report.outcome.is_failure
        ):
            self.reason = report.outcome
        return True

    @property
    def ended_only_for_a_zone(self) -> bool:
        """Whether a zone in its way is the only cause of its early end."""
        going_on = (Response.WARN, Response.REROUTE)
        causes = {each for each in self._noted if REACTIONS[each].response not in going_on}
        return causes == {Fault.ZONE_IN_THE_WAY}

    @property
    def start_is_confirmed(self) -> bool:
        """Whether all controllers have taken the lift, and it is too late to withdraw it."""
        return self.seen.start_is_due and self.seen.snapshot.controllers.accepted

    def may_have_moved(self, state: State) -> bool:
        """Say whether the lift has got past the point at which it could be withdrawn."""
        if state in (*UNDER_WAY, State.STOPPING):
            return True
        return min(self.seen.snapshot.now, self._ramped_at) > self._scheduled.start or (
            self._set_off_at < math.inf and self.seen.snapshot.measured.state is not None
        )

    @property
    def schedule_fault(self) -> FaultReport | None:
        """The axes for which a command that continues the running one would be a step."""
        return schedule_fault(self.seen)

    @property
    def time_left(self) -> float:
        """Seconds until the command is at rest; negative after that."""
        return self.command.end - self.seen.snapshot.now

    @property
    def has_arrived(self) -> bool:
        """Whether the command has ended, and the measured joints rest at its end."""
        return self.time_left <= 0 and shortfall(self.seen) is None

    @property
    def has_stopped(self) -> bool:
        """Whether the command has ended and no axis moves. One that is not seen gets `max_lag`."""
        measured = self.seen.snapshot.measured
        allowance = self.settings.max_lag if measured.missing else 0.0
        return not measured.moving and self.time_left <= -allowance

    @property
    def rest_is_overdue(self) -> bool:
        """Whether `settle_timeout` has passed since the verified stop or the first ramp ended."""
        end = self.command.end if self._first_ramp_end is None else self._first_ramp_end
        return self.seen.snapshot.now >= end + self.settings.settle_timeout

    def needs_time(self, state: State) -> bool:
        """Say whether it waits for the controllers or a check of zones, or runs short of stops."""
        snapshot = self.seen.snapshot
        patient = snapshot.steady < self._sent_at + self.settings.connect_timeout
        if state is State.STARTING and patient and not snapshot.controllers.accepted:
            return True
        if self._watch.is_checking and state is not State.RAMPING:
            return True
        stopping = state in (State.STOPPING, State.RAMPING)
        return not stopping and self._scheduled.stops.runs_short(self.seen.time)

    # Commanding

    def update_command(self, splice: float | None) -> None:
        """Keep stops in stock. Renew or correct the command, unless that would be a step."""
        seen = self.seen
        self._commander.update(seen.snapshot.now, splice, on_schedule=not seen.off_schedule)

    def change(self, plan: Plan, stops: StopReserve, splice: float) -> None:
        """Command a plan that is the same until its time `splice`, or raise RefusalError."""
        changed = replace(self._scheduled, plan=plan, stops=stops, covered=0.0)
        self._commander.change(changed, splice, self.seen.snapshot.now)
        self._scheduled, self.skipped = changed, 0.0
        self.seen = replace(self.seen, lift=changed, command=self.command, conflict=None)
        self._noted.discard(Fault.ZONE_AHEAD)

    def stop(self, without: Collection[int]) -> bool:
        """Command a verified stop that moves none of these axes. Say whether there was one."""
        return self._commander.stop(self.seen.snapshot.now, without)

    def ramp(self, off_command: Collection[int]) -> None:
        """Command the ramp. These axes, and any that is off schedule, start from their readings."""
        now, tracked = self.seen.snapshot.now, self.seen.tracking
        if self._may_be_settling(off_command):
            return
        axes = {*off_command, *self.seen.off_schedule} & tracked.keys()
        self._commander.ramp(now, {axis: tracked[axis].set_point for axis in axes})
        if any(tracked[axis].out_of_tolerance or tracked[axis].off_schedule for axis in axes):
            self._stepped_at = now
        if self._first_ramp_end is None:
            self._ramped_at, self._first_ramp_end = now, self.command.end

    def _may_be_settling(self, axes: Collection[int]) -> bool:
        """Say whether these axes may only be answering the last ramp from their readings.

        For a joint that reads a fixed distance d from its command, such a ramp is a step of d, and
        each further one would move it on again. Whatever its lag, its speed t seconds after that
        step has passed the dead time is at most d / (e t), with e Euler's number.
        """
        if self._stepped_at is None:
            return False
        since = self.seen.snapshot.now - self._stepped_at - self.command.drives.delay
        return since < _SHORTEST_RAMP_INTERVAL or all(
            abs(joint.reading.velocity) * math.e * since
            <= abs(joint.reading.position - joint.commanded)
            for axis, joint in self.seen.tracking.items()
            if axis in axes
        )

    # Reporting

    def progress(self, state: State) -> Progress:
        """Say how far the lift has got."""
        time, duration = self.seen.time, self._scheduled.plan.duration
        phase = Phase.STOPPING if state in (State.STOPPING, State.RAMPING) else Phase.MOVING
        begun = sum(operation.start_time <= time for operation in self.plan.operations)
        in_stock = state in UNDER_WAY and self._scheduled.stops.ready(time) is not None
        slip = None if self.command.is_stop else self.schedule_fault
        return Progress(
            phase=phase if self.time_left > 0 else Phase.SETTLING,
            operation=max(int(begun) - 1, 0),
            fraction=min(max(time / duration, 0.0), 1.0) if duration else float(time > 0),
            time_left=max(self.time_left, 0.0),
            planned_swing=planned_swing(self.plan, time),
            stop_ready=in_stock or state in (State.STARTING, State.STOPPING),
            warning=self._warning or (f"{slip.message}; a stop would be the ramp" if slip else ""),
        )

    def annotated(self, outcome: Outcome) -> Outcome:
        """Add any warning to an outcome."""
        return outcome.adding(self._warning) if self._warning else outcome

    def how_it_arrived(self) -> str:
        """Describe the arrival for the outcome's message, with any miss that a dead band allows."""
        dead_band, state = self.plan.verification.dead_band, self.seen.snapshot.measured.state
        if dead_band is None:
            return "the lift is complete"
        message = f"the lift is complete; it was predicted that with the dead band {dead_band}"
        if state is None:
            return message
        hooks = self._rig.kinematics.hook(
            np.array([state.position, self.plan.trajectory.position[-1]])
        )
        return f"{message}; the hook is {math.dist(*hooks.tolist()):.3f} m from its target"

    def how_it_stopped(self) -> str:
        """Describe the stop for the outcome's message."""
        if self._first_ramp_end is None:
            waived = given_up(self.plan)
            how = "the crane made a verified stop" + (f", which {waived}" if waived else "")
        elif self._was_withdrawn:
            how = "the lift was withdrawn before it started"
        else:
            how = f"the axes were ramped down, leaving a swing of {self._swing_left()}"
        confirmed = self.seen.snapshot.measured.state is not None
        return how if confirmed else f"no joint states confirm that {how}"

    @property
    def gave_up_stillness(self) -> bool:
        """Whether its verified stop leaves a swing, so as to end within its bound."""
        return STILLNESS in self.plan.given_up

    def ramp_left_swing(self) -> bool:
        """Say whether a ramp may have left more swing than `start_swing_tolerance`."""
        if self._first_ramp_end is None or self._was_withdrawn:
            return False
        left = self._swing_left()
        if not left.reliable:
            return self._set_off_at < math.inf
        flexibility = self.plan.crane.flexibility
        rings = bool(flexibility and left.jib and left.jib > flexibility.max_residual)
        return rings or left.angle > self.settings.start_swing_tolerance

    def travelled(self) -> float:
        """Give the metres of the plan that lie behind the crane."""
        if self._set_off_at == math.inf:
            return 0.0
        trajectory = self.plan.trajectory
        distance = distance_along(self._rig.kinematics, trajectory.position)
        return float(np.interp(self._ramped_at - self._scheduled.start, trajectory.time, distance))

    @property
    def _was_withdrawn(self) -> bool:
        return self._ramped_at <= self._scheduled.start

    def _swing_left(self) -> SwingLeft:
        return swing_after_ramp(
            self.plan,
            self.command.shifted(-self._scheduled.start),
            self._estimator if self._estimator.fresh(self.seen.snapshot.now) else None,
            followed=not self._off_command,
        )

    def _stands_at_start(self) -> bool:
        plan, state = self._scheduled.plan, self.seen.snapshot.measured.state
        if state is None:
            return False
        errors = hook_errors(self._rig.kinematics, state.position, plan.trajectory.position[0])
        return bool(errors.max() <= plan.options.start_tolerance)
