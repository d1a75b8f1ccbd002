"""The routes that are worth planning, each with an estimate of its time."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.cancellation import check_canceled
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.values import HOIST, SLEW, Array
from crane_trajectory_planner.routing.airspace import WIDEST, Airspace
from crane_trajectory_planner.routing.corridor import Room, in_corridor, with_rests
from crane_trajectory_planner.routing.ends import ways_round
from crane_trajectory_planner.routing.flights import FlightSearch
from crane_trajectory_planner.routing.one_axis import one_axis_flights, rest_to_rest_time

#: The rooms that are sought, in cells. More room takes a longer way, but lets the load cut its
#: corners and swing as it accelerates.
ROOMS = (1, 3, 6, WIDEST)
# A flight with the room of n cells loses about this many periods of the swing, over sqrt(n).
# Fitted to 350 planned flights on two cranes.
_NARROWNESS_COST = 0.7


class Candidate(NamedTuple):
    """A flight, the room in m that it was sought with, and its time in s but for a constant."""

    estimate: float
    room: float
    flight: Array


@dataclass(frozen=True, eq=False)
class Candidates:
    """The search for one lift's routes."""

    airspace: Airspace

    @cached_property
    def searches(self) -> list[FlightSearch]:
        """One for each way round that the slew's range allows, the short way first."""
        airspace, (pick, place) = self.airspace, self.airspace.ends
        rise = max(airspace.options.landing_height, airspace.cell)

        def raised(joints: Array) -> Array:
            rope = joints[HOIST] - rise / (1 + airspace.rig.kinematics.rope_strain)
            return np.array([*joints[:HOIST], max(rope, airspace.joint_range[0, HOIST])])

        goals = ways_round(pick, place, airspace.rig)
        return [FlightSearch(airspace, raised(pick), raised(goal)) for goal in goals]

    def ranked(self) -> list[Candidate]:
        """Search the height map, and give what is found, the quickest first."""
        found: list[Candidate] = []
        lowest, highest = self.airspace.joint_range[:, SLEW]
        for search in self.searches:
            at_best = self.scored(np.array([search.first, search.last]), math.inf).estimate
            could_win = all(at_best < each.estimate for each in found)
            if could_win and lowest <= search.last[SLEW] <= highest:
                found += self._flights(search)
        return sorted(found, key=lambda each: each.estimate)

    def scored(self, flight: Array, room: float) -> Candidate:
        """Estimate the time of a flight with this `room` in m, and of the hoists at its ends."""
        airspace, corners = self.airspace, self.corners(flight)
        period = float(airspace.rig.pendulum.period(airspace.ends[:, HOIST].mean()))
        lost = _NARROWNESS_COST * period * math.sqrt(airspace.cell / room)
        if airspace.options.one_axis_at_a_time:
            return Candidate(float(rest_to_rest_time(airspace.rig, corners)) + lost, room, flight)
        seconds = np.abs(np.diff(corners, axis=0)) / airspace.rig.max_speed
        return Candidate(float(seconds.max(axis=1).sum()) + lost, room, flight)

    def path(self, flight: Array, room: Room) -> LiftPath:
        """Give the whole path of a flight, in a corridor as wide as the `room` along it."""
        corners = self.corners(flight)
        if self.airspace.options.one_axis_at_a_time:
            return with_rests(corners)
        return in_corridor(corners, self.airspace, room)

    def corners(self, flight: Array) -> Array:
        """Add the joints at the pick point and at the set point to those of a flight."""
        pick, place = self.airspace.ends
        return np.array([pick, *flight, [*flight[-1, :HOIST], place[HOIST]]])

    def _flights(self, search: FlightSearch) -> Iterator[Candidate]:
        for room in (cells * self.airspace.cell for cells in ROOMS):
            check_canceled()
            if self.airspace.options.one_axis_at_a_time:
                flights = one_axis_flights(search, room)
            else:
                flights = [each for each in [search.quickest(room)] if each is not None]
            if not flights:
                return
            yield from (self.scored(each, room) for each in flights)
