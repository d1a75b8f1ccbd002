"""The load's underside against the ground."""

from __future__ import annotations

from crane_trajectory_planner.geometry.hanging import Hanging
from crane_trajectory_planner.kinematics import height
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.peaks import (
    not_below,
    smooth_peak,
)
from crane_trajectory_planner.verification.tolerances import (
    RANGE_SLACK,
)


def ground_check(motion: Motion, hanging: Hanging) -> Check:
    """Check z - load_radius >= ground_height in m, where z is the height of the chain's end.

    A load that is picked off the ground may be measured below it, by up to the start tolerance.
    """
    rig, ground = motion.rig, motion.crane.ground_height
    sunk = ground - float(height(rig.kinematics.hook(motion.start, rig.load.sling_length)))
    slack = RANGE_SLACK + (sunk if 0 < sunk <= motion.start_tolerance else 0.0)
    underside = height(hanging.points[:, 0, -1]) - motion.site.load_radius
    return not_below("load height", -smooth_peak(hanging.time, -underside), ground, "m", slack)
