"""The quickest way over a height map, for axes that could all run at top speed from the start.

The grid's steps in slew and trolley take the same time dt at top speed, and both axes may step at
once. So the quickest way is the one with fewest steps, which a breadth-first search finds.

The hoist needs no axis of its own in the grid. A shorter rope is never worse, so for a flight of T
steps the search may take the load to be as high as the hoist can have it at the step t:

    rope(t) = max(rope_0 - v dt t,  rope_T - v dt (T - t),  the shortest rope).

A node is then *open* from the step at which the load can have risen above it, until the step after
which it could no longer come down to the set point. The least T that leaves a way is bisected.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.compiled import IndexMatrix, Indices, kernel
from crane_trajectory_planner.model.values import HOIST, SLEW, TROLLEY, Array
from crane_trajectory_planner.routing.airspace import Airspace

#: The step at which a node opens if the load cannot be hoisted above it.
NEVER = 1 << 40
# No step moves the load further than so many cells of the height map, unless the grid would then
# have more than so many nodes.
_CELLS_PER_STEP, _MOST_NODES = 5, 400_000
# Among equally quick ways, a step aside from the straight line counts as so many along it.
_DETOUR_COST = 1.5


@dataclass(frozen=True, eq=False)
class Grid:
    """Nodes in slew and trolley, of which one is the `start` and one the `goal`.

    Attributes:
        joints: Each node's, as (slew, trolley, joint). The rope's length is 0.
        step: The time from one node to the next, in s.
    """

    joints: Array
    start: tuple[int, int]
    goal: tuple[int, int]
    step: float

    @classmethod
    def between(cls, airspace: Airspace, first: Array, last: Array, beyond: float) -> Grid:
        """Lay a grid between two sets of joints, and so many rad of slew `beyond` each."""
        rig, limits = airspace.rig, airspace.joint_range.copy()
        slews = sorted([first[SLEW], last[SLEW]])
        limits[:, SLEW] = np.clip(np.add(slews, [-beyond, beyond]), *limits[:, SLEW])
        speeds, levers = rig.max_speed[:HOIST], rig.kinematics.levers(limits).max(axis=0)[:HOIST]
        # A longer step could jump over an obstacle that has been widened by the load.
        widened = airspace.radius + airspace.site.clearance + airspace.cell
        step = min(_CELLS_PER_STEP * airspace.cell, widened) / (speeds * levers).max()
        step = max(
            step, math.sqrt((np.diff(limits[:, :HOIST], axis=0) / speeds).prod() / _MOST_NODES)
        )
        (slew, *along_slew), (trolley, *along_trolley) = (
            _nodes(first[axis], last[axis], limits[:, axis], speeds[axis] * step)
            for axis in (SLEW, TROLLEY)
        )
        joints = np.zeros((len(slew), len(trolley), 3))
        joints[..., SLEW], joints[..., TROLLEY] = slew[:, None], trolley
        start, goal = zip(along_slew, along_trolley, strict=True)
        return cls(joints, start, goal, step)

    def nodes_at(self, joints: Array) -> tuple[Indices, Indices]:
        """Give the indices of the nodes that have these joints, of shape (..., 3)."""
        rows = self.joints[:, 0, SLEW].searchsorted(joints[..., SLEW])
        return rows, self.joints[0, :, TROLLEY].searchsorted(joints[..., TROLLEY])

    def is_on_the_line(self) -> NDArray[np.bool_]:
        """Say of each node whether it is within a step of the straight line from start to goal."""
        rows, columns = np.ogrid[: len(self.joints), : self.joints.shape[1]]
        rows, columns = rows - self.start[0], columns - self.start[1]
        ahead, aside = np.subtract(self.goal, self.start)
        return np.asarray(np.abs(rows * aside - columns * ahead) <= math.hypot(ahead, aside))


def _nodes(first: float, last: float, limits: Array, stride: float) -> tuple[Array, int, int]:
    """Give one axis's nodes, at most `stride` apart, and the indices of `first` and `last`."""
    low, high = sorted([first, last])
    between = np.linspace(low, high, math.ceil((high - low) / stride) + 1)
    below, above = np.arange(low, limits[0], -stride)[:0:-1], np.arange(high, limits[1], stride)[1:]
    ends = len(below), len(below) + len(between) - 1
    return np.concatenate([below, between, above]), *(ends if first <= last else ends[::-1])


