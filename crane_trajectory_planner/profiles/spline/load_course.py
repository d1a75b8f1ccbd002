"""Where an iterate takes the load, during the motion and under the resting crane afterwards."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.kinematics import in_space
from crane_trajectory_planner.model.values import Array, ComplexArray
from crane_trajectory_planner.profiles.spline.response import Excitation, Response

# Phases at which the swing that is left is looked at. Its peak lies within 2% of one of them.
_PHASES = np.linspace(0, 2 * np.pi, 16, endpoint=False)[1:]


@dataclass(frozen=True)
class LoadCourse:
    """Horizontal places of trolley and load, and the load's height, in the rows of `Excitation`.

    The first `moving` columns are the times of the grid. The others are phases p of the swing that
    is left, in which the load is offset by d cos p + (d' / w) sin p. Here d is its last offset, and
    w the frequency of the slowest mode. `lean` is what the wind adds, in metres and any direction.
    """

    trolley: ComplexArray
    level: ComplexArray
    height: Array
    lean: Array
    moving: int

    @classmethod
    def of(cls, drive: Excitation, response: Response, rig: Rig, wind: float) -> LoadCourse:
        """Follow the load of one response, in a mean `wind` in m/s."""
        pendulum = replace(rig.pendulum, length_scale=response.length_scale)
        offset, moving = response.offsets.sum(axis=1), drive.trolley.shape[1]
        frequency = pendulum.modes(drive.rope[0, -1])[0][0]
        left = np.outer(offset[:, -1], np.cos(_PHASES))
        left += np.outer(response.final_rates.sum(axis=1) / frequency, np.sin(_PHASES))
        held = np.minimum(np.arange(moving + len(_PHASES)), moving - 1)
        trolley, rope = drive.trolley[:, held], drive.rope[:, held]
        height = np.zeros(trolley.shape)
        height[: len(rope)] = -rope
        height[0] += rig.crane.jib_height - pendulum.sling_length
        height[0, :moving] += response.sag
        lean = rig.wind_offset(wind, rope[0]) * response.length_scale
        return cls(trolley, trolley + np.hstack([offset, left]), height, lean, moving)

    @property
    def places(self) -> Array:
        """The load's (x, y, z) in each column."""
        return in_space(self.level[0], self.height[0])

    def changes(self, columns: NDArray[np.intp] | slice) -> Array:
        """Give the derivatives of some `places`, as (variable, column, xyz)."""
        return in_space(self.level[1:, columns], self.height[1:, columns])
