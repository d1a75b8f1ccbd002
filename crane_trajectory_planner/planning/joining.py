"""Lead a load that is under way from its old path onto a given new one."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.errors import StartError
from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.geometry.segments import THINNING_TOLERANCE, PathSegment
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.values import SLEW, Array
from crane_trajectory_planner.planning.admission import require_attainable
from crane_trajectory_planner.planning.course import Course
from crane_trajectory_planner.planning.creep import Stage
from crane_trajectory_planner.planning.resume import Pass, corridor_widths, pass_of
from crane_trajectory_planner.planning.takeover import Takeover

# The old path is searched for a junction at so many stations.
_STATIONS = 24
# At a junction, the two paths may lie further apart than at the load by this share of the corridor.
_SHARE_APART = 0.25
# In m. A step between the paths that has less corridor than this is made from rest to rest.
_NARROWEST_STEP = 0.05


class _Junction(NamedTuple):
    """A station of the old path, and where the new one passes it."""

    station: float
    onto: Pass


class Joining:
    """The ways onto one path. Each keeps to the old corridor until it is in the new one.

    Args:
        options: Those that came with the path. They hold its corridor and its frame.
        takeover: The instant at which the change is asked for.

    Raises:
        StartError: The path does not pass near the load at that instant.
    """

    def __init__(self, path: LiftPath, options: Options, takeover: Takeover) -> None:
        path = (options.site or OPEN_SITE).path_in_crane_base(path)
        if len(path.waypoints) == 1:
            path = LiftPath(path.waypoints * 2, cartesian=path.cartesian, in_crane_base=True)
        self._path, self._rig, self._old = path, takeover.rig, takeover.course
        self._widths = corridor_widths(path, options)
        self._tolerance = options.start_tolerance + THINNING_TOLERANCE
        kinematics = self._rig.kinematics
        joints = kinematics.waypoint_joints(path, takeover.state.position)
        require_attainable(joints, self._rig, options, lambda index: f"waypoint {index + 1}")

        # A path that starts where the old one did may share all of it so far, with any loops.
        apart = math.dist(*kinematics.hook(np.array([joints[0], self._old.joints_at(0.0)])))
        self._covered = self._old.metres_to(takeover.station) if apart <= self._tolerance else 0.0
        reach = np.maximum(self._widths, self._old.segment_at(takeover.station).width or 0.0)
        passes = [self._pass(each, reach) for each in self._places(takeover)]
        if not (near := [each for each in passes if each.is_near]):
            nearest = min(passes, key=lambda each: each.distance)
            raise StartError(
                f"the new path passes {nearest.distance:.3g} m from where the load is at "
                f"{takeover.splice:.2f} s, and has to come within "
                f"{reach[nearest.leg] + self._tolerance:.3g} m"
            )
        self._first, self._covered = _Junction(takeover.station, near[0]), near[0].behind
        self._course = Course(self._in_turn(Course.of(path, self._rig, options, None), near[0]))

    def directly(self, takeover: Takeover) -> Plan | None:
        """Plan along the new path alone, or give None if the load is not in its corridor yet."""
        junction = _Junction(takeover.station, self._pass(self._places(takeover)[0], self._widths))
        if not self._follows_on(junction):
            return None
        step, onwards = self._across(junction)
        return takeover.planned(onwards, takeover.station, passed=step)

    def from_rest(self, takeover: Takeover) -> Plan:
        """Plan from where a stop has ended, which may be past the new path."""
        return self.directly(takeover) or self.by_way_of(takeover, takeover.station)

    def by_way_of(self, takeover: Takeover, furthest: float) -> Plan:
        """Follow the old path to the station `furthest`, and back to where the new one leaves."""
        junction = self._last_junction(furthest)
        step, onwards = self._across(junction)
        back = self._old.between(furthest, junction.station)
        return takeover.planned([*takeover.lead_to(furthest), *back, *step, *onwards], furthest)

    def _places(self, takeover: Takeover) -> list[Array]:
        """Give the joints that would hold a still load where it is, and then the true ones.

        Where the old path has no corridor, the true ones come first.
        """
        of_load, position = takeover.joints_of_load, takeover.state.position
        in_corridor = self._old.segment_at(takeover.station).width
        return [of_load, position] if in_corridor else [position, of_load]

    def _pass(self, joints: Array, reach: Array) -> Pass:
        kinematics = self._rig.kinematics
        return pass_of(self._path, kinematics, joints, reach + self._tolerance, self._covered)

    def _last_junction(self, furthest: float) -> _Junction:
        """Give the last station up to `furthest` at which the two paths still run together."""
        first = self._first
        here = self._pass(self._old.joints_at(first.station), self._widths)
        reach = np.minimum(here.distance + _SHARE_APART * self._widths, self._widths)
        for station in np.linspace(furthest, first.station, _STATIONS, endpoint=False).tolist():
            junction = _Junction(station, self._pass(self._old.joints_at(station), reach))
            if self._follows_on(junction):
                return junction
        return first

    def _follows_on(self, junction: _Junction) -> bool:
        """Say whether the new path gets there with no stop, and by no longer a way than the old."""
        first, onto = self._first, junction.onto
        along_old = self._old.metres_to(junction.station) - self._old.metres_to(first.station)
        leeway = 2 * (self._widths[onto.leg] + self._tolerance)
        stops = any(stop for _, stop in self._course.stages[first.onto.leg : onto.leg])
        is_direct = abs(onto.behind - first.onto.behind - along_old) <= leeway
        return onto.is_near and is_direct and not stops

    def _across(self, junction: _Junction) -> tuple[list[Stage], list[Stage]]:
        """Give any step from the old path to the new one, and the rest of the new one.

        A step of the length d lies within two corridors of the widths w <= W if its own is
        max(W - d, sqrt(w^2 - d^2 / 4)).
        """
        old, station = self._old, junction.onto.leg + junction.onto.progress
        start, end = old.joints_at(junction.station), self._course.joints_at(station)
        onwards = self._course.between(station, len(self._course.stages))
        kinematics, new = self._rig.kinematics, self._course.segment_at(station)
        length = math.dist(*kinematics.hook(np.array([start, end])))
        if length <= self._tolerance and onwards:
            (segment, stop), *rest = onwards
            return [], [(replace(segment, leg=replace(segment.leg, start=start)), stop), *rest]
        narrow, wide = sorted(each.width or 0.0 for each in (old.segment_at(junction.station), new))
        width = max(wide - length, math.sqrt(max(narrow**2 - length**2 / 4, 0.0)))
        leg = Leg(kinematics, start, end, new.leg.cartesian)
        step = PathSegment(leg, new.drop, width if width >= _NARROWEST_STEP else None)
        return [(step, False)], onwards

    def _in_turn(self, course: Course, onto: Pass) -> list[Stage]:
        """Add the whole turns of the slew with which the new path meets the old one."""
        there = course.joints_at(onto.leg + onto.progress)
        turns = np.zeros(3)
        here = self._old.joints_at(self._first.station)
        turns[SLEW] = (self._rig.kinematics.in_turn_of(there, here) - there)[SLEW]
        return [
            (replace(x, leg=replace(x.leg, start=x.leg.start + turns, end=x.leg.end + turns)), stop)
            for x, stop in course.stages
        ]
