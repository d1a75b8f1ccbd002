"""The routes that are worth planning, each with an estimate of its time."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.cancellation import check_canceled
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.values import HOIST, SLEW, Array
from crane_trajectory_planner.routing.airspace import WIDEST, Airspace
from crane_trajectory_planner.routing.corridor import Measure, in_corridor, with_rests
from crane_trajectory_planner.routing.ends import ways_round
from crane_trajectory_planner.routing.flights import FlightSearch, seconds_at_top_speed
from crane_trajectory_planner.routing.one_axis import one_axis_flights, rest_to_rest_time

# The margins that are sought, in cells. A wider one takes a longer way, but lets the load cut its
# corners and swing as it accelerates.
_MARGINS = (1, 3, 6, WIDEST)
# A flight with the margin of n cells loses about this many periods of the swing, over sqrt(n).
# This is a rough fit to planned flights, so it only chooses what is rehearsed.
_NARROWNESS_COST = 0.7
# A reversal of the slew loses about this share of the time that it needs to reach its top speed.
_REVERSAL_COST = 0.4
# In rad. A leg that slews by less does not slew.
_NO_TURN = 1e-6
# A flight that grazes is sought if it might leave a column this many cells lower.
_GAIN_CELLS = 6


class Candidate(NamedTuple):
    """A flight, and an estimate of its time in s, but for a constant.

    Attributes:
        is_on_the_map: Whether the height map finds it clear, and so can also give its corridor.
        width: That of an *even* corridor in m, or None for one that is cut to the free space. An
            even one may reach into obstacles, so that the planner itself has to keep clear of them.
    """

    estimate: float
    flight: Array
    is_on_the_map: bool = False
    width: float | None = None


@dataclass(frozen=True, eq=False)
class Candidates:
    """The search for one lift's routes, which may slew so many rad `beyond` either end.

    It seeks flights with each of the rising `margins`, which are in cells.
    """

    airspace: Airspace
    beyond: float = math.radians(60)
    margins: Sequence[int] = _MARGINS

    @cached_property
    def searches(self) -> list[FlightSearch]:
        """One for each way round that the slew's range allows, the short way first."""
        airspace, (pick, place) = self.airspace, self.airspace.ends
        rise = max(airspace.options.landing_height, airspace.cell)

        def raised(joints: Array) -> Array:
            rope = joints[HOIST] - rise / (1 + airspace.rig.kinematics.rope_strain)
            return np.array([*joints[:HOIST], max(rope, airspace.joint_range[0, HOIST])])

        goals = [place] if airspace.is_turn_fixed else ways_round(pick, place, airspace.rig)
        first = pick if airspace.is_airborne else raised(pick)
        return [FlightSearch(airspace, first, raised(goal), self.beyond) for goal in goals]

    def ranked(self) -> list[Candidate]:
        """Search the height map, and give what is found, the quickest first."""
        found: list[Candidate] = []
        lowest, highest = self.airspace.joint_range[:, SLEW]
        for search in self.searches:
            at_best = self.scored(np.array([search.first, search.last]), math.inf).estimate
            could_win = all(at_best < each.estimate for each in found)
            if could_win and lowest <= search.last[SLEW] <= highest:
                found += self._flights(search)
                if self._gains_by_grazing(search):
                    found += self._flights(replace(search, grazes=True))
        return sorted(found, key=lambda each: each.estimate)

    def scored(self, flight: Array, margin: float) -> Candidate:
        """Estimate the time of a flight with this `margin` in m, and of the hoists at its ends."""
        airspace, corners = self.airspace, self.corners(flight)
        period = float(airspace.rig.pendulum.period(airspace.ends[:, HOIST].mean()))
        lost = _NARROWNESS_COST * period * math.sqrt(airspace.cell / margin)
        if airspace.options.one_axis_at_a_time:
            return Candidate(float(rest_to_rest_time(airspace.rig, corners)) + lost, flight)
        turns = np.diff(corners[:, SLEW])
        reversals = np.count_nonzero(np.diff(np.sign(turns[np.abs(turns) > _NO_TURN])))
        ramp = airspace.rig.max_speed[SLEW] / airspace.rig.max_acceleration[SLEW]
        lost += _REVERSAL_COST * ramp * reversals
        return Candidate(seconds_at_top_speed(corners, airspace.rig) + float(lost), flight)

    def path(self, flight: Array, measure: Measure) -> LiftPath:
        """Give the whole path of a flight, in a corridor as wide as `measure` finds free."""
        corners = self.corners(flight)
        if self.airspace.options.one_axis_at_a_time:
            return with_rests(corners)
        return in_corridor(corners, self.airspace, measure)

    def corners(self, flight: Array) -> Array:
        """Add the joints at the pick point and at the set point to those of a flight."""
        pick, place = self.airspace.ends
        return np.array([pick, *flight, [*flight[-1, :HOIST], place[HOIST]]])

    def _flights(self, search: FlightSearch) -> Iterator[Candidate]:
        for margin in (cells * self.airspace.cell for cells in self.margins):
            check_canceled()
            if self.airspace.options.one_axis_at_a_time:
                flights = one_axis_flights(search, margin)
            else:
                flights = list(search.flights(margin))
            if not flights:
                return
            for flight in flights:
                yield self.scored(flight, margin)._replace(is_on_the_map=not search.grazes)

    def _gains_by_grazing(self, search: FlightSearch) -> bool:
        """Say whether the map's rounding may be what makes the load rise far in either column."""
        cell, ends = self.airspace.cell, np.array([search.first, search.last])
        rounded, grazing = (
            np.minimum(self.airspace.longest_ropes(ends, margin), ends[:, HOIST])
            for margin in (cell, -cell)
        )
        return bool((grazing - rounded).max() > _GAIN_CELLS * cell)
