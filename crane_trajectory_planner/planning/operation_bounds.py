"""Work out from a finished plan where one of its operations was allowed to go.

A stored plan holds samples, the path and the options, but not the problems that were solved.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from crane_trajectory_planner.dynamics.drives import response_to
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.hanging import greatest_lean
from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.geometry.segments import WAYPOINT_REACH, PathSegment
from crane_trajectory_planner.geometry.surroundings import Surroundings
from crane_trajectory_planner.kinematics import Kinematics
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.plan import Change, Plan, PlannedOperation
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.planning.admission import segments_in_turn, surroundings_of
from crane_trajectory_planner.planning.clearance import clearances_of, narrowed
from crane_trajectory_planner.planning.operations import operation_along
from crane_trajectory_planner.planning.thinning import sections_of
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.constraints.centre_line import CentreLine
from crane_trajectory_planner.profiles.spline.constraints.constraint import Constraint
from crane_trajectory_planner.profiles.spline.constraints.stop_corridor import StopCorridor
from crane_trajectory_planner.profiles.spline.constraints.swing_after_rest import SwingAfterRest
from crane_trajectory_planner.profiles.spline.constraints.zone_clearance import ZoneClearance
from crane_trajectory_planner.profiles.spline.searches.swinging_start import swinging_start_box
from crane_trajectory_planner.profiles.spline.searches.through_corridor import corridor_box

# Times in s and joints in rad or m that differ by less than this are the same.
_EXACT = 1e-8
# The same for the response of late drives, whose samples lie between those that were planned.
_EXACT_RESPONSE = 1e-5
# A step back along a leg by less than this share of it is rounding, and no reversal.
_REVERSAL = 1e-6
# In widths. Where two segments hold the load equally well within this, it is in the later one.
_TIE = 1e-3


@dataclass(frozen=True)
class OperationBounds:
    """Where an operation of a finished plan was allowed to go, and so where its stops may.

    Attributes:
        box: The lowest and the highest joints as (2, 3), or None if the axes keep to the leg.
        line: The middle of its corridor, in pieces that bend little, or None if it has none.
        widths: Those of the pieces, in m.
        entries: The lift's times in s at which the load enters each piece after the first.
        wind: The mean wind in m/s.
    """

    operation: Operation
    box: Array | None
    line: CentreLine | None
    widths: Array
    entries: Array
    wind: float

    def surroundings(self, time: float) -> list[Constraint]:
        """List the constraints that confine the load of a stop which takes over at that time."""
        operation, rig = self.operation, self.operation.rig
        length = rig.pendulum.whole_length(operation.leg.longest_rope)
        widest_swing = length * max(rig.crane.swing.max_radial, rig.crane.swing.max_tangential)
        constraints: list[Constraint] = [
            SwingAfterRest(operation.max_load_radius, operation.max_deflection, widest_swing)
        ]
        if self.line:
            current = int(np.searchsorted(self.entries, time, side="right"))
            constraints.append(StopCorridor(self.line, self.widths, current, self.wind))
        if rig.load.size:
            return constraints
        return [*constraints, ZoneClearance(rig, operation.site, self.wind, widest_swing)]


def operation_bounds(
    plan: Plan, planned: PlannedOperation, rig: Rig, change: Change | None = None
) -> OperationBounds:
    """Recover an operation's bounds. It may leave the whole residual, since nothing follows.

    After a `change` of course, only the motion and the path from there on count.
    """
    since = max(planned.start_time, change.sets_off if change else 0.0)
    span = [since - _EXACT, planned.end_time + _EXACT]
    samples = slice(*np.searchsorted(plan.trajectory.time, span))
    response, load = (
        response_to(plan.trajectory, plan.crane),
        plan.verification.load_position[samples],
    )
    joints = response.position[response.time.searchsorted(plan.trajectory.time[samples])]
    exact = _EXACT if response is plan.trajectory else _EXACT_RESPONSE
    straight = _straight_leg(rig.kinematics, joints, exact, plan.path.cartesian)
    leg = straight or Leg(rig.kinematics, joints[0], joints[-1])
    segments = segments_in_turn(plan.path, rig, plan.options, plan.trajectory.position[0])
    around = surroundings_of(segments, rig, plan.options, plan.changes)
    operation = operation_along(leg, planned.axis, around, plan.options, share=1.0)
    segments = segments[change.waypoint if change else 0 :]
    corridor = []
    if any(segment.width for segment in segments):
        sections = sections_of(plan.path, segments, around, under_way=bool(plan.changes))
        # At a change of course, the hook may be anywhere in the corridor.
        at_changes = [each.sets_off for each in plan.changes]
        corridor = _corridor_along(
            leg,
            load,
            sections,
            math.inf if since in at_changes else plan.options.start_tolerance,
            math.inf if planned.end_time in at_changes else exact,
        )
    if not straight and (rig.load.size or around.site.models):
        corridor = [part for each in corridor for part in _cleared(each, around, plan.options)]
    line, widths = None, np.array([each.width for each in corridor], float)
    entries = np.zeros(0)
    if corridor:
        line = CentreLine(corridor)
        entries = plan.trajectory.time[samples][_entry_samples(line, widths, load)]
    if straight:
        box = None
    elif corridor:
        box = corridor_box(replace(operation, corridor=tuple(corridor)), joints)
    else:
        if planned == plan.operations[0] and (swing := plan.options.initial_swing):
            absorbing = swinging_start_box(replace(operation, initial_swing=swing))
            joints = np.vstack([joints, absorbing])
        box = np.array([joints.min(axis=0), joints.max(axis=0)])
    return OperationBounds(operation, box, line, widths, entries, plan.options.wind)


def _straight_leg(
    kinematics: Kinematics, joints: Array, exact: float, cartesian: bool
) -> Leg | None:
    """Give the straight leg that the samples lie on to within `exact`, if there is one."""
    for in_space in (False, True) if cartesian else (False,):
        points = kinematics.hook(joints) if in_space else joints
        offsets, chord = points - points[0], points[-1] - points[0]
        progress = offsets @ chord / (chord @ chord or 1.0)
        onwards = chord.any() and np.diff(progress).min() > -_REVERSAL
        if onwards and np.abs(offsets - np.outer(progress, chord)).max() < exact:
            return Leg(kinematics, joints[0], joints[-1], in_space)
    return None


def _cleared(piece: PathSegment, around: Surroundings, options: Options) -> list[PathSegment]:
    """Narrow a piece of corridor as the lift's was, but leave the lean in the wind in its width.

    `ZoneClearance` knows only zones and a sphere, so this keeps a stop clear of all else.
    """
    parts = narrowed(piece, clearances_of(piece, around, options))
    leans = greatest_lean(around.rig, options, np.array([each.leg.longest_rope for each in parts]))
    pairs = zip(parts, leans.tolist(), strict=True)
    return [replace(part, width=(part.width or 0.0) + lean) for part, lean in pairs]


def _corridor_along(
    leg: Leg,
    load: Array,
    sections: Sequence[Sequence[PathSegment]],
    start_tolerance: float,
    end_tolerance: float,
) -> list[PathSegment]:
    """Find the pieces of corridor in which the load goes from one end of `leg` to the other.

    Their ends may miss those of `leg` by the two tolerances, which are in m.
    """
    ways = []
    for section in sections:
        starts = np.array([each.leg.start for each in section])
        ends = np.array([each.leg.end for each in section])
        to_start = leg.kinematics.hook_travel(starts, leg.start).max(axis=1)
        first = to_start <= start_tolerance + _EXACT
        last = leg.kinematics.hook_travel(ends, leg.end).max(axis=1) <= end_tolerance
        between = np.logical_or.accumulate(first) & np.logical_or.accumulate(last[::-1])[::-1]
        if section[0].width and between.any():
            ways.append([piece for each in compress(section, between) for piece in each.pieces()])

    def misfit(way: list[PathSegment]) -> float:
        return float(np.min([piece.distance(load) for piece in way], axis=0).max())

    # A path may take several ways between the same two places.
    return min(ways, key=misfit) if len(ways) > 1 else next(iter(ways), [])


def _entry_samples(line: CentreLine, widths: Array, load: Array) -> list[int]:
    """Find where the load enters each piece after the first: where it is deeper in that one."""

    def progress_and_ratio(piece: int, points: Array) -> tuple[Array, Array]:
        progress, offsets, _ = line.nearest(points, np.full(len(points), piece))
        return progress, _lengths(offsets) / widths[piece]

    entries, sample = [], 0
    for piece in range(len(widths) - 1):
        points, reach = load[sample:], WAYPOINT_REACH * widths[piece : piece + 2].min()
        (_, here), (ahead, there) = (progress_and_ratio(piece + each, points) for each in (0, 1))
        near = _lengths(points - line.ends[piece, 1]) <= reach
        turned = near & (ahead > 0) & (there <= here + _TIE)
        sample += int(np.argmax(turned | (here > 1)))
        entries.append(sample)
    return entries


def _lengths(vectors: Array) -> Array:
    return np.asarray(np.sqrt(np.einsum("ix,ix->i", vectors, vectors)))
