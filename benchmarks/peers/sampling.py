"""OMPL's RRTConnect with its path simplification, on the same height map as our search."""

import math
import time
from typing import Any

import numpy as np
from ompl import base, geometric, util

from crane_trajectory_planner.model.values import HOIST, SLEW, Array
from crane_trajectory_planner.routing.flights import FlightSearch

# The margin in cells that OMPL has to leave, away from the ends. Of our own searches, this one is
# quickest on average.
_MARGIN_CELLS = 3
# The longest step in s at top speed that is not checked: at most 0.5 m at the jib's tip.
_RESOLUTION = 0.1


def sampled_flight(searches: list[FlightSearch], seconds: float) -> Array | None:
    """Plan again and again for so many seconds, and give the flight that is quickest at top speed.

    The runs take turns between the ways round, and fall back to the least margin if one fails.
    """
    util.noOutputHandler()
    speeds, deadline = searches[0].airspace.rig.max_speed, time.process_time() + seconds
    problems = [_Problem(each, _MARGIN_CELLS) for each in searches]
    flights, runs = [], 0
    while runs < len(problems) or time.process_time() < deadline:
        turn = runs % len(problems)
        if (flight := problems[turn].solved(seconds / 4)) is not None:
            flights.append(flight)
        elif runs < len(problems):
            problems[turn] = _Problem(searches[turn], 1)
        runs += 1
    return min(
        flights,
        key=lambda each: (abs(np.diff(each, axis=0)) / speeds).max(axis=1).sum(),
        default=None,
    )


class _Problem:
    """A flight in the joints, each counted in seconds at its top speed."""

    def __init__(self, search: FlightSearch, cells: int) -> None:
        airspace, joints = search.airspace, search.grid.joints
        self._search, self._speeds = search, airspace.rig.max_speed
        self._margin = cells * airspace.cell
        # The checks run in Python, so they are made as cheap as can be: one look-up in a table.
        self._low = np.array([*joints[0, 0, :HOIST], airspace.joint_range[0, HOIST]]) / self._speeds
        self._high = (
            np.array([*joints[-1, -1, :HOIST], airspace.ends[:, HOIST].max()]) / self._speeds
        )
        slews, trolleys = (
            np.arange(low, high + _RESOLUTION, _RESOLUTION)
            for low, high in zip(self._low[:HOIST], self._high[:HOIST], strict=True)
        )
        nodes = np.stack(np.meshgrid(slews, trolleys, [0.0], indexing="ij"), axis=-1)[:, :, 0]
        longest = search.longest_ropes(nodes * self._speeds, self._margin) / self._speeds[HOIST]
        self._longest, self._origin = longest.tolist(), self._low.tolist()

    def solved(self, seconds: float) -> Array | None:
        space, bounds = base.RealVectorStateSpace(3), base.RealVectorBounds(3)
        ends = [self._lowest_above(each) for each in (self._search.first, self._search.last)]
        if not all(self._low[HOIST] <= each[HOIST] for each in ends):
            return None
        for axis in range(3):
            bounds.setLow(axis, min(self._low[axis], *(each[axis] for each in ends)))
            bounds.setHigh(axis, max(self._high[axis], *(each[axis] for each in ends)))
        space.setBounds(bounds)
        setup = geometric.SimpleSetup(space)
        setup.setStateValidityChecker(self._is_free)
        information = setup.getSpaceInformation()
        information.setStateValidityCheckingResolution(
            _RESOLUTION / math.dist(self._low, self._high)
        )
        states = [space.allocState(), space.allocState()]
        for state, end in zip(states, ends, strict=True):
            state[0], state[1], state[2] = end
        setup.setStartAndGoalStates(*states)
        setup.setPlanner(geometric.RRTConnect(information))
        setup.solve(seconds)
        if not setup.haveExactSolutionPath():
            return None
        setup.simplifySolution()
        path = setup.getSolutionPath()
        # The smoothing adds dozens of corners in nearly straight lines, which only slow planning.
        setup.getPathSimplifier().reduceVertices(path)
        corners = [[each[0], each[1], each[2]] for each in path.getStates()]
        return np.asarray(corners * self._speeds)

    def _lowest_above(self, joints: Array) -> list[float]:
        slew, trolley, hoist = (joints / self._speeds).tolist()
        return [slew, trolley, min(hoist, self._longest_at(slew, trolley))]

    def _longest_at(self, slew: float, trolley: float) -> float:
        row = round((slew - self._origin[SLEW]) / _RESOLUTION)
        return float(self._longest[row][round((trolley - self._origin[1]) / _RESOLUTION)])

    def _is_free(self, state: Any) -> bool:
        return bool(state[2] <= self._longest_at(state[0], state[1]))
