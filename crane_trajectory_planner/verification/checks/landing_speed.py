"""The speed at which a load with a size leaves its pick point and reaches its set point."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from crane_trajectory_planner.dynamics.replay import Replay
from crane_trajectory_planner.kinematics import height
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.peaks import at_most, sampled_peak


def landing_speed_checks(motion: Motion, replay: Replay) -> Iterator[Check]:
    """Check |dz/dt| <= landing_speed in m/s, within the landing height of each berth.

    Here z is the height at which the axes would hold a still load, so a rope's bounce is left out.
    """
    kinematics = motion.rig.kinematics
    for berth in motion.surroundings.berths:
        creeps = berth.creeps_at(kinematics.hook(replay.position, motion.rig.load.sling_length))
        if creeps.any():
            speeds = np.abs(height(kinematics.hook_velocity(replay.position, replay.velocity)))
            peak = sampled_peak(replay.time, speeds * creeps)
            yield at_most(f"speed at the {berth.name}", peak, motion.options.landing_speed, "m/s")
