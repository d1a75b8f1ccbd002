"""Lead a load that is under way to a new target, on a route that starts as the load is going."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from crane_trajectory_planner.errors import KeepOutError, OptionError
from crane_trajectory_planner.geometry.berth import (
    FORMER,
    SET,
    Berth,
    column_radius,
    is_vertical,
    require_room_to_turn,
)
from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.values import HOIST, SLEW, Array
from crane_trajectory_planner.planning.admission import require_attainable
from crane_trajectory_planner.planning.course import Course
from crane_trajectory_planner.planning.creep import Stage
from crane_trajectory_planner.planning.no_route import require_fit_at_the_ends
from crane_trajectory_planner.planning.route import quickest_between, require_routable
from crane_trajectory_planner.planning.takeover import Takeover
from crane_trajectory_planner.planning.up_and_over import margin_measure
from crane_trajectory_planner.routing.airspace import WIDEST, Airspace
from crane_trajectory_planner.routing.candidates import Candidate, Candidates
from crane_trajectory_planner.routing.corridor import in_corridor
from crane_trajectory_planner.routing.ends import Point, joints_at, ways_round, within_reach
from crane_trajectory_planner.routing.flights import seconds_at_top_speed
from crane_trajectory_planner.routing.momentum import seconds_lost, turn_into
from crane_trajectory_planner.verification.verdicts import in_full

# A change has less time to search than a lift, so it seeks only these margins, in cells. The least
# one is sought only if they leave no way.
_MARGINS, _LEAST_MARGINS = (3, WIDEST), (1,)
# So many routes are tried, should the exact checks object to what the height map has found.
_MOST_ROUTES = 3
# In m/s. A route begins with a turn only for a load that moves faster.
_SLOWEST_TURN = 0.05


class Rerouting:
    """The routes to one target.

    Args:
        target: The middle of the load's underside in m, in the site's frame.
        options: Those that came with it.
        takeover: The instant at which the change is asked for.

    Raises:
        InputError: The target is out of reach, or the load has no size.
        UnsafeError: The load could not stand there.
    """

    def __init__(self, target: Point, options: Options, takeover: Takeover) -> None:
        if not options.load.size:
            raise OptionError("a target needs the load's size, and this lift was planned without")
        require_routable(options)
        self._rig, self._options = takeover.rig, replace(options, initial_swing=None)
        self._goal = joints_at(SET, target, self._rig, options)
        require_attainable(self._goal[None], self._rig, options, lambda _: f"the {SET}")
        here = takeover.course.joints_at(takeover.station)
        self._first_airspace = self._airspace(takeover, here, takeover.station)
        require_fit_at_the_ends(Candidates(self._first_airspace))

    def directly(self, takeover: Takeover) -> Plan | None:
        """Turn into the new route where the load is, or give None if there is no room to."""
        rig, state, here = self._rig, takeover.state, takeover.joints_of_load
        speed = np.linalg.norm(rig.kinematics.hook_velocity(state.position, state.velocity))
        if speed < _SLOWEST_TURN or self._options.one_axis_at_a_time:
            return None
        airspace = self._airspace(takeover, here, takeover.station)
        if airspace.margin(here[None], airspace.cell)[0] <= 0:
            return None
        if (flight := _rough_flight(airspace, state)) is None:
            return None
        corners = turn_into(flight, rig, state)
        corners[1:] = np.clip(corners[1:], *airspace.joint_range)
        turn = self._stages(in_corridor(corners, airspace, airspace.margin))
        if min((segment.width or 0.0 for segment, _ in turn), default=0.0) < airspace.cell:
            return None
        planned = partial(self._planned, takeover, turn, takeover.station, _aside(takeover, here))
        return _first_clear(self._airspace(takeover, corners[-1], takeover.station), planned)

    def by_way_of(self, takeover: Takeover, furthest: float) -> Plan | None:
        """Follow the old path to the station `furthest`, and then a route of the height map."""
        airspace = self._airspace(takeover, takeover.course.joints_at(furthest), furthest)
        planned = partial(self._planned, takeover, takeover.lead_to(furthest), furthest, ())
        return _first_clear(airspace, planned)

    def from_rest(self, takeover: Takeover) -> Plan:
        """Hold the whole contest of routes, as for a lift that starts where a stop has ended.

        Within the landing height of its old set point, the load joins a route that starts at that
        point. Its creep then ends at the same height as the route's narrow first leg.
        """
        here, station = takeover.state.position, takeover.station
        here = within_reach(here, self._rig, self._options)

        def trial(route: LiftPath) -> Plan:
            onwards = self._stages(LiftPath([here, *route.waypoints[1:]]))
            return takeover.planned(onwards, station, _aside(takeover, here), is_trial=True)

        berth, first = takeover.former_berth(station), here.copy()
        if is_low := bool(berth and berth.creep_height):
            first[HOIST] = takeover.course.joints_at(len(takeover.course.stages))[HOIST]
        airspace = replace(self._airspace(takeover, first, station), is_airborne=not is_low)
        return in_full(quickest_between(airspace, trial))

    def _airspace(self, takeover: Takeover, first: Array, furthest: float) -> Airspace:
        """Give that from the joints `first` on, after the old path up to the station `furthest`."""
        rig, options = self._rig, self._options
        if berth := takeover.former_berth(furthest):
            yaw = (options.site or OPEN_SITE).crane_pose.yaw
            former = Berth(FORMER, berth.centre, berth.heading, column_radius(rig.crane), 0.0)
            x, y, z = rig.kinematics.hook(self._goal, rig.load.sling_length).tolist()
            new = replace(former, name=SET, centre=(x, y, z), heading=options.to_heading - yaw)
            require_room_to_turn(former, new)
            # The search takes a vertical start for a pick point.
            options = replace(options, from_heading=math.remainder(berth.heading + yaw, math.tau))
        ends = np.array([first, next(iter(ways_round(first, self._goal, rig)), self._goal)])
        return Airspace(rig, options, ends, is_airborne=True)

    def _planned(
        self,
        takeover: Takeover,
        lead: Sequence[Stage],
        furthest: float,
        passed: Sequence[Stage],
        route: LiftPath,
    ) -> Plan:
        onwards, holds = [*lead, *self._stages(route)], self._first_airspace.holds
        return takeover.planned(onwards, furthest, passed, is_clear=holds)

    def _stages(self, route: LiftPath) -> list[Stage]:
        course = Course.of(route, self._rig, self._options, None)
        return course.between(0, len(course.stages))


def _aside(takeover: Takeover, joints: Array) -> list[Stage]:
    """Give the step from the middle of the old corridor to joints within it."""
    segment = takeover.course.segment_at(takeover.station)
    leg = Leg(takeover.rig.kinematics, takeover.course.joints_at(takeover.station), joints)
    return Course([(replace(segment, leg=leg), False)]).between(0, 1)


def _rough_flight(airspace: Airspace, state: CraneState) -> Array | None:
    """Give the steps of the grid by which a load in this state gets there soonest, if any do."""
    rig, (lowest, highest) = airspace.rig, airspace.joint_range[:, SLEW]
    best, least = None, math.inf
    for search in Candidates(airspace).searches:
        ends = np.array([search.first, search.last])
        lost = seconds_lost(ends, rig, state)
        if (
            lowest <= search.last[SLEW] <= highest
            and seconds_at_top_speed(ends, rig) + lost < least
        ):
            way = search.on_the_grid(
                search.longest_ropes(search.grid.joints, _MARGINS[0] * airspace.cell)
            )
            flight = None if way is None else np.vstack([search.first, way])
            if flight is not None and (seconds := seconds_at_top_speed(flight, rig) + lost) < least:
                best, least = flight, seconds
    return best


def _candidates(airspace: Airspace) -> list[Candidate]:
    """Give the height map's flights, the quickest first. Above the goal, none is needed."""
    if is_vertical(airspace.rig.kinematics.hook(airspace.ends), airspace.rig.crane):
        return [Candidate(0.0, airspace.ends[:1], is_on_the_map=True)]
    return (
        Candidates(airspace, margins=_MARGINS).ranked()
        or Candidates(airspace, margins=_LEAST_MARGINS).ranked()
    )


def _first_clear(airspace: Airspace, planned: Callable[[LiftPath], Plan]) -> Plan | None:
    """Plan the route of the best estimate, or of the next where that is not clear after all."""
    for candidate in _candidates(airspace)[:_MOST_ROUTES]:
        route = Candidates(airspace).path(candidate.flight, margin_measure(airspace, candidate))
        with suppress(KeepOutError):
            return planned(route)
    return None
