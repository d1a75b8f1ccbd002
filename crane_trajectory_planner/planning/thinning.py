"""Reduce a path to the legs that matter, in sections between which the crane must rest."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.geometry.segments import THINNING_TOLERANCE, PathSegment
from crane_trajectory_planner.geometry.surroundings import Surroundings
from crane_trajectory_planner.kinematics import Kinematics
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.values import AXES, COMBINED, Array
from crane_trajectory_planner.planning.creep import Stage, with_creep

#: A move shorter than this many metres at the hook is no move of its own.
NEGLIGIBLE = 1e-4
#: A path that still has more legs than this, once straight runs are joined, counts as dense.
DENSE = 50
# Thinning may move a path by this share of its corridor's width.
_SHARE_OF_CORRIDOR = 0.25
# One search takes at most so many sharp corners, or so many legs, or a mixture in proportion.
_MOST_CORNERS, _MOST_LEGS = 12, 60
_SHARP_CORNER_COSINE = math.cos(math.radians(45))
# A chord that replaces part of a Cartesian path slews by less than this many rad, and keeps this
# share of the path's least radius. The slew has to race along a line that passes near the mast.
_LONGEST_TURN, _SHARE_OF_RADIUS = 1.0, 0.9


def sections_of(
    path: LiftPath,
    segments: Sequence[PathSegment],
    surroundings: Surroundings,
    *,
    under_way: bool = False,
) -> list[list[PathSegment]]:
    """Give a list of segments for each run through a corridor, and for each leg without one.

    Thinning narrows a corridor, and a load that is `under_way` may be at its wall already. So then
    only a corridor with very many corners is thinned.
    """
    stops = [waypoint.stop for waypoint in path.waypoints[-len(segments) :]]
    stages = with_creep(list(zip(segments, stops, strict=True)), surroundings)
    runs: list[list[PathSegment]] = [[]]
    for segment, stop in _without_negligible(stages):
        if runs[-1] and (segment.width is None) != (runs[-1][-1].width is None):
            runs.append([])
        runs[-1].append(segment)
        if stop:
            runs.append([])
    sections = []
    for run in runs:
        alike = [list(group) for _, group in groupby(run, key=lambda each: each.width)]
        thinned = [segment for group in alike for segment in _thinned(group, under_way)]
        sections += (
            _chunks(thinned) if thinned and thinned[0].width else [[each] for each in thinned]
        )
    return sections


def axis_of(leg: Leg) -> str:
    """Name the one axis that a leg moves, or call it combined."""
    travel = leg.hook_travel
    several = np.count_nonzero(travel >= NEGLIGIBLE) > 1
    return COMBINED if several or leg.cartesian else AXES[travel.argmax()]


def _chunks(segments: list[PathSegment]) -> list[list[PathSegment]]:
    """Split a long run evenly, since a search grows with the cube of its size."""
    tangents = np.array([segment.tangent([0.0, 1.0]) for segment in segments])
    tangents /= np.linalg.norm(tangents, axis=2, keepdims=True) + 1e-300
    sharp = np.sum(tangents[:-1, 1] * tangents[1:, 0], axis=1) < _SHARP_CORNER_COSINE
    sizes = np.cumsum(np.where([True, *sharp], 1 / _MOST_CORNERS, 1 / _MOST_LEGS))
    parts = np.ceil(sizes * math.ceil(sizes[-1] - 1e-9) / sizes[-1] - 1e-9)
    return [
        [segments[index] for index in np.flatnonzero(parts == part)] for part in np.unique(parts)
    ]


def _without_negligible(stages: Sequence[Stage]) -> Iterator[Stage]:
    """Join each negligible leg to a neighbour, keeping both ends of the path exact."""
    start = stages[0][0].leg.start
    kept: list[PathSegment] = []
    rests: list[bool] = []
    for segment, stop in stages:
        leg = replace(segment.leg, start=start)
        if np.linalg.norm(leg.hook_travel) >= NEGLIGIBLE:
            kept.append(replace(segment, leg=leg))
            rests.append(stop)
            start = leg.end
        elif kept:
            rests[-1] = rests[-1] or stop
    last = stages[-1][0]
    if not kept:
        kept, rests = [replace(last, leg=replace(last.leg, start=start))], [False]
    kept[-1] = replace(kept[-1], leg=replace(kept[-1].leg, end=last.leg.end))
    return zip(kept, rests, strict=True)


def _thinned(alike: Sequence[PathSegment], under_way: bool) -> list[PathSegment]:
    """Thin consecutive segments of one width; a corridor loses what the thinning used of it."""
    cartesian, drop, width = alike[0].leg.cartesian, alike[0].drop, alike[0].width
    kinematics = alike[0].leg.kinematics
    joints = np.array([alike[0].leg.start, *(segment.leg.end for segment in alike)])
    # In these coordinates legs are straight, and no distance in space is longer.
    if cartesian:
        points = kinematics.hook(joints, drop)
    else:
        points = joints * kinematics.levers(joints).max(axis=0)
    kept = _straight_runs(points)
    fixed = {kept[0], kept[-1]}
    if width and under_way and len(kept) <= _MOST_CORNERS:
        fixed = set(kept)
    if not width and len(kept) <= DENSE + 1:
        # Where one axis hands over to another, the waypoint is meant, however small the moves.
        single = [
            axis_of(Leg(kinematics, joints[a], joints[b])) != COMBINED for a, b in pairwise(kept)
        ]
        fixed |= {
            index for index, both in zip(kept[1:-1], pairwise(single), strict=True) if all(both)
        }
    tolerance = width * _SHARE_OF_CORRIDOR if width else THINNING_TOLERANCE - NEGLIGIBLE
    kept = _corners(kinematics, points, kept, fixed, tolerance, joints if cartesian else None)
    thinned = []
    for first, last in pairwise(kept):
        # If each joint that moves takes the hook along a line, a line in space is one in the joints
        # too, and quicker to plan.
        travel = kinematics.hook_travel(joints[first], joints[last])
        curves = np.any((travel >= NEGLIGIBLE) & np.array(kinematics.curved))
        leg = Leg(kinematics, joints[first], joints[last], bool(cartesian and curves))
        left = width and width - float(_deviations(points[first : last + 1]).max())
        # What is left of the corridor lies within that of the segments which it replaces.
        is_clear = all(each.is_clear for each in alike[first:last])
        thinned.append(PathSegment(leg, drop, left, is_clear))
    return thinned


def _deviations(points: Array) -> Array:
    """Give each point's distance from the chord between the first and the last, in m.

    Points are matched to the chord in order, so a path that doubles back along it deviates too.
    """
    chord = points[-1] - points[0]
    progress = np.clip((points - points[0]) @ chord / (chord @ chord + 1e-300), 0.0, 1.0)
    ahead, behind = np.maximum.accumulate(progress), np.minimum.accumulate(progress[::-1])[::-1]
    matched = points[0] + np.outer((ahead + behind) / 2, chord)
    return np.asarray(np.linalg.norm(points - matched, axis=1))


def _straight_runs(points: Array) -> list[int]:
    """Give the indices at which straight runs of points meet, found by doubling and bisection."""
    kept = [0]
    while (first := kept[-1]) < len(points) - 1:
        last, stride, growing = first + 1, 1, True
        while stride:
            trial = points[first : last + stride + 1]
            if last + stride < len(points) and _deviations(trial).max() < NEGLIGIBLE:
                last, stride = last + stride, 2 * stride if growing else stride // 2
            else:
                stride, growing = stride // 2, False
        kept.append(last)
    return kept


def _corners(
    kinematics: Kinematics,
    points: Array,
    among: list[int],
    fixed: set[int],
    tolerance: float,
    joints: Array | None,
) -> list[int]:
    """Keep the `fixed` corners, and those `among` the points that Douglas-Peucker picks.

    With the `joints` of a Cartesian path, no chord passes much nearer to the mast than the path.
    """
    indices, kept = np.array(among), set(fixed)
    open_spans = list(pairwise(np.searchsorted(indices, sorted(fixed)).tolist()))
    while open_spans:
        first, last = open_spans.pop()
        if last - first < 2:
            continue
        inside = indices[first : last + 1]
        deviations = _deviations(points[inside[0] : inside[-1] + 1])
        # A way out and back is no detour from a leg, since there is no leg.
        fits = deviations.max() <= min(
            tolerance, np.linalg.norm(points[inside[-1]] - points[inside[0]])
        )
        if fits and joints is not None:
            chord = Leg(kinematics, joints[inside[0]], joints[inside[-1]], cartesian=True)
            least_radius = _SHARE_OF_RADIUS * kinematics.radius(joints[inside]).min()
            fits = chord.turn < _LONGEST_TURN and chord.least_radius > least_radius
        if not fits:
            worst = first + 1 + int(deviations[inside[1:-1] - inside[0]].argmax())
            kept.add(among[worst])
            open_spans += [(first, worst), (worst, last)]
    return sorted(kept)
