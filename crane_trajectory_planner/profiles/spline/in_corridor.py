"""The problem of moving all axes together through a corridor, and a first guess at it."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.model.values import HOIST, SLEW, TROLLEY, Array
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.along_leg import leaning_limits
from crane_trajectory_planner.profiles.spline.basis import END_POINTS, Basis, breaks_of
from crane_trajectory_planner.profiles.spline.corridor_limits import OVERRUN, CorridorLimit, Tube
from crane_trajectory_planner.profiles.spline.family import Search
from crane_trajectory_planner.profiles.spline.problem import Problem, Start
from crane_trajectory_planner.profiles.spline.rows import Candidate
from crane_trajectory_planner.profiles.spline.solver import Pace, Solver
from crane_trajectory_planner.profiles.spline.track import Track

_SPANS_PER_PERIOD = 8
_FEWEST_SPANS, _MOST_SPANS = 14, 60
_MOST_CHECKS = 500
_MARGIN = 0.01
# A Cartesian leg is sampled once for each such angle that it slews.
_CHORD_TURN = math.radians(2)


def corridor_search(operation: Operation) -> Search:
    """Set up the motion from rest to rest through the operation's corridor."""
    leg, pieces = operation.leg, [piece for each in operation.corridor for piece in each.pieces()]
    joints, places = _walk(operation, pieces)
    track = Track.free(leg.start, corridor_box(operation, joints), operation.rig)
    ropes = np.array([leg.start, *(piece.leg.end for piece in pieces)])[:, HOIST]
    periods = operation.rig.pendulum.period(ropes)
    times, sharpness = _timetable(operation, pieces, periods)
    duration = float(times[-1])
    basis = Basis(_breaks(times, sharpness, periods))

    # The speeds of a walk from corner to corner, averaged over a good part of a swing.
    coordinates, window = track.coordinates(joints - leg.start), periods.mean() / 4
    moments = np.add.outer(basis.places * duration, [-window, window])
    at_corners = np.concatenate([[periods[0] / 6], times[1:-1], [duration - periods[-1] / 6]])
    walked = np.interp(places, np.arange(len(at_corners)), at_corners)
    speeds = np.array([np.diff(np.interp(moments, walked, each))[:, 0] for each in coordinates.T])
    speeds *= duration / (2 * window)
    speeds[:, :END_POINTS] = speeds[:, -END_POINTS:] = 0.0

    limit = corridor_limit(operation, pieces, np.diff(times), _MARGIN * 2**operation.back_off)
    problem = Problem(operation, track, basis, Start(np.zeros((4, 3))), coordinates[-1], limit)
    pace = Pace(duration, 0.15 * float(periods.mean()), near=0.1)
    return Search(
        Solver(problem, pace), Candidate(speeds, duration, times[1:-1] / duration), (4, 8)
    )


def corridor_limit(
    operation: Operation, pieces: Sequence[PathSegment], stays: Array, margin: float
) -> CorridorLimit:
    """Make the limit for a load that spends about `stays` seconds in each piece."""
    rig, widths = operation.rig, np.array([piece.width for piece in pieces], float)
    # Between two checks, the load's sideways acceleration carries it no further than the margin.
    bending = (
        rig.crane.gravity * max(rig.crane.swing.max_radial, rig.crane.swing.max_tangential) / 2
    )
    counts = stays / np.sqrt(8 * _MARGIN * widths / bending)
    counts *= min(1.0, _MOST_CHECKS / counts.sum())
    # A load that starts out swinging also swings back behind the first waypoint.
    overruns = [math.sqrt(0.5) if operation.initial_swing else OVERRUN] + [OVERRUN] * (
        len(pieces) - 1
    )
    parts = zip(pieces, widths, np.ceil(counts).astype(int) + 2, overruns, strict=True)
    return CorridorLimit([Tube(*part) for part in parts], margin)


def corridor_box(operation: Operation, joints: Array) -> Array:
    """Bound the axes by their ranges, and by twice the corridor around the path's `joints`."""
    rig = operation.rig
    rope = joints[:, HOIST].max() + rig.pendulum.sling_length
    room = (
        2 * max(each.width or 0.0 for each in operation.corridor)
        + rope * rig.crane.swing.max_radial
    )
    margins = np.array([room / max(joints[:, TROLLEY].min(), 0.01), room, room])
    lowest, highest = joints.min(axis=0), joints.max(axis=0)
    box = np.clip([lowest - margins, highest + margins], *operation.joint_range)
    box[0, HOIST] = max(box[0, HOIST], lowest[HOIST] / 2)
    if rig.crane.load_chart:
        box[1, TROLLEY] = min(
            box[1, TROLLEY], rig.crane.load_chart.rows[-1][0], rig.max_load_radius
        )
    return np.array([np.minimum(box[0], lowest), np.maximum(box[1], highest)])


