"""Refuse a path on which even a load that hangs still, or the crane itself, would collide."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.errors import KeepOutError, WindError
from crane_trajectory_planner.geometry.hanging import Hanging
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.geometry.structure import structure_gaps
from crane_trajectory_planner.geometry.surroundings import Surroundings, runs_of_true
from crane_trajectory_planner.geometry.zones import is_zone, least_allowed_gap, obstacle_at
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.values import Array

# Metres between the poses that stand for a leg. A slew at 10 m leaves their chords by 0.8 mm.
_SPACING = 0.25
_ROUNDING = 1e-9


class Conflict(NamedTuple):
    """A gap that is too small.

    Attributes:
        gap, clearance: What it is and what it has to be, in m.
        pose: The row of the joints at which it occurs.
        name: That of the check.
        obstacle: Its index among the site's obstacles, or -1 for the mast.
    """

    gap: float
    pose: int
    name: str
    clearance: float
    obstacle: int = -1


def require_clear_path(
    segments: Sequence[PathSegment], surroundings: Surroundings, options: Options
) -> None:
    """Raise KeepOutError, or WindError where only the lean in the wind is in the way."""
    if not surroundings.has_obstacles:
        return
    rig, site = surroundings.rig, surroundings.site
    per_leg = [segment.leg(segment.stations(_SPACING)) for segment in segments]
    joints = np.concatenate(per_leg)
    legs = np.repeat(np.arange(len(per_leg)) + 1, [len(each) for each in per_leg])
    is_in_doubt = np.array([not each.is_clear for each in segments])[legs - 1]
    _require_clear_of_jib(joints, legs, surroundings)

    def refusal(found: Conflict, hint: str) -> KeepOutError:
        where = f"leg {legs[found.pose]}"
        error = KeepOutError(found.name, found.gap, found.clearance, "m", where=where, hint=hint)
        obstacle = obstacle_at(site, found.obstacle).name if found.obstacle >= 0 else ""
        return error.at(rig.kinematics.hook(joints[found.pose], rig.load.sling_length), obstacle)

    def worst_in(wind: float) -> Conflict | None:
        found = []
        for run in runs_of_true(is_in_doubt):
            hanging = Hanging.still(joints[run], rig, wind, options.rope_tolerance)
            found += [x._replace(pose=run.start + x.pose) for x in conflicts(hanging, surroundings)]
        return min(found, default=None)

    if found := worst_in(0.0):
        raise refusal(found, "find another path")
    if rig.drag(options.wind) and (found := worst_in(options.wind)):
        where, hint = f"leg {legs[found.pose]}", "the wind leans the load too near"
        raise WindError(found.name, found.gap, found.clearance, "m", where=where, hint=hint)
    if found := min(structure_conflicts(joints, surroundings), default=None):
        if is_zone(site, found.obstacle):
            raise refusal(found, "if the crane may cross this zone, give it 'applies_to: load'")
        raise refusal(found, "check the site's crane_pose and the crane's height")


def conflicts(hanging: Hanging, surroundings: Surroundings) -> Iterator[Conflict]:
    """List what a load comes too near to, as it hangs still at each of a row of poses."""
    clearance, to_mast = surroundings.site.clearance, surroundings.mast_gaps(hanging)
    name = "the clearance to the mast"
    found = [Conflict(float(to_mast.min()), int(to_mast.argmin()), name, clearance)]
    for encounter, gap in surroundings.breaches(hanging).items():
        of_check = f"the {encounter.name}", encounter.clearance, encounter.obstacle
        found.append(Conflict(gap.distance, round(gap.time), *of_check))
    return (each for each in found if each.gap < least_allowed_gap(each.clearance))


def structure_conflicts(joints: Array, surroundings: Surroundings) -> Iterator[Conflict]:
    """List what the crane itself comes too near to, as it passes these rows of joints."""
    site = surroundings.site
    for each in structure_gaps(surroundings.rig.kinematics, site, joints, site.clearance):
        if each.distance < least_allowed_gap(each.clearance):
            yield Conflict(
                each.distance, each.row, f"the {each.name}", each.clearance, each.obstacle
            )


def _require_clear_of_jib(
    joints: Array, legs: NDArray[np.intp], surroundings: Surroundings
) -> None:
    """Refuse a load hoisted into the jib. `legs` numbers the leg of each row of `joints`."""
    gaps = surroundings.jib_gaps(Hanging.still(joints, surroundings.rig, 0.0, 0.0))
    if gaps.min() < -_ROUNDING:
        where, hint = f"leg {legs[gaps.argmin()]}", "the load is too large to be hoisted so high"
        raise KeepOutError("the clearance to the jib", gaps.min(), 0, "m", where=where, hint=hint)
