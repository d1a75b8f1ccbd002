"""A flexible crane's load where it is picked up and set down."""

from __future__ import annotations

import numpy as np

from crane_trajectory_planner.geometry.hanging import Hanging
from crane_trajectory_planner.verification.motion import Motion


def landed(motion: Motion, hanging: Hanging) -> Hanging:
    """Let the load stand wherever the axes rest, for the checks of what lies below it.

    A flexible crane lets it move about those places by as much as counts as still, downwards too.
    Without this, no such lift could start or end on the ground, or on top of a zone.
    """
    rig, flexibility = motion.rig, motion.crane.flexibility
    if flexibility is None:
        return hanging
    places = rig.kinematics.hook(
        motion.trajectory(np.array([0.0, *motion.rest_times])), rig.pendulum.sling_length
    )
    return hanging.set_down(places, flexibility.sinking(uncertain=hanging.points.shape[1] > 1))
