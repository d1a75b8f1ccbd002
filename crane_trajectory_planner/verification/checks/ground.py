"""The load's underside against the ground."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from crane_trajectory_planner.geometry.hanging import Hanging
from crane_trajectory_planner.kinematics import height
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.verification.landing import landed
from crane_trajectory_planner.verification.load_check import LoadCheck, SwingingLoad
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.peaks import Peak, Peaks, not_below, smooth_peak
from crane_trajectory_planner.verification.tolerances import RANGE_SLACK

_NAME, _STANDING = "load height", "load height where it has landed"


@dataclass(frozen=True)
class GroundClearance(LoadCheck):
    """z - h / 2 >= ground_height in m, for the height z of the load's centre and its own, h.

    A load that is picked off the ground may be measured below it, by up to the start tolerance.
    Swing and lean only raise a load, so the check is repeated only on a crane that flexes. There
    a load that has `landed` passes, and the check still states its true height.
    """

    motion: Motion

    def peaks(self, load: SwingingLoad) -> Peaks:
        if load.is_repeat and self.motion.crane.flexibility is None:
            return {}
        true, standing = load.hanging, landed(self.motion, load.hanging)
        depth = self._depth(true)
        return {_NAME: depth, _STANDING: depth if standing is true else self._depth(standing)}

    def checks(self, peaks: Peaks) -> Iterator[Check]:
        if _NAME not in peaks:
            return
        motion, rig, ground = self.motion, self.motion.rig, self.motion.crane.ground_height
        drop = rig.load.sling_length + motion.surroundings.shape.half_height
        sunk = ground - float(height(rig.kinematics.hook(motion.start, drop)))
        slack = RANGE_SLACK + (sunk if 0 < sunk <= motion.start_tolerance else 0.0)
        standing = not_below(_NAME, -peaks[_STANDING], ground, "m", slack)
        true = not_below(_NAME, -peaks[_NAME], ground, "m", slack)
        yield replace(true, passed=standing.passed)

    def _depth(self, hanging: Hanging) -> Peak:
        lowest = height(hanging.points[:, :, -1]).min(axis=1)
        return smooth_peak(hanging.time, self.motion.surroundings.shape.half_height - lowest)
