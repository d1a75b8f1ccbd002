"""The crane's own body: what its jib, counter-jib and mast sweep, and how far it may slew."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.geometry.model_gaps import least_model_gap, steps_within
from crane_trajectory_planner.geometry.solids import solid_of
from crane_trajectory_planner.geometry.sweep import Sweep
from crane_trajectory_planner.geometry.zones import (
    indexed_models,
    is_solid,
    is_zone,
    obstacle_at,
    obstacle_bounds,
    obstacle_gaps,
    obstacle_label,
)
from crane_trajectory_planner.kinematics import JibExtent, Kinematics, in_space, nearest_turn
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.site import Site
from crane_trajectory_planner.model.values import SLEW, Array

JIB, COUNTER_JIB, MAST = "jib", "counter-jib", "mast"
# Poses this far apart let a cubic spline follow the tip of a 100 m jib within a micrometre.
_POSE_STEP = math.radians(1)
# The fewest poses that determine a cubic.
_FEWEST_POSES = 4
# A jib that changes its extent is bounded afresh each time it has done so by this many metres. A
# smaller step understates its gaps by less, and takes more sweeps.
_EXTENT_STEP = 0.25


class StructureGap(NamedTuple):
    """The least gap between an obstacle and the crane's body."""

    #: The check's name, with the obstacle and the part that comes nearest to it.
    name: str
    #: In m, and negative inside the obstacle.
    distance: float
    #: The gap in m that has to be kept.
    clearance: float
    #: The gap occurs between this row of the joints and the next.
    row: int
    #: The obstacle's index.
    obstacle: int


def range_ends(crane: Crane) -> Array:
    """Give the lowest and the highest joints as (2, 3). An endless slew counts as one turn."""
    return np.array([axis.range or (0.0, math.tau) for axis in crane.axes], float).T


def full_extent(kinematics: Kinematics) -> JibExtent:
    """Bound the jib over the whole range of the axes."""
    return kinematics.jib_extent(*range_ends(kinematics.crane))


def structure_sweeps(
    kinematics: Kinematics, site: Site, lowest: Array, highest: Array
) -> dict[str, Sweep]:
    """Give what each known part sweeps, for all joints between `lowest` and `highest`.

    The sweeps' time is the jib's heading in rad. Jib and counter-jib are boxes as wide as the
    mast. The mast's own heading is unknown, so it counts as the cylinder through its corners. That
    starts the site's clearance above the ground, since the mast need not clear what it stands on.
    Against a model, see `_mast_gaps_to_models`.
    """
    crane, outline = kinematics.crane, kinematics.crane.outline
    span = min(float(kinematics.heading(highest - lowest)), math.tau)
    turned = np.linspace(0, span, math.ceil(span / _POSE_STEP) + _FEWEST_POSES)
    headings = np.unique((kinematics.heading(lowest) + turned).round(9))
    # The counter-jib and the mast's top are at the height of the jib's foot, whatever the jib does.
    mast_top = crane.jib_height + (outline.height_above_jib or 0.0)
    extents = {
        JIB: kinematics.jib_extent(lowest, highest),
        COUNTER_JIB: JibExtent(-(outline.counter_jib_length or 0.0), crane.jib_height, mast_top),
    }
    sides = 0.5j * (outline.mast_width or 0.0) * np.array([-1, 1])
    sweeps = {}
    for part, (length, bottom, top) in extents.items():
        if length:
            corners = np.multiply.outer(np.exp(1j * headings), np.add.outer([0.0, length], sides))
            box = in_space(corners[:, None, ..., None], [bottom, top])
            sweeps[part] = Sweep.through(headings, box, smooth=True)
    if outline.mast_width:
        foot = min(crane.ground_height + site.clearance, mast_top)
        axis = in_space(0.0, [[[foot, mast_top]]])
        sweeps[MAST] = Sweep.through(headings[:1], axis, [crane.mast_radius, 0.0], smooth=False)
    return sweeps


