"""A path as a row of legs in the joints, which a change of course can cut and join."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath, Waypoint
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.planning.admission import segments_in_turn
from crane_trajectory_planner.planning.creep import Stage

# A leg that is redrawn in other coordinates moves by at most this many metres, and by at most this
# share of its corridor.
_REDRAWN, _REDRAWN_SHARE = 0.001, 0.002
# A curved leg's length is summed over so many chords.
_CHORDS = 16
# In m at the hook. A shorter part of a leg is rounding.
_NO_LENGTH = 1e-7


@dataclass(frozen=True)
class Course:
    """A place on a course is its *station*: the index of a leg, plus the progress along it."""

    stages: Sequence[Stage]

    @classmethod
    def of(cls, path: LiftPath, rig: Rig, options: Options, start: Array | None) -> Course:
        """Read a path. On an endless slew, whole turns bring its beginning nearest to `start`."""
        segments = segments_in_turn(path, rig, options, start)
        stops = [each.stop for each in path.waypoints[-len(segments) :]]
        return cls(list(zip(segments, stops, strict=True)))

    def segment_at(self, station: float) -> PathSegment:
        """Give the segment that goes on from a station, or the last one."""
        return self.stages[self._leg_at(station)][0]

    def joints_at(self, station: float) -> Array:
        """Give the joints at a station."""
        return self.segment_at(station).leg(station - self._leg_at(station))

    def nearest_on(self, leg: int, point: Array) -> float:
        """Give the station on one leg at which a still load is nearest to a point in space."""
        pieces = self.stages[leg][0].pieces()
        index = int(np.argmin([each.distance(point[None])[0] for each in pieces]))
        return leg + (index + float(pieces[index].nearest(point[None])[0])) / len(pieces)

    def metres_to(self, station: float) -> float:
        """Give the distance along the course up to a station."""
        return float(np.interp(station, np.arange(len(self._metres)), self._metres))

    def station_after(self, station: float, metres: float) -> float:
        """Give the station so many metres further on, or else the last one."""
        marks = np.arange(len(self._metres))
        further = float(np.interp(self.metres_to(station) + metres, self._metres, marks))
        return further if metres > 0 else station

    def between(self, first: float, last: float) -> list[Stage]:
        """Give the stages from one station to another. They run backwards to an earlier one.

        A waypoint's stop is kept only on the way forwards.
        """
        if last < first:
            forwards = (segment for segment, _ in reversed(self.between(last, first)))
            return [(replace(each, leg=each.leg.part(1.0, 0.0)), False) for each in forwards]
        stages = []
        for index in range(int(first), math.ceil(last)):
            segment, stop = self.stages[index]
            leg = segment.leg.part(max(first - index, 0.0), min(last - index, 1.0))
            if leg.hook_travel.max() > _NO_LENGTH:
                stages.append((replace(segment, leg=leg), stop and last >= index + 1))
        return stages

    def _leg_at(self, station: float) -> int:
        return min(int(station), len(self.stages) - 1)

    @cached_property
    def _metres(self) -> Array:
        points = np.array([each.point(np.linspace(0, 1, _CHORDS + 1)) for each, _ in self.stages])
        lengths = np.linalg.norm(np.diff(points, axis=1), axis=2).sum(axis=1)
        return np.concatenate([[0.0], np.cumsum(lengths)])


def waypoints_of(stages: Sequence[Stage], *, cartesian: bool) -> Iterator[Waypoint]:
    """Give the waypoints that follow the first stage's start, in the joints or in space.

    A leg that is straight in the other coordinates is redrawn as many short ones.
    """
    for segment, stop in stages:
        leg, chords = segment.leg, 1
        if leg.cartesian != cartesian:
            # A curve leaves each of n chords by 1 / n^2 of what it leaves its whole chord by.
            chord = replace(segment, leg=replace(leg, cartesian=cartesian))
            progress = np.linspace(0, 1, _CHORDS + 1)
            apart = np.linalg.norm(segment.point(progress) - chord.point(progress), axis=1).max()
            allowed = min(_REDRAWN, _REDRAWN_SHARE * (segment.width or math.inf))
            chords += int(2 * math.sqrt(apart / allowed))
        joints = np.vstack([leg(np.arange(1, chords) / chords), leg.end])
        *inner, end = (leg.kinematics.hook(joints) if cartesian else joints).tolist()
        yield from (Waypoint(tuple(each), corridor=segment.width) for each in inner)
        yield Waypoint(tuple(end), stop, segment.width)
