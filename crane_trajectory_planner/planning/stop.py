"""Plan a swing-free stop from any instant of a lift."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from crane_trajectory_planner.errors import OptionError, UnsafeError
from crane_trajectory_planner.model.plan import Plan, PlannedOperation
from crane_trajectory_planner.model.trajectory import Trajectory, on_tick
from crane_trajectory_planner.model.values import AXES, ComplexArray, require_between
from crane_trajectory_planner.physics.pendulum import Pendulum
from crane_trajectory_planner.physics.rig import Rig
from crane_trajectory_planner.planning.retracing import Retraced, retraced
from crane_trajectory_planner.planning.workers import one_thread
from crane_trajectory_planner.profiles.spline.basis import SHORTEST_SPAN
from crane_trajectory_planner.profiles.spline.solver import SHORTEST_MOTION
from crane_trajectory_planner.profiles.spline.stopping import (
    Interruption,
    stop_along_leg,
    stop_in_box,
    stop_in_corridor,
)
from crane_trajectory_planner.verification import verified_plan
from crane_trajectory_planner.verification.axes import rate_limits
from crane_trajectory_planner.verification.runs import Runs, runs_of

# At a limit, the plan itself may be the only way on. Then a stop takes over a little later.
_DELAYS = (0.0, 0.1, 0.3, 0.7, 1.5, 3.0, 6.0, 12.0)


def plan_stop(plan: Plan, at: float) -> Plan:
    """Give the lift up to the time `at`, followed by the quickest swing-free stop on its path.

    The stop ends no later than the running operation would have. The result is verified.
    """
    return StopPlanner(plan).stop_from(at)


class StopPlanner:
    """Plans the stops of one lift, and does the work that they share only once."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._rig = plan, Rig(plan.crane, plan.options.load)
        self._retraced: dict[float, Retraced] = {}

    def stop_from(self, at: float) -> Plan:
        """Do what `plan_stop` does."""
        plan = self._plan
        at = require_between("the time of the stop", at, 0, plan.duration + 1e-6, OptionError)
        at = min(on_tick(at), plan.duration)
        running = next((each for each in plan.operations if at < each.end_time), None)
        swinging = at == 0 and plan.options.initial_swing
        with one_thread():
            if running is None or (at == running.start_time and not swinging):
                return self._stopped(at, plan.trajectory.between(0.0, at))
            for before, search in self._searches(running, at):
                with suppress(UnsafeError):
                    return self._stopped(at, Trajectory.joined([before, search()]))
            note = "no quicker stop was found than to finish the running operation"
            return self._stopped(at, plan.trajectory.between(0.0, running.end_time), note)

    @cached_property
    def _runs(self) -> Runs:
        return runs_of(self._plan.trajectory, self._rig.pendulum, self._plan.options)

    def _searches(
        self, running: PlannedOperation, at: float
    ) -> Iterator[tuple[Trajectory, Callable[[], Trajectory]]]:
        """Offer the lift up to a splice with a search for its stop, the most promising first."""
        trajectory = self._plan.trajectory
        if running.start_time not in self._retraced:
            self._retraced[running.start_time] = retraced(self._plan, running, self._rig)
        way = self._retraced[running.start_time]
        for delay in _DELAYS:
            splice = _splice_time(trajectory, at + delay)
            if splice > running.end_time - SHORTEST_MOTION:
                return
            before, after = (
                trajectory.between(0.0, splice),
                trajectory.between(splice, running.end_time),
            )
            interruption = Interruption(way.operation, after, self._swing_after(before))
            for search in _suited(way, interruption, splice):
                yield before, search
            if delay and after.duration < interruption.patience / 2:
                return

    def _swing_after(self, before: Trajectory) -> Callable[[Pendulum], ComplexArray]:
        """Give the state at the end of `before`, for any length within the rope tolerance."""
        return self._runs.swing_at(before.duration)

    def _stopped(self, at: float, trajectory: Trajectory, *remarks: str) -> Plan:
        plan, rig, end = self._plan, self._rig, trajectory.duration
        operations = [
            each for each in plan.operations if each.start_time <= at and each.start_time < end
        ]
        if operations and (last := operations[-1]).end_time != end:
            effort = trajectory.between(last.start_time, end).effort(rig.max_acceleration)
            operations[-1] = PlannedOperation(
                last.axis, last.start_time, end - last.start_time, effort
            )
        excess = rate_limits(trajectory, rig, at)[:2] / [rig.max_speed, rig.max_acceleration] - 1
        notes = [
            f"the stop starts beyond the {AXES[axis]}'s {('speed', 'acceleration')[order]} limit, "
            f"and exceeds it by up to {excess[order, axis]:.2%}"
            for order, axis in np.argwhere(excess > 0)
        ]
        return verified_plan(
            crane=plan.crane,
            path=plan.path,
            options=plan.options,
            trajectory=trajectory,
            operations=operations,
            notes=[*plan.notes, *remarks, *notes],
            stopped_at=at,
            earlier=self._runs,
        )


def _suited(
    way: Retraced, interruption: Interruption, splice: float
) -> Iterator[Callable[[], Trajectory]]:
    operation = way.operation
    if operation.corridor:
        current = int(np.searchsorted(way.entries, splice, side="right"))
        ahead = replace(
            interruption, operation=replace(operation, corridor=operation.corridor[current:])
        )
        for more in (0, 1, -1):
            yield partial(stop_in_corridor, ahead, way.entries[current:] - splice, more)
    elif way.box is not None:
        yield partial(stop_in_box, interruption, way.box)
    else:
        yield partial(stop_along_leg, interruption)
        if way.safe_deflection < operation.max_deflection:
            gentle = replace(operation, max_deflection=way.safe_deflection)
            yield partial(stop_along_leg, replace(interruption, operation=gentle))


def _splice_time(trajectory: Trajectory, wanted: float) -> float:
    """Keep the splice off the heels of a sample, where rounding would show as jerk."""
    earlier = float(trajectory.time[np.searchsorted(trajectory.time, wanted + 1e-8) - 1])
    return earlier if wanted - earlier < 1e-8 else on_tick(max(wanted, earlier + SHORTEST_SPAN))
