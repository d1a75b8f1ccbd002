"""Rope, slings and load against the mast and the site's zones."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from crane_trajectory_planner.geometry.structure import full_extent
from crane_trajectory_planner.geometry.zones import (
    least_allowed_gap,
    mast_gaps,
    mast_is_obstacle,
    zone_gaps,
)
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.model.site import Site
from crane_trajectory_planner.verification.landing import landed
from crane_trajectory_planner.verification.load_check import LoadCheck, SwingingLoad
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.peaks import (
    Peak,
    Peaks,
    not_below,
    smooth_peak,
)

#: A zone gets a check of its own if the lift comes within its clearance and this share of the jib.
NOMINAL_REPORT_RANGE = 0.2
#: The same share for a repeated check, which adds little to the nominal figures further out.
REPEATED_REPORT_RANGE = 0.05
_MAST = "clearance to the mast"


@dataclass(frozen=True, order=True)
class _ZoneKey:
    """The key of a zone's peak: its place among the site's zones."""

    index: int


@dataclass(frozen=True)
class MastClearance(LoadCheck):
    """`mast_gaps` >= the site's clearance, where the mast or the load has a known size."""

    motion: Motion

    def peaks(self, load: SwingingLoad) -> Peaks:
        crane, site = self.motion.crane, self.motion.site
        if not mast_is_obstacle(crane, site):
            return {}
        return {_MAST: smooth_peak(load.hanging.time, -mast_gaps(crane, site, load.hanging))}

    def checks(self, peaks: Peaks) -> Iterator[Check]:
        if _MAST in peaks:
            yield clearance_check(_MAST, -peaks[_MAST], self.motion.site)


@dataclass(frozen=True)
class ZoneClearance(LoadCheck):
    """`zone_gaps` >= the site's clearance. A full report has the nearest zone, however far."""

    motion: Motion

    def peaks(self, load: SwingingLoad) -> Peaks:
        site = self.motion.site
        if not site.zones:
            return {}
        sweeps = landed(self.motion, load.hanging).sweeps(site.load_radius)
        gaps = zone_gaps(site, sweeps, load.report_within, and_nearest=not load.is_repeat)
        return {_ZoneKey(index): Peak(-gap.distance, gap.time) for index, gap in gaps.items()}

    def checks(self, peaks: Peaks) -> Iterator[Check]:
        site = self.motion.site
        for key in sorted(key for key in peaks if isinstance(key, _ZoneKey)):
            name = f"clearance to zone '{site.zones[key.index].name}'"
            yield clearance_check(name, -peaks[key], site)


def report_distance(motion: Motion, share_of_jib: float) -> float:
    """Give the gap in m below which a zone is reported."""
    if not motion.site.zones:
        return 0.0
    return motion.site.clearance + share_of_jib * full_extent(motion.rig.kinematics).length


def clearance_check(name: str, gap: Peak, site: Site) -> Check:
    """Compare a least gap in m with the site's clearance."""
    return not_below(name, gap, site.clearance, "m", site.clearance - least_allowed_gap(site))
