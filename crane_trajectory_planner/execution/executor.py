"""The executor: it takes each lift from its request to rest, and reacts to faults.

A step takes a snapshot and gives a command. In between, the monitors report faults, and `_react`
looks each one up in `faults.REACTIONS`. For example, `TrackingMonitor` reports a joint that is too
far from its command. The table says: ramp, TRACKING_ERROR, latch. So the state goes from MOVING to
RAMPING and the ramp is sent. Once the axes rest, the lift gets that code and the state is LATCHED.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial

from crane_trajectory_planner.errors import PlannerError, UnsafeError
from crane_trajectory_planner.execution.commands.command import Command
from crane_trajectory_planner.execution.faults import Fault, FaultReport, Response, named
from crane_trajectory_planner.execution.hold import Hold
from crane_trajectory_planner.execution.motion import Motion
from crane_trajectory_planner.execution.outcome import Code, Outcome, outcome_of
from crane_trajectory_planner.execution.preparation.bookmark import Bookmark
from crane_trajectory_planner.execution.preparation.change import (
    ChangePreparation,
    on_the_site_of,
    require_able_to_take_over,
)
from crane_trajectory_planner.execution.preparation.sequence import Preparation, Workers
from crane_trajectory_planner.execution.request import Lift, Progress, Request, Target
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.execution.snapshot import Snapshot
from crane_trajectory_planner.execution.states import UNDER_WAY, Event, State, next_state
from crane_trajectory_planner.execution.swing_observer import SwingObserver
from crane_trajectory_planner.execution.zone_watch import ZoneWatch
from crane_trajectory_planner.execution.zones import LiveZones
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.values import AXES
from crane_trajectory_planner.planning.resume import ends_above_its_pick_point

_CANCEL = FaultReport(Fault.CANCEL, "the lift was canceled")
_NEW_PATH = FaultReport(Fault.NEW_PATH, "a new path replaced this one")
_STOP_REQUEST = FaultReport(Fault.STOP_REQUEST, "a stop was requested")
_SHUTDOWN = FaultReport(Fault.SHUTDOWN, "the planner is shutting down")
_TAKEN_OVER = Outcome(Code.CANCELED, "a new goal took over in flight")
_GOES_ON = "the running lift goes on"
_BUSY = Outcome(Code.BUSY, "another lift is under way")


class LiftExecutor:
    """Runs one crane's lifts, one at a time. Call it from one thread, and `step` it often.

    Only `step` gives commands. A request that concerns a moving crane takes effect in the next one.

    Args:
        on_fault: Is told of each kind of fault once, as it strikes a lift that has been sent.

    Attributes:
        lift: The open lift, which is being planned or run.
        motion: That lift's motion, once it has been sent.
        latch: Why no lift may begin. It is set at once, and the state follows when the axes rest.
        load_swings: Whether a stop may have left a swing. A lift then needs a swing sensor.
        command_lead: The seconds within which the last command has to reach the controllers.
        zones: The live zones. Each step checks the running lift against any that have changed.
        begun: How often a lift has begun from rest.
    """

    def __init__(
        self, crane: Crane, workers: Workers, on_fault: Callable[[FaultReport], None]
    ) -> None:
        self.crane, self.state = crane, State.IDLE
        self.lift: Lift | None = None
        self.motion: Motion | None = None
        self.latch: Outcome | None = None
        self.load_swings = False
        self.command_lead, self.zones, self.begun = 0.0, LiveZones(), 0
        self._workers, self._on_fault = workers, on_fault
        self._swing, self._bookmark = SwingObserver(crane), Bookmark()
        self._preparation: Preparation | None = None
        self._change: ChangePreparation | None = None
        self._hold: Hold | None = None
        self._successor: Lift | None = None
        self._pending: list[FaultReport] = []

    @property
    def settings(self) -> Settings | None:
        """The settings of the open lift, or else of the one after which the crane is held."""
        if self.motion:
            return self.motion.settings
        if self.lift:
            return self.lift.request.settings
        return self._hold.motion.settings if self._hold else None

    @property
    def needs_time(self) -> bool:
        """Whether the executor waits for a worker or a controller, which takes real time."""
        if self._preparation:
            return self._preparation.computing
        if self._change and self._change.computing:
            return True
        return self.motion is not None and self.motion.needs_time(self.state)

    @property
    def holds(self) -> bool:
        """Whether a move by others may be braked, as after a lift that ended early."""
        return self._hold is not None

    @property
    def busy(self) -> bool:
        """Whether a lift is open, or one that ended early may yet be seen to come to rest."""
        return self.lift is not None or (self._hold is not None and self._hold.awaits_rest)

    # Requests

    def submit(self, request: Request) -> Lift:
        """Take a request. If it is refused, its record has an outcome at once."""
        lift, settings = Lift(request), request.settings
        if self.latch:
            lift.outcome = _refusal_by(self.latch)
        elif self.lift is None:
            self._begin(lift)
        elif self.is_serving(request) or not (
            settings.replace_running_lift or settings.change_in_flight
        ):
            lift.outcome = _BUSY
        else:
            if settings.change_in_flight:
                lift.request = request = on_the_site_of(self.lift.request, request)
            midway = self.motion is not None or self.lift.request.resume
            if midway and not request.approved:
                lift.request = replace(request, resume=True)
            self._drop_successor(_NEW_PATH.outcome)
            self._successor = lift
            if not (settings.change_in_flight and self.motion):
                self._report(_NEW_PATH)
        return lift

    def is_serving(self, request: Request) -> bool:
        """Say whether the newest open lift takes the same load by the same path or target."""
        latest = self._successor or self.lift
        if latest is None:
            return False
        served = latest.request
        return (served.path, served.options.load) == (request.path, request.options.load)

    def cancel(self, lift: Lift) -> None:
        """Give up a lift, unless it has ended."""
        if lift is self._successor:
            self._drop_successor(_CANCEL.outcome)
        elif lift is self.lift:
            self._report(_CANCEL)

    def stop(self, *, shutting_down: bool = False) -> None:
        """End any lift, and latch."""
        report = _SHUTDOWN if shutting_down else _STOP_REQUEST
        self._drop_successor(report.outcome)
        self._report(report)

    def reset(self) -> bool:
        """Open the latch and let go of the crane, unless that is still stopping.

        With the latch open already, this is the operator's word that the load is still. The reset
        that opens the latch leaves `load_swings` alone, since programs send it after every stop.
        """
        if self.lift is None and not (self._hold and self._hold.an_axis_moves):
            if self.latch is None:
                self.load_swings = False
            self.latch = self._hold = None
            self._enter_resting_state()
        return self.latch is None

    def report_error(self, error: Exception) -> None:
        """Take an unexpected error from outside a step, such as a failure to send its command."""
        self._report(_internal(error))

    # The step

    def step(self, snapshot: Snapshot) -> Command | None:
        """Do what is due. Give the command that is to replace the running one, if there is one."""
        motion = self.motion or (self._hold.motion if self._hold else None)
        running = motion.command if motion else None
        try:
            self._swing.observe(snapshot)
            if self._hold:
                self._keep_hold(self._hold, snapshot)
            if self._preparation:
                self._prepare(self._preparation, snapshot)
            elif self.motion:
                self._supervise(self.motion, snapshot)
        except Exception as error:  # noqa: BLE001 - whatever went wrong, the crane has to stop
            self._fail(_internal(error), snapshot)
        motion = self.motion or motion
        if motion is None or motion.command is running:
            return None
        self.command_lead = motion.settings.command_lead
        return motion.command

    def _prepare(self, preparation: Preparation, snapshot: Snapshot) -> None:
        try:
            if (scheduled := preparation.advance(snapshot)) is None:
                return
            watch = partial(ZoneWatch, live=self.zones, worker=self._workers.zones)
            settings, estimator = preparation.settings, self._swing.estimator
            self.motion = Motion(scheduled, settings, estimator, snapshot, watch)
        except Exception as error:  # noqa: BLE001 - each reason for a refusal has its code
            refusal = outcome_of(error)
            if stopped := self.lift and self.lift.interruption:
                refusal = stopped.adding(f"there is no way on from there: {refusal.message}")
            self._finish(refusal)
        else:
            self._preparation = self._hold = None
            self._fire(Event.SEND)

    def _supervise(self, motion: Motion, snapshot: Snapshot) -> None:
        motion.observe(snapshot)
        if self.state is State.STARTING and motion.start_is_confirmed:
            self._fire(Event.START)
        pending, self._pending = self._pending, []
        self._react(motion, [*pending, *motion.faults(self.state)])
        if self.state in UNDER_WAY:
            self._steer(motion)
        splice = self._change.splice if self._change else None
        motion.watch_zones(self.state, splice)
        if self.state is not State.RAMPING:
            motion.update_command(splice)
        if self.lift:
            self.lift.progress = motion.progress(self.state)
        if motion.reason:
            self._await_rest(motion)
        elif self.state is State.MOVING and motion.has_arrived:
            self._finish(motion.annotated(Outcome(Code.OK, motion.how_it_arrived())))

    def _steer(self, motion: Motion) -> None:
        """Begin, drop or complete a change of course."""
        waiting = self._successor if self._can_change(motion, self._successor) else None
        change = self._change
        if change and change.lift is not (self._successor or self.lift):
            self._fire(Event.GO_ON)
        if waiting and not self._change:
            try:
                require_able_to_take_over(waiting.request, motion)
            except PlannerError as error:
                self._drop_successor(outcome_of(error).adding(_GOES_ON))
            else:
                self._begin_change(motion, waiting)
        elif self._change:
            self._advance_change(motion, self._change)

    def _can_change(self, motion: Motion, lift: Lift | None) -> bool:
        """Say whether a lift's change would take over before the running plan has ended."""
        return lift is not None and (
            motion.seen.time + lift.request.settings.change_delay < motion.plan.duration
        )

    def _begin_change(self, motion: Motion, lift: Lift) -> None:
        self._fire(Event.CHANGE)
        self._change = ChangePreparation(lift, motion, self._workers, self.zones)

    def _advance_change(self, motion: Motion, change: ChangePreparation) -> None:
        """If the change fails, the old lift goes on, unless a zone is in its way."""
        try:
            if not change.advance():
                return
        except Exception as error:  # noqa: BLE001 - each reason for a refusal has its code
            self._fire(Event.GO_ON)
            if change.lift is self._successor:
                self._drop_successor(outcome_of(error).adding(_GOES_ON))
            elif conflict := motion.seen.conflict:
                # A search that has failed is made again from rest, and then gives its reason.
                why = (
                    "no way round was found in flight" if isinstance(error, UnsafeError) else error
                )
                message = f"{conflict.message}; {why}"
                self._react(motion, [FaultReport(Fault.ZONE_IN_THE_WAY, message)])
            return
        self._fire(Event.GO_ON)
        if self.lift and change.lift is self._successor:
            self.lift.outcome, self.lift, self._successor = _TAKEN_OVER, change.lift, None
        change.lift.plan = motion.plan

    def _await_rest(self, motion: Motion) -> None:
        """End a lift that is stopping, once its axes rest or have had their time to."""
        moving = motion.seen.snapshot.measured.moving
        if moving and motion.rest_is_overdue:
            self._react(motion, [FaultReport(Fault.STOP_MISSED, "the stop did not end at rest")])
            self._finish_early(motion, f"{named(moving)} still moves")
        elif motion.has_stopped or motion.rest_is_overdue:
            self._finish_early(motion, motion.how_it_stopped())

    def _keep_hold(self, hold: Hold, snapshot: Snapshot) -> None:
        """Brake any held axis that moves after a lift that ended early."""
        for report in hold.faults(snapshot, latched=self.latch is not None):
            self._note(hold.motion, report)
            hold.motion.ramp(report.axes)
            self._close_latch(report, report.outcome)
            self._finish(_refusal_by(report.outcome))
        if hold.has_expired and not self.latch:
            self._hold = None
        self._enter_resting_state()

    def _fail(self, report: FaultReport, snapshot: Snapshot) -> None:
        """React to an error in a step. If even the ramp cannot be supervised, give the lift up."""
        motion = self.motion
        if motion is None:
            if self._hold:  # The crane can no longer be held, so it takes a reset to go on.
                self._hold, self.latch = None, report.outcome
            self._finish(report.outcome)
            self._enter_resting_state()
            return
        if self.state is not State.RAMPING:
            try:
                motion.observe_time(snapshot)
                self._react(motion, [report])
            except Exception as error:  # noqa: BLE001 - the lift still needs its outcome
                report = _internal(error)
            else:
                return
        motion.note(report)
        self.latch = report.outcome
        self._drop_successor(_refusal_by(report.outcome))
        self._finish(motion.reason or report.outcome)

    # Reactions to faults

    def _report(self, report: FaultReport) -> None:
        """Take a fault from between two steps."""
        if self.motion:
            self._record(self.motion, report)
            self._pending.append(report)
            return
        if not report.outcome.is_failure:  # Nothing has moved, so only a stop request latches.
            self._close_latch(report, report.outcome)
        self._finish(report.outcome)
        self._enter_resting_state()

    def _react(self, motion: Motion, reports: Sequence[FaultReport]) -> None:
        """Do what the table says. The ramp outranks a verified stop, and that a new route."""
        if self.state is State.STARTING:  # A lift that has not set off is simply withdrawn.
            reports = [_as_in_the_way(each) for each in reports]
        for report in reports:
            self._record(motion, report)
        responses = {report.reaction.response for report in reports} - {Response.WARN}
        axes = {axis for report in reports for axis in report.axes}
        if not responses:
            return
        if self.state is State.STARTING:  # A ramp from rest withdraws the lift.
            self._ramp(motion, range(len(AXES)))
        elif Response.RAMP in responses:
            self._ramp(motion, axes)
        elif responses == {Response.REROUTE}:
            self._reroute(motion, next(x for x in reports if x.fault is Fault.ZONE_AHEAD))
        elif self.state is not State.RAMPING:
            self._make_verified_stop(motion, tuple(axes))

    def _reroute(self, motion: Motion, report: FaultReport) -> None:
        """Plan a way round a zone, unless a new course is being planned anyway."""
        if self._change or self._can_change(motion, self._successor):
            return
        if self.lift and isinstance(self.lift.request.path, Target) and not self._successor:
            self._begin_change(motion, self.lift)
        else:
            self._react(motion, [_as_in_the_way(report)])

    def _record(self, motion: Motion, report: FaultReport) -> None:
        """Note the lift's outcome, and latch. A fault before the crane has moved does not."""
        self._note(motion, report)
        harmless = report.outcome.is_failure and not motion.may_have_moved(self.state)
        if motion.reason and not harmless:
            asked_for = report.fault in (Fault.STOP_REQUEST, Fault.SHUTDOWN)
            self._close_latch(report, report.outcome if asked_for else motion.reason)

    def _note(self, motion: Motion, report: FaultReport) -> None:
        if motion.note(report):
            self._on_fault(report)

    def _make_verified_stop(self, motion: Motion, failed_axes: tuple[int, ...]) -> None:
        if self.state in UNDER_WAY and (slip := motion.schedule_fault):
            self._react(motion, [slip])
        elif not motion.stop(without=failed_axes):
            message = "no verified stop could take over"
            self._react(motion, [FaultReport(Fault.NO_VERIFIED_STOP, message, failed_axes)])
        elif self.state in UNDER_WAY:
            self._fire(Event.STOP)

    def _ramp(self, motion: Motion, off_command: Collection[int]) -> None:
        """Begin the ramp. One that runs is replaced only for the sake of axes that have left it."""
        if self.state is not State.RAMPING:
            self._fire(Event.RAMP)
        elif not off_command:
            return
        motion.ramp(off_command)

    def _close_latch(self, report: FaultReport, cause: Outcome) -> None:
        """Latch if the table says so. A failure replaces an earlier cause; a request does not."""
        if report.reaction.latches:
            self.latch = cause if cause.is_failure or self.latch is None else self.latch
            self._drop_successor(_refusal_by(self.latch))

    # Beginnings and ends

    def _fire(self, event: Event) -> None:
        self.state = next_state(self.state, event)
        if self._change and self.state is not State.CHANGING:
            self._change.abandon()
            self._change = None

    def _begin(self, lift: Lift) -> None:
        self._fire(Event.REQUEST)
        self.lift, path = lift, lift.request.path
        self.begun += 1
        self._preparation = Preparation(
            lift,
            self.crane,
            self._workers,
            self._swing,
            self.zones,
            covered=0.0 if isinstance(path, Target) else self._bookmark.covered(path),
            load_swings=self.load_swings,
        )

    def _finish_early(self, motion: Motion, remark: str) -> None:
        # A latch makes the operator answer for the ramp's swing. Without one, `load_swings` does.
        if motion.gave_up_stillness or (not self.latch and motion.ramp_left_swing()):
            self.load_swings = True
        self._hold = Hold(motion)
        lift, reason = self.lift, motion.reason
        if lift is None or reason is None:
            return
        outcome = motion.annotated(reason.adding(remark))
        has_target = isinstance(lift.request.path, Target)
        if has_target and motion.ended_only_for_a_zone and not (self._successor or self.latch):
            lift.plan, lift.progress, lift.interruption = motion.plan, Progress(), outcome
            lift.is_airborne |= not ends_above_its_pick_point(motion.plan)
            self.lift = self.motion = None
            self._enter_resting_state()
            self._begin(lift)
        else:
            self._finish(outcome)

    def _finish(self, outcome: Outcome) -> None:
        """Give the open lift, if there is one, its outcome. Then begin the one that waits."""
        lift, motion = self.lift, self.motion
        if lift is None:
            return
        if self._preparation:
            self._preparation.abandon()
        lift.outcome = outcome
        self.lift = self.motion = self._preparation = None
        self._pending.clear()
        self._enter_resting_state()
        if motion:
            path = lift.request.path
            asked = motion.plan.path if isinstance(path, Target) or motion.plan.changes else path
            if outcome.code == Code.OK:
                self.load_swings = False
                self._bookmark.note_arrival(asked, motion.plan)
            else:
                lift.plan = motion.plan
                self._bookmark.note_stop(asked, motion.skipped, motion.plan, motion.travelled())
        if successor := self._successor:
            self._successor = None
            self._begin(successor)

    def _enter_resting_state(self) -> None:
        """Without an open lift, enter the state that the latch and the hold call for."""
        if self.lift is not None:
            return
        if self.latch:
            event, state = Event.LATCH, State.LATCHED
        elif self._hold:
            event, state = Event.HOLD, State.HOLDING
        else:
            event, state = Event.RELEASE, State.IDLE
        if self.state is not state:
            self._fire(event)

    def _drop_successor(self, outcome: Outcome) -> None:
        if self._successor:
            self._successor.outcome, self._successor = outcome, None


def _refusal_by(latch: Outcome) -> Outcome:
    return Outcome(Code.LATCHED, f"call reset first, after {latch}")


def _as_in_the_way(report: FaultReport) -> FaultReport:
    """Turn a zone ahead into one in the way, for a lift that cannot be routed round it."""
    is_ahead = report.fault is Fault.ZONE_AHEAD
    return replace(report, fault=Fault.ZONE_IN_THE_WAY) if is_ahead else report


def _internal(error: Exception) -> FaultReport:
    return FaultReport(Fault.INTERNAL_ERROR, outcome_of(error).message)