def _walk(operation: Operation, pieces: Sequence[PathSegment]) -> tuple[Array, Array]:
    """Give joints along the pieces, and their places: a piece's index plus the share of its time.

    A leg that is straight in space is a curve in the joints, and dips inside both its ends.
    """
    joints, places = [operation.leg.start], [0.0]
    for index, piece in enumerate(pieces):
        leg = piece.leg
        turn = abs(leg.end[SLEW] - leg.start[SLEW]) if leg.cartesian else 0.0
        inner = leg(np.linspace(0, 1, int(turn / _CHORD_TURN) + 2)[1:-1])
        steps = np.abs(np.diff([leg.start, *inner, leg.end], axis=0)) / operation.rig.max_speed
        seconds = np.cumsum(steps.max(axis=1) + 1e-12)
        joints += [*inner, leg.end]
        places += list(index + seconds / seconds[-1])
    return np.array(joints), np.array(places)


def _timetable(
    operation: Operation, pieces: Sequence[PathSegment], periods: Array
) -> tuple[Array, Array]:
    """Estimate when the load passes each corner, and say from 0 to 1 how sharp each one is."""
    tangents = np.array([piece.tangent([0.0, 1.0]) for piece in pieces])
    lengths = np.linalg.norm(tangents, axis=2).mean(axis=1) + 1e-9
    top, push, _ = (
        np.array([leaning_limits(operation, each.leg) for each in pieces]) * lengths[:, None]
    ).T
    directions = tangents / (np.linalg.norm(tangents, axis=2, keepdims=True) + 1e-300)
    cosines = np.sqrt(
        np.clip((1 + np.sum(directions[:-1, 1] * directions[1:, 0], axis=1)) / 2, 0, 1)
    )
    widths = np.array([piece.width for piece in pieces], float)
    # A corner is taken on the widest arc that its corridor holds.
    radii = np.minimum(widths[:-1], widths[1:]) * cosines / (1 - cosines + 1e-9)
    corners = np.minimum(
        np.minimum(top[:-1], top[1:]), np.sqrt(np.minimum(push[:-1], push[1:]) * radii)
    )
    squares = np.concatenate([[0.0], corners**2, [0.0]])
    gains = 2 * push * lengths
    for index, gain in enumerate(gains):
        squares[index + 1] = min(squares[index + 1], squares[index] + gain)
    for index, gain in reversed(list(enumerate(gains))):
        squares[index] = min(squares[index], squares[index + 1] + gain)
    peaks = np.minimum(top, np.sqrt((squares[:-1] + squares[1:] + gains) / 2))
    lost = (peaks - np.sqrt(squares[:-1])) ** 2 + (peaks - np.sqrt(squares[1:])) ** 2
    stays = lengths / peaks + lost / (2 * push * peaks)
    extra = 0.6 if operation.rope_tolerance else 0.25
    stays[0] += periods[0] * (extra + bool(operation.initial_swing) / 2)
    stays[-1] += periods[-1] * extra
    sharpness = np.concatenate([[1.0], np.minimum(3 * np.sqrt(1 - cosines**2), 1.0), [1.0]])
    return np.concatenate([[0.0], np.cumsum(stays)]), sharpness


def _breaks(times: Array, sharpness: Array, periods: Array) -> Array:
    """Lay spans closely around sharp corners and the ends, and widely along open segments."""
    moments = np.linspace(0, times[-1], 1000)
    period = np.interp(moments, times, periods)
    nearness = np.exp(-((np.subtract.outer(times, moments) / (0.9 * period)) ** 2))
    density = (0.2 + 0.8 * np.minimum(sharpness @ nearness, 1.0)) * _SPANS_PER_PERIOD / period
    counted = np.concatenate([[0.0], np.cumsum(density[1:] * np.diff(moments))])
    count = int(np.clip(counted[-1], _FEWEST_SPANS, _MOST_SPANS))
    widths = np.diff(np.interp(np.linspace(0, counted[-1], count + 1), counted, moments))
    first, last = ([0.15 * end, 0.35 * end, 0.5 * end] for end in widths[[0, -1]])
    return breaks_of([*first, *widths[1:-1], *reversed(last)])
