"""The instant at which a new motion takes over from a plan, and the plan that the two make.

The changed plan's path is the old one as far as the load has come, and then the new one. So it is
verified from time 0 like any other.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from crane_trajectory_planner.dynamics.drives import DriveModel, response_to
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.berth import SET
from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.geometry.segments import THINNING_TOLERANCE, PathSegment
from crane_trajectory_planner.geometry.zones import obstacles_of
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath, Waypoint
from crane_trajectory_planner.model.plan import Change, FormerBerth, Plan, PlannedOperation
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.trajectory import Trajectory, on_tick
from crane_trajectory_planner.model.values import COMBINED, Array
from crane_trajectory_planner.planning.admission import require_admissible, surroundings_of
from crane_trajectory_planner.planning.attempts import Outset, planned_along
from crane_trajectory_planner.planning.commands import commands_from
from crane_trajectory_planner.planning.contest import for_comparison
from crane_trajectory_planner.planning.course import Course, waypoints_of
from crane_trajectory_planner.planning.creep import Stage, creeps
from crane_trajectory_planner.planning.thinning import sections_of
from crane_trajectory_planner.routing.momentum import lead_time
from crane_trajectory_planner.verification import verified_plan
from crane_trajectory_planner.verification.checks.route import leg_reached
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.replays import Replays, replays_of

# In m at the hook: how far the path steps on along each axis at a change, and back again. That is
# too little to be a move, and gives a one-way axis the two reversals that it may need.
_NOTCH = 5e-5


@dataclass(frozen=True, eq=False)
class Takeover:
    """Where a plan stands when a new motion takes over from it.

    Attributes:
        plan: What runs until then. It may end in a stop that the change begins with.
        time: When the commands first leave those of the plan that is changed, in s.
        splice: When the axes begin the new motion, in s.
        options: Those of the changed plan.
    """

    plan: Plan
    time: float
    splice: float
    options: Options

    @cached_property
    def rig(self) -> Rig:
        """The crane with its load."""
        return Rig(self.plan.crane, self.options.load)

    @cached_property
    def course(self) -> Course:
        """The old path."""
        plan = self.plan
        return Course.of(plan.path, self.rig, plan.options, plan.trajectory.position[0])

    @cached_property
    def running(self) -> PlannedOperation | None:
        """The operation that is cut short, or None if the axes rest."""
        operations = self.plan.operations
        return next((x for x in operations if x.start_time < self.splice < x.end_time), None)

    @cached_property
    def state(self) -> CraneState:
        """The crane, its swing and its flex."""
        state = self._so_far.state_at(self.splice)
        if self.running is None:
            return state.halted()
        return replace(state, jerk=self._response(self.splice, 3))

    @cached_property
    def load(self) -> Array:
        """The load's (x, y, z) in m."""
        return np.asarray(self._so_far.nominal.chain()[-1][-1])

    @cached_property
    def joints_of_load(self) -> Array:
        """The joints that would hold a still load where this one is."""
        kinematics, hook = self.rig.kinematics, self.load.copy()
        hook[2] += self.rig.pendulum.sling_length
        return kinematics.in_turn_of(kinematics.inverse(hook), self.state.position)

    @cached_property
    def station(self) -> float:
        """How far along the old path the load is, or the hook where that has no corridor."""
        plan, so_far = self.plan, self._so_far
        motion = Motion(so_far.trajectory, plan.crane, plan.path, plan.options, self._operations)
        leg = leg_reached(motion, so_far.nominal)
        in_corridor = self.course.stages[leg][0].width
        hook = self.rig.kinematics.hook(self.state.position, self.rig.pendulum.sling_length)
        return self.course.nearest_on(leg, self.load if in_corridor else hook)

    @property
    def creeps(self) -> bool:
        """Whether the running operation is at the landing speed."""
        if self.running is None:
            return False
        plan, segments = self.plan, [segment for segment, _ in self.course.stages]
        ends = self._response([self.running.start_time, self.running.end_time])
        around = surroundings_of(segments, self.rig, plan.options, plan.changes)
        return creeps(Leg(self.rig.kinematics, *ends), around)

    def station_after_braking(self, factor: float) -> float:
        """Give the station that the old plan's load reaches `factor` lead times later.

        The lead time is that in which it covers its braking distance. The old plan's next rest ends
        it early.
        """
        if self.running is None:
            return self.station
        seconds = factor * lead_time(self.rig, self.state)
        plan, until = self.plan, min(self.splice + seconds, self.running.end_time)
        later = [
            np.interp(until, plan.trajectory.time, x) for x in plan.verification.load_position.T
        ]
        here = self.rig.kinematics.hook(
            self.course.joints_at(self.station), self.rig.pendulum.sling_length
        )
        # The chord errs short, so the station never lies beyond that rest.
        return self.course.station_after(self.station, math.dist(here, later))

    def lead_to(self, furthest: float) -> list[Stage]:
        """Give the old path from the load to a station, without its stops."""
        return [(segment, False) for segment, _ in self.course.between(self.station, furthest)]

    def former_berth(self, furthest: float) -> FormerBerth | None:
        """Give the old set point, if the load is in its column by that station of the old path."""
        plan, segments = self.plan, [segment for segment, _ in self.course.stages]
        drop, joints = self.rig.load.sling_length, self.course.joints_at(furthest)
        centre = self.rig.kinematics.hook(joints, drop)
        for berth in surroundings_of(segments, self.rig, plan.options).berths:
            if berth.name == SET and berth.holds(np.array([centre, self.load])).any():
                creep_height = berth.creep_height if berth.is_low(centre) else 0.0
                return FormerBerth(berth.centre, berth.heading, creep_height)
        return None

    def planned(
        self,
        onwards: Sequence[Stage],
        furthest: float,
        passed: Sequence[Stage] = (),
        *,
        is_clear: Callable[[PathSegment], bool] = lambda _: False,
        is_trial: bool = False,
    ) -> Plan:
        """Plan the quickest motion along a new course, and verify the whole.

        Args:
            onwards: The stages that are still to be run.
            furthest: The last station of the old path that they reach.
            passed: Those that lead from `station` to them, and that the load has come to the end
                of already.
            is_clear: Says whether a segment's corridor is known to be clear, which saves time.
            is_trial: Whether to leave out the costly figures.
        """
        path, waypoint = self._whole_path(passed, onwards)
        change = Change(self.time, self.splice, waypoint, former_berth=self.former_berth(furthest))
        changes = self._with_new_obstacles(change)
        # The swing at time 0 is part of the state by now.
        options = replace(for_comparison(self.options), initial_swing=None)
        course = Course.of(path, self.rig, options, self.plan.trajectory.position[0])
        whole = [segment for segment, _ in course.stages]
        around = surroundings_of(whole, self.rig, options, changes)
        ahead = whole[min(waypoint, len(whole) - 1) :]
        ahead = [replace(each, is_clear=is_clear(each)) for each in ahead]
        require_admissible(ahead, around, options)
        sections = sections_of(path, ahead, around, under_way=self.running is not None)
        verified = partial(self._verified, path, changes, is_trial=is_trial)
        return planned_along(sections, around, options, Outset(self._so_far, verified, self.state))

    @cached_property
    def _response(self) -> Trajectory:
        return response_to(self.plan.trajectory, self.plan.crane)

    @cached_property
    def _so_far(self) -> Replays:
        return replays_of(self._response.between(0.0, self.splice), self.rig.pendulum, self.options)

    @property
    def _operations(self) -> list[PlannedOperation]:
        """The old operations that have begun."""
        return [each for each in self.plan.operations if each.start_time < self.splice]

    def _whole_path(
        self, passed: Sequence[Stage], onwards: Sequence[Stage]
    ) -> tuple[LiftPath, int]:
        """Give the changed plan's path, and the index of the waypoint where `onwards` begins."""
        here = self.course.segment_at(self.station)
        joints = self.course.joints_at(self.station)
        onwards = onwards or [(_straight(here, joints, joints), False)]
        behind = [
            (segment, stop and self._has_rested_at(segment.leg.end))
            for segment, stop in self.course.between(0.0, self.station)
        ]
        has_corridor = any(segment.width for segment, _ in (*behind, *onwards))
        if has_corridor and self.options.is_one_way_on(self.plan.crane):
            tip = joints + _NOTCH * self._last_directions() / self.rig.kinematics.levers(joints)
            tip = np.clip(tip, *self.rig.joint_range)
            behind += [(_straight(here, *ends), False) for ends in ((joints, tip), (tip, joints))]
        cartesian, start = onwards[-1][0].leg.cartesian, self.course.joints_at(0.0)
        first = Waypoint(tuple(self.rig.kinematics.hook(start) if cartesian else start))
        before = [first, *waypoints_of([*behind, *passed], cartesian=cartesian)]
        waypoints = [*before, *waypoints_of(onwards, cartesian=cartesian)]
        return LiftPath(waypoints, cartesian=cartesian, in_crane_base=True), len(before) - 1

    def _has_rested_at(self, joints: Array) -> bool:
        rests = self._so_far.trajectory(
            [0.0, *(each.end_time for each in self._operations if each is not self.running)]
        )
        misses = np.linalg.norm(self.rig.kinematics.hook_travel(rests, joints), axis=1)
        return bool(misses.min() <= THINNING_TOLERANCE)

    def _last_directions(self) -> Array:
        """Give 1 or -1 for the way in which each axis moves, or has last moved."""
        speeds = self._so_far.trajectory.velocity / self.rig.max_speed
        last = (np.abs(speeds[::-1]) > _NOTCH).argmax(axis=0)
        return np.where(speeds[::-1][last, range(3)] < 0, -1.0, 1.0)

    def _with_new_obstacles(self, change: Change) -> list[Change]:
        """Give all changes up to this one, each with the new site's obstacles that came with it."""
        old, new = (
            obstacles_of(each.site or OPEN_SITE) for each in (self.plan.options, self.options)
        )
        # An earlier change may itself be cut short, before the end of the stop that it begins with.
        earlier = [
            replace(
                x, sets_off=min(x.sets_off, self.splice), waypoint=min(x.waypoint, change.waypoint)
            )
            for x in self.plan.changes
            if x.time < self.time
        ]
        # The number of the change that brought each obstacle, or None if it was always there.
        came_with: dict[object, int | None] = dict.fromkeys(old)
        for number, each in enumerate(self.plan.changes):
            came_with |= {old[index]: min(number, len(earlier)) for index in each.new_obstacles}
        numbers = [came_with.get(each, len(earlier)) for each in new]
        return [
            replace(each, new_obstacles=tuple(i for i, n in enumerate(numbers) if n == number))
            for number, each in enumerate([*earlier, change])
        ]

    def _verified(
        self,
        path: LiftPath,
        changes: Sequence[Change],
        motion: Trajectory,
        new: Sequence[PlannedOperation],
        notes: Sequence[str],
        *,
        is_trial: bool,
    ) -> Plan:
        """Join the new motion on. The running operation lasts until that first rests."""
        plan, operations = self.plan, [*self._operations, *new]
        if (cut := self.running) and new:
            before = self._response.between(cut.start_time, self.splice)
            operations[-len(new) - 1 : len(operations) - len(new) + 1] = [
                PlannedOperation(
                    cut.axis if cut.axis == new[0].axis else COMBINED,
                    cut.start_time,
                    on_tick(new[0].end_time - cut.start_time),
                    before.effort(self.rig.max_acceleration) + new[0].effort,
                )
            ]
        drives, rests = DriveModel.of(plan.crane), [each.end_time for each in new]
        return verified_plan(
            crane=plan.crane,
            path=path,
            options=self.options,
            trajectory=commands_from(plan.trajectory, self.splice, motion, drives, rests),
            operations=operations,
            notes=[*plan.notes, *notes],
            changes=changes,
            is_trial=is_trial,
        )


def _straight(like: PathSegment, start: Array, end: Array) -> PathSegment:
    """Give a segment between other joints, with the same corridor."""
    return replace(like, leg=replace(like.leg, start=start, end=end))
