"""Plan a stop from any instant of a lift, which is at rest within a stated bound.

A stop changes the commands from the time at which it is asked for. The axes answer together, after
the drives' longest dead time, and the stop is planned from their state at that later instant.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.dynamics.drives import DriveModel, response_to
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import InfeasibleError, OptionError, UnsafeError
from crane_trajectory_planner.model.plan import (
    FREQUENCY_TOLERANCE,
    ROPE_TOLERANCE,
    STILLNESS,
    Change,
    Plan,
    PlannedOperation,
)
from crane_trajectory_planner.model.trajectory import Trajectory, on_tick
from crane_trajectory_planner.model.values import AXES, require_between
from crane_trajectory_planner.planning.commands import commands_from, next_sample, splice_time
from crane_trajectory_planner.planning.operation_bounds import OperationBounds, operation_bounds
from crane_trajectory_planner.planning.stop_bound import stop_bound
from crane_trajectory_planner.planning.workers import one_thread
from crane_trajectory_planner.profiles.spline.searches.stop import StopSearch
from crane_trajectory_planner.profiles.spline.sqp.trust_region import SHORTEST_MOTION
from crane_trajectory_planner.verification import verified_plan
from crane_trajectory_planner.verification.checks.axes import rate_limits
from crane_trajectory_planner.verification.replays import Replays, replays_of

# A stop aims to end within this share of its bound, so that no rounding of the period or of
# gravity can put it outside.
_SHARE_OF_BOUND = 0.99
# Where the lift runs along a limit, it may itself be the only way on. If no stop at all is found,
# the search starts again after following the lift for these shares of the bound.
_DELAYS = (0.0, 0.02, 0.1)
# A stop is the first guess for one that takes over up to this share of its duration later.
_NEIGHBOURHOOD = 0.1


class _Proposal(NamedTuple):
    """A whole `trajectory` of commands from time 0 that ends at rest, and what it would give up.

    The axes end it with the motion `stop`, unless it merely finishes the running operation.
    """

    trajectory: Trajectory
    given_up: tuple[str, ...]
    stop: Trajectory | None = None


def plan_stop(plan: Plan, at: float) -> Plan:
    """Give the lift up to the time `at`, followed by a verified stop on its path.

    The stop is at rest within the braking time and 2.5 periods of the swing, and no later than the
    running operation would have been. To end in time it may give up the rope tolerance, and after
    that stillness; `Plan.given_up` says which. It never gives up the axes' limits, the corridor,
    the zones or the load chart, and raises UnsafeError if no stop within the bound keeps those.
    """
    return StopPlanner(plan).stop_from(at)


class StopPlanner:
    """Plans the stops of one lift, and does the work that they share only once.

    Each search starts from the stop before, if that took over shortly earlier. The search is local,
    so now and then its stop is shorter or longer than the one that `plan_stop` finds.
    """

    def __init__(self, plan: Plan) -> None:
        plan.require_passed()
        self._plan, self._rig = plan, Rig(plan.crane, plan.options.load)
        self._drives, self._response = (
            DriveModel.of(plan.crane),
            response_to(plan.trajectory, plan.crane),
        )
        #: By their operation, and by the last change of course before them.
        self._bounds: dict[tuple[PlannedOperation, Change | None], OperationBounds] = {}
        tolerance = (ROPE_TOLERANCE,) * bool(plan.options.rope_tolerance)
        tolerance += (FREQUENCY_TOLERANCE,) * bool(self._rig.pendulum.frequency_tolerance)
        #: What may be given up, from least to most.
        self._tiers = list(dict.fromkeys([(), tolerance, (*tolerance, STILLNESS)]))
        self._last: _Proposal | None = None

    def stop_from(self, at: float) -> Plan:
        """Do what `plan_stop` does."""
        plan = self._plan
        at = require_between("the time of the stop", at, 0, plan.duration + 1e-6, OptionError)
        at = min(on_tick(at), plan.duration)
        bound = float(stop_bound(plan.trajectory, self._rig, at))
        failure: UnsafeError = InfeasibleError(
            "the time to rest", plan.duration - at, bound, "s", hint="no quicker motion was found"
        )
        with one_thread():
            for proposal in self._proposals(at, _SHARE_OF_BOUND * bound):
                try:
                    stop = self._verified(at, proposal.trajectory, proposal.given_up)
                except UnsafeError as error:
                    failure = error
                else:
                    self._last = proposal
                    return stop
        context = f"no stop from {at:.2f} s is safe and at rest within {bound:.2f} s"
        failure.where = f"{context}: {failure.where}" if failure.where else context
        raise failure

    @cached_property
    def _replays(self) -> Replays:
        """The lift's swing, from which each stop and its verification carry on."""
        return replays_of(self._response, self._rig.pendulum, self._plan.options)

    def _proposals(self, at: float, longest: float) -> Iterator[_Proposal]:
        """Propose stops that last at most `longest` seconds, the most desirable first.

        For each tier of what may be given up, those are the stops that the search finds, and then
        the rest of the running operation if that ends in time.
        """
        plan, lift, drives = self._plan, self._plan.trajectory, self._drives
        answered = self._drives.answered(at)
        running = next((each for each in plan.operations if answered < each.end_time), None)
        swinging = at == 0 and plan.options.initial_swing
        if running is None or (answered == running.start_time and not swinging):
            yield from (_Proposal(self._until(answered), given_up) for given_up in self._tiers)
            return
        deadline = min(at + longest, running.end_time)
        for delay in _DELAYS:
            sent = next_sample(lift, at + delay * longest) if delay else splice_time(lift, at)
            splice = self._drives.answered(sent)
            search = None
            if splice < deadline - SHORTEST_MOTION:
                search = self._search(running, splice, deadline)
            for given_up in self._tiers:
                if search:
                    if given_up:
                        search = search.without_tolerances()
                    for stop in search.swinging() if STILLNESS in given_up else search.still():
                        yield _Proposal(commands_from(lift, splice, stop, drives), given_up, stop)
                if deadline == running.end_time:
                    yield _Proposal(self._until(deadline), given_up)

    def _until(self, rest: float) -> Trajectory:
        """Give the lift's commands, ended where the axes rest at the time `rest`."""
        lift = self._plan.trajectory
        if rest >= lift.duration or not self._drives.are_late:
            return lift.between(0.0, min(rest, lift.duration))
        return commands_from(lift, rest, Trajectory.at_rest(self._response(rest)), self._drives)

    def _search(self, running: PlannedOperation, splice: float, deadline: float) -> StopSearch:
        """Set up the search for a stop that takes over at `splice`, and rests by `deadline`."""
        change = next((x for x in reversed(self._plan.changes) if x.sets_off <= splice), None)
        if (running, change) not in self._bounds:
            self._bounds[running, change] = operation_bounds(self._plan, running, self._rig, change)
        bounds = self._bounds[running, change]
        return StopSearch(
            operation=bounds.operation,
            start=self._replays.state_at(splice),
            rest_of_operation=self._response.between(splice, running.end_time),
            max_duration=deadline - splice,
            box=bounds.box,
            surroundings=bounds.surroundings(splice),
            neighbour=self._neighbour(running, splice),
        )

    def _neighbour(self, running: PlannedOperation, splice: float) -> Trajectory | None:
        """Give the last stop, if it kept everything and took over shortly before `splice`."""
        last = self._last
        if last is None or last.stop is None or last.given_up:
            return None
        earliest = max(running.start_time, splice - _NEIGHBOURHOOD * last.stop.duration)
        took_over = last.trajectory.duration - last.stop.duration
        return last.stop if earliest <= took_over <= splice else None

    def _verified(self, at: float, trajectory: Trajectory, given_up: tuple[str, ...]) -> Plan:
        """Make a plan of the proposal, or raise UnsafeError if it fails verification."""
        plan, rig, end = self._plan, self._rig, trajectory.duration
        response, answered = response_to(trajectory, plan.crane), self._drives.answered(at)
        operations = [
            each
            for each in plan.operations
            if each.start_time <= answered and each.start_time < end
        ]
        if operations and (last := operations[-1]).end_time != end:
            effort = response.between(last.start_time, end).effort(rig.max_acceleration)
            operations[-1] = replace(last, duration=end - last.start_time, effort=effort, front=())
        excess = (
            rate_limits(response, rig, answered)[:2] / [rig.max_speed, rig.max_acceleration] - 1
        )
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
            notes=[*plan.notes, *notes],
            stopped_at=at,
            given_up=given_up,
            changes=plan.changes,
            earlier=self._replays,
        )
