"""A joint trajectory as a controller receives it, and how the controller joins its points."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.model.trajectory import Trajectory

#: One joint's (q, q', q''), as `Kinematics.pivot_instant` takes it.
Motion = tuple[float, float, float]
#: A value for each (point, joint).
Table = Sequence[Sequence[float]]
#: One joint's position, then its velocity and its acceleration as far as they are given.
Point = Sequence[float]
#: The coefficients of a polynomial in time, lowest power first.
Quintic = tuple[float, float, float, float, float, float]

# The real controller refuses a last speed above this, the epsilon of a single-precision float.
_MAX_FINAL_SPEED = 2.0**-23


class RefusedError(InputError):
    """A controller does not take this command."""


@dataclass(frozen=True)
class Command:
    """A JointTrajectory message in the planner's coordinates. It may be ill-formed, as those may.

    Attributes:
        axes: The joint of each column.
        start: The stamp in s, or None to start on arrival.
        time: Each point's seconds after the start.
        position: A row for each point. A row of `velocity` or `acceleration` may be empty.
    """

    axes: tuple[int, ...]
    start: float | None
    time: Sequence[float]
    position: Table
    velocity: Table | None = None
    acceleration: Table | None = None

    @classmethod
    def of(cls, trajectory: Trajectory, start: float | None = None) -> Command:
        """Command all three axes along a trajectory."""
        states = (trajectory.position, trajectory.velocity, trajectory.acceleration)
        return cls((0, 1, 2), start, trajectory.time.tolist(), *(each.tolist() for each in states))

    @classmethod
    def through(
        cls, axes: tuple[int, ...], points: Sequence[tuple[float, Sequence[Point]]]
    ) -> Command:
        """Command `axes` through (time, a point for each axis), starting on arrival."""
        position, velocity, acceleration = (
            [[point[order] for point in row if order < len(point)] for _, row in points]
            for order in range(3)
        )
        return cls(axes, None, [time for time, _ in points], position, velocity, acceleration)

    def only(self, axes: tuple[int, ...]) -> Command:
        """Cut out the part for some of the axes."""
        columns = [self.axes.index(axis) for axis in axes]
        cut = {
            name: [[row[column] for column in columns] for row in rows]
            for name in ("position", "velocity", "acceleration")
            if (rows := getattr(self, name)) is not None
        }
        return replace(self, axes=axes, **cut)  # type: ignore[arg-type]

    def point(self, index: int, column: int) -> Point:
        """Give what one row says of one joint; an acceleration counts only beside a velocity."""
        point = [self.position[index][column]]
        for rows in (self.velocity, self.acceleration):
            if rows is None or not len(rows[index]):
                break
            point.append(rows[index][column])
        return point

    def require_acceptable(self, axes: tuple[int, ...], now: float) -> None:
        """Refuse what the real controller refuses. It checks neither limits nor NaN."""
        if sorted(self.axes) != sorted(axes):
            raise RefusedError("its joints are not the controller's joints")
        if not len(self.time):
            raise RefusedError("it has no points")
        self._require_complete_points()
        if any(later <= earlier for earlier, later in pairwise(self.time)):
            raise RefusedError("its times do not strictly increase")
        if self.velocity and any(abs(speed) > _MAX_FINAL_SPEED for speed in self.velocity[-1]):
            raise RefusedError("its last point is not at rest")
        if self.start is not None and self.start + self.time[-1] < now:
            raise RefusedError("it ends in the past")

    def _require_complete_points(self) -> None:
        width = len(self.axes)
        for name, rows, widths in (
            ("positions", self.position, {width}),
            ("velocities", self.velocity, {0, width}),
            ("accelerations", self.acceleration, {0, width}),
        ):
            if rows is not None and (len(rows) != len(self.time) or set(map(len, rows)) - widths):
                raise RefusedError(f"a point's {name} do not match its joints")


def hermite(first: Point, last: Point, duration: float) -> Quintic:
    """Give the Hermite polynomial from `first` at time 0 to `last` at `duration`.

    It matches the derivatives that both points have, and so is a line, a cubic or a quintic.
    """
    slope = (last[0] - first[0]) / duration
    given = min(len(first), len(last))
    if given == 1:
        return first[0], slope, 0.0, 0.0, 0.0, 0.0
    # The second divided differences, with the first and with the last point counted twice.
    early, late = (slope - first[1]) / duration, (last[1] - slope) / duration
    if given == 2:
        return first[0], first[1], 2 * early - late, (late - early) / duration, 0.0, 0.0
    begin, end = first[2] / 2, last[2] / 2
    return (
        first[0],
        first[1],
        begin,
        (6 * early - 4 * late - 3 * begin + end) / duration,
        (7 * late - 8 * early + 3 * begin - 2 * end) / duration**2,
        (3 * early - 3 * late - begin + end) / duration**3,
    )


def evaluate(quintic: Quintic, at: float, speed_scale: float = 1.0) -> Motion:
    """Give (q, q', q'') at the time `at` of a clock that runs at `speed_scale` of real time."""
    c0, c1, c2, c3, c4, c5 = quintic
    return (
        c0 + at * (c1 + at * (c2 + at * (c3 + at * (c4 + at * c5)))),
        (c1 + at * (2 * c2 + at * (3 * c3 + at * (4 * c4 + at * 5 * c5)))) * speed_scale,
        (2 * c2 + at * (6 * c3 + at * (12 * c4 + at * 20 * c5))) * speed_scale * speed_scale,
    )
