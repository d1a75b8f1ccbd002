"""How far from its waypoints a flexible crane hangs the hook, if those are given in joints.

A load that hangs still pitches the jib by psi = c r about a point h below it, and stretches the
rope l by the share e. So the hook is c r^2 + e l lower than on a rigid crane, and c h r further
out. Both are convex in the joints, so along a leg they are greatest at one of its ends.
"""

from __future__ import annotations

from dataclasses import dataclass

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.kinematics import height, kinematics_of
from crane_trajectory_planner.model.path import LiftPath


@dataclass(frozen=True)
class Offset:
    """How much `lower` and `further_out` the hook hangs than the joints alone put it, in m."""

    lower: float
    further_out: float


@dataclass(frozen=True)
class HookOffset:
    """The offset at a path's first and last waypoint, and the greatest of each part on the way."""

    start: Offset
    end: Offset
    greatest: Offset

    def __str__(self) -> str:
        start, end, greatest = self.start, self.end, self.greatest
        return (
            "the path is in joints, so the crane's sag is not compensated: the hook hangs "
            f"{start.lower:.3f} m lower and {start.further_out:.3f} m further out at the first "
            f"waypoint, {end.lower:.3f} m and {end.further_out:.3f} m at the last, and at most "
            f"{greatest.lower:.3f} m and {greatest.further_out:.3f} m on the way"
        )


def hook_offset(path: LiftPath, rig: Rig) -> HookOffset | None:
    """Give the offset, or None if nothing sags or the path is Cartesian, and so compensated."""
    if path.cartesian or not rig.yields_to_hoist:
        return None
    joints, loaded, rigid = path.positions, rig.kinematics, kinematics_of(rig.crane)
    lower = height(rigid.hook(joints) - loaded.hook(joints)).tolist()
    further_out = (loaded.radius(joints) - rigid.radius(joints)).tolist()
    return HookOffset(
        start=Offset(lower[0], further_out[0]),
        end=Offset(lower[-1], further_out[-1]),
        greatest=Offset(max(lower), max(further_out)),
    )
