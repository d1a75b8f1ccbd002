"""The load's horizontal distance from the pivot."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from crane_trajectory_planner.kinematics import horizontal_length
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.verification.load_check import LoadCheck, SwingingLoad
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.peaks import (
    Peaks,
    at_most,
    smooth_peak,
)

_NAME = "load deflection"


@dataclass(frozen=True)
class Deflection(LoadCheck):
    """|load - pivot| + lean <= max_deflection, in m and seen from above, if the crane has one."""

    motion: Motion

    def peaks(self, load: SwingingLoad) -> Peaks:
        if self.motion.crane.swing.max_deflection is None:
            return {}
        hanging = load.hanging
        deflections = horizontal_length(hanging.load - hanging.pivot) + hanging.load_lean
        return {_NAME: smooth_peak(hanging.time, deflections.max(axis=1))}

    def checks(self, peaks: Peaks) -> Iterator[Check]:
        if (limit := self.motion.crane.swing.max_deflection) is not None:
            yield at_most(_NAME, peaks[_NAME], limit, "m")
