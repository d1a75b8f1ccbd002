"""How an iterate moves the pivot and the rope: the input of the swing's model."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.kinematics import height, rope_length
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.values import SHORTEST_ROPE, Array
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.transcription import Grid, Transcription


class CraneMotion(NamedTuple):
    """The crane at each time of `grid`.

    Attributes:
        duration: T in s.
        heading: The jib's direction in rad, with shape (times,).
        pivot: Its position (x, y, z) in m, with shape (times, 3).
        rope: The rope's length l in m, with shape (times,).
        pivot_height_acceleration: z'' in m/s^2, and `rope_acceleration` l'', each as (times,).
        heading_slopes: By each coordinate, as (times, coordinates). So are `rope_slopes`, and
            `pivot_slopes` has (x, y, z) in a further axis.
    """

    grid: Grid
    duration: float
    heading: Array
    pivot: Array
    rope: Array
    pivot_height_acceleration: Array
    rope_acceleration: Array
    heading_slopes: Array
    pivot_slopes: Array
    rope_slopes: Array

    @property
    def variables(self) -> int:
        """How many columns a Jacobian has."""
        return int(self.rope_slopes.shape[1] * self.grid.functions.shape[2] + 1)


def crane_motion(transcription: Transcription, start: Array, iterate: Iterate) -> CraneMotion:
    """Evaluate an iterate that begins at the coordinates `start`."""
    parameterisation, kinematics = transcription.parameterisation, transcription.rig.kinematics
    points, duration = iterate.control_points.T, iterate.duration
    shortest_rope = rope_length(parameterisation.origin)
    if parameterisation.hoists:
        # The rope is never shorter than its control points.
        position_points = start + transcription.basis.derivative_control_points[0].dot(points)
        shortest_rope = rope_length(parameterisation.joints(position_points)).min()
    grid = transcription.grid(duration, max(float(shortest_rope), SHORTEST_ROPE))

    derivatives = grid.functions @ points
    derivatives[0] += start
    motion = parameterisation.motion(derivatives, duration)
    joints, joint_slopes = motion[0], parameterisation.jacobian(derivatives[0])
    pivot, pivot_slopes = kinematics.pivot_with_changes(joints, joint_slopes)
    rising = np.zeros(len(joints))
    if np.count_nonzero(height(pivot_slopes)):
        rising = height(kinematics.pivot_acceleration(CraneState(*motion)))
    return CraneMotion(
        grid,
        duration,
        kinematics.heading(joints),
        pivot,
        # A first guess may overshoot the shortest rope. The next step brings it back.
        np.maximum(rope_length(joints), SHORTEST_ROPE),
        rising,
        rope_length(motion[2]),
        kinematics.heading(joint_slopes),
        pivot_slopes,
        rope_length(joint_slopes),
    )
