"""The load's top against the jib's underside."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.model.values import HOIST
from crane_trajectory_planner.verification.load_check import LoadCheck, SwingingLoad
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.peaks import (
    Peaks,
    not_below,
    smooth_peak,
)

_NAME = "clearance to the jib"


@dataclass(frozen=True)
class JibClearance(LoadCheck):
    """`jib_gaps` >= 0, for a load of known size.

    Moving sideways brings a load no nearer to a level jib, so only a sloping one is repeated.
    """

    motion: Motion

    def peaks(self, load: SwingingLoad) -> Peaks:
        around, hanging = self.motion.surroundings, load.hanging
        if not around.shape.radius or (load.is_repeat and not around.jib_slope(hanging).any()):
            return {}
        return {_NAME: smooth_peak(hanging.time, -around.jib_gaps(hanging))}

    def checks(self, peaks: Peaks) -> Iterator[Check]:
        if _NAME in peaks:
            yield not_below(_NAME, -peaks[_NAME], 0.0, "m", self.motion.range_slack[0, HOIST])
