"""What the drives' dead band does to a motion.

The miss and the swing that is left are reported. Every limit on the way has to hold with it too.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from crane_trajectory_planner.dynamics.dead_band import dead_banded
from crane_trajectory_planner.dynamics.replay import Replay
from crane_trajectory_planner.errors import InfeasibleError, VerificationError
from crane_trajectory_planner.geometry.interpolation import Spline
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.plan import Check, DeadBand
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import AXES
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.replays import Replays

# In m at the hook. An axis that travels less than this has not been asked to move.
_NO_MOVE = 1e-5
_SUFFIX = " with the drives' dead band"


class DeadBandError(VerificationError):
    """A lift keeps every limit on drives that follow at any speed, but not with its `dead_band`."""

    def __init__(self, first: VerificationError, dead_band: DeadBand) -> None:
        hint = (
            f"below min_speed the drives lose distance, so {dead_band}. A corridor lets slow axes "
            "move in bursts, and a path that is further from the limit leaves room for the loss"
        )
        super().__init__(
            first.limit, first.value, first.bound, first.unit, where=first.where, hint=hint
        )
        self.dead_band = dead_band


def dead_band_of(
    motion: Motion,
    nominal: Replay,
    checks_of: Callable[[Motion, Replays, float], Iterable[Check]],
) -> DeadBand | None:
    """Replay the motion with the dead band, and compare it with the `nominal` replay without.

    `checks_of` runs the checks of where the load and the jib go. It is also given the deviation.
    """
    drives, kinematics = motion.drives, motion.rig.kinematics
    if not drives.min_speed.any():
        return None
    followed = dead_banded(motion.command, drives.min_speed)
    if (rope := rope_length(followed.position).min()) <= 0:
        hint = "the hoist's dead band loses so much that the hook would be drawn into the jib"
        raise InfeasibleError("the rope's length", rope, 0.0, "m", hint=hint)
    actual = replace(motion, command=followed)
    replays = Replays(actual.trajectory, motion.rig.pendulum, motion.options.initial_swing, None)
    load, checked = replays.nominal.chain()[-1], nominal.chain()[-1]
    if len(nominal.time) > 1:
        time = np.minimum(replays.nominal.time, nominal.time[-1])
        checked = Spline.through(nominal.time, checked)(time)
    ends = np.array([followed.position[-1], motion.command.position[-1]])
    deviation = float(np.linalg.norm(load - checked, axis=1).max())
    failed = [check for check in checks_of(actual, replays, deviation) if not check.passed]
    return DeadBand(
        miss=math.dist(*kinematics.hook(ends).tolist()),
        deviation=deviation,
        residual_swing=replays.residual,
        idle_axes=_idle_axes(motion, followed),
        broken=tuple(replace(check, name=check.name + _SUFFIX) for check in failed),
    )


def _idle_axes(motion: Motion, followed: Trajectory) -> tuple[str, ...]:
    """Name each axis that is commanded to move in some operation, and never starts in it."""
    command, idle = motion.command, []
    levers = motion.rig.kinematics.levers(command.position).max(axis=0)
    for axis, name in enumerate(AXES):
        rests = np.array([each.end_time for each in motion.operations[:-1]])
        rests -= motion.drives.dead_time[axis]
        asked, made = (
            np.bincount(rests.searchsorted((time[1:] + time[:-1]) / 2), abs(np.diff(joint)))
            for time, joint in ((each.time, each.position[:, axis]) for each in (command, followed))
        )
        if np.any((asked * levers[axis] > _NO_MOVE) & (made == 0)):
            idle.append(name)
    return tuple(idle)
