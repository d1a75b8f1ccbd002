"""How an iterate moves the pivot and the rope: the input of the swing's model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from crane_trajectory_planner.kinematics import height, horizontal, rope_length
from crane_trajectory_planner.model.values import SHORTEST_ROPE, Array, ComplexArray
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.sensitivity.numerov import Grid
from crane_trajectory_planner.profiles.spline.transcription import Transcription


@dataclass(frozen=True)
class CraneMotion:
    """The crane at each time of `grid`, as sensitivity arrays of shape (rows, times).

    The arrays of the pivot's height and of the rope have row 0 alone where those do not change.

    Attributes:
        duration: T in s, a plain number.
        heading: The jib's direction in rad.
        pivot: Its horizontal position x + iy in m.
        pivot_height: Its z in m, and `pivot_height_acceleration` z'' in m/s^2.
        rope: The rope's length l in m, and `rope_acceleration` l'' in m/s^2.
    """

    grid: Grid
    duration: float
    heading: Array
    pivot: ComplexArray
    pivot_height: Array
    pivot_height_acceleration: Array
    rope: Array
    rope_acceleration: Array

    def hook_height(self) -> Array:
        """Give z - l, the height of a hook that hangs still, with every row of the Jacobian."""
        rows = np.zeros(self.pivot.shape)
        rows[: len(self.pivot_height)] = self.pivot_height
        rows[: len(self.rope)] -= self.rope
        return rows


def crane_motion(transcription: Transcription, start: Array, iterate: Iterate) -> CraneMotion:
    """Evaluate an iterate that begins at the coordinates `start`.

    Any function f of the coordinates c has the derivative (df/dc) N_i by the control point u_i,
    where N_i(tau) is what that point adds to c. For f'' only (df/dc) N_i'' / T^2 is kept. That is
    exact where f is linear in c, and otherwise drops a small part of a small effect.
    """
    parameterisation, kinematics = transcription.parameterisation, transcription.rig.kinematics
    points, duration = iterate.control_points, iterate.duration
    # The rope is never shorter than its control points.
    position_points = start + transcription.basis.derivative_control_points[0] @ points.T
    rope_points = rope_length(parameterisation.joints(position_points))
    shortest_rope = max(float(rope_points.min()), SHORTEST_ROPE)
    grid, functions = transcription.sampled_basis(duration, shortest_rope)

    coordinates = start + (points @ functions[0]).T
    joints = parameterisation.joints(coordinates)
    joint_slopes = parameterisation.jacobian(coordinates)
    pivot, pivot_slopes = kinematics.pivot(joints), kinematics.pivot_change(joints, joint_slopes)

    def sensitivity(value: Any, slopes: Any, by_point: Array = functions[0]) -> Any:
        """Stack f and its Jacobian, from df/dc of shape (times, coordinates)."""
        rows = np.zeros((points.size + 2, len(value)), value.dtype)
        rows[0] = value
        np.multiply(slopes.T[:, None], by_point, out=rows[1:-1].reshape(*points.shape, -1))
        return rows

    def vertical(value: Array, slopes: Array, acceleration: Any) -> tuple[Array, Array]:
        """Give the sensitivity arrays of a height or a length f, and of f''."""
        if not slopes.any():
            return value[None], np.zeros((1, len(value)))
        rates = ((points @ functions[order]).T / duration**order for order in (1, 2))
        second = acceleration(parameterisation.state(coordinates, *rates))
        rows = sensitivity(second, slopes / duration**2, functions[2])
        rows[-1] = -2 * second
        return sensitivity(value, slopes), rows

    return CraneMotion(
        grid,
        duration,
        sensitivity(kinematics.heading(joints), kinematics.heading(joint_slopes)),
        sensitivity(horizontal(pivot), horizontal(pivot_slopes)),
        *vertical(
            height(pivot),
            height(pivot_slopes),
            lambda state: height(kinematics.pivot_acceleration(state)),
        ),
        *vertical(
            # A first guess may overshoot the shortest rope. The next step brings it back.
            np.maximum(rope_length(joints), SHORTEST_ROPE),
            rope_length(joint_slopes),
            lambda state: rope_length(state.acceleration),
        ),
    )
