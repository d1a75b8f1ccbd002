"""All that confines the load of a stop: its corridor, the zones, the mast and the load chart."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from crane_trajectory_planner.model.values import HOIST, ComplexArray
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.load_course import LoadCourse
from crane_trajectory_planner.profiles.spline.response import Excitation, Grid, Response
from crane_trajectory_planner.profiles.spline.rows import Candidate, Rows
from crane_trajectory_planner.profiles.spline.tube_limit import TubeLimit
from crane_trajectory_planner.profiles.spline.zone_limit import ZoneLimit

# A row whose ratio is below the first is left out of a step, and the others aim at the second.
_NEAR, _TARGET = 0.6, 0.9995


class SurroundingsLimit:
    """A `LoadLimit` that also holds for the swing which goes on once the axes rest."""

    def __init__(self, operation: Operation, wind: float, tubes: TubeLimit | None) -> None:
        self._operation, self._wind, self._tubes = operation, wind, tubes
        rig, leg = operation.rig, operation.leg
        length = max(leg.start[HOIST], leg.end[HOIST]) + rig.pendulum.sling_length
        #: About the greatest deflection in metres, against which gaps are measured.
        self._deflection = length * max(rig.crane.swing.max_radial, rig.crane.swing.max_tangential)
        self._zones = ZoneLimit(rig, operation.site, self._deflection)

    def __call__(
        self, _: Candidate, grid: Grid, drive: Excitation, response: Response
    ) -> Iterator[Rows]:
        """Linearise the limits about one response to an iterate."""
        course = LoadCourse.of(drive, response, self._operation.rig, self._wind)
        if self._tubes:
            yield from self._tubes.rows(grid, course, nominal=response.length_scale == 1)
        yield from self._zones.rows(course)
        # On the way, the problem itself keeps the chart and the swing limits.
        operation, swing = self._operation, self._operation.rig.crane.swing
        level, trolley = course.level[:, course.moving :], course.trolley[:, course.moving :]
        if operation.max_load_radius < math.inf:
            yield _within("the load's radius", level, operation.max_load_radius, self._deflection)
        length = (drive.rope[0, -1] + operation.rig.pendulum.sling_length) * response.length_scale
        most = min(operation.max_deflection, length * min(swing.max_radial, swing.max_tangential))
        yield _within("load deflection", level - trolley, most, most)


def _within(name: str, vectors: ComplexArray, limit: float, scale: float) -> Rows:
    """Linearise |vector| <= limit where it is near, with ratio 1 + (|vector| - limit) / scale."""
    lengths = np.abs(vectors[0])
    ratio = 1 + (lengths - limit) / scale
    near = np.flatnonzero(ratio > _NEAR)
    gradient = (vectors[1:, near] * vectors[0, near].conjugate() / lengths[near]).real / scale
    return Rows(name, limit, "m", ratio[near], gradient.T, _TARGET)