def quickest_way(
    grid: Grid, longest: Array, ropes: tuple[float, float, float], hoist_speed: float
) -> Array | None:
    """Give the joints at each step of the quickest flight, or None if there is no way.

    Args:
        longest: The longest rope in m that each node allows.
        ropes: The rope in m at the start and at the goal, and the shortest.
        hoist_speed: In m/s.
    """
    (first, last, shortest), per_step = ropes, hoist_speed * grid.step
    opens, closes_before_end = (
        np.where(longest < shortest, NEVER, np.ceil((rope - longest).clip(0) / per_step)).astype(
            int
        )
        for rope in (first, last)
    )

    def arrivals_within(steps: int) -> Indices | None:
        arrivals = _arrivals(opens, closes_before_end, *grid.start, *grid.goal, steps)
        return arrivals if arrivals[grid.goal] < NEVER else None

    horizontal = np.abs(np.subtract(grid.goal, grid.start)).max()
    too_few = max(horizontal, math.ceil(abs(first - last) / per_step)) - 1
    if not connected(opens < NEVER, grid.start)[grid.goal]:
        return None
    steps = too_few + 1
    while (arrivals := arrivals_within(steps)) is None:
        too_few, steps = steps, steps + max(steps // 4, 2)
    while steps - too_few > 1:
        middle = (too_few + steps) // 2
        if (found := arrivals_within(middle)) is None:
            too_few = middle
        else:
            steps, arrivals = middle, found
    nodes = tuple(_way_back(arrivals, closes_before_end, *grid.start, *grid.goal, steps).T)
    way = grid.joints[nodes]
    allowed = longest[nodes]
    allowed[[0, -1]] = np.minimum(allowed[[0, -1]], [first, last])
    way[:, HOIST] = _taut(allowed)
    return np.asarray(way)


def connected(passable: NDArray[np.bool_], start: tuple[int, int]) -> NDArray[np.bool_]:
    """Say of each node whether `passable` nodes lead to it from `start`."""
    from scipy.ndimage import label

    regions, _ = label(passable, np.ones((3, 3)))
    return np.asarray(passable & (regions == regions[start]))


def _taut(ropes: Array) -> Array:
    """Give the longest ropes within these that are convex in time, so the load rises only once."""
    kept: list[int] = []
    for step, rope in enumerate(ropes):
        while len(kept) > 1:
            before, last = kept[-2:]
            if (ropes[last] - ropes[before]) * (step - before) < (rope - ropes[before]) * (
                last - before
            ):
                break
            kept.pop()
        kept.append(step)
    return np.interp(np.arange(len(ropes)), kept, ropes[kept])


@kernel
def _arrivals(
    opens: IndexMatrix,
    closes_before_end: IndexMatrix,
    start_row: int,
    start_column: int,
    goal_row: int,
    goal_column: int,
    steps: int,
) -> Indices:
    """Give the earliest step at which the load can be at each node, on a flight of `steps`.

    It is `NEVER` for a node from which the goal is then too far. The load may wait for a node to
    open. The nodes that are reached at one step form a linked list, which starts at `heads`.
    """
    rows, columns = opens.shape
    arrivals = np.full((rows, columns), NEVER)
    heads, following = np.full(steps + 2, -1), np.full(rows * columns, -1)
    first = opens[start_row, start_column]
    if first + closes_before_end[start_row, start_column] <= steps:
        arrivals[start_row, start_column], heads[first] = first, start_row * columns + start_column
    for step in range(steps):
        node = heads[step]
        while node >= 0:
            here, there = divmod(node, columns)
            leaves_by = steps - closes_before_end[here, there] + 1
            for row in range(max(here - 1, 0), min(here + 2, rows)):
                for column in range(max(there - 1, 0), min(there + 2, columns)):
                    arrival = max(step + 1, opens[row, column])
                    to_go = max(abs(row - goal_row), abs(column - goal_column))
                    in_time = arrival + max(to_go, closes_before_end[row, column]) <= steps
                    if arrivals[row, column] == NEVER and in_time and arrival <= leaves_by:
                        arrivals[row, column] = arrival
                        following[row * columns + column] = heads[arrival]
                        heads[arrival] = row * columns + column
            node = following[node]
    return arrivals


@kernel
def _way_back(
    arrivals: IndexMatrix,
    closes_before_end: IndexMatrix,
    start_row: int,
    start_column: int,
    goal_row: int,
    goal_column: int,
    steps: int,
) -> Indices:
    """Give the node at each step, from the first at which the start is open to the goal's last.

    Many ways are equally quick. Going back from the goal, each step heads for the start, but would
    rather wait for the hoist than leave the straight line.
    """
    rows, columns = arrivals.shape
    first = arrivals[start_row, start_column]
    nodes = np.empty((steps - closes_before_end[goal_row, goal_column] - first + 1, 2), np.int64)
    nodes[-1, 0], nodes[-1, 1] = goal_row, goal_column
    ahead = complex(goal_row - start_row, goal_column - start_column)
    ahead /= max(abs(ahead), 1.0)
    for place in range(len(nodes) - 2, -1, -1):
        here, there, least = nodes[place + 1, 0], nodes[place + 1, 1], np.inf
        step = first + place
        for row in range(max(here - 1, 0), min(here + 2, rows)):
            for column in range(max(there - 1, 0), min(there + 2, columns)):
                away = complex(row - start_row, column - start_column)
                miss = abs(away) + _DETOUR_COST * abs((away * ahead.conjugate()).imag)
                is_open = arrivals[row, column] <= step <= steps - closes_before_end[row, column]
                if is_open and miss < least:
                    least, nodes[place, 0], nodes[place, 1] = miss, row, column
    return nodes
