"""One run of a lift, planned or simulated, as the charts draw it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner.dynamics.after_rest import after_rest
from crane_trajectory_planner.dynamics.drives import DriveModel
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.dynamics.sag import flexed_pivot
from crane_trajectory_planner.kinematics import in_space, rope_length
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.simulation import AfterRest
from crane_trajectory_planner.model.state import Flex
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import TROLLEY, Array
from crane_trajectory_planner.report.charts import BLUE
from crane_trajectory_planner.report.residual_motion import planned_replay
from crane_trajectory_planner.verification.tolerances import SAME_TIME


@dataclass(frozen=True, eq=False)
class Run:
    """A motion of the axes, and what the crane and the load do under it.

    Attributes:
        trajectory: What the axes do, which on late drives is not what they are commanded.
        swing: The rope's (radial, tangential) angle in rad at each sample, as (samples, 2).
        load_position: In m in `crane_base`, as (samples, 3).
        rope_error: The fraction by which the rope is longer than the hoist says.
        flex: Twist and pitch in rad and the rope's stretch in m, as (samples, 3).
        after_rest: What follows the last sample. Like `flex`, it is None on a rigid crane.
    """

    name: str
    trajectory: Trajectory
    swing: Array
    load_position: Array
    color: str = BLUE
    dash: str = "solid"
    rope_error: float = 0.0
    flex: Array | None = None
    after_rest: AfterRest | None = None

    @classmethod
    def planned(cls, plan: Plan) -> Run:
        """Give what the plan's verification found.

        That is kept only at the commands' samples, so late drives and a crane that goes on moving
        after them need the same replay again.
        """
        if not (plan.crane.flexibility or DriveModel.of(plan.crane).are_late):
            found = plan.verification
            return cls("Planned", plan.trajectory, found.swing, found.load_position)
        run = planned_replay(plan)
        samples, flex = run.time.searchsorted(run.trajectory.time - SAME_TIME), run.flex_rows()
        return cls(
            "Planned",
            run.trajectory,
            run.swing(steps=samples).angles,
            run.chain()[-1][samples],
            flex=None if flex is None else flex[samples],
            after_rest=after_rest(run),
        )

    @property
    def end(self) -> float:
        """The last time in s for which it has anything to draw."""
        return float(self.after_rest.time[-1]) if self.after_rest else self.trajectory.duration

    def pivot(self, rig: Rig) -> Array:
        """Give where the rope's pivot really is in m, as (samples, 3)."""
        joints = self.trajectory.position
        if rig.structure is None:
            return rig.kinematics.pivot(joints)
        return flexed_pivot(joints, self._yielded, rig.structure.pivot_depth, rig.crane.jib_height)

    def hook_position(self, rig: Rig) -> Array:
        """Give the swinging hook's position in m, as (samples, 3).

        On a rope of length l with the radial angle a and the tangential angle b, it lies at
        l (cos b sin a, sin b, -cos b cos a) from the pivot, in axes that turn with the jib.
        """
        joints, flex = self.trajectory.position, self._yielded
        radial, tangential = self.swing.T
        direction = np.cos(tangential) * np.sin(radial) + 1j * np.sin(tangential)
        rope = rope_length(joints) * (1 + self.rope_error) + flex.stretch
        offset = rope * direction * np.exp(1j * (rig.kinematics.heading(joints) + flex.twist))
        depth = rope * np.cos(tangential) * np.cos(radial)
        return np.asarray(self.pivot(rig) + in_space(offset, -depth))

    @property
    def _yielded(self) -> Flex:
        if self.flex is None:
            return Flex()
        twist, pitch, stretch = self.flex.T
        return Flex(twist=twist, pitch=pitch, stretch=stretch)


def flex_in_metres(rig: Rig, joints: Array, flex: Array) -> Array:
    """Give how far in m twist, pitch and stretch move the hook: sideways, down and down."""
    levers = [rig.kinematics.radius(joints), joints[:, TROLLEY], np.ones(len(joints))]
    return np.asarray(flex * np.column_stack(levers))
