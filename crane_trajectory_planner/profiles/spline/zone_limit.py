"""Keep the load and the rope of a stop clear of the zones and the mast."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.solids import Solid, solid_of
from crane_trajectory_planner.geometry.zones import mast_is_obstacle
from crane_trajectory_planner.kinematics import in_space
from crane_trajectory_planner.model.site import Cylinder, Site
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.load_course import LoadCourse
from crane_trajectory_planner.profiles.spline.rows import Rows

_NAME = "the clearance to a zone or the mast"
# A gap is left out of a step while it has this share of the greatest deflection to spare.
_NEAR = 0.6
# Leaves room for peaks between the times of the grid.
_TARGET = 0.995
# The distance to a slanting link errs low, and less so for a short one.
_ROPE_PARTS = 8
# Metres by which a body is moved to find the direction in which its distance grows.
_NUDGE = 1e-4


class ZoneLimit:
    """Linearises distance - radius >= clearance, for the leaning load's ball and for the rope.

    A ratio is 1 where that holds exactly, and falls by 1 for each `deflection` metres to spare.
    """

    def __init__(self, rig: Rig, site: Site, deflection: float) -> None:
        self._rig, self._site, self._deflection = rig, site, deflection
        self._zones, self._bounds = list(site.zones), site.bounds
        if mast_is_obstacle(rig.crane, site):
            radius = max(rig.crane.mast_radius, _NUDGE)
            mast = Cylinder("mast", (0.0, 0.0), radius, rig.crane.jib_height)
            self._zones.append(mast)
            self._bounds = np.concatenate([self._bounds, [mast.bounds]])

    def rows(self, course: LoadCourse) -> Iterator[Rows]:
        """Linearise the gaps that are near their limit."""
        site, rig = self._site, self._rig
        top = in_space(course.trolley[0], np.full(len(course.lean), rig.crane.jib_height))
        line = course.places - top
        # Empty slings carry the line on beyond the pendulum's end.
        end = 1 + rig.empty_slings / np.linalg.norm(line, axis=1)
        chain = np.stack([top, top + end[:, None] * line], axis=1)
        reach = site.clearance + _NEAR * self._deflection + (end * course.lean).max()
        around = np.array([chain.min(axis=(0, 1)), chain.max(axis=(0, 1))])
        apart = np.maximum(self._bounds[:, 0] - around[1], around[0] - self._bounds[:, 1])
        for index in np.flatnonzero(apart.max(axis=1) < reach + site.load_radius):
            solid = solid_of(self._zones[index])
            yield from self._body_rows(solid, course, chain[:, 1:], end, site.load_radius)
            if np.any(near := solid.distance(chain) < reach):
                shares = end[near, None] * np.linspace(0, 1, _ROPE_PARTS + 1)
                points = top[near, None] + shares[..., None] * line[near, None]
                parts = np.stack([points[:, :-1], points[:, 1:]], axis=2)
                leans = _sideways(shares[:, 1:] * course.lean[near, None])
                gaps = solid.distance(parts.reshape(-1, 2, 3), leans).reshape(-1, _ROPE_PARTS)
                nearest = np.arange(len(gaps)), gaps.argmin(axis=1)
                links, lower_ends = chain.copy(), end.copy()
                links[near], lower_ends[near] = parts[nearest], shares[:, 1:][nearest]
                yield from self._body_rows(solid, course, links, lower_ends, 0.0)

    def _body_rows(
        self, solid: Solid, course: LoadCourse, hulls: Array, shares: Array, radius: float
    ) -> Iterator[Rows]:
        """Linearise the gaps of a body that lies `shares` of the way from trolley to load."""
        leans = _sideways(shares * course.lean)
        distances = solid.distance(hulls, leans)
        spare = (distances - radius - self._site.clearance) / self._deflection
        # No step can change where the load starts.
        near = np.flatnonzero(spare[1:] < _NEAR) + 1
        if not len(near):
            return
        nudged = np.array(
            [solid.distance(hulls[near] + _NUDGE * axis, leans[near]) for axis in np.eye(3)]
        )
        away = ((nudged - distances[near]) / _NUDGE).T
        trolley = in_space(course.trolley[1:, near], 0.0)
        changes = trolley + shares[near, None] * (course.changes(near) - trolley)
        gradient = -np.einsum("tx,vtx->tv", away, changes) / self._deflection
        yield Rows(_NAME, 1.0, "", 1 - spare[near], gradient, _TARGET)


def _sideways(leans: Array) -> Array:
    """Give a lean for each hull as the margins of `Solid.distance`."""
    return np.asarray(leans.reshape(-1, 1, 1) * [1.0, 0.0])
