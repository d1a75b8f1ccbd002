"""Refuse a path on which even a load that hangs still, or the crane itself, would collide."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import KeepOutError, UnsafeError, WindError
from crane_trajectory_planner.geometry.hanging import Hanging
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.geometry.structure import structure_gaps
from crane_trajectory_planner.geometry.zones import (
    jib_gaps,
    least_allowed_gap,
    mast_gaps,
    mast_is_obstacle,
    zone_gaps,
)
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.site import OPEN_SITE, Site
from crane_trajectory_planner.model.values import Array

# Metres between the poses that stand for a leg. A slew at 10 m leaves their chords by 0.8 mm.
_SPACING = 0.25
_ROUNDING = 1e-9


def require_clear_path(segments: Sequence[PathSegment], rig: Rig, options: Options) -> None:
    """Raise KeepOutError, or WindError where only the lean in the wind is in the way."""
    site = options.site or OPEN_SITE
    if not (site.zones or mast_is_obstacle(rig.crane, site)):
        return
    per_leg = [segment.leg(segment.stations(_SPACING)) for segment in segments]
    joints = np.concatenate(per_leg)
    legs = np.repeat(np.arange(len(per_leg)) + 1, [len(each) for each in per_leg])
    _require_clear_of_jib(joints, legs, rig, site)
    cases: list[tuple[type[UnsafeError], float, str]] = [(KeepOutError, 0.0, "find another path")]
    if rig.drag(options.wind):
        cases.append((WindError, options.wind, "the wind leans the load too near"))
    for error, wind, hint in cases:
        hanging = Hanging.still(joints, rig, wind, options.rope_tolerance)
        gap, pose, name = min(_load_gaps(hanging, rig, site))
        if gap < least_allowed_gap(site):
            raise error(name, gap, site.clearance, "m", where=f"leg {legs[pose]}", hint=hint)
    gaps = structure_gaps(rig.kinematics, site, joints, site.clearance)
    for name, gap, row in sorted(gaps, key=lambda each: each[1]):
        if gap < least_allowed_gap(site):
            where = f"leg {legs[row]}"
            hint = "if the crane may cross this zone, give it 'applies_to: load'"
            raise KeepOutError(f"the {name}", gap, site.clearance, "m", where=where, hint=hint)


def _require_clear_of_jib(joints: Array, legs: NDArray[np.intp], rig: Rig, site: Site) -> None:
    """Refuse a load hoisted into the jib. `legs` numbers the leg of each row of `joints`."""
    gaps = jib_gaps(rig.crane, site, Hanging.still(joints, rig, 0.0, 0.0))
    if gaps.min() < -_ROUNDING:
        where, hint = f"leg {legs[gaps.argmin()]}", "the load is too large to be hoisted so high"
        raise KeepOutError("the clearance to the jib", gaps.min(), 0, "m", where=where, hint=hint)


def _load_gaps(hanging: Hanging, rig: Rig, site: Site) -> Iterator[tuple[float, int, str]]:
    """List the load's least gaps, each with the pose at which it occurs and its name."""
    to_mast = mast_gaps(rig.crane, site, hanging)
    yield float(to_mast.min()), int(to_mast.argmin()), "the clearance to the mast"
    if site.zones:
        for index, gap in zone_gaps(site, hanging.sweeps(site.load_radius), site.clearance).items():
            yield gap.distance, round(gap.time), f"the clearance to zone '{site.zones[index].name}'"
