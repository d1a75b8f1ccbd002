"""The load against the crane's capacity, at the radius that it reaches with swing and lean."""

from __future__ import annotations

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.values import Array


def leaning_radius(rig: Rig, load_position: Array, rope_length: Array, lean: Array) -> Array:
    """Give the load's radius as it counts against the load chart, with its swing and its lean."""
    # A load set down at its very limit may keep the swing that counts as none.
    still = rig.crane.swing.max_residual * (rope_length + rig.pendulum.sling_length)
    return np.asarray(np.linalg.norm(load_position[..., :2], axis=-1) + lean - still)
