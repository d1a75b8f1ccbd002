"""Where one load may fly: above the height map, below the jib, and within the load chart."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.hanging import greatest_lean
from crane_trajectory_planner.geometry.load_shape import LoadShape
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.geometry.structure import free_slew, range_ends
from crane_trajectory_planner.kinematics import height, horizontal, rope_length
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.site import OPEN_SITE, Site
from crane_trajectory_planner.model.values import HOIST, SHORTEST_ROPE, SLEW, TROLLEY, Array
from crane_trajectory_planner.routing.height_map import HeightMap, remembered_map

# So many cells span the jib, which makes them 0.25 m on one of 60 m.
_CELLS_PER_JIB = 240
# The cells grow if the load with its clearance would span more of them, to bound the work.
_MOST_CELLS_PER_LOAD = 32
#: The widest corridor, in cells: 3 m on that jib. A wider one saves no more time.
WIDEST = 12


@dataclass(frozen=True, eq=False)
class Airspace:
    """The *margin* of a load in flight: how far it could stray, and keep the site's clearance.

    It also flies that clearance above the ground.

    Attributes:
        ends: The joints at which it stands at the pick and at the set point, with shape (2, 3).
        is_airborne: Whether the load is in the air at the first of them, and need not be picked up.
        is_turn_fixed: Whether the slew has to end at that very angle, and not a whole turn from it.
    """

    rig: Rig
    options: Options
    ends: Array
    is_airborne: bool = False
    is_turn_fixed: bool = False

    @property
    def site(self) -> Site:
        """The site, which is open if none was given."""
        return self.options.site or OPEN_SITE

    @cached_property
    def shape(self) -> LoadShape:
        """What the load counts as."""
        return LoadShape.of(self.options)

    @cached_property
    def radius(self) -> float:
        """That of the cylinder which holds the load in flight, in m, with its lean in the wind."""
        return self.shape.radius + self.lean(rope_length(self.ends).max())

    @cached_property
    def cell(self) -> float:
        """The side of the height map's cells in m, and also the least margin that is sought."""
        of_load = (self.radius + self.site.clearance) / _MOST_CELLS_PER_LOAD
        return max(self.rig.crane.jib_length / _CELLS_PER_JIB, of_load)

    @cached_property
    def map(self) -> HeightMap:
        """The height map of all that the load or its rope could come near."""
        kinematics, clearance = self.rig.kinematics, self.site.clearance
        pivots = kinematics.pivot(range_ends(self.rig.crane))
        reach = (
            np.abs(horizontal(pivots)).max() + self.radius + clearance + (WIDEST + 3) * self.cell
        )
        highest = height(pivots).max() + clearance
        return remembered_map(self.site, self.rig.crane, float(reach), self.cell, float(highest))

    @cached_property
    def joint_range(self) -> Array:
        """The lowest and the highest joints, as (2, 3), that ranges, chart and jib allow.

        The slew's are infinite where the jib can turn freely.
        """
        rig, limits = self.rig, self.rig.joint_range.copy()
        # The load's top stays a cell below the jib, since a swing raises it.
        below_jib = self.shape.half_height + self.cell - rig.load.sling_length
        limits[0, HOIST] = max(limits[0, HOIST], below_jib, SHORTEST_ROPE)
        outermost = np.array([[0.0, limits[1, TROLLEY], 0.0]])
        within_chart = rig.kinematics.within_radius(outermost, self.charted_radius)
        limits[1, TROLLEY] = within_chart[0, TROLLEY]
        at_the_pick = np.array([self.ends[0], [self.ends[0, SLEW], *limits[1, TROLLEY:]]])
        limits[:, SLEW] = free_slew(rig.kinematics, self.site, at_the_pick).clip(*limits[:, SLEW])
        # The two ends have passed exact checks, whatever is kept free here.
        limits[0, TROLLEY:] = np.minimum(limits[0], self.ends.min(axis=0))[TROLLEY:]
        limits[1, TROLLEY:] = np.maximum(limits[1], self.ends.max(axis=0))[TROLLEY:]
        return limits

    @cached_property
    def charted_radius(self) -> float:
        """The pivot's greatest radius in m at which the chart allows the load, with its lean."""
        chart = self.rig.crane.load_chart
        lean = self.lean(rope_length(self.ends).max())
        return min(self.rig.max_load_radius - lean, chart.rows[-1][0]) if chart else math.inf

    @property
    def lowest_flight(self) -> float:
        """The least height in m of the load's underside in flight."""
        return self.rig.crane.ground_height + self.site.clearance

    def lean(self, rope: float) -> float:
        """Give this load's `greatest_lean` in m, on `rope` metres."""
        return float(greatest_lean(self.rig, self.options, rope))

    def undersides(self, joints: Array) -> Array:
        """Give the middle of the still load's underside, for joints of shape (..., 3)."""
        return self.rig.kinematics.hook(joints, self.shape.sling_length + self.shape.half_height)

    def margin(self, joints: Array, most: float) -> Array:
        """Give the margin in m at each row of joints, up to `most`. Without any, it is negative."""
        clearance = self.site.clearance
        # On a site without a clearance, a load inside an obstacle must not count as touching it.
        gaps = self.map.gaps(self.undersides(joints), self.radius, clearance + most)
        return np.where(gaps > 0, gaps - clearance, -clearance - self.cell)

    def holds(self, segment: PathSegment) -> bool:
        """Say whether a segment's whole corridor is within the margin, with the load's lean."""
        joints = segment.leg(segment.stations(self.cell))
        width = (segment.width or math.inf) - self.lean(segment.leg.shortest_rope)
        return width <= WIDEST * self.cell and bool(self.margin(joints, 2 * width).min() >= width)

    def longest_ropes(self, joints: Array, margin: float, *, higher: float = 0.0) -> Array:
        """Give the longest rope in m that leaves this `margin`, at each slew and trolley.

        A negative margin shrinks the obstacles. The load hangs `higher` metres further above them.
        """
        gap, undersides = self.site.clearance + margin, self.undersides(joints)
        floor = self.map.floor(max(self.radius + min(gap, 0.0), 0.0), max(gap, 0.0))
        floors = floor[self.map.cells_at(horizontal(undersides))]
        spare = height(undersides) - np.maximum(floors + higher, self.lowest_flight)
        return np.asarray(rope_length(joints) + spare / (1 + self.rig.kinematics.rope_strain))

    def along(self, corners: Array) -> tuple[Array, Array]:
        """Sample legs that are straight in the joints, about a cell apart.

        The second result holds each sample's station: its leg's index plus its progress along it.
        """
        travel = self.rig.kinematics.hook_travel(corners[:-1], corners[1:])
        marks = np.cumsum([0, *np.ceil(np.linalg.norm(travel, axis=1) / self.cell).clip(1)])
        stations = np.interp(np.arange(marks[-1] + 1), marks, np.arange(len(corners)))
        return at_stations(corners, stations), stations


def at_stations(corners: Array, stations: Array) -> Array:
    """Give the joints at stations along the legs between `corners`."""
    return np.array([np.interp(stations, np.arange(len(corners)), each) for each in corners.T]).T
