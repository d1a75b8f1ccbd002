"""Keep the load and the rope of a stop clear of the zones and the mast.

A lift needs no such constraint, since its corridor and its deflection are narrowed beforehand. A
stop may use all the clearance that there is.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.solids import Solid, solid_of
from crane_trajectory_planner.geometry.surroundings import Surroundings
from crane_trajectory_planner.model.site import Cylinder, Site
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    Constraint,
    Limit,
    LinearisedConstraints,
)
from crane_trajectory_planner.profiles.spline.sensitivity.load_motion import LoadMotion
from crane_trajectory_planner.profiles.spline.sensitivity.prediction import Prediction

# The target allows for peaks between the times of the grid.
_LIMIT = Limit("the clearance to a zone or the mast", 1.0, "", target=0.995)
# A gap is left out of a step while it has this share of the widest swing to spare.
_NEAR = 0.6
# The rope is cut into parts, since the distance to a slanting link errs low, the more the longer.
_ROPE_PARTS = 8
# The step in m of the finite differences that give the distance's gradient.
_DIFFERENCE_STEP = 1e-4


class ZoneClearance(Constraint):
    """distance - radius >= clearance in m, for the leaning load's ball and for the rope.

    Args:
        rig: The crane and its load.
        site: The zones, the clearance and the load's radius.
        wind: The mean wind in m/s, which leans the load.
        widest_swing: About the greatest deflection in m. The ratio is 1 on the limit, and falls by
            1 for each such distance to spare.
    """

    def __init__(self, rig: Rig, site: Site, wind: float, widest_swing: float) -> None:
        self._rig, self._site, self._wind, self._widest_swing = rig, site, wind, widest_swing
        self._zones, self._bounds = list(site.zones), site.bounds
        if Surroundings(rig, site).mast_is_obstacle:
            radius = max(rig.crane.mast_radius, _DIFFERENCE_STEP)
            mast = Cylinder("mast", (0.0, 0.0), radius, rig.crane.jib_height)
            self._zones.append(mast)
            self._bounds = np.concatenate([self._bounds, [mast.bounds]])

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        for motion in prediction.load_motions if self._zones else ():
            yield from self._of_motion(motion)

    def _of_motion(self, motion: LoadMotion) -> Iterator[LinearisedConstraints]:
        """Linearise the gaps of the load and of the rope's nearest part, for each zone nearby."""
        site, lean = self._site, motion.lean(self._wind)
        pivot = motion.pivot_positions
        line = motion.positions - pivot
        # A point is pivot + fraction * line. Empty slings carry on beyond the pendulum's end.
        lowest = 1 + self._rig.empty_slings / np.linalg.norm(line, axis=1)
        whole = np.stack([pivot, pivot + lowest[:, None] * line], axis=1)
        within = site.clearance + _NEAR * self._widest_swing + (lowest * lean).max()
        swept = np.array([whole.min(axis=(0, 1)), whole.max(axis=(0, 1))])
        apart = np.maximum(self._bounds[:, 0] - swept[1], swept[0] - self._bounds[:, 1])
        for index in np.flatnonzero(apart.max(axis=1) < within + site.load_radius):
            solid = solid_of(self._zones[index])
            yield from self._of_body(solid, motion, lean, whole[:, 1:], lowest, site.load_radius)
            if np.any(near := solid.distance(whole) < within):
                cuts = lowest[near, None] * np.linspace(0, 1, _ROPE_PARTS + 1)
                points = pivot[near, None] + cuts[..., None] * line[near, None]
                parts = np.stack([points[:, :-1], points[:, 1:]], axis=2)
                margins = _sideways(cuts[:, 1:] * lean[near, None])
                gaps = solid.distance(parts.reshape(-1, 2, 3), margins).reshape(-1, _ROPE_PARTS)
                nearest = np.arange(len(gaps)), gaps.argmin(axis=1)
                links, fractions = whole.copy(), lowest.copy()
                links[near], fractions[near] = parts[nearest], cuts[:, 1:][nearest]
                yield from self._of_body(solid, motion, lean, links, fractions, 0.0)

    def _of_body(
        self,
        solid: Solid,
        motion: LoadMotion,
        lean: Array,
        vertices: Array,
        fractions: Array,
        radius: float,
    ) -> Iterator[LinearisedConstraints]:
        """Linearise the gap of a body within `radius` of `vertices`, given as (samples, n, xyz).

        The body moves like the point at `fractions` of the way from the pivot to the load.
        """
        margins = _sideways(fractions * lean)
        distances = solid.distance(vertices, margins)
        spare = (distances - radius - self._site.clearance) / self._widest_swing
        # No step can change where the load starts.
        near = np.flatnonzero(spare[1:] < _NEAR) + 1
        if not len(near):
            return
        steps = _DIFFERENCE_STEP * np.eye(3)
        shifted = np.array([solid.distance(vertices[near] + step, margins[near]) for step in steps])
        gradient = ((shifted - distances[near]) / _DIFFERENCE_STEP).T
        of_line = motion.jacobian(near, of_pivot=-1.0)
        of_body = motion.jacobian(near) + (fractions[near, None, None] - 1) * of_line
        normals, points = -gradient / self._widest_swing, np.arange(len(near))
        yield LinearisedConstraints(_LIMIT, 1 - spare[near], normals, points, of_body, near)


def _sideways(leans: Array) -> Array:
    """Give each body's lean as the (horizontal, vertical) margins of `Solid.distance`."""
    return np.asarray(leans.reshape(-1, 1, 1) * [1.0, 0.0])
