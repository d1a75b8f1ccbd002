"""Rope, slings and load against the mast and the site's zones and models."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from crane_trajectory_planner.geometry.structure import full_extent
from crane_trajectory_planner.geometry.surroundings import Encounter
from crane_trajectory_planner.geometry.sweep import Gap
from crane_trajectory_planner.geometry.zones import least_allowed_gap
from crane_trajectory_planner.model.plan import CLEARANCE, Check
from crane_trajectory_planner.verification.landing import landed
from crane_trajectory_planner.verification.load_check import LoadCheck, SwingingLoad
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.peaks import (
    Peak,
    Peaks,
    not_below,
    smooth_peak,
)

#: An obstacle gets its own check if the lift comes within the clearance and this share of the jib.
NOMINAL_REPORT_RANGE = 0.2
#: The same share for a repeated check, which adds little to the nominal figures further out.
REPEATED_REPORT_RANGE = 0.05
#: A changed plan is needed in a hurry, so it has figures only for the nearest obstacle, and for any
#: that it comes too near to.
CHANGED_REPORT_RANGE = 0.0
_MAST = f"{CLEARANCE} the mast"


@dataclass(frozen=True)
class MastClearance(LoadCheck):
    """`mast_gaps` >= the site's clearance, where the mast or the load has a known size."""

    motion: Motion

    def peaks(self, load: SwingingLoad) -> Peaks:
        surroundings = self.motion.surroundings
        if not surroundings.mast_is_obstacle:
            return {}
        return {_MAST: smooth_peak(load.hanging.time, -surroundings.mast_gaps(load.hanging))}

    def checks(self, peaks: Peaks) -> Iterator[Check]:
        if _MAST in peaks:
            yield clearance_check(_MAST, -peaks[_MAST], self.motion.site.clearance)


@dataclass(frozen=True)
class ObstacleClearance(LoadCheck):
    """Each `Encounter`'s gap >= its clearance. A full report has the nearest, however far."""

    motion: Motion

    def peaks(self, load: SwingingLoad) -> Peaks:
        gaps: dict[Encounter, Gap] = {}
        for since, around in self.motion.obstacles_by_time.items():
            if since > load.hanging.time[-1]:
                continue
            hanging = landed(self.motion, load.hanging).since(since)
            if self.motion.is_trial or load.report_within is None:
                found = around.breaches(hanging)
            else:
                found = around.gaps(hanging, load.report_within, and_nearest=not load.is_repeat)
            gaps |= {key: min(gap, gaps.get(key, gap)) for key, gap in found.items()}
        return {encounter: Peak(-gap.distance, gap.time) for encounter, gap in gaps.items()}

    def checks(self, peaks: Peaks) -> Iterator[Check]:
        for encounter in sorted(key for key in peaks if isinstance(key, Encounter)):
            yield clearance_check(encounter.name, -peaks[encounter], encounter.clearance)


def report_distance(motion: Motion, share_of_jib: float) -> float:
    """Give the gap in m below which an obstacle is reported."""
    if not motion.site.has_obstacles:
        return 0.0
    return motion.site.clearance + share_of_jib * full_extent(motion.rig.kinematics).length


def clearance_check(name: str, gap: Peak, clearance: float) -> Check:
    """Compare a least gap with the clearance that has to be kept, both in m."""
    return not_below(name, gap, clearance, "m", clearance - least_allowed_gap(clearance))