def structure_gaps(
    kinematics: Kinematics, site: Site, joints: Array, within: float
) -> list[StructureGap]:
    """List the solid obstacles that the crane's body comes `within` metres of, in the site's order.

    `joints` has shape (poses, 3). From each pose to the next, every joint stays between the two.
    """
    if not site.has_obstacles:
        return []
    nearest: dict[int, StructureGap] = {}
    for first, last in _spans_of_one_extent(kinematics, joints, 0, len(joints) - 1):
        poses = joints[first : last + 1]
        sweeps = structure_sweeps(kinematics, site, poses.min(axis=0), poses.max(axis=0))
        for part, sweep in sweeps.items():
            among = partial(_counts_against, part, site)
            for index, gap in obstacle_gaps(site, [sweep], within, among=among).items():
                if index not in nearest or gap.distance < nearest[index].distance:
                    name = f"clearance of the {part} to {obstacle_label(site, index)}"
                    row = first + _row_that_passes(kinematics.heading(poses), gap.time)
                    nearest[index] = StructureGap(name, gap.distance, site.clearance, row, index)
    of_mast = _mast_gaps_to_models(kinematics.crane, site)
    return [*(nearest[index] for index in sorted(nearest)), *of_mast]


def _counts_against(part: str, site: Site, index: int) -> bool:
    return is_solid(site, index) and (part != MAST or is_zone(site, index))


def _mast_gaps_to_models(crane: Crane, site: Site) -> Iterator[StructureGap]:
    """List the models that the mast comes within the site's clearance of. It must not meet one.

    It never moves, so it needs no clearance, and may well stand in a building's shaft. A model may
    also hold its foundation or the terrain, so it counts from its own width above its foot.
    """
    if not (crane.outline.mast_width and site.models):
        return
    foot = max(crane.ground_height, 0.0) + crane.outline.mast_width
    axis = in_space(0.0, [[[foot, crane.jib_height + (crane.outline.height_above_jib or 0.0)]]])
    mast = Sweep.through(np.zeros(1), axis, [crane.mast_radius, 0.0], smooth=False)
    for index, model in indexed_models(site).items():
        if gap := least_model_gap(mast, model, 0.0, site.clearance):
            name = f"clearance of the {MAST} to {obstacle_label(site, index)}"
            yield StructureGap(name, gap.distance, 0.0, 0, index)


def free_slew(kinematics: Kinematics, site: Site, joints: Array) -> Array:
    """Give the least and the greatest heading in rad to which the jib can turn, clear of solids.

    It turns from the middle of the headings of `joints`, which has shape (poses, 3), and with any
    extent that it has among them. The results err inwards by up to a degree, and are infinite
    where a whole turn is free.
    """
    boxes = obstacle_bounds(site)
    solid = np.array([is_solid(site, index) for index in range(len(boxes))], bool)
    lowest, highest = joints.min(axis=0), joints.max(axis=0)
    start = float(kinematics.heading(lowest + highest)) / 2
    lowest[SLEW], highest[SLEW] = start, start + math.tau
    sweeps = structure_sweeps(kinematics, site, lowest, highest) if solid.any() else {}
    blocked_turns = []
    for sweep in (sweeps[part] for part in sweeps if part != MAST):
        turns = np.linspace(0, math.tau, len(sweep.cells) + 1)
        for index in np.flatnonzero(solid & (sweep.bounds_to_boxes(boxes) < site.clearance)):
            if isinstance(obstacle := obstacle_at(site, index), Model):
                blocked = steps_within(sweep, obstacle, site.clearance)
            else:
                blocked = sweep.bounds_by_step(solid_of(obstacle)) < site.clearance
            steps = np.flatnonzero(blocked)
            blocked_turns += [*turns[steps], *turns[steps + 1]]
    if not blocked_turns:
        return np.array([-math.inf, math.inf])
    return np.array([start + max(blocked_turns) - math.tau, start + min(blocked_turns)])


def _spans_of_one_extent(
    kinematics: Kinematics, joints: Array, first: int, last: int
) -> Iterator[tuple[int, int]]:
    """Halve the rows from `first` to `last` until the jib has nearly one extent in each span.

    One bound for the whole motion would refuse a jib that luffs up to slew past a building.
    """
    lowest, highest = joints[first : last + 1].min(axis=0), joints[first : last + 1].max(axis=0)
    change = np.diff([kinematics.jib_extent(each, each) for each in (lowest, highest)], axis=0)
    if last - first <= 1 or np.abs(change).max() <= _EXTENT_STEP:
        yield first, last
        return
    middle = (first + last) // 2
    yield from _spans_of_one_extent(kinematics, joints, first, middle)
    yield from _spans_of_one_extent(kinematics, joints, middle, last)


def _row_that_passes(headings: Array, wanted: float) -> int:
    """Give the first row from which the jib passes the heading `wanted`, in whichever turn."""
    following = np.append(headings[1:], headings[-1])
    middles, half_spans = (headings + following) / 2, np.abs(following - headings) / 2
    misses = np.abs(nearest_turn(middles, wanted) - wanted) - half_spans
    return int(np.maximum(misses, 0.0).round(8).argmin())
