"""Gaps between a site's zones and the load, its rope and the crane."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from crane_trajectory_planner.geometry.gap_search import Obstacle
from crane_trajectory_planner.geometry.hanging import Hanging
from crane_trajectory_planner.geometry.solids import CONTACT, solid_of
from crane_trajectory_planner.geometry.sweep import Gap, Sweep
from crane_trajectory_planner.kinematics import height, horizontal, horizontal_length
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.site import ALL, Site
from crane_trajectory_planner.model.values import Array

# The share by which a gap may fall short of the clearance, as with the verifier's other limits.
_CLEARANCE_TOLERANCE = 0.001


def least_allowed_gap(site: Site) -> float:
    """Give the site's clearance less its tolerance, in metres."""
    return site.clearance * (1 - _CLEARANCE_TOLERANCE) - CONTACT


def zone_gaps(
    site: Site,
    sweeps: Sequence[Sweep],
    within: float,
    *,
    solid_only: bool = False,
    and_nearest: bool = False,
) -> dict[int, Gap]:
    """Give the least gap to each zone that the sweeps come `within` metres of, by its index.

    With `and_nearest`, the nearest zone is among them however far away it is. A zone costs next
    to nothing if its bounding box is further away than that. `solid_only` leaves out the zones that
    apply only to the load.
    """
    bounds = np.array([sweep.bounds_to_boxes(site.bounds) for sweep in sweeps])
    limit, nearest = least_allowed_gap(site), math.inf if and_nearest else within
    gaps: dict[int, Gap] = {}
    for index in bounds.min(axis=0).argsort().tolist():
        ceiling = max(within, nearest)
        if bounds[:, index].min() > ceiling:
            break
        if solid_only and site.zones[index].applies_to != ALL:
            continue
        obstacle = Obstacle.of(site.zones[index])
        for sweep, bound in zip(sweeps, bounds[:, index], strict=True):
            if bound <= ceiling and (gap := sweep.least_gap(obstacle, limit, ceiling)):
                gaps[index] = min(gap, gaps.get(index, gap))
                ceiling, nearest = gap.distance, min(nearest, gap.distance)
    kept = max(within, nearest)
    return {index: gap for index, gap in sorted(gaps.items()) if gap.distance <= kept}


def mast_is_obstacle(crane: Crane, site: Site) -> bool:
    """Say whether the load is checked against the mast, which needs the size of one of them."""
    return bool(crane.mast_radius or site.load_radius)


def mast_gaps(crane: Crane, site: Site, hanging: Hanging) -> Array:
    """Give the horizontal gap in m between the mast and all that hangs, at each time.

    It is infinite where neither the mast nor the load has a known size.
    """
    if not mast_is_obstacle(crane, site):
        return np.full(len(hanging.time), math.inf)
    from_axis = horizontal_length(hanging.points[:, :, 1:]) - hanging.leans[:, :, 1:]
    from_axis[..., -1] -= site.load_radius
    return np.asarray(from_axis.min(axis=2).min(axis=1) - crane.mast_radius)


def jib_slope(crane: Crane, hanging: Hanging) -> Array:
    """Give the angle in rad by which the jib's underside rises, as (time, pendulum length).

    The underside runs from the jib's foot, at `jib_height` on the slewing axis, to the pivot.
    """
    pivot = hanging.pivot
    return np.asarray(np.arctan2(height(pivot) - crane.jib_height, horizontal_length(pivot)))


def jib_gaps(crane: Crane, site: Site, hanging: Hanging) -> Array:
    """Give the gap in m between the load's top and the jib's underside, at each time.

    A ball of radius R that hangs h below the pivot and d outwards of it, and leans by s, leaves

        h cos(slope) + (d - s) sin(slope) - R.
    """
    pivot, slope = hanging.pivot, jib_slope(crane, hanging)
    offset = hanging.points[:, :, -1] - pivot
    outwards = (horizontal(offset) * np.exp(-1j * np.angle(horizontal(pivot)))).real
    gaps = -height(offset) * np.cos(slope) + outwards * np.sin(slope)
    gaps -= hanging.leans[:, :, -1] * np.abs(np.sin(slope))
    return np.asarray(gaps.min(axis=1) - site.load_radius)


def spare_clearance(crane: Crane, site: Site, hanging: Hanging, most: float) -> Array:
    """Give how much further the load could stray at each time, clear of the zones and the mast.

    The result is in metres and errs low. No more than `most` is looked for.
    """
    gaps = np.minimum(mast_gaps(crane, site, hanging), site.clearance + most)
    if site.zones:
        count, cylinders = len(hanging.time), hanging.in_any_wind()
        centres, margins = cylinders[..., :3], cylinders[..., 3:]
        near = [sweep.bounds_to_boxes(site.bounds) for sweep in hanging.sweeps(site.load_radius)]
        for index in np.flatnonzero(np.min(near, axis=0) < site.clearance + most):
            solid = solid_of(site.zones[index])
            to_links = solid.distance(centres.reshape(count, -1, 3), margins.reshape(count, -1, 2))
            to_ball = solid.distance(centres[:, :, -1], margins[:, :, -1]) - site.load_radius
            gaps = np.minimum(gaps, np.minimum(to_links, to_ball))
    return np.asarray(gaps - site.clearance)
