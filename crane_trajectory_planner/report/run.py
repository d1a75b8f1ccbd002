"""One run of a lift, planned or simulated, as the charts draw it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner.kinematics import Kinematics, in_space, rope_length
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.report.charts import BLUE


@dataclass(frozen=True, eq=False)
class Run:
    """A motion of the axes, and what the load does under it.

    Attributes:
        swing: The rope's (radial, tangential) angle in rad at each sample, as (samples, 2).
        load_position: In m in `crane_base`, as (samples, 3).
        rope_error: The fraction by which the rope is longer than the hoist says.
    """

    name: str
    trajectory: Trajectory
    swing: Array
    load_position: Array
    color: str = BLUE
    dash: str = "solid"
    rope_error: float = 0.0

    @classmethod
    def planned(cls, plan: Plan) -> Run:
        """Take what the plan's verification found."""
        found = plan.verification
        return cls("Planned", plan.trajectory, found.swing, found.load_position)

    def hook_position(self, kinematics: Kinematics) -> Array:
        """Give the swinging hook's position in m, as (samples, 3).

        On a rope of length l with the radial angle a and the tangential angle b, it lies at
        l (cos b sin a, sin b, -cos b cos a) from the pivot, in axes that turn with the jib.
        """
        joints = self.trajectory.position
        radial, tangential = self.swing.T
        direction = np.cos(tangential) * np.sin(radial) + 1j * np.sin(tangential)
        rope = rope_length(joints) * (1 + self.rope_error)
        offset = rope * direction * np.exp(1j * kinematics.heading(joints))
        depth = rope * np.cos(tangential) * np.cos(radial)
        return np.asarray(kinematics.pivot(joints) + in_space(offset, -depth))
