"""Flights on which each leg moves one axis, at one height, as the paper's paths do."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.values import HOIST, SLEW, TROLLEY, Array
from crane_trajectory_planner.routing.flights import FlightSearch

# In m or rad. An axis that changes by less does not move.
_NO_MOVE = 1e-9
# A ramp that leaves the load still takes about this many periods of its swing, at least.
_SHAPED_PERIODS = 0.7


def one_axis_flights(search: FlightSearch, margin: float) -> list[Array]:
    """Give the quickest flights that have this `margin` in m.

    One moves the trolley to the best radius for the whole slew, and another slews to the best angle
    for the trolley's whole move. Where neither exists, the quickest free flight is cut into steps.
    """
    longest = search.longest_ropes(search.grid.joints, margin)
    longest = np.minimum(longest, min(search.first[HOIST], search.last[HOIST]))
    found = [_in_three_legs(search, longest, axis) for axis in (SLEW, TROLLEY)]
    flights = [each for each in found if each is not None]
    if not flights and (stairs := _in_steps(search, longest)) is not None:
        flights.append(stairs)
    return flights


def rest_to_rest_time(rig: Rig, corners: Array) -> Array:
    """Estimate the seconds along `corners` of shape (..., corners, 3), with a rest at each.

    A move over d takes d / v + v / a, for the peak speed v <= sqrt(a d). Where it moves the pivot,
    stilling the load sets a least time for the ramp v / a.
    """
    moves = np.abs(np.diff(corners, axis=-2))
    peaks = np.minimum(rig.max_speed, np.sqrt(moves * rig.max_acceleration)) + 1e-300
    ramps = peaks / rig.max_acceleration
    periods = rig.pendulum.period(corners[..., 1:, HOIST:].clip(min=_NO_MOVE))
    ramps[..., :HOIST] = np.maximum(ramps[..., :HOIST], _SHAPED_PERIODS * periods)
    return np.asarray(((moves / peaks + ramps) * (moves > _NO_MOVE)).sum(axis=(-1, -2)))


def _in_three_legs(search: FlightSearch, longest: Array, axis: int) -> Array | None:
    """Move `axis` once, between two moves of the other one. `longest` has each node's rope in m."""
    grid, other = search.grid, TROLLEY - axis
    ropes = np.moveaxis(longest, axis, 0)
    (start, start_aside), (goal, goal_aside) = (
        (node[axis], node[other]) for node in (grid.start, grid.goal)
    )
    across = ropes[min(start, goal) : max(start, goal) + 1].min(axis=0)
    to_and_from = _least_from(ropes[start], start_aside), _least_from(ropes[goal], goal_aside)
    rope = np.minimum(across, np.minimum(*to_and_from))
    (possible,) = np.nonzero(rope >= search.airspace.joint_range[0, HOIST])
    if not len(possible):
        return None
    first, last = search.first, search.last
    corners = np.tile([first, first, first, last, last, last], (len(possible), 1, 1))
    corners[:, 1:-1, HOIST] = rope[possible, None]
    corners[:, 2:4, other] = np.moveaxis(grid.joints, axis, 0)[0, possible, other, None]
    return np.asarray(corners[rest_to_rest_time(search.airspace.rig, corners).argmin(), 1:-1])


def _least_from(values: Array, index: int) -> Array:
    """Give the least of the values from the one at `index` to each other."""
    before = np.minimum.accumulate(values[index::-1])[:0:-1]
    return np.concatenate([before, np.minimum.accumulate(values[index:])])


def _in_steps(search: FlightSearch, longest: Array) -> Array | None:
    """Follow the quickest flight in as few pairs of moves as fit, at its greatest height."""
    way = search.on_the_grid(longest)
    if way is None:
        return None
    joints, rope = search.grid.joints, way[:, HOIST].min()
    rows, columns = search.grid.nodes_at(way)
    nodes, here = [(rows[0], columns[0])], 0

    def is_free(*corners: tuple[int, int]) -> bool:
        spans = (np.sort([a, b], axis=0).T for a, b in pairwise(corners))
        return all(longest[a : b + 1, c : d + 1].min() >= rope for (a, b), (c, d) in spans)

    while here < len(way) - 1:
        pairs = (
            (there, bend, (rows[there], columns[there]))
            for there in range(len(way) - 1, here, -1)
            for bend in ((rows[here], columns[there]), (rows[there], columns[here]))
        )
        pair = next((each for each in pairs if is_free(nodes[-1], *each[1:])), None)
        if pair is None:
            return None
        here, nodes = pair[0], [*nodes, *pair[1:]]
    flight = joints[tuple(np.array(nodes).T)]
    flight[:, HOIST] = rope
    return np.asarray(flight)
