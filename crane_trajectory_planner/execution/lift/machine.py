"""One crane's lifts, one at a time, and the latch that a stop or a fault closes."""

from __future__ import annotations

from dataclasses import replace

from crane_trajectory_planner.execution.lift.bookmark import Bookmark
from crane_trajectory_planner.execution.lift.equipment import Equipment
from crane_trajectory_planner.execution.lift.guard import Guard
from crane_trajectory_planner.execution.lift.motion import Motion
from crane_trajectory_planner.execution.lift.preparation import Preparation
from crane_trajectory_planner.execution.outcome import Code, Outcome, outcome_of
from crane_trajectory_planner.execution.request import Lift, Request
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.model.plan import STILLNESS

_IDLE_CLOCK_TOLERANCE = Settings().clock_jump_tolerance
_MOST_RESTARTS = 3
_REPLACED = Outcome(Code.CANCELED, "a new path replaced this one")


class LiftMachine:
    """Serves requests from any source. Call it from one thread, and `tick` it often.

    `lift` is the one being prepared or run, and `motion` is set once it has been sent. While
    `latch` holds the cause of a stop, nothing moves. While `load_swings`, after a stop that gave
    up stillness, only a swing sensor lets a lift start.
    """

    def __init__(self, equipment: Equipment) -> None:
        self.equipment = equipment
        self.lift: Lift | None = None
        self.motion: Motion | None = None
        self.latch: Outcome | None = None
        self.load_swings = False
        self._preparation: Preparation | None = None
        self._successor: Lift | None = None
        self._guard: Guard | None = None
        self._bookmark = Bookmark()
        self._restarts = 0

    @property
    def needs_time(self) -> bool:
        """Whether a clock that is able to wait, as a simulated one is, should do so."""
        if self._preparation:
            return self._preparation.computing
        return self.motion is not None and self.motion.needs_time

    @property
    def busy(self) -> bool:
        """Whether a lift is open, or one that ended early may yet be seen to come to rest."""
        return self.lift is not None or (self._guard is not None and self._guard.awaits_rest)

    def submit(self, request: Request) -> Lift:
        """Take a request. If it is refused, its record has an outcome at once."""
        lift = Lift(request)
        if self.latch:
            lift.outcome = _latched(self.latch)
        elif self.lift is None:
            self._begin(lift)
        elif not request.settings.replace_running_lift or self.is_serving(request):
            lift.outcome = Outcome(Code.BUSY, "another lift is under way")
        else:
            midway = self.motion is not None or self.lift.request.resume
            lift.request = replace(
                request, resume=request.resume or (midway and not request.approved)
            )
            self._drop_successor(_REPLACED)
            self._successor = lift
            # A stop is chosen at the next tick: reading a path may have taken a good while.
            if self.motion is None:
                self._finish(_REPLACED)
        return lift

    def is_serving(self, request: Request) -> bool:
        """Say whether the newest open lift takes the same load along the same path."""
        latest = self._successor or self.lift
        if latest is None:
            return False
        served = latest.request
        return (served.path, served.options.load) == (request.path, request.options.load)

    def cancel(self, lift: Lift) -> None:
        """Give up a lift, without latching."""
        reason = Outcome(Code.CANCELED, "the lift was canceled")
        if lift is self._successor:
            self._drop_successor(reason)
        elif lift is self.lift:
            self._interrupt(reason)

    def stop(self, why: str = "a stop was requested") -> None:
        """Stop whatever moves, and latch."""
        reason = Outcome(Code.STOPPED, why)
        self.latch = self.latch or reason
        self._drop_successor(reason)
        self._interrupt(reason)

    def reset(self) -> bool:
        """Open the latch, unless the crane is still stopping.

        With the latch open already, it is the operator's word that the load is still. The reset
        that opens the latch is not, since programs send that one after every stop.
        """
        if self.lift is None and not (self._guard and self._guard.sees_motion):
            self.load_swings &= self.latch is not None
            self.latch = None
        return self.latch is None

    def tick(self, now: float, steady: float) -> None:
        """Take the time, and do what is due."""
        lift = self.lift
        tolerance = lift.request.settings.clock_jump_tolerance if lift else _IDLE_CLOCK_TOLERANCE
        if jump := self.equipment.clock.advance(now, steady, tolerance):
            self.equipment.sensors.follow_clock_jump(jump)
        try:
            self._keep_guard(jump)
            if lift and self._preparation:
                self._prepare(lift, self._preparation, jump)
            elif lift and self.motion:
                self._move(lift, self.motion, jump)
        except Exception as error:  # noqa: BLE001 - whatever went wrong, the crane has to stop
            self._fail(outcome_of(error))

    def _begin(self, lift: Lift, restarts: int = 0) -> None:
        covered = self._bookmark.covered(lift.request.path)
        self._preparation = Preparation(lift, self.equipment, covered, load_swings=self.load_swings)
        self.lift, self._restarts = lift, restarts

    def _keep_guard(self, jump: float) -> None:
        guard, self._guard = self._guard, None  # Should it raise, it does so once.
        if guard is None:
            return
        if fault := guard.tick(jump):
            self._latch_on(fault)
            self._finish(_latched(fault))
        self._guard = None if guard.done else guard

    def _prepare(self, lift: Lift, preparation: Preparation, jump: float) -> None:
        if jump and self._restarts == _MOST_RESTARTS:
            self._finish(Outcome(Code.CLOCK_JUMP, "the clock keeps jumping"))
        elif jump:  # Any start time that it fixed is void, and nothing has been sent yet.
            preparation.abandon()
            self._begin(lift, self._restarts + 1)
        elif departure := preparation.tick():
            self.motion = Motion(departure, self.equipment, lift.request.settings)
            self._preparation = self._guard = None

    def _move(self, lift: Lift, motion: Motion, jump: float) -> None:
        if jump:
            motion.follow_clock_jump(jump)
        elif self._successor and motion.reason is None:
            motion.interrupt(_REPLACED)
        outcome = motion.tick()
        lift.progress = motion.progress()
        self._latch_on_fault(motion)
        if outcome:
            self._finish(outcome)

    def _latch_on_fault(self, motion: Motion) -> None:
        if motion.latches and motion.reason:
            self._latch_on(motion.reason)

    def _latch_on(self, fault: Outcome) -> None:
        self.latch = fault
        self._drop_successor(_latched(fault))

    def _interrupt(self, reason: Outcome) -> None:
        if self.motion is None:
            self._finish(reason)
            return
        try:
            self.motion.interrupt(reason)
        except Exception as error:  # noqa: BLE001 - the ramp is still to be tried
            self._fail(outcome_of(error))

    def _fail(self, outcome: Outcome) -> None:
        motion = self.motion
        if motion is None:
            self._finish(outcome)
        elif motion.reason and motion.reason.code == Code.INTERNAL:
            self._latch_on(motion.reason)  # It has failed before, so stopping is what fails.
            self._finish(motion.reason)
        else:
            motion.reason = None
            self._interrupt(Outcome(Code.INTERNAL, outcome.message))

    def _finish(self, outcome: Outcome) -> None:
        if self.lift is None:
            return
        if self._preparation:
            self._preparation.abandon()
        if motion := self.motion:
            self.lift.plan, asked = motion.plan, self.lift.request.path
            self._guard = motion.guard
            self.load_swings |= STILLNESS in motion.plan.given_up
            if outcome.code == Code.OK:
                self.load_swings = False
                self._bookmark.note_arrival(asked, motion.plan)
            else:
                self._bookmark.note_stop(asked, motion.skipped, motion.plan, motion.travelled())
        self.lift.outcome = outcome
        self.lift = self.motion = self._preparation = None
        if successor := self._successor:
            self._successor = None
            self._begin(successor)

    def _drop_successor(self, reason: Outcome) -> None:
        if self._successor:
            self._successor.outcome, self._successor = reason, None


def _latched(cause: Outcome) -> Outcome:
    return Outcome(Code.LATCHED, f"call reset first, after {cause}")
