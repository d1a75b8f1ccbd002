"""The steps from a request to a verified plan with a start time.

    wait for the clock and the sensors -> see the crane at rest -> judge the load's swing
        -> plan -> plan the first stops -> reach the controllers -> check everything once more

Each step is a generator, which yields whenever it has to wait and goes on with the next snapshot.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from threading import Event
from typing import Any, NamedTuple, TypeVar

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import InfeasibleError, OptionError, VerificationError
from crane_trajectory_planner.execution.commands.stops import StopReserve
from crane_trajectory_planner.execution.faults import named
from crane_trajectory_planner.execution.joints import hook_errors
from crane_trajectory_planner.execution.monitors.wind import wind_fault
from crane_trajectory_planner.execution.outcome import Code, RefusalError
from crane_trajectory_planner.execution.preparation.approval import (
    approach_time,
    require_standing_at,
    reverified,
)
from crane_trajectory_planner.execution.preparation.initial_swing import InitialSwing
from crane_trajectory_planner.execution.request import Lift, Target
from crane_trajectory_planner.execution.schedule import ScheduledPlan
from crane_trajectory_planner.execution.sensors.anemometer import with_wind
from crane_trajectory_planner.execution.sensors.encoder import ERRATIC_TIME
from crane_trajectory_planner.execution.snapshot import Measurements, Snapshot
from crane_trajectory_planner.execution.swing_observer import SwingObserver
from crane_trajectory_planner.execution.zones import LiveZones
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.planning import plan_lift, plan_route
from crane_trajectory_planner.planning.resume import rest_of_path
from crane_trajectory_planner.verification.lookout import Lookout, keep_out_error

Result = TypeVar("Result")
Waiting = Generator[None, None, Result]

# Seconds that a request gives lagging drives to come to rest after an earlier move.
_REST_WAIT = 1.0
# Real seconds after start-up in which a swing sensor that is there will have been discovered.
_DISCOVERY = 2.0
# Real seconds to write one sample into the messages, which comes between stamping and sending.
_SECONDS_PER_SAMPLE = 1e-4
# A swinging load's start is fixed before planning. The first attempt allows this many seconds for
# planning, and each further one this multiple of what the last one took.
_FIRST_PLANNING_ALLOWANCE, _ALLOWANCE_GROWTH = 1.0, 1.5
_START_ATTEMPTS = 4
# A jump of the clock loses the swing's phase, so preparation begins again, at most this often.
_MOST_RESTARTS = 3


class Workers(NamedTuple):
    """Lifts, stops and checks of zones have separate workers, so that none waits for another."""

    lift: Executor
    stop: Executor
    zones: Executor


class Preparation:
    """Prepares one lift.

    Args:
        covered: The metres of the same path that an earlier lift has covered.
        load_swings: Whether a stop may have left a swing, so that only a sensor can rule it out.

    Attributes:
        computing: Whether it is waiting for a worker.
    """

    _snapshot: Snapshot

    def __init__(
        self,
        lift: Lift,
        crane: Crane,
        workers: Workers,
        swing: SwingObserver,
        zones: LiveZones,
        *,
        covered: float,
        load_swings: bool,
    ) -> None:
        self.settings, self.computing = lift.request.settings, False
        self._lift, self._request, self._crane = lift, lift.request, crane
        self._workers, self._swing, self._zones = workers, swing, zones
        self._covered, self._load_swings = covered, load_swings
        self._approved = None if lift.request.resume else lift.request.approved
        self._abandoned, self._restarts = Event(), 0
        self._steps = self._prepare()

    def advance(self, snapshot: Snapshot) -> ScheduledPlan | None:
        """Go on as far as possible, and give the plan once it is to be sent.

        Raises:
            PlannerError: The reason why the lift cannot start.
        """
        self._snapshot = snapshot
        if snapshot.clock.jump:
            self._restart()
        try:
            next(self._steps)
        except StopIteration as finished:
            scheduled: ScheduledPlan = finished.value
            return scheduled
        return None

    def abandon(self) -> None:
        """Tell the worker to give up the plan that it is making."""
        self._abandoned.set()

    @property
    def _now(self) -> float:
        return self._snapshot.now

    @property
    def _measured(self) -> Measurements:
        return self._snapshot.measured

    @property
    def _rig(self) -> Rig:
        return Rig(self._crane, self._request.options.load)

    def _restart(self) -> None:
        if self._restarts == _MOST_RESTARTS:
            raise RefusalError(Code.CLOCK_JUMP, "the clock keeps jumping")
        self.abandon()
        self._abandoned, self._restarts, self.computing = Event(), self._restarts + 1, False
        self._steps = self._prepare()

    def _prepare(self) -> Waiting[ScheduledPlan]:
        settings, rig = self.settings, self._rig
        yield from self._await_clock()
        yield from self._await_swing_sensor()
        position = yield from self._await_rest()
        path, covered = self._path_from(position)
        allowance = _FIRST_PLANNING_ALLOWANCE + settings.start_delay
        for _ in range(_START_ATTEMPTS):
            wind = with_wind(self._request.options, self._measured.peak_wind).wind
            load = InitialSwing(self._swing, settings, rig, position, self._now, wind)
            fixed_start = yield from self._start_for_swing(load, position, allowance)
            began = self._now
            swing = None if fixed_start is None else self._swing.estimator.predict(fixed_start)
            try:
                self._lift.plan = plan = yield from self._plan(path, position, swing)
            except (InfeasibleError, VerificationError) as error:
                raise load.refusal(f"no plan absorbs it: {error}") if swing else error from None
            stops = yield from self._plan_first_stops(plan)
            yield from self._await_controllers()
            notice = yield from self._await_time_to_send(plan, fixed_start)
            start = self._now + notice if fixed_start is None else fixed_start
            load.require_still_jib()
            if start >= self._now + notice and load.still_fits(swing, start):
                return ScheduledPlan(plan, start, stops, covered, blind=position is None)
            allowance = _ALLOWANCE_GROWTH * (self._now - began + notice)
        raise load.refusal("no plan was ready while its prediction held")

    def _start_for_swing(
        self, load: InitialSwing, position: Array | None, allowance: float
    ) -> Waiting[float | None]:
        """Fix the start time if the load swings, since the plan depends on the swing's phase."""
        options, settings = self._request.options, self.settings
        if (settings.damping or options.initial_swing) and (position is None or not load.measured):
            raise OptionError(
                "damping and initial_swing need fresh swing/measured and joint states"
            )
        obstacles = {
            "plan_for_swing is off": not settings.plan_for_swing,
            "an approved plan is run unchanged": self._approved is not None,
            "there are no joint states": position is None,
            "the bezier profile needs a still load": options.profile == "bezier",
        }
        obstacle = next((why for why, applies in obstacles.items() if applies), None)
        while not load.is_known(self._now, None if obstacle else self._now + allowance):
            yield
        if self._load_swings and not load.measured:
            raise RefusalError(
                Code.NOT_AT_REST,
                "a stop gave up stillness or ended in the ramp, and no swing sensor shows that the "
                "load has settled; call reset once it hangs still",
            )
        load.require_still_jib()
        if not load.swings():
            return None
        if obstacle or not load.predictable:
            raise load.refusal(obstacle or "its readings do not fit a pendulum")
        return self._now + allowance

    def _await_rest(self) -> Waiting[Array | None]:
        """Give where the crane rests, or None if that is neither known nor required."""
        yield from self._await_plausible_joints()
        # A route begins where the crane stands, so it cannot be found blind.
        required = self.settings.require_joint_states or isinstance(self._request.path, Target)
        if self._measured.missing and not required:
            return None
        yield from self._await_connection(lambda: self._measured.missing)
        first, deadline = self._joint_positions(), self._now + _REST_WAIT
        while self._measured.moving and self._now < deadline:
            yield
        position, moving = self._joint_positions(), self._measured.moving
        if not moving:
            return position
        message = f"{named(moving)} is not at rest"
        travel = hook_errors(self._rig.kinematics, position, first)[list(moving)]
        if travel.max() < self.settings.tracking_tolerance:
            message += (
                ", though it has hardly moved: joint_states may have a second publisher of this "
                "joint, or noise above rest_speed"
            )
        raise RefusalError(Code.NOT_AT_REST, message)

    def _await_plausible_joints(self) -> Waiting[None]:
        """Outwait a single jump of the readings, as when an encoder is given a new zero."""
        deadline = self._now + ERRATIC_TIME + _REST_WAIT
        while (self._measured.erratic or self._measured.contradicted) and self._now < deadline:
            yield
        self._require_plausible_joints()

    def _require_plausible_joints(self) -> None:
        for description in self._measured.erratic.values():
            raise RefusalError(Code.NOT_AT_REST, description)

    def _joint_positions(self) -> Array:
        if state := self._measured.state:
            return state.position
        self._require_plausible_joints()
        message = f"no fresh joint states of {named(self._measured.missing)}; check the joints'"
        raise RefusalError(Code.NO_JOINT_STATES, f"{message} names and use_sim_time")

    def _await_time_to_send(self, plan: Plan, fixed_start: float | None) -> Waiting[float]:
        """Give the seconds of notice that the controllers need, once a fixed start is that near.

        The crane may creep until then, so it is checked in every step.
        """
        settings = self.settings
        writing = self._snapshot.clock.pace * _SECONDS_PER_SAMPLE * len(plan.trajectory.time)
        while True:
            approach = yield from self._check_again(plan)
            notice = writing + max(settings.start_delay, settings.command_lead + approach)
            if fixed_start is None or fixed_start <= self._now + 2 * notice:
                return notice
            yield

    def _check_again(self, plan: Plan) -> Waiting[float]:
        """Check what may have changed in planning. Give the seconds to reach the first sample."""
        position = yield from self._await_rest()
        if report := wind_fault(plan, self._measured.peak_wind):
            raise report.refusal()
        if position is None:
            return 0.0
        # No plan covers this gap, so a wide start_tolerance must not widen it.
        first, tolerance = plan.trajectory.position[0], self.settings.goal_tolerance
        require_standing_at(first, position, self._crane, tolerance, "goal_tolerance")
        return approach_time(first, position, self._rig)

    def _path_from(self, position: Array | None) -> tuple[LiftPath | Target, float]:
        """Give the path to plan, and the metres of the requested one that lie before it.

        A target stays as it is, since its route always begins at `position`.
        """
        request = self._request
        if isinstance(request.path, Target) or not request.resume:
            return request.path, 0.0
        if position is None:
            raise RefusalError(Code.NO_JOINT_STATES, "a lift cannot resume without joint states")
        return rest_of_path(request.path, self._crane, request.options, position, self._covered)

    def _plan(
        self, path: LiftPath | Target, position: Array | None, swing: tuple[float, ...] | None
    ) -> Waiting[Plan]:
        options = with_wind(self._request.options, self._measured.peak_wind)
        options = replace(self._zones.added_to(options), initial_swing=swing)
        work: Callable[[], Plan]
        crane, canceled = self._crane, self._abandoned.is_set
        if isinstance(path, Target):
            route = _route_from_mid_air if self._lift.is_airborne else plan_route
            work = partial(route, None, path, crane, options, start=position, canceled=canceled)
        elif self._approved:
            work = partial(reverified, self._approved, path, crane, options, position)
        else:
            work = partial(plan_lift, path, crane, options, start=position, canceled=canceled)
        job = self._workers.lift.submit(work)
        self.computing = True
        while not job.done():
            yield
        self.computing = False
        return job.result()

    def _plan_first_stops(self, plan: Plan) -> Waiting[StopReserve]:
        stops = StopReserve(plan, self.settings, self._workers.stop)
        self.computing = True
        while not stops.stocked:
            stops.replenish(-self.settings.command_lead)
            yield
        self.computing = False
        return stops

    def _await_clock(self) -> Waiting[None]:
        if (yield from self._await_connection(lambda: not self._snapshot.clock.started)):
            message = "the clock has not started: use_sim_time is set, and /clock is silent"
            raise RefusalError(Code.CLOCK_JUMP, message)

    def _await_swing_sensor(self) -> Waiting[None]:
        """Wait for a sensor that the lift needs, and for any that may yet be discovered."""
        needed = self.settings.damping or self._request.options.initial_swing is not None

        def awaited() -> bool:
            expected = needed or self._snapshot.clock.uptime < _DISCOVERY
            return expected and self._measured.swing is None

        yield from self._await_connection(awaited)

    def _await_controllers(self) -> Waiting[None]:
        if faults := (yield from self._await_connection(lambda: self._snapshot.controllers.faults)):
            raise RefusalError(faults[0].outcome.code, "; ".join(each.message for each in faults))

    def _await_connection(self, missing: Callable[[], Result]) -> Waiting[Result]:
        """Wait up to `connect_timeout` until nothing is `missing()`, and give what still is."""
        deadline = self._snapshot.steady + self.settings.connect_timeout
        while (absent := missing()) and self._snapshot.steady < deadline:
            yield
        return absent


def _route_from_mid_air(*arguments: Any, **keywords: Any) -> Plan:
    """Do `plan_route`, but refuse one that needs the load to be held as at a pick point."""
    plan = plan_route(*arguments, **keywords)
    if check := Lookout(plan).conflict_if_not_held():
        raise keep_out_error(check, "the load hangs free there, and may turn")
    return plan
