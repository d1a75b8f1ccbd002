"""Work out from a finished plan where one of its operations was allowed to go."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress, pairwise

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.geometry.segments import WAYPOINT_REACH, PathSegment
from crane_trajectory_planner.kinematics import Kinematics
from crane_trajectory_planner.model.plan import Plan, PlannedOperation
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.planning.admission import segments_in_turn
from crane_trajectory_planner.planning.operations import operation_along
from crane_trajectory_planner.planning.thinning import sections_of
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.absorbing import absorbing_box
from crane_trajectory_planner.profiles.spline.in_corridor import corridor_box
from crane_trajectory_planner.profiles.spline.problem import LoadLimit
from crane_trajectory_planner.profiles.spline.surroundings_limit import SurroundingsLimit
from crane_trajectory_planner.profiles.spline.tube_limit import TubeLimit

_EXACT = 1e-8


@dataclass(frozen=True)
class Retraced:
    """An operation whose axes keep to a `box` of joints, or else to its leg.

    `pieces` are its corridor, if it has one, and `entries` are the times at which the load enters
    each of them after the first. `wind` is the mean wind in m/s.
    """

    operation: Operation
    box: Array | None
    pieces: Sequence[PathSegment]
    entries: Array
    wind: float

    def load_limit(self, time: float) -> LoadLimit:
        """Confine the load of a stop that takes over at that time of the lift."""
        current = int(np.searchsorted(self.entries, time, side="right"))
        tubes = TubeLimit(self.pieces, current) if self.pieces else None
        return SurroundingsLimit(self.operation, self.wind, tubes)


def retraced(plan: Plan, planned: PlannedOperation, rig: Rig) -> Retraced:
    """Retrace an operation, giving it the whole bound on the residual, as if nothing followed."""
    span = [planned.start_time - _EXACT, planned.end_time + _EXACT]
    samples = slice(*np.searchsorted(plan.trajectory.time, span))
    joints, load = plan.trajectory.position[samples], plan.verification.load_position[samples]
    straight = _straight_leg(rig.kinematics, joints, plan.path.cartesian)
    leg = straight or Leg(rig.kinematics, joints[0], joints[-1])
    operation = operation_along(leg, planned.axis, rig, plan.options, share=1.0)
    pieces = _corridor_along(leg, load, plan, rig)
    entries = plan.trajectory.time[samples][_entry_samples(pieces, load)]
    if straight:
        box = None
    elif pieces:
        box = corridor_box(replace(operation, corridor=tuple(pieces)), joints)
    else:
        if planned.start_time == 0 and (swing := plan.options.initial_swing):
            joints = np.vstack([joints, absorbing_box(replace(operation, initial_swing=swing))])
        box = np.array([joints.min(axis=0), joints.max(axis=0)])
    return Retraced(operation, box, pieces, entries, plan.options.wind)


def _straight_leg(kinematics: Kinematics, joints: Array, cartesian: bool) -> Leg | None:
    """Give the straight leg that the samples lie on, if there is one."""
    for in_space in (False, True)[: 1 + cartesian]:
        points = kinematics.hook(joints) if in_space else joints
        offsets, chord = points - points[0], points[-1] - points[0]
        progress = offsets @ chord / (chord @ chord or 1.0)
        onwards = chord.any() and np.diff(progress).min() > -1e-6
        if onwards and np.abs(offsets - np.outer(progress, chord)).max() < _EXACT:
            return Leg(kinematics, joints[0], joints[-1], in_space)
    return None


def _corridor_along(leg: Leg, load: Array, plan: Plan, rig: Rig) -> list[PathSegment]:
    """Find the pieces of corridor in which the load goes from one end of `leg` to the other."""
    segments = segments_in_turn(plan.path, rig, plan.options, plan.trajectory.position[0])
    if not any(segment.width for segment in segments):
        return []
    ways = []
    for section in sections_of(plan.path, segments):
        starts = np.array([each.leg.start for each in section])
        ends = np.array([each.leg.end for each in section])
        first = (
            rig.kinematics.hook_travel(starts, leg.start).max(axis=1)
            <= plan.options.start_tolerance + _EXACT
        )
        last = rig.kinematics.hook_travel(ends, leg.end).max(axis=1) <= _EXACT
        between = np.logical_or.accumulate(first) & np.logical_or.accumulate(last[::-1])[::-1]
        if section[0].width and between.any():
            ways.append([piece for each in compress(section, between) for piece in each.pieces()])

    def misfit(way: list[PathSegment]) -> float:
        return float(np.min([piece.distance(load) for piece in way], axis=0).max())

    # A path may take several ways between the same two places.
    return min(ways, key=misfit, default=[])


def _entry_samples(pieces: Sequence[PathSegment], load: Array) -> list[int]:
    """Find where the load enters each piece after the first: where it is deeper in that one."""
    entries, sample = [], 0
    for piece, following in pairwise(pieces):
        width, next_width, points = piece.width or 0.0, following.width or 0.0, load[sample:]
        here, there = piece.distance(points) / width, following.distance(points) / next_width
        to_corner = np.linalg.norm(points - piece.point(1.0), axis=1)
        near = to_corner <= WAYPOINT_REACH * min(width, next_width)
        turned = near & (following.nearest(points) > 0) & (there <= here + 1e-3)
        sample += int(np.argmax(turned | (here > 1)))
        entries.append(sample)
    return entries
