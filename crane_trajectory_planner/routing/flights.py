"""A *flight* is the way from the top of the pick point's column to that of the set point's.

It is an array of joints with shape (corners, 3), between which the legs are straight.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.kinematics import horizontal
from crane_trajectory_planner.model.values import HOIST, SLEW, Array
from crane_trajectory_planner.routing.airspace import Airspace
from crane_trajectory_planner.routing.search import Grid, quickest_way

# Within this many times the wanted margin of either end, a flight needs only a cell to its sides.
_RUN_UP = 2.0
# A flight that `grazes` does so within this many cells of either end.
_GRAZING_CELLS = 3
# A shortcut may use up the margin down to this share, so that a curve needs few corners.
_SHORTCUT_SHARE = 0.85
# A rival is kept if it takes at most this many times as long as the quickest flight.
_RIVAL = 1.12
# An even number, since each pass turns the way round.
_PASSES = 2
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class FlightSearch:
    """Seeks flights between two sets of joints, which are at the landing height.

    Attributes:
        beyond: How far in rad a flight may slew past either end.
        grazes: Whether to take the map's rounding off the obstacles beside both ends. The load may
            then fit beside a wall that it would otherwise have to rise above, or it may not.
    """

    airspace: Airspace
    first: Array
    last: Array
    beyond: float
    grazes: bool = False

    @cached_property
    def grid(self) -> Grid:
        """The nodes that are searched."""
        return Grid.between(self.airspace, self.first, self.last, self.beyond)

    def flights(self, margin: float) -> Iterator[Array]:
        """Give the quickest flight that has this `margin` in m, and its simpler rivals.

        The search takes an axis to reverse in no time, and so may prefer a roundabout way wrongly.
        Each rival does without one kind of detour that the quickest flight makes.
        """
        grid, longest = self.grid, self.longest_ropes(self.grid.joints, margin)
        if (quickest := self.on_the_grid(longest)) is None:
            return
        yield self._straightened(quickest, margin)
        slews, highest_end = (
            sorted([self.first[SLEW], self.last[SLEW]]),
            quickest[[0, -1], HOIST].min(),
        )
        for keeps_to in (
            # It goes straight over, and not round.
            grid.is_on_the_line(),
            # It never slews past either end.
            (slews[0] <= grid.joints[..., SLEW]) & (grid.joints[..., SLEW] <= slews[1]),
            # It goes round, and rises no higher than its ends need.
            longest >= highest_end,
        ):
            if not keeps_to[grid.nodes_at(quickest)].all():
                rival = self.on_the_grid(np.where(keeps_to, longest, -np.inf))
                if rival is not None and self._seconds(rival) <= _RIVAL * self._seconds(quickest):
                    yield self._straightened(rival, margin)

    def on_the_grid(self, longest: Array) -> Array | None:
        """Give the quickest way within each node's `longest` rope, with a corner at each step."""
        airspace = self.airspace
        ropes = self.first[HOIST], self.last[HOIST], airspace.joint_range[0, HOIST]
        return quickest_way(self.grid, longest, ropes, airspace.rig.max_speed[HOIST])

    def _seconds(self, way: Array) -> float:
        return seconds_at_top_speed(np.array([self.first, *way, self.last]), self.airspace.rig)

    def longest_ropes(self, joints: Array, margin: float) -> Array:
        """Give the longest rope in m that leaves the margin, at each slew and trolley."""
        airspace = self.airspace
        is_charted = airspace.rig.kinematics.radius(joints) <= self._greatest_radius(margin)
        in_the_open = np.where(is_charted, airspace.longest_ropes(joints, margin), -np.inf)
        is_near = self._is_near_an_end(joints, margin)
        return np.where(is_near, self._ropes_near_an_end(joints, margin), in_the_open)

    def _ropes_near_an_end(self, joints: Array, margin: float) -> Array:
        """Give the same for a load that may stand beside a wall, with no margin to its sides.

        It needs only one cell c there, and the margin m below itself. With floor(s) for the least
        height that leaves s all round, it flies at floor(c) + m - c, as far as the hoist's range
        allows. A flight that `grazes` may also fly at floor(-c) + m + c, beside either end.
        """
        airspace, cell = self.airspace, self.airspace.cell
        ropes = airspace.longest_ropes(joints, cell, higher=margin - cell)
        if self.grazes:
            grazing = airspace.longest_ropes(joints, -cell, higher=margin + cell)
            is_beside = self._distance_to_an_end(joints) <= _GRAZING_CELLS * cell
            ropes = np.where(is_beside, np.maximum(ropes, grazing), ropes)
        shortest = airspace.joint_range[0, HOIST]
        return np.maximum(ropes, np.minimum(airspace.longest_ropes(joints, cell), shortest))

    def _greatest_radius(self, margin: float) -> float:
        """Give the radius in m from which a slewing load can lean out within the load chart."""
        return self.airspace.charted_radius - max(margin - self.airspace.cell, 0.0) + _ROUNDING

    def _is_near_an_end(self, joints: Array, margin: float) -> NDArray[np.bool_]:
        reach = max(_RUN_UP * margin, self.grazes * _GRAZING_CELLS * self.airspace.cell)
        return np.asarray(self._distance_to_an_end(joints) <= reach)

    def _distance_to_an_end(self, joints: Array) -> Array:
        pivot = self.airspace.rig.kinematics.pivot
        places, ends = horizontal(pivot(joints)), horizontal(pivot(self.airspace.ends))
        return np.asarray(np.minimum(abs(places - ends[0]), abs(places - ends[1])))

    def _straightened(self, way: Array, margin: float) -> Array:
        """Replace the grid's steps by few legs. A straight leg never takes longer than a detour."""
        # Each pass pulls the corners that the one before left, from the other end.
        for _ in range(_PASSES):
            way = self._shortcuts(self.airspace.along(way)[0], margin)[::-1]
        return way

    def _shortcuts(self, way: Array, margin: float) -> Array:
        """From each corner, go straight to the furthest point that bisection finds in sight.

        Near the ends, a shortcut needs only the margin of the way that it replaces.
        """
        airspace, corners, wanted = self.airspace, [0], _SHORTCUT_SHARE * margin
        margins, radius = airspace.margin(way, wanted), airspace.rig.kinematics.radius
        away = np.where(self._is_near_an_end(way, margin), wanted, margins)

        def in_sight(here: int, there: int) -> bool:
            joints, stations = airspace.along(way[[here, there]])
            replaced = slice(here, there + 1)
            before = np.interp(stations, np.linspace(0, 1, there - here + 1), margins[replaced])
            is_near = self._is_near_an_end(joints, margin)
            needed = np.where(is_near, before, away[replaced].min())
            return bool(
                (airspace.margin(joints, wanted) >= needed - _ROUNDING).all()
                and (is_near | (radius(joints) <= self._greatest_radius(wanted))).all()
            )

        while (here := corners[-1]) < len(way) - 1:
            seen, hidden, trial = here + 1, len(way), len(way) - 1
            while trial > seen:
                seen, hidden = (trial, hidden) if in_sight(here, trial) else (seen, trial)
                trial = (seen + hidden) // 2
            corners.append(seen)
        return way[corners]


def seconds_at_top_speed(corners: Array, rig: Rig) -> float:
    """Give the time along legs on each of which the slowest axis runs at its top speed."""
    return float((np.abs(np.diff(corners, axis=0)) / rig.max_speed).max(axis=1).sum())
