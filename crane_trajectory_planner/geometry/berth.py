"""Where a load with a size is picked up and set down, and the columns of air above those places.

Riggers hold the load at its heading there, and it moves only up or down. So it counts as its box,
and may come nearer to its neighbours than a load in flight.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.errors import PathError
from crane_trajectory_planner.kinematics import height, horizontal_length
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.plan import Change
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.values import Array

PICK, SET, FORMER = "pick point", "set point", "former set point"
# A column's radius as a share of the jib's length: 0.25 m on a jib of 60 m. That holds a load which
# a dead band or an uncertain rope has left a little aside.
_COLUMN_SHARE = 1 / 240
# A way counts as vertical while it stays within this share of the column's radius: there, 1 cm.
_VERTICAL_SHARE = 0.04
# And only if it also rises this many times as far as it moves aside.
_STEEPNESS = 10.0
# In m. Heights that differ by less than this are the same.
_SAME_HEIGHT = 1e-4
# In rad. So are such headings.
_SAME_HEADING = 1e-6


@dataclass(frozen=True)
class Berth:
    """A pick point or a set point.

    Attributes:
        name: `PICK`, `SET`, or after a change of course `FORMER`.
        centre: That of the load as it stands there, in m in `crane_base`.
        heading: The direction of its length, in rad from the +x of `crane_base`.
        radius: That of the column, in m.
        creep_height: How far above `centre` the landing speed holds, in m. It is less than
            the landing height if the path is vertical for less than that.
    """

    name: str
    centre: tuple[float, float, float]
    heading: float
    radius: float
    creep_height: float

    def offsets(self, points: Array) -> Array:
        """Give the horizontal distance in m of points (..., 3) from the column's axis."""
        return horizontal_length(points - self.centre)

    def holds(self, points: Array) -> NDArray[np.bool_]:
        """Say whether a load with its centre at each of these points is in the column.

        The column reaches as far below the berth as it does sideways, for a load that lands low.
        """
        return (self.offsets(points) <= self.radius) & (self.rises(points) >= -self.radius)

    def rises(self, points: Array) -> Array:
        """Give each point's height in m above the standing load's centre."""
        return height(points) - self.centre[2]

    def is_low(self, points: Array) -> NDArray[np.bool_]:
        """Say whether each point is in the column, and below the creep height."""
        is_below = self.rises(points) < self.creep_height - _SAME_HEIGHT
        return self.holds(points) & is_below & (self.creep_height > 0)


def column_radius(crane: Crane) -> float:
    """Give how far in m from a berth's axis a load still counts as straight above it."""
    return _COLUMN_SHARE * crane.jib_length


def is_vertical(ends: Array, crane: Crane) -> bool:
    """Say whether the way between two points, given as (2, 3), counts as vertical."""
    return bool(horizontal_length(ends[1] - ends[0]) <= _VERTICAL_SHARE * column_radius(crane))


def berths_of(
    points: Array, options: Options, crane: Crane, changes: Sequence[Change] = ()
) -> tuple[Berth, ...]:
    """Find the berths of a lift, from its still load's centre at each waypoint, as (waypoints, 3).

    It has a pick point if it starts straight up, and a set point if it ends straight down. Its
    `changes` may add former set points.

    Raises:
        PathError: The load would have to turn between two columns that overlap. It never is in
            flight there, so nothing would check that it is free to turn.
    """
    if not options.load.size:
        return ()
    radius, former = column_radius(crane), (each.former_berth for each in changes)
    berths = (
        *_berths(points, options, radius),
        *(Berth(FORMER, at.centre, at.heading, radius, at.creep_height) for at in former if at),
    )
    for pair in combinations(berths, 2):
        require_room_to_turn(*pair)
    return berths


def require_room_to_turn(one: Berth, other: Berth) -> None:
    """Raise PathError if two berths have different headings, and their columns overlap."""
    turns = abs(math.remainder(other.heading - one.heading, math.pi)) > _SAME_HEADING
    if turns and one.offsets(np.array(other.centre)) <= (least := one.radius + other.radius):
        raise PathError(
            f"the {one.name} and the {other.name} are within {least:.2g} m of one vertical, so "
            "the load cannot turn between them; give both the same heading, or make two lifts"
        )


def _berths(points: Array, options: Options, radius: float) -> Iterator[Berth]:
    yaw = (options.site or OPEN_SITE).crane_pose.yaw
    for name, outwards, heading in (
        (PICK, points, options.from_heading),
        (SET, points[::-1], options.to_heading),
    ):
        away = outwards - outwards[0]
        rises, aside = height(away), horizontal_length(away)
        goes_on = (aside <= _VERTICAL_SHARE * radius) & (np.diff(rises, prepend=0) > -_SAME_HEIGHT)
        top = np.logical_and.accumulate(goes_on).sum() - 1
        if rises[top] > max(_STEEPNESS * aside[top], _SAME_HEIGHT):
            x, y, z = outwards[0].tolist()
            creep_height = min(options.landing_height, float(rises[top]))
            yield Berth(name, (x, y, z), heading - yaw, radius, creep_height)
