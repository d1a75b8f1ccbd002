"""The swing's angles during the motion."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from crane_trajectory_planner.model.plan import RADIAL_SWING, TANGENTIAL_SWING, Check
from crane_trajectory_planner.verification.load_check import LoadCheck, SwingingLoad
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.peaks import (
    Peaks,
    at_most,
    smooth_peak,
)


@dataclass(frozen=True)
class SwingAngles(LoadCheck):
    """|alpha| <= max_radial and |beta| <= max_tangential, in rad, for the rope and the slings."""

    motion: Motion

    def peaks(self, load: SwingingLoad) -> Peaks:
        replay = load.replay
        radial, tangential = replay.widest_angles()
        return {
            RADIAL_SWING: smooth_peak(replay.time, radial),
            TANGENTIAL_SWING: smooth_peak(replay.time, tangential),
        }

    def checks(self, peaks: Peaks) -> Iterator[Check]:
        limits = self.motion.crane.swing
        yield at_most(RADIAL_SWING, peaks[RADIAL_SWING], limits.max_radial, "rad")
        yield at_most(TANGENTIAL_SWING, peaks[TANGENTIAL_SWING], limits.max_tangential, "rad")
