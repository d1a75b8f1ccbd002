"""How an iterate moves the pivot and the rope: the input of the swing's model."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.kinematics import height, rope_length
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.values import SHORTEST_ROPE, Array
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.parameterisation import Parameterisation
from crane_trajectory_planner.profiles.spline.transcription import Grid, Transcription


class Stages(NamedTuple):
    """The drives at each time of a grid and half way to the next, as a flexible crane feels them.

    Attributes:
        inputs: (q, q', q'') side by side, with shape (stages, 9).
        slopes: dq/dc and its first two derivatives by time, as (3, stages, coordinates, 3).
    """

    inputs: Array
    slopes: Array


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
        stages: Those of a flexible crane, whose `pivot` is where a still load would put it.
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
    stages: Stages | None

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
    if not transcription.flexible and np.count_nonzero(height(pivot_slopes)):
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
        _stages(parameterisation, grid, start, iterate) if transcription.flexible else None,
    )


def _stages(
    parameterisation: Parameterisation, grid: Grid, start: Array, iterate: Iterate
) -> Stages:
    """On a curve, the slope q1 changes at the rates q2 c' and q3 c'^2 + q2 c''."""
    derivatives, duration = grid.stage_functions @ iterate.control_points.T, iterate.duration
    derivatives[0] += start
    slopes = np.zeros((3, *derivatives.shape[1:], 3))
    slopes[0] = parameterisation.jacobian(derivatives[0])
    if curve := parameterisation.curve:
        q2, q3 = curve(derivatives[0], 2), curve(derivatives[0], 3)
        speed, acceleration = (derivatives[k, ..., None] / duration**k for k in (1, 2))
        slopes[1:] = q2 * speed, q3 * speed**2 + q2 * acceleration
    motion = parameterisation.motion(derivatives, duration)
    return Stages(motion.transpose(1, 0, 2).reshape(-1, 9), slopes)
