"""The load where it is picked up and set down, under a crane that cannot place it exactly."""

from __future__ import annotations

import numpy as np

from crane_trajectory_planner.geometry.hanging import Hanging
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.verification.motion import Motion

#: In m. A hoist with a dead band loses a few centimetres whenever it starts or stops, so a load
#: that is set down may land this much early.
EARLY_LANDING = 0.1


def landed(motion: Motion, hanging: Hanging) -> Hanging:
    """Let the load stand wherever the axes rest, for the checks of what lies below it.

    A flexible crane lets it move about those places by as much as counts as still, downwards too.
    Without this, no such lift could start or end on the ground, or on top of a zone.
    """
    flexibility = motion.crane.flexibility
    if flexibility is None:
        return hanging
    depth = flexibility.sinking(uncertain=hanging.points.shape[1] > 1)
    return hanging.set_down(_places_of_rest(motion), depth, reach=2 * depth)


def landed_early(motion: Motion, hanging: Hanging, deviation: float) -> Hanging:
    """Let a load that a dead band brings too low stand where the axes were meant to rest.

    `deviation` is the most in m by which the dead band moves the load, and so how far aside it is.
    """
    return hanging.set_down(_places_of_rest(motion), EARLY_LANDING, deviation + EARLY_LANDING)


def _places_of_rest(motion: Motion) -> Array:
    joints = motion.trajectory(np.array([0.0, *motion.rest_times]))
    return motion.rig.kinematics.hook(joints, motion.rig.pendulum.sling_length)
