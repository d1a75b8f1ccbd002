"""Keep the load of a stop inside its corridor, wherever along that the stop may end.

A lift passes every segment of its corridor, so `Corridor` can make the times of the handovers its
variables. A stop does not know how far it will get. So here each iterate's own motion says which
segment holds the load at each time, and the distance from that segment is linearised.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from crane_trajectory_planner.geometry.segments import WAYPOINT_REACH
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.constraints.centre_line import CentreLine
from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    Constraint,
    Limit,
    LinearisedConstraints,
    unit_vectors,
)
from crane_trajectory_planner.profiles.spline.constraints.corridor import NAME, NEAR_WALL
from crane_trajectory_planner.profiles.spline.constraints.tube_walls import SIDES, polygon_sides
from crane_trajectory_planner.profiles.spline.sensitivity.load_motion import LoadMotion
from crane_trajectory_planner.profiles.spline.sensitivity.prediction import Prediction

# The first target allows for peaks between the times of the grid. The second also allows for the
# error of replacing the round wall by one tangent plane.
_IN_ORDER = Limit(NAME, 1.0, "", target=0.993)
_IN_ANY_SEGMENT = Limit(NAME, 1.0, "", target=0.985)
# Near a corner, a handover is looked for at this many times in each step of the grid.
_TIMES_PER_STEP = 24
# A load that misses a corner is handed over within this factor of its nearest approach.
_NEAREST_APPROACH = 1.2
# A tiny vector in a direction that no path has. It orients the polygon for a load on its path.
_ASKEW = 1e-9 * np.array([0.36, 0.48, 0.8])


class StopCorridor(Constraint):
    """|x - c| + lean <= width in m, for the load at x and the nearest point c of its segment.

    Only the moving load on the nominal rope has to keep the order of the segments. On another rope,
    or once the axes rest, it merely swings about that one, and may be in any segment.

    Args:
        line: The middle of the operation's whole corridor.
        widths: Those of its segments, in m.
        current: The index of the one that holds the load at the start.
        wind: The mean wind in m/s, which causes the lean.
    """

    def __init__(self, line: CentreLine, widths: Array, current: int, wind: float) -> None:
        self._line, self._widths, self._current, self._wind = line, widths, current, wind
        #: How near in m the load must pass the corner at the end of each segment.
        self._corner_radii = WAYPOINT_REACH * np.minimum(widths[:-1], widths[1:])

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        for motion in prediction.load_motions:
            lean = motion.lean(self._wind)
            if motion.response.is_nominal:
                yield self._in_order(motion, lean)
            first = motion.moving if motion.response.is_nominal else 1
            yield self._in_any_segment(motion, lean, first)

    def _in_any_segment(self, motion: LoadMotion, lean: Array, first: int) -> LinearisedConstraints:
        """Hold the load to the segment that it is deepest in, from the sample `first` on."""
        ratios, normals = self._ratios(
            motion.positions[first:], lean[first:], 0, len(self._widths) - 1
        )
        (near,) = (ratios > NEAR_WALL).nonzero()
        if not len(near):
            return LinearisedConstraints.none_near(_IN_ANY_SEGMENT)
        points, jacobians = np.arange(len(near)), motion.jacobian(near + first)
        return LinearisedConstraints(
            _IN_ANY_SEGMENT, ratios[near], normals[near], points, jacobians, near
        )

    def _in_order(self, motion: LoadMotion, lean: Array) -> LinearisedConstraints:
        """Hold the moving load to each segment in turn, and near the corner at each handover.

        Each circle is replaced by an inscribed polygon with a corner in the offset's own direction.
        The ratio is then exact at the iterate, and a step within the polygon stays in the circle.
        """
        grid, handovers = (
            motion.response.crane.grid.time,
            np.array([*self._handovers(motion, lean)]),
        )
        # No step can change where the load starts. A handover is checked three times: in the
        # segment that it leaves, in the one that it enters, and against the corner.
        times = np.concatenate([grid[1:], handovers, handovers, handovers])
        left = self._current + np.arange(len(handovers))
        segments = np.concatenate(
            [self._current + handovers.searchsorted(grid[1:]), left, left + 1, left]
        )
        positions, velocities, places = motion.interpolate(times)
        _, offsets, axes = self._line.nearest(positions, segments)
        radii = self._widths[segments]
        if len(handovers):
            corners, handed = slice(-len(handovers), None), slice(len(grid) - 1, None)
            offsets[corners] = positions[corners] - self._line.ends[left, 1]
            axes[corners], radii[corners] = (
                unit_vectors(velocities[corners]),
                self._corner_radii[left],
            )
            # At a handover only the sideways offset counts, since a step may move it in time.
            offsets[handed] -= np.sum(offsets * axes, axis=1)[handed, None] * axes[handed]
        leans = np.interp(times, grid, lean[: motion.moving])
        ratios, normals = polygon_sides(
            offsets, axes + _ASKEW[::-1], offsets + _ASKEW, radii, leans
        )
        numbers = np.arange(len(ratios))
        return LinearisedConstraints(
            _IN_ORDER, ratios, normals, numbers // SIDES, motion.jacobian(places), numbers
        )

    def _handovers(self, motion: LoadMotion, lean: Array) -> Iterator[float]:
        """Give the normalised times at which the load enters each next segment that it reaches.

        It is handed over where it is deepest in both segments and nearest to the corner between
        them, unless it would do better to stay.
        """
        grid, lean, since = motion.response.crane.grid.time, lean[: motion.moving], 0.0

        def load(times: Array) -> tuple[Array, Array]:
            return motion.interpolate(times)[0], np.interp(times, grid, lean)

        def ratios(segment: int, points: Array, leans: Array) -> Array:
            return self._ratios(points, leans, segment, segment)[0]

        for segment in range(self._current, len(self._widths) - 1):
            later = np.concatenate([[since], grid[grid > since]])
            points, leans = load(later)
            times, nearest = self._around_corner(segment, later, points, leans)
            if nearest > 1 and ratios(segment, points, leans).max() <= nearest:
                return
            points, leans = load(times)
            to_corner = self._to_corner(segment, points, leans)
            (near,) = (to_corner <= max(1.0, _NEAREST_APPROACH * to_corner.min())).nonzero()
            # Only the first pass counts, should the path return to this corner.
            near = near[near - near[0] == np.arange(len(near))]
            pair = segment, segment + 1
            inside = (ratios(each, points[near], leans[near]) for each in pair)
            worst = np.max([*inside, to_corner[near]], axis=0)
            since = float(times[near[worst.argmin()]])
            points, leans = load(np.concatenate([[since], grid[grid > since]]))
            staying, entering = (ratios(each, points, leans).max() for each in pair)
            if staying <= worst.min() or staying <= min(entering, _IN_ORDER.target):
                return
            yield since

    def _around_corner(
        self, segment: int, times: Array, points: Array, leans: Array
    ) -> tuple[Array, float]:
        """Subdivide those steps between `times` in which the load may be near a segment's end.

        The second result is a lower bound on `_to_corner` in all steps.
        """
        to_corner = self._to_corner(segment, points, leans)
        moved = np.linalg.norm(points[1:] - points[:-1], axis=1) / self._corner_radii[segment]
        nearest = np.minimum(to_corner[:-1], to_corner[1:]) - moved
        (steps,) = (nearest <= max(1.0, _NEAREST_APPROACH * to_corner.min())).nonzero()
        if not len(steps):
            return times, 0.0
        places = np.arange(steps[0] * _TIMES_PER_STEP, (steps[-1] + 1) * _TIMES_PER_STEP + 1)
        fine = np.interp(places / _TIMES_PER_STEP, np.arange(len(times)), times)
        return fine, float(nearest.min())

    def _to_corner(self, segment: int, points: Array, leans: Array) -> Array:
        """Give (distance + lean) / radius, for the corner at a segment's end."""
        offsets = points - self._line.ends[segment, 1]
        distances = np.sqrt(np.einsum("ix,ix->i", offsets, offsets))
        return np.asarray((distances + leans) / self._corner_radii[segment])

    def _ratios(self, points: Array, leans: Array, first: int, last: int) -> tuple[Array, Array]:
        choices = np.full(len(points), first), np.full(len(points), last)
        return self._line.deepest(points, leans, self._widths, *choices)
