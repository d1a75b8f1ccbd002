"""One passage of the crane through a lift, planned or simulated, as the charts draw it."""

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
    """The axes' motion and, at each of its samples, the rope's two angles and the load's place."""

    name: str
    trajectory: Trajectory
    swing: Array
    load_position: Array
    color: str = BLUE
    dash: str = "solid"
    #: How much longer the rope truly is than the hoist says, as a fraction.
    rope_error: float = 0.0

    @classmethod
    def planned(cls, plan: Plan) -> Run:
        """Take what the plan's verification found."""
        found = plan.verification
        return cls("Planned", plan.trajectory, found.swing, found.load_position)

    def hook_position(self, kinematics: Kinematics) -> Array:
        """Give the (x, y, z) of the swinging hook at each sample."""
        joints = self.trajectory.position
        radial, tangential = self.swing.T
        lean = np.cos(tangential) * np.sin(radial) + 1j * np.sin(tangential)
        rope = rope_length(joints) * (1 + self.rope_error)
        offset = rope * lean * np.exp(1j * kinematics.heading(joints))
        depth = rope * np.cos(tangential) * np.cos(radial)
        return np.asarray(kinematics.pivot(joints) + in_space(offset, -depth))
