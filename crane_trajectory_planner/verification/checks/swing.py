"""The swing's angles during the motion."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.verification.load_check import LoadCheck, SwingingLoad
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.peaks import (
    Peaks,
    at_most,
    smooth_peak,
)

_RADIAL, _TANGENTIAL = "radial swing", "tangential swing"


@dataclass(frozen=True)
class SwingAngles(LoadCheck):
    """|alpha| <= max_radial and |beta| <= max_tangential, in rad, for the rope and the slings."""

    motion: Motion

    def peaks(self, load: SwingingLoad) -> Peaks:
        replay = load.replay
        radial, tangential = replay.widest_angles()
        return {
            _RADIAL: smooth_peak(replay.time, radial),
            _TANGENTIAL: smooth_peak(replay.time, tangential),
        }

    def checks(self, peaks: Peaks) -> Iterator[Check]:
        limits = self.motion.crane.swing
        yield at_most(_RADIAL, peaks[_RADIAL], limits.max_radial, "rad")
        yield at_most(_TANGENTIAL, peaks[_TANGENTIAL], limits.max_tangential, "rad")
