"""Keep the load of a stop inside its corridor, wherever along that the stop may end.

A lift passes every segment of its corridor, so `Corridor` can make the times of the handovers its
variables. A stop does not know how far it will get. So here each iterate's own motion says which
segment holds the load at each time, and the distance from that segment is linearised.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline

from crane_trajectory_planner.geometry.segments import WAYPOINT_REACH, PathSegment
from crane_trajectory_planner.model.trajectory import subdivided
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    Constraint,
    Limit,
    LinearisedConstraints,
    unit_vectors,
)
from crane_trajectory_planner.profiles.spline.constraints.corridor import (
    NAME,
    NEAR_WALL,
    NORMAL_ANGLES,
    SIDES,
)
from crane_trajectory_planner.profiles.spline.sensitivity.load_motion import LoadMotion
from crane_trajectory_planner.profiles.spline.sensitivity.numerov import Grid
from crane_trajectory_planner.profiles.spline.sensitivity.prediction import Prediction

# The first target allows for peaks between the times of the grid. The second also allows for the
# error of replacing the round wall by one tangent plane.
_IN_ORDER = Limit(NAME, 1.0, "", target=0.993)
_IN_ANY_SEGMENT = Limit(NAME, 1.0, "", target=0.985)
# A handover is looked for at this many times in each step of the grid, and what follows it at every
# so many of those.
_TIMES_PER_STEP, _LATER_STRIDE = 24, 6
# A load that misses a corner is handed over within this factor of its nearest approach.
_NEAREST_APPROACH = 1.2
# A tiny vector in a direction that no path has. It orients the polygon for a load on its path.
_ASKEW = 1e-9 * np.array([0.36, 0.48, 0.8])


@dataclass(frozen=True)
class StopCorridor(Constraint):
    """|x - c| + lean <= width in m, for the load at x and the nearest point c of its segment.

    Only the moving load on the nominal rope has to keep the order of the segments. On another rope,
    or once the axes rest, it merely swings about that one, and may be in any segment.

    Attributes:
        segments: The operation's whole corridor, in pieces that bend little.
        current: The index of the one that holds the load at the start.
        wind: The mean wind in m/s, which causes the lean.
    """

    segments: Sequence[PathSegment]
    current: int
    wind: float

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        for motion in prediction.load_motions:
            lean = motion.lean(prediction.transcription.rig, self.wind)
            if motion.response.is_nominal:
                yield from self._in_order(prediction.crane.grid, motion, lean)
            first = motion.moving if motion.response.is_nominal else 1
            yield self._in_any_segment(motion, lean, first)

    def _in_any_segment(self, motion: LoadMotion, lean: Array, first: int) -> LinearisedConstraints:
        """Hold the load to the segment that it is deepest in, from the sample `first` on."""
        positions, lean = motion.positions[first:], lean[first:]
        ratios, normals = np.full(len(positions), np.inf), np.zeros_like(positions)
        middle = positions.mean(axis=0)
        spread = np.linalg.norm(positions - middle, axis=1).max()
        for segment in self.segments:
            width = _width(segment)
            # No point of a segment is further from its nearer end than its chord is long.
            to_ends = np.linalg.norm(segment.ends - middle, axis=1)
            if to_ends.min() > spread + 2 * width + math.dist(*segment.ends):
                continue
            away = positions - segment.point(segment.nearest(positions))
            ratio = (np.linalg.norm(away, axis=1) + lean) / width
            deeper = ratio < ratios
            ratios[deeper], normals[deeper] = ratio[deeper], unit_vectors(away[deeper]) / width
        near = np.flatnonzero((ratios > NEAR_WALL) & np.isfinite(ratios))
        jacobian = np.einsum("tx,vtx->tv", normals[near], motion.jacobian(near + first))
        return LinearisedConstraints(_IN_ANY_SEGMENT, ratios[near], jacobian)

    def _in_order(
        self, grid: Grid, motion: LoadMotion, lean: Array
    ) -> Iterator[LinearisedConstraints]:
        """Hold the moving load to each segment in turn, and near the corner at each handover."""
        moving, ahead = slice(motion.moving), self.segments[self.current :]
        curve = CubicSpline(grid.time, np.column_stack([motion.positions, lean])[moving])
        jacobian, handovers = motion.jacobian(moving), list(_handovers(ahead, grid, curve))

        def in_circle(
            times: Array, centres: Array, axes: Array, radius: float
        ) -> LinearisedConstraints:
            load, axes = curve(times), unit_vectors(axes)
            offsets = load[:, :3] - centres
            # At a handover only the sideways offset counts, since a step may move it in time.
            offsets -= (np.sum(offsets * axes, axis=1) * np.isin(times, handovers))[:, None] * axes
            return _in_polygon(offsets, grid.interpolate(jacobian, times), axes, radius, load[:, 3])

        for index, (entered, left) in enumerate(pairwise([0.0, *handovers, 1.0])):
            segment, inside = ahead[index], grid.time[(grid.time > entered) & (grid.time < left)]
            # No step can change where the load starts.
            times = np.concatenate([[entered] if index else [], inside, [left]])
            progress = segment.nearest(curve(times)[:, :3])
            centres, axes = segment.point(progress), segment.tangent(progress)
            yield in_circle(times, centres, axes, _width(segment))
            if index:
                radius, velocity = _corner_radius(ahead[index - 1], segment), curve(times[:1], 1)
                yield in_circle(times[:1], segment.ends[:1], velocity[:, :3], radius)


def _handovers(segments: Sequence[PathSegment], grid: Grid, curve: CubicSpline) -> Iterator[float]:
    """Give the normalised times at which the load enters each next segment that it reaches.

    `curve` gives its (x, y, z, lean). It is handed over where it is deepest in both segments and
    nearest to the corner between them, unless it would do better to stay.
    """
    times = subdivided(grid.time, np.inf, fewest=_TIMES_PER_STEP)
    load = curve(times)
    for pair in pairwise(segments):
        to_corner = np.linalg.norm(load[:, :3] - pair[0].ends[1], axis=1) + load[:, 3]
        to_corner /= _corner_radius(*pair)
        near = np.flatnonzero(to_corner <= max(1.0, _NEAREST_APPROACH * to_corner.min()))
        # Only the first pass counts, should the path return to this corner.
        near = near[near - near[0] == np.arange(len(near))]
        worst = np.max([*(_ratios(each, load[near]) for each in pair), to_corner[near]], axis=0)
        best = near[worst.argmin()]
        staying, entering = (_ratios(each, load[best::_LATER_STRIDE]).max() for each in pair)
        if staying <= worst.min() or staying <= min(entering, _IN_ORDER.target):
            return
        times, load = times[best:], load[best:]
        yield float(times[0])


def _width(segment: PathSegment) -> float:
    return segment.width or 0.0


def _ratios(segment: PathSegment, load: Array) -> Array:
    """Give (distance + lean) / width, for rows of (x, y, z, lean)."""
    return np.asarray((segment.distance(load[:, :3]) + load[:, 3]) / _width(segment))


def _corner_radius(segment: PathSegment, following: PathSegment) -> float:
    """Give the distance in m within which the load must pass the corner between two segments."""
    return WAYPOINT_REACH * min(_width(segment), _width(following))


def _in_polygon(
    offsets: Array, jacobian: Array, axes: Array, radius: float, lean: Array
) -> LinearisedConstraints:
    """Linearise |offset| + lean <= radius in the planes across `axes`, all as (times, xyz).

    The circle is replaced by an inscribed polygon with a corner in the offset's own direction. The
    ratio is then exact at the iterate, and a step that keeps the polygon stays inside the circle.
    `jacobian` holds the offsets' derivatives, as (variables, times, xyz).
    """
    outwards = unit_vectors(offsets + _ASKEW)
    sideways = unit_vectors(np.cross(axes + _ASKEW[::-1], outwards))
    normals = np.cos(NORMAL_ANGLES) * outwards + np.sin(NORMAL_ANGLES) * sideways
    normals /= math.cos(math.pi / SIDES)
    ratio = (np.sum(normals * offsets, axis=-1) + lean).T / radius
    by_variables = normals.transpose(1, 0, 2) @ jacobian.transpose(1, 2, 0) / radius
    return LinearisedConstraints(_IN_ORDER, ratio.ravel(), by_variables.reshape(ratio.size, -1))
