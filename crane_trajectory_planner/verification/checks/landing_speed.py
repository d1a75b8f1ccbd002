"""The speed at which a load with a size leaves its pick point and reaches its set point."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from crane_trajectory_planner.dynamics.replay import Replay
from crane_trajectory_planner.geometry.berth import FORMER, PICK
from crane_trajectory_planner.kinematics import height
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.peaks import at_most, sampled_peak


def landing_speed_checks(motion: Motion, replay: Replay) -> Iterator[Check]:
    """Check |dz/dt| <= landing_speed in m/s, within the landing height of each berth.

    That holds until the load has first left the pick point's, and from when it last enters the set
    point's. At a former set point it always holds. Here z is the height of a load that hangs
    still, so a rope's bounce is left out.
    """
    kinematics = motion.rig.kinematics
    for berth in motion.surroundings.berths:
        is_low = berth.is_low(kinematics.hook(replay.position, motion.rig.load.sling_length))
        order = slice(None, None, 1 if berth.name == PICK else -1)
        creeps = is_low if berth.name == FORMER else np.logical_and.accumulate(is_low[order])[order]
        if creeps.any():
            speeds = np.abs(height(kinematics.hook_velocity(replay.position, replay.velocity)))
            peak = sampled_peak(replay.time, speeds * creeps)
            yield at_most(f"speed at the {berth.name}", peak, motion.options.landing_speed, "m/s")
