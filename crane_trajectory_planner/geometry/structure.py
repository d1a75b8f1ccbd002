"""The crane's own body: what its jib, counter-jib and mast sweep, and how far it may slew."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from crane_trajectory_planner.geometry.solids import solid_of
from crane_trajectory_planner.geometry.sweep import Gap, Sweep
from crane_trajectory_planner.geometry.zones import zone_gaps
from crane_trajectory_planner.kinematics import in_space
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.site import ALL, Site
from crane_trajectory_planner.model.values import Array

JIB, COUNTER_JIB, MAST = "jib", "counter-jib", "mast"
# Poses this far apart let a cubic spline follow the tip of a 100 m jib within a micrometre.
_POSE_STEP = math.radians(1)


def structure_sweeps(crane: Crane, site: Site, lowest: float, highest: float) -> dict[str, Sweep]:
    """Give what each known part sweeps between two slew angles. Time is the slew angle.

    Jib and counter-jib are boxes as wide as the mast, from `jib_height` upwards. The mast's
    heading is unknown, so it counts as the cylinder through its corners. That starts the site's
    clearance above the ground, since the mast need not clear what it stands on.
    """
    outline, span = crane.outline, min(highest - lowest, math.tau)
    slew = np.unique((lowest + np.linspace(0, span, math.ceil(span / _POSE_STEP) + 4)).round(9))
    top = crane.jib_height + (outline.height_above_jib or 0.0)
    sides = 0.5j * (outline.mast_width or 0.0) * np.array([-1, 1])
    tips = {JIB: crane.jib_length, COUNTER_JIB: -(outline.counter_jib_length or 0.0)}
    sweeps = {}
    for part, tip in tips.items():
        if tip:
            corners = np.multiply.outer(np.exp(1j * slew), np.add.outer([0.0, tip], sides))
            box = in_space(corners[:, None, ..., None], [crane.jib_height, top])
            sweeps[part] = Sweep.through(slew, box, smooth=True)
    if outline.mast_width:
        axis = in_space(0.0, [[[min(crane.ground_height + site.clearance, top), top]]])
        sweeps[MAST] = Sweep.through(slew[:1], axis, [crane.mast_radius, 0.0], smooth=False)
    return sweeps


def structure_gaps(
    crane: Crane, site: Site, lowest: float, highest: float, within: float
) -> Iterator[tuple[str, float, float]]:
    """List the solid zones that the crane comes `within` metres of, between two slew angles.

    Each comes as a name for the gap to the nearest part, that gap, and the slew angle there.
    """
    sweeps = structure_sweeps(crane, site, lowest, highest) if site.zones else {}
    nearest: dict[int, tuple[Gap, str]] = {}
    for part, sweep in sweeps.items():
        for index, gap in zone_gaps(site, [sweep], within, solid_only=True).items():
            nearest[index] = min((gap, part), nearest.get(index, (gap, part)))
    for index, (gap, part) in sorted(nearest.items()):
        yield f"clearance of the {part} to zone '{site.zones[index].name}'", *gap


def free_slew(crane: Crane, site: Site, slew: float) -> Array:
    """Give the least and the greatest angle to which the jib can turn from `slew`, clear of zones.

    They err inwards by up to a degree, and are infinite where a whole turn is free.
    """
    solid_zones = np.array([zone.applies_to == ALL for zone in site.zones], bool)
    sweeps = structure_sweeps(crane, site, slew, slew + math.tau) if solid_zones.any() else {}
    blocked = []
    for sweep in (sweeps[part] for part in sweeps if part != MAST):
        edges = np.linspace(0, math.tau, len(sweep.cells) + 1)
        near = solid_zones & (sweep.bounds_to_boxes(site.bounds) < site.clearance)
        for index in np.flatnonzero(near):
            steps = np.flatnonzero(
                sweep.bounds_by_step(solid_of(site.zones[index])) < site.clearance
            )
            blocked += [*edges[steps], *edges[steps + 1]]
    if not blocked:
        return np.array([-math.inf, math.inf])
    return np.array([slew + max(blocked) - math.tau, slew + min(blocked)])
