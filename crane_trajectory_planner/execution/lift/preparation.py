"""From a request to a verified plan that may start: nothing here moves the crane.

The steps are generators that yield whenever they have to wait, and go on at the next tick.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from functools import partial
from threading import Event
from typing import TypeVar

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import (
    InfeasibleError,
    OptionError,
    VerificationError,
    WindError,
)
from crane_trajectory_planner.execution.lift.approval import (
    approach_time,
    require_standing_at,
    reverified,
)
from crane_trajectory_planner.execution.lift.equipment import Equipment
from crane_trajectory_planner.execution.lift.load_watch import LoadWatch
from crane_trajectory_planner.execution.lift.stops import StopReserve
from crane_trajectory_planner.execution.lift.supervision import moving_joints
from crane_trajectory_planner.execution.outcome import Code, RefusalError
from crane_trajectory_planner.execution.request import Lift
from crane_trajectory_planner.model.options import OPTION_SPECS, Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.planning import plan_lift
from crane_trajectory_planner.planning.resume import rest_of_path

Result = TypeVar("Result")
Waiting = Generator[None, None, Result]

_REST_WAIT = 1.0
# Real seconds after the start in which a swing sensor that is there will have been heard.
_DISCOVERY = 2.0
# Real seconds. Writing the messages comes between taking the stamp and sending them.
_SECONDS_PER_SAMPLE = 1e-4
_FIRST_PLANNING_ALLOWANCE = 1.0
_START_ATTEMPTS = 4


@dataclass(frozen=True)
class Departure:
    """A plan to send now, for `start`. It begins `covered` metres along the requested path."""

    plan: Plan
    start: float
    stops: StopReserve
    covered: float
    blind: bool


def with_wind(options: Options, measured: float) -> Options:
    """Raise both the stated wind and the stated gust to at least the `measured` peak, in m/s.

    The peak is a gust already, so no gust factor is put on it.
    """
    if measured <= options.wind:
        return options
    wind = min(measured, OPTION_SPECS["wind"].limits[1])
    gust = min(max(options.peak_wind, measured), OPTION_SPECS["gust"].limits[1])
    return replace(options, wind=wind, gust=gust)


class Preparation:
    """Prepares one lift. `covered` is how far an earlier lift got along the same path.

    With `load_swings`, an earlier stop has left a swing, and the load is still only if measured so.
    """

    def __init__(
        self, lift: Lift, equipment: Equipment, covered: float, *, load_swings: bool = False
    ) -> None:
        self._lift, self._equipment, self._covered = lift, equipment, covered
        self._request, self._settings = lift.request, lift.request.settings
        self._crane, self._clock, self._sensors = (
            equipment.crane,
            equipment.clock,
            equipment.sensors,
        )
        self._approved = None if lift.request.resume else lift.request.approved
        self._load_swings, self._abandoned = load_swings, Event()
        self.computing = False
        self._steps = self._prepare()

    def tick(self) -> Departure | None:
        """Go on as far as possible. Raises the reason if the lift cannot start."""
        try:
            next(self._steps)
        except StopIteration as finished:
            departure: Departure = finished.value
            return departure
        return None

    def abandon(self) -> None:
        """Let the worker off the plan that it is making."""
        self._abandoned.set()

    def _prepare(self) -> Waiting[Departure]:
        clock, settings = self._clock, self._settings
        rig = Rig(self._crane, self._request.options.load)
        self._equipment.controllers.reset()
        yield from self._clock_started()
        yield from self._swing_sensor_reached()
        position = yield from self._standing()
        path, covered = self._path_from(position)
        allowance = _FIRST_PLANNING_ALLOWANCE + settings.start_delay
        for _ in range(_START_ATTEMPTS):
            wind = with_wind(self._request.options, self._sensors.peak_wind).wind
            watch = LoadWatch(self._sensors, settings, rig, position, clock.now, wind)
            fixed_start = yield from self._start_for_swing(watch, position, allowance)
            began = clock.now
            swing = None if fixed_start is None else self._sensors.estimator.predict(fixed_start)
            try:
                self._lift.plan = plan = yield from self._planned(path, position, swing)
            except (InfeasibleError, VerificationError) as error:
                raise watch.refusal(f"no plan absorbs it: {error}") if swing else error from None
            stops = yield from self._stocked(plan)
            yield from self._controllers_reached()
            notice = yield from self._ready_to_send(plan, fixed_start)
            start = clock.now + notice if fixed_start is None else fixed_start
            if start >= clock.now + notice and watch.still_fits(swing, start):
                return Departure(plan, start, stops, covered, blind=position is None)
            allowance = 1.5 * (clock.now - began + notice)
        raise watch.refusal("no plan was ready while its prediction held")

    def _start_for_swing(
        self, watch: LoadWatch, position: Array | None, allowance: float
    ) -> Waiting[float | None]:
        """Fix the start time if the load swings, since the plan depends on the swing's phase."""
        options, settings, clock = self._request.options, self._settings, self._clock
        if (settings.damping or options.initial_swing) and (position is None or not watch.measured):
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
        while not watch.is_known(clock.now, None if obstacle else clock.now + allowance):
            yield
        if self._load_swings and not watch.measured:
            raise RefusalError(
                Code.NOT_AT_REST,
                "a stop gave up stillness, and no swing sensor shows that the load has settled; "
                "call reset once it hangs still",
            )
        if not watch.swings():
            return None
        if obstacle or not watch.predictable:
            raise watch.refusal(obstacle or "its readings do not fit a pendulum")
        return clock.now + allowance

    def _standing(self) -> Waiting[Array | None]:
        """Give where the crane rests, or None if that is neither known nor required."""
        sensors, settings = self._sensors, self._settings
        stale_joints = partial(sensors.stale_joints, settings.sensor_timeout)
        if stale_joints() and not settings.require_joint_states:
            return None
        if stale := (yield from self._still_missing(stale_joints)):
            message = f"no fresh joint states of {', '.join(stale)}; check the joints' names"
            raise RefusalError(Code.NO_JOINT_STATES, f"{message} and use_sim_time")
        patience = self._clock.now + _REST_WAIT
        while moving := moving_joints(sensors, settings):
            if self._clock.now >= patience:
                raise RefusalError(Code.NOT_AT_REST, f"{', '.join(moving)} is not at rest")
            yield
        return sensors.position

    def _ready_to_send(self, plan: Plan, fixed_start: float | None) -> Waiting[float]:
        """Give the notice that the controllers need, once a fixed start is that near.

        The crane may creep until then, so it is checked to the last.
        """
        clock, settings = self._clock, self._settings
        writing = clock.pace * _SECONDS_PER_SAMPLE * len(plan.trajectory.time)
        while True:
            approach = yield from self._still_standing(plan)
            notice = writing + max(settings.start_delay, settings.command_lead + approach)
            if fixed_start is None or fixed_start <= clock.now + 2 * notice:
                return notice
            yield

    def _still_standing(self, plan: Plan) -> Waiting[float]:
        """Check again what may have changed, and give the time to reach the first sample."""
        position = yield from self._standing()
        wind, most = self._sensors.peak_wind, self._crane.max_wind_speed
        if most is not None and wind > most:
            raise WindError("the wind's peak in the last minute", wind, most, "m/s")
        highest = plan.verification.highest_wind
        if highest and wind > highest.mean:
            hint = f"a stronger wind fails this plan's {highest.limited_by}"
            raise WindError(
                "the wind's peak in the last minute", wind, highest.mean, "m/s", hint=hint
            )
        if position is None:
            return 0.0
        # No plan covers this gap, so a wide start_tolerance must not widen it.
        first, tolerance = plan.trajectory.position[0], self._settings.goal_tolerance
        require_standing_at(first, position, self._crane, tolerance, "goal_tolerance")
        return approach_time(first, position, Rig(self._crane, plan.options.load))

    def _path_from(self, position: Array | None) -> tuple[LiftPath, float]:
        request = self._request
        if not request.resume:
            return request.path, 0.0
        if position is None:
            raise RefusalError(Code.NO_JOINT_STATES, "a lift cannot resume without joint states")
        return rest_of_path(request.path, self._crane, request.options, position, self._covered)

    def _planned(
        self, path: LiftPath, position: Array | None, swing: tuple[float, ...] | None
    ) -> Waiting[Plan]:
        options = with_wind(self._request.options, self._sensors.peak_wind)
        options = replace(options, initial_swing=swing)
        work: Callable[[], Plan]
        if self._approved:
            work = partial(reverified, self._approved, path, self._crane, options, position)
        else:
            canceled = self._abandoned.is_set
            work = partial(plan_lift, path, self._crane, options, start=position, canceled=canceled)
        job = self._equipment.lift_worker.submit(work)
        self.computing = True
        while not job.done():
            yield
        self.computing = False
        return job.result()

    def _stocked(self, plan: Plan) -> Waiting[StopReserve]:
        stops = StopReserve(plan, self._settings, self._equipment.stop_worker)
        self.computing = True
        while not stops.stocked:
            stops.replenish(-self._settings.command_lead)
            yield
        self.computing = False
        return stops

    def _clock_started(self) -> Waiting[None]:
        if (yield from self._still_missing(lambda: self._clock.now == 0)):
            message = "the clock has not started: use_sim_time is set, and /clock is silent"
            raise RefusalError(Code.CLOCK_JUMP, message)

    def _swing_sensor_reached(self) -> Waiting[None]:
        """Wait for a sensor that the lift needs, and for any that may yet be discovered."""
        settings = self._settings
        needed = settings.damping or self._request.options.initial_swing is not None

        def awaited() -> bool:
            heard = self._sensors.fresh_swing(settings.sensor_timeout)
            return not heard and (needed or self._clock.age < _DISCOVERY)

        yield from self._still_missing(awaited)

    def _controllers_reached(self) -> Waiting[None]:
        if faults := (yield from self._still_missing(self._equipment.controllers.faults)):
            raise RefusalError(faults[0].code, "; ".join(fault.message for fault in faults))

    def _still_missing(self, missing: Callable[[], Result]) -> Waiting[Result]:
        """Wait up to connect_timeout until nothing is `missing()`, and give what still is."""
        patience = self._clock.steady + self._settings.connect_timeout
        while (lack := missing()) and self._clock.steady < patience:
            yield
        return lack
